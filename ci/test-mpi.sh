#!/usr/bin/env bash
# Tests the builds for Open MPI and MPICH on 1 to 4 real ranks. What needs no MPI, which
# is most of the distributed code, is tested with all the rest by ci/test.sh.
#
#   ci/test-mpi.sh [FLAG...]      flags of go test, for the command's tests
#
# MPI=mpi or MPI=mpich tests one of the two.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=ci/mpi-local.sh
source ci/mpi-local.sh

need_go
read -ra builds <<<"${MPI:-mpi mpich}"
ci/setup.sh "${builds[@]}"
ci/setup.sh --optional network || say "Without iproute2, no ranks run in network namespaces."
backend=$(backend_tag)
built=$(mktemp -d)
trap 'rm -r "$built"' EXIT

# Containers often forbid one process to read another's memory.
export OMPI_MCA_btl_vader_single_copy_mechanism=none

# on BUILD RANKS PROGRAM [ARGUMENT...]; a deadlock fails.
on() { MPIEXEC_TIMEOUT=120 "$(launcher_of "$1")" -n "$2" "$built/$3" "${@:4}"; }

example_finds_its_cliques() {
	diff <(on "$1" 4 example | sort) - <<-END
		nodes from 0: [0 0 0 0 0]
		nodes from 10: [2 2 2 2 2]
		nodes from 5: [1 1 1 1 1]
	END
}

for build in "${builds[@]}"; do
	tags=$(mpi_tags "$build")${backend:+,$backend}
	step go test -vet=off -tags "$tags" -c -o "$built" ./internal/ranks/libmpi ./cluster/mpi
	step go build -tags "$tags" -o "$built" ./cluster/mpi/example
	for ranks in 1 2 3 4; do
		check on "$build" "$ranks" libmpi.test
		check on "$build" "$ranks" mpi.test -test.run '^TestRanks'
	done
	check on "$build" 2 mpi.test -test.run '^Example'
	check example_finds_its_cliques "$build"
	check env QRCUT_TEST_MPI=1 go test -vet=off -tags "$tags" -count 1 -run '^TestRanks' "$@" ./cmd/qrcut
done
finish
