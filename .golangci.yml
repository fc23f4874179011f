version: "2"

linters:
  # errcheck, govet, ineffassign, staticcheck and unused, on tests as well.
  default: standard
  enable: [depguard]
  settings:
    # Imports point only down the floors of docs/architecture.md. Tests may look up.
    # A name stands for all that begin with it, unless it ends in $.
    depguard:
      rules:
        ground:
          files: ["${config-path}/internal/**", "!${config-path}/internal/testgraph/**", "!$test"]
          list-mode: lax
          allow: [github.com/qrcut/qrcut/internal/]
          deny:
            - {pkg: github.com/qrcut/qrcut/, desc: the ground floor imports nothing above it}
        lapack:
          files: ["${config-path}/lapack/**", "!$test"]
          list-mode: lax
          allow: [github.com/qrcut/qrcut/internal/]
          deny:
            - {pkg: github.com/qrcut/qrcut/, desc: lapack stands on the ground floor alone}
        sparse:
          files: ["${config-path}/sparse/**", "!$test"]
          deny:
            - {pkg: github.com/qrcut/qrcut/cluster, desc: sparse is below cluster}
        parquet:
          files: ["$all", "!${config-path}/sparse/graphio/parquet/**", "!${config-path}/cmd/**", "!$test"]
          deny:
            - {pkg: github.com/qrcut/qrcut/sparse/graphio/parquet, desc: only the programs that want Parquet link it}
            - {pkg: github.com/parquet-go/, desc: only the programs that want Parquet link it}
        pipeline:
          files: ["${config-path}/cluster/internal/**", "!$test"]
          list-mode: lax
          allow: [github.com/qrcut/qrcut/cluster/internal/]
          deny:
            - {pkg: github.com/qrcut/qrcut/cluster, desc: the parts of the pipeline are below its public faces}
        command:
          files: ["${config-path}/cmd/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/qrcut/qrcut/internal/linalg/backend$ # to stop OpenBLAS's threads
            - github.com/qrcut/qrcut/internal/linalg/kernel$ # for its name in the report
            - github.com/qrcut/qrcut/internal/ranks/comm$ # to bring the outputs to rank 0
            - github.com/qrcut/qrcut/internal/ranks/libmpi$ # to tell whether mpirun started it
            - github.com/qrcut/qrcut/internal/wording$
          deny:
            - {pkg: github.com/qrcut/qrcut/internal/, desc: the command reads and computes through the public packages}
        bench:
          files: ["${config-path}/bench/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/qrcut/qrcut/internal/linalg/backend$
            - github.com/qrcut/qrcut/internal/sys/par$
            - github.com/qrcut/qrcut/internal/testgraph$
          deny:
            - {pkg: github.com/qrcut/qrcut/internal/, desc: benchmarks measure the public packages}

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
