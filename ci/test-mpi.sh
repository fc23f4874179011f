#!/usr/bin/env bash
# Tests the mpi build on 1 to 4 real ranks. What needs no MPI, which is most of the
# distributed code, is tested with all the rest by ci/test.sh.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=ci/mpi-local.sh
source ci/mpi-local.sh

need_go
ci/setup.sh mpi
tags=$(backend_tag)
tags=mpi${tags:+,$tags}
built=$(mktemp -d)
trap 'rm -r "$built"' EXIT

# Containers often forbid one process to read another's memory.
export OMPI_MCA_btl_vader_single_copy_mechanism=none

# on RANKS PROGRAM [ARGUMENT...]; a deadlock fails.
on() { mpirun --timeout 120 -n "$1" "$built/$2" "${@:3}"; }

example_finds_its_cliques() {
	diff <(on 4 example | sort) - <<-END
		nodes from 0: [0 0 0 0 0]
		nodes from 10: [2 2 2 2 2]
		nodes from 5: [1 1 1 1 1]
	END
}

step go test -vet=off -tags "$tags" -c -o "$built" ./internal/ranks/libmpi ./cluster/mpi
step go build -tags "$tags" -o "$built" ./cluster/mpi/example
for ranks in 1 2 3 4; do
	check on "$ranks" libmpi.test
	check on "$ranks" mpi.test -test.run '^TestRanks'
done
check on 2 mpi.test -test.run '^Example'
check example_finds_its_cliques
check env QRCUT_TEST_MPI=1 go test -vet=off -tags "$tags" -count 1 -run '^TestRanks' "$@" ./cmd/qrcut
finish
