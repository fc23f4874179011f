#!/usr/bin/env bash
# Installs the peers, builds both sides and runs benchmarks:
# ci/bench.sh BENCHMARK... [flags]. See bench/README.md.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

need_go
ci/setup.sh blas bench
say "Building the benchmark."
# Without the commit stamped in, a worker changes only when its code does, and
# its stored runs stay valid.
go build -buildvcs=false -tags netlib -o bin/worker-netlib ./bench/worker
go build -buildvcs=false -o bin/worker-pure ./bench/worker
go build -buildvcs=false -tags noasm -o bin/worker-portable ./bench/worker
go build -tags netlib -o bin/qrcut ./cmd/qrcut
go build -o bin/bench ./bench
if [[ ! bin/spectra -nt bench/peers/spectra.cpp ]]; then
	g++ -std=c++17 -O3 -march=native -fopenmp -DNDEBUG -DEIGEN_USE_BLAS -isystem /usr/include/eigen3 \
		-o bin/spectra bench/peers/spectra.cpp -llapacke -lopenblas
fi
if [[ " $* " == *" ranks "* ]]; then
	ci/build.sh mpi
	# shellcheck source=ci/mpi-local.sh
	source ci/mpi-local.sh
fi
exec bin/bench "$@"
