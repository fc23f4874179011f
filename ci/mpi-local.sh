# shellcheck shell=bash
# Sourced by the scripts that start ranks: it keeps Open MPI and MPICH on this machine, and
# lets it run in a container with few cores.

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1

# No ssh, no name service, and no interface but the loopback.
export OMPI_MCA_plm=isolated OMPI_MCA_if_base_do_not_resolve=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_tcp_if_include=lo

# The same for MPICH's launcher, and for UCX, which carries its messages.
export HYDRA_LAUNCHER=fork HYDRA_IFACE=lo UCX_TLS=self,posix,sysv UCX_NET_DEVICES=lo

# launcher_of mpi|mpich prints the mpirun of Open MPI or of MPICH. Where Debian has both,
# the plain name may be either.
launcher_of() {
	if [[ $1 == mpich ]]; then
		echo mpiexec.hydra
	else
		command -v mpirun.openmpi || echo mpirun
	fi
}
