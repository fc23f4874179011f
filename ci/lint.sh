#!/usr/bin/env bash
# Checks the Go, shell, Python and C++ sources without running them.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

formatted() {
	local files
	files=$(gofmt -s -l .) || return
	[[ -z $files ]] || {
		say "run gofmt -s -w on: $files"
		return 1
	}
}

need_go
quick_tools
ci/setup.sh blas mpi mpich lint golangci

mapfile -t python < <(git ls-files '*.py')
((${#python[@]} > 0)) || die "the linters need a git checkout"

check formatted
check shellcheck -x ci/*.sh bench/*.sh .ci/run
check /usr/bin/flake8 --max-line-length 100 "${python[@]}"
check /usr/bin/mypy --config-file ci/mypy.ini "${python[@]}"
check g++ -std=c++17 -fopenmp -fsyntax-only -Wall -Wextra -Werror -isystem /usr/include/eigen3 bench/peers/spectra.cpp

on_mpi=(./internal/ranks/libmpi ./cluster/mpi/example)
# Between them the sets take each side of every build tag.
check go vet -tags netlib,mpi ./...
check go vet -tags noasm ./...
check go vet -tags netlib,mpi,mpich "${on_mpi[@]}"
check bin/golangci-lint run --build-tags netlib,mpi
check bin/golangci-lint run --build-tags noasm
check bin/golangci-lint run --build-tags netlib,mpi,mpich "${on_mpi[@]}"
finish
