#!/usr/bin/env bash
# Installs what a task needs, unless it is there already.
#
#   ci/setup.sh [--optional] GROUP...
#
#   blas     a C compiler, OpenBLAS and LAPACKE, for the netlib build
#   runtime  the shared libraries that a netlib binary loads
#   mpi      Open MPI, for the mpi build
#   mpich    MPICH, for the mpich build
#   network  the tools that give ranks network namespaces of their own
#   lint     the linters that Debian has
#   golangci golangci-lint, built into bin/
#   apidiff  the comparer of Go APIs, built into bin/
#   bench    the peers of the benchmark, and its meshes
#   arm64    an emulator to run its code, and LLVM to check and to model it
#   test     make, git, and the Python libraries that tests exchange files with
#
# Packages come from apt, as root or through sudo. With --optional, only the
# exit status tells of a failure.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

golangci_version=2.15.0
apidiff_version=0.0.0-20261211212107-2c960c75c82f

optional=
if [[ ${1:-} == --optional ]]; then
	optional=1
	shift
fi
groups="blas runtime mpi mpich network lint golangci apidiff bench arm64 test"
(($# > 0)) || die "name one or more of: $groups"

give_up() {
	[[ -z $optional ]] || exit 1
	die "$*"
}

installed() {
	[[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

apt_install() {
	local missing=() as_root=() package log
	have apt-get || give_up "no apt here: install your system's equivalents of $*"
	for package; do
		installed "$package" || [[ " ${missing[*]} " == *" $package "* ]] || missing+=("$package")
	done
	((${#missing[@]} > 0)) || return 0

	if ((EUID != 0)); then
		# sudo may ask for a password only where someone can type it.
		as_root=(sudo -p "Password of %p, to install ${missing[*]}: ")
		[[ -t 0 ]] || as_root+=(-n)
		if ! have sudo || ! "${as_root[@]}" true 2>/dev/null; then
			give_up "as root, run: apt-get install ${missing[*]}"
		fi
	fi
	local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120)
	say "Installing ${missing[*]}"
	# One unreachable source fails the update, though the others may serve.
	log=$(
		"${apt[@]}" update 2>&1
		"${apt[@]}" install -y --no-install-recommends "${missing[@]}" 2>&1
	) || give_up "apt-get failed:"$'\n'"$log"
}

# can_link PACKAGE... tells whether cgo would find these pkg-config packages,
# however they were installed.
can_link() {
	{ have "${CC:-gcc}" || have clang; } && have pkg-config && pkg-config --exists "$@"
}

# go_tool PACKAGE VERSION builds a tool into bin/ apart from this module, so go.mod never
# lists it. Most of the linter's code stays switched off, and is not worth optimizing.
go_tool() {
	need_go
	[[ $(go version -m "bin/${1##*/}" 2>/dev/null | awk '$1 == "mod" {print $3}') == "v$2" ]] && return
	quick_tools
	say "Installing ${1##*/} $2 into bin/"
	CGO_ENABLED=0 GOBIN=$PWD/bin go install -gcflags="github.com/...=$quick_compile" -ldflags=-s "$1@v$2" 2>&1 |
		sed '/^go: downloading /d' >&2
}

compiler=(gcc libc6-dev pkg-config)
python=(python3-numpy python3-scipy)
spectra=(g++ libeigen3-dev libspectra-dev)
packages=()
for group; do
	case $group in
	blas) can_link lapacke openblas || packages+=("${compiler[@]}" libopenblas-dev liblapacke-dev) ;;
	runtime) packages+=(libopenblas0-pthread liblapacke) ;;
	mpi) { can_link ompi-c && have ompi_info; } || packages+=("${compiler[@]}" libopenmpi-dev openmpi-bin) ;;
	mpich) { can_link mpich && have mpiexec.hydra; } || packages+=("${compiler[@]}" libmpich-dev mpich) ;;
	network) { have ip && have nsenter; } || packages+=(iproute2 util-linux) ;;
	lint) packages+=(shellcheck flake8 mypy "${python[@]}" "${spectra[@]}") ;;
	golangci) go_tool github.com/golangci/golangci-lint/v2/cmd/golangci-lint "$golangci_version" ;;
	apidiff) go_tool golang.org/x/exp/cmd/apidiff "$apidiff_version" ;;
	bench) packages+=("${python[@]}" python3-sklearn python3-pandas python3-igraph python3-pil python3-slepc4py python3-pynndescent "${spectra[@]}" libmetis-doc time) ;;
	arm64) packages+=(qemu-user llvm-19) ;;
	test) packages+=(make git "${python[@]}" python3-networkx python3-igraph) ;;
	*) die "unknown group $group: choose from $groups" ;;
	esac
done
((${#packages[@]} == 0)) || apt_install "${packages[@]}"
