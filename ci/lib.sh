# shellcheck shell=bash
# Sourced by every script here: strict mode, the checkout as working
# directory, and the few helpers that they share.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Compiler flags for code whose speed does not matter. They save a quarter of the time.
# shellcheck disable=SC2034
quick_compile="-N -l -dwarf=false"

# quick_tools lets Go's compiler and linters trade memory for time. Tests must
# not inherit it.
quick_tools() { export GOGC=300; }

say() { printf '%s\n' "$*" >&2; }

die() {
	say "$(basename "$0"): $*"
	exit 1
}

have() { command -v "$1" >/dev/null 2>&1; }

# step COMMAND... shows a command, runs it and says how long it took.
step() {
	local start=$SECONDS status=0
	say "==> $*"
	"$@" || status=$?
	if ((status == 0)); then
		say "    done in $((SECONDS - start)) s"
	else
		say "    FAILED with status $status: $*"
	fi
	return "$status"
}

# check is step for one of several independent checks: a failure does not hide
# the later ones, and finish reports them all.
failures=()
check() { step "$@" || failures+=("$*"); }

finish() {
	((${#failures[@]} == 0)) && return
	printf 'FAILED: %s\n' "${failures[@]}" >&2
	exit 1
}

need_go() {
	have go || die "Go $(awk '$1 == "go" {print $2}' go.mod) or later is needed: see https://go.dev/doc/install"
}

# backend_tag prints the build tag of the best dense back end that can be had,
# after installing OpenBLAS if it can: "netlib", or nothing for pure Go.
backend_tag() {
	if [[ -n ${PURE:-} || ${CGO_ENABLED:-} == 0 ]]; then
		return
	elif [[ -n ${CI:-} ]]; then
		ci/setup.sh blas || die "OpenBLAS and LAPACKE are required in CI"
		echo netlib
	elif ci/setup.sh --optional blas; then
		echo netlib
	else
		say "OpenBLAS and LAPACKE were not found and could not be installed: using pure Go (see docs/install.md)."
	fi
}

# mpi_tags mpi|mpich prints the build tags for Open MPI or for MPICH.
mpi_tags() {
	if [[ $1 == mpich ]]; then echo mpi,mpich; else echo mpi; fi
}
