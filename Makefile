# The work is done by the scripts in ci/, which CI and the Dockerfile call too.

PREFIX ?= /usr/local

.PHONY: build run test test-all lint mpi mpich install dist bench bench-quick clean help

build: ## Build bin/qrcut, on OpenBLAS where it can be had (PURE=1: in pure Go)
	@ci/build.sh

run: build ## Cluster a generated graph, or GRAPH=file K=clusters [ARGS=flags]
ifdef GRAPH
	@bin/qrcut cluster "$(GRAPH)" $(if $(K),-k $(K)) $(ARGS)
else
	@bin/qrcut demo $(ARGS)
endif

test: ## Test the pure-Go and the OpenBLAS build
	@ci/test.sh

test-all: ## Run all that CI runs
	@bash .ci/run

lint: ## Run the linters and the type checker
	@ci/lint.sh

mpi: ## Build bin/qrcut-mpi, for Open MPI
	@ci/build.sh mpi

mpich: ## Build bin/qrcut-mpich, for MPICH
	@ci/build.sh mpich

install: build ## Copy bin/qrcut to PREFIX/bin (default /usr/local/bin)
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install bin/qrcut "$(DESTDIR)$(PREFIX)/bin/qrcut"

dist: ## Pack the last commit into dist/
	@ci/dist.sh

bench: ## Time qrcut beside its peers [ARGS=flags]; see bench/README.md
	@ci/bench.sh speed $(ARGS)

bench-quick: ## The same on the three small workloads, in two minutes
	@ci/bench.sh speed -quick $(ARGS)

clean: ## Remove what was built; the benchmark's graphs and results stay
	rm -rf bin dist .mypy_cache

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  %-12s %s\n", $$1, $$2}' Makefile
