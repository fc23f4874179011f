#!/usr/bin/env bash
# Tests the NEON kernels under emulation, which shows their answers and not their speed.
# It runs their own tests, Table 1 and the tests of thread counts; with FULL=1, the
# short suite of the solver and the pipeline.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

# emulate CPU ARGUMENT... is go test on one of QEMU's processors.
emulate() { CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go test -vet=off -exec "qemu-aarch64 -cpu $1" "${@:2}"; }

need_go
ci/setup.sh arm64
kernel=./internal/linalg/kernel
check env CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go vet -asmdecl $kernel
# The first has FMLAL and the second lacks it.
check emulate max $kernel
check emulate neoverse-n1 $kernel
# This one lacks the dot products of bytes too.
check emulate cortex-a72 -run Codes $kernel
if [[ -n ${FULL:-} ]]; then
	check emulate max -short -timeout 2h ./internal/linalg/... ./lapack ./sparse ./sparse/eigen ./sparse/knn ./cluster/...
else
	check emulate max -short -run '^TestAstroPh$|AtAnyThreadCount$' ./cluster ./sparse/eigen ./sparse/knn
fi
finish
