#!/usr/bin/env bash
# Tests the builds that ci/test.sh leaves out: the portable kernels, and the
# race detector. Both are slow, so tests repeat less; FULL=1 runs them in full.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

# A machine that has OpenBLAS and MPI would not notice that the default build
# had come to depend on them. cmd/qrcut/internal/memlimit adjusts the libc that the standard
# library links where cgo is on, and does without it elsewhere.
default_build_needs_no_c() {
	local found
	found=$(CGO_ENABLED=1 go list -deps -test -f '{{if and .CgoFiles (not .Standard)}}{{.ImportPath}}{{end}}' ./...) || return
	found=$(grep -v '/cmd/qrcut/internal/memlimit\( \|$\)' <<<"$found" || true)
	[[ -z $found ]] || {
		say "cgo without a build tag: $found"
		return 1
	}
}

need_go
check default_build_needs_no_c
short=true
[[ -z ${FULL:-} ]] || short=false
check go test -vet=off -short=$short -tags noasm ./...
# Most tests of package cluster run the same loops on other graphs, at twenty times their usual cost here.
racy='Thread|Cancel|Concurren|OnRanksMatch|EmptyRanks|OutputsOfRanks|WarmStart|Model'
[[ -z ${FULL:-} ]] || racy=.
mapfile -t others < <(go list ./... | grep -v '/cluster$')
check go test -vet=off -short=$short -race "${others[@]}"
check go test -vet=off -short=$short -race -run "$racy" ./cluster
finish
