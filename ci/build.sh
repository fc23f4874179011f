#!/usr/bin/env bash
# Builds bin/qrcut: on OpenBLAS where it can be had, in pure Go otherwise or
# with PURE=1. "ci/build.sh mpi" builds bin/qrcut-mpi, which also needs Open MPI,
# and "ci/build.sh mpich" builds bin/qrcut-mpich on MPICH.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

need_go
tags=$(backend_tag)
output=bin/qrcut
case ${1:-} in
"") ;;
mpi | mpich)
	ci/setup.sh "$1"
	tags=$(mpi_tags "$1")${tags:+,$tags}
	output=bin/qrcut-$1
	;;
*) die "usage: ci/build.sh [mpi|mpich]" ;;
esac

[[ -e $output ]] || say "Building $output; the first build takes a minute or two."
go build -tags "$tags" -o "$output" ./cmd/qrcut
