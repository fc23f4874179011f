"""The Python peers of the benchmark, one run a process.

bench/run.go states the arguments, the files and the reply that all solvers share.
"""

import argparse
import glob
import json
import os
import random
import re
import resource
import signal
import sys
import time
from typing import Any, Callable, Iterable, Optional

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.csgraph
import scipy.sparse.linalg
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Labels = NDArray[np.int64]
Answer = tuple[Optional[Labels], Optional[Floats]]
# A task does its imports and loads its input, then returns the part to time.
Timed = Callable[[], Answer]

# Shift and invert factorizes the normalized Laplacian plus SHIFT times the identity. That is far
# enough above rounding to be definite, and small beside the k-th eigenvalue of any workload.
SHIFT = 1e-8
# The tolerance on the inverse is this many times the one asked for. On the workloads with small
# gaps these leave the graph's own residuals at about the latter. ARPACK can be given more, as it
# ends with a step of inverse iteration.
SLEPC_SLACK, ARPACK_SLACK = 10, 1000
# Where CHOLMOD's factor is thin, trying METIS after AMD costs more than it saves, and the solves
# are faster once the supernodes are taken apart.
THIN_FACTOR = [
    f"mat_cholmod_{option}"
    for option in ("nmethods 2", "final_asis 0", "final_super 0", "final_resymbol 1")
]
# How PETSc, CHOLMOD (out of memory, or too large to index) and SuperLU say that there is no room.
NO_ROOM = re.compile(r"Out of memory|CHOLMOD .* status -[23]|malloc fails", re.IGNORECASE)


class OutOfTime(Exception):
    """The run has passed its limit."""


class Clock:
    """Times a run, counts its products, and ends it at the first one past the limit."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.products = 0
        self.start = time.perf_counter()

    def seconds(self) -> float:
        return time.perf_counter() - self.start

    def confine(self) -> None:
        """Has the kernel enforce the limit, which a factorization cannot be asked to heed.

        The process dies of SIGALRM then. Until then it may map half the machine's memory.
        """
        room = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        if hard == resource.RLIM_INFINITY or room < hard:
            resource.setrlimit(resource.RLIMIT_AS, (room, hard))
        signal.setitimer(signal.ITIMER_REAL, self.limit)

    def product(self, apply: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        def multiply(x: Floats) -> Floats:
            if 0 < self.limit < self.seconds():
                raise OutOfTime
            self.products += 1
            return apply(x)

        return multiply


def load_graph(path: str) -> Any:
    with open(path, "rb") as f:
        n, entries = np.fromfile(f, "<i8", 2)
        offsets = np.fromfile(f, "<i8", n + 1)
        columns = np.fromfile(f, "<i4", entries)
        weights = np.fromfile(f, "<f8")
    values = weights if len(weights) else np.ones(entries)
    return scipy.sparse.csr_matrix((values, columns, offsets), shape=(n, n))


def degrees(a: Any) -> Floats:
    """Needs an edge at every node."""
    sums: Floats = np.add.reduceat(a.data, a.indptr[:-1])
    return sums


def normalize(a: Any) -> None:
    """Overwrites A with D^-1/2 A D^-1/2."""
    scale = 1 / np.sqrt(degrees(a))
    a.data *= np.repeat(scale, np.diff(a.indptr))
    a.data *= scale[a.indices]


def assign(vectors: Floats) -> Labels:
    """The paper's assignment. It skips forming Q, which cluster_qr does not."""
    k = vectors.shape[1]
    _, _, pivots = scipy.linalg.qr(vectors.T, mode="raw", pivoting=True, check_finite=False)
    u, _, vt = scipy.linalg.svd(vectors[pivots[:k]].T)
    rotated = vectors @ (u @ vt)
    labels: Labels = np.abs(rotated, out=rotated).argmax(axis=1)
    return labels


def eigsh(args: argparse.Namespace, clock: Clock) -> Timed:
    a = load_graph(args.input)

    def run() -> Answer:
        normalize(a)
        operator = scipy.sparse.linalg.LinearOperator(a.shape, clock.product(a.dot), dtype=a.dtype)
        start = np.random.default_rng(0).uniform(-1, 1, a.shape[0])
        _, vectors = scipy.sparse.linalg.eigsh(
            operator, args.k, which="LA", tol=args.tol, ncv=args.basis, v0=start
        )
        return assign(vectors), vectors

    return run


def local_order(a: Any) -> Any:
    """Returns the nodes breadth first if the graph is shuffled, and None otherwise.

    In a shuffled graph, neighbours' numbers are n/3 apart on average. Numbering it breadth first
    then saves more cache misses than it costs.
    """
    n = a.shape[0]
    if np.abs(a.indices[a.indptr[:-1] + np.diff(a.indptr) // 2] - np.arange(n)).mean() < n / 5:
        return None
    return scipy.sparse.csgraph.breadth_first_order(a, 0, return_predecessors=False)


def shift_invert(path: str, clock: Clock, solve: Callable[[Any], Floats]) -> Timed:
    """Clusters by solve, which returns the lowest eigenvectors of a definite matrix."""
    a = load_graph(path)
    n = a.shape[0]

    def run() -> Answer:
        clock.confine()
        normalize(a)
        matrix = scipy.sparse.identity(n, format="csr") * (1 + SHIFT) - a
        order = local_order(a)
        if order is None:
            vectors = solve(matrix)
        else:
            matrix = matrix[order][:, order]
            matrix.sort_indices()
            vectors = solve(matrix)
            vectors[order] = vectors.copy()
        return assign(vectors), vectors

    return run


def splu(args: argparse.Namespace, clock: Clock) -> Timed:
    def solve(matrix: Any) -> Floats:
        # These factors have few wide supernodes, and do best with small panels and no padding.
        factor = scipy.sparse.linalg.splu(
            matrix.T,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=4,
            options={"SymmetricMode": True, "Equil": False},
        )
        # The matrix is symmetric, and SuperLU's transposed solve is the faster.
        apply = clock.product(lambda x: np.asarray(factor.solve(x, "T")))
        inverse = scipy.sparse.linalg.LinearOperator(matrix.shape, apply, dtype=matrix.dtype)
        start = np.random.default_rng(0).uniform(-1, 1, matrix.shape[0])
        tol = ARPACK_SLACK * args.tol
        vectors: Floats = scipy.sparse.linalg.eigsh(
            matrix, args.k, sigma=0, OPinv=inverse, tol=tol, ncv=args.basis, v0=start
        )[1]
        return vectors

    return shift_invert(args.input, clock, solve)


def import_slepc() -> tuple[Any, Any]:
    # Debian links these into the path only with the development packages.
    for package in "petsc", "slepc":
        sys.path += glob.glob(f"/usr/lib/{package}dir/*/*-real/lib/python3/dist-packages")
    from petsc4py import PETSc
    from slepc4py import SLEPc

    return PETSc, SLEPc


def slepc(args: argparse.Namespace, clock: Clock) -> Timed:
    PETSc, SLEPc = import_slepc()
    PETSc.Options().insertString(
        f"-eps_hermitian -eps_type krylovschur -eps_nev {args.k} -eps_ncv {args.basis}"
        f" -eps_tol {SLEPC_SLACK * args.tol} -eps_target 0 -st_type sinvert"
        " -st_ksp_type preonly -st_pc_type cholesky -st_pc_factor_mat_solver_type cholmod"
        # One pass of Gram-Schmidt gives the same residuals and labels here as two.
        " -bv_orthog_refine never"
    )
    if args.task == "slepc-thin":
        PETSc.Options().insertString(" ".join(f"-st_{option}" for option in THIN_FACTOR))
    PETSc.Log.begin()

    def solve(matrix: Any) -> Floats:
        a = PETSc.Mat().createAIJWithArrays(
            matrix.shape, (matrix.indptr, matrix.indices, matrix.data)
        )
        a.setOption(a.Option.SPD, True)
        solver = SLEPc.EPS().create()
        solver.setOperators(a)
        solver.setFromOptions()
        solver.solve()
        clock.products = PETSc.Log.Event("STApply").getPerfInfo()["count"]
        # The factor and the basis are let go as early as they can be, to lower the peak.
        solver.getST().getKSP().reset()
        rows, x = np.empty((args.k, matrix.shape[0])), a.createVecRight()
        for i in range(args.k):
            solver.getEigenvector(i, x)
            rows[i] = x.array
        solver.destroy()
        return rows.T

    return shift_invert(args.input, clock, solve)


def lobpcg(args: argparse.Namespace, clock: Clock) -> Timed:
    """The two calls of sklearn.cluster.spectral_clustering, which hides the vectors."""
    from sklearn.cluster._spectral import cluster_qr
    from sklearn.manifold import _spectral_embedding, spectral_embedding

    def counted(laplacian: Any, start: Floats, **options: Any) -> Any:
        return scipy.sparse.linalg.lobpcg(clock.product(laplacian.dot), start, **options)

    _spectral_embedding.lobpcg = counted
    a = load_graph(args.input)
    root_degree = np.sqrt(degrees(a) - a.diagonal())

    def run() -> Answer:
        embedding = spectral_embedding(
            a,
            n_components=args.k,
            eigen_solver="lobpcg",
            eigen_tol=args.tol,
            drop_first=False,
            random_state=0,
        )
        labels = cluster_qr(embedding)
        # scikit-learn has divided the eigenvectors' rows by this.
        embedding *= root_degree[:, None]
        return labels, embedding

    return run


def sklearn_assign(args: argparse.Namespace, _: Clock) -> Timed:
    from sklearn.cluster._spectral import cluster_qr

    vectors = np.fromfile(args.input, "<f8").reshape(-1, args.k)
    return lambda: (cluster_qr(vectors), None)


def leiden(args: argparse.Namespace, _: Clock) -> Timed:
    """Maximizes modularity, for two iterations or until nothing moves, and chooses its own k."""
    import igraph

    upper = scipy.sparse.triu(load_graph(args.input))
    graph = igraph.Graph(upper.shape[0], list(zip(upper.row.tolist(), upper.col.tolist())))
    weights = upper.data.tolist() if (upper.data != 1).any() else None
    iterations = 2 if args.task == "leiden-twice" else -1
    random.seed(0)
    # The peak starts again from here, so Python's lists of edges are not held against igraph.
    del upper
    with open("/proc/self/clear_refs", "w") as f:
        f.write("5")

    def run() -> Answer:
        found = graph.community_leiden("modularity", weights=weights, n_iterations=iterations)
        return np.array(found.membership), None

    return run


def pandas_read(args: argparse.Namespace, _: Clock) -> Timed:
    """Is told the separator, the types, and that the ids are row numbers."""
    import pandas

    def run() -> Answer:
        table = pandas.read_csv(
            args.input, sep="\t", header=None, dtype=np.int32, na_filter=False, engine="c"
        )
        rows, columns = table[0].to_numpy(), table[1].to_numpy()
        n = max(rows.max(), columns.max()) + 1
        a = scipy.sparse.csr_matrix((np.ones(len(rows), bool), (rows, columns)), shape=(n, n))
        args.entries = (a + a.T).nnz
        return None, None

    return run


TASKS: dict[str, Callable[[argparse.Namespace, Clock], Timed]] = {
    "eigsh": eigsh,
    "splu": splu,
    "slepc": slepc,
    "slepc-thin": slepc,
    "lobpcg": lobpcg,
    "assign": sklearn_assign,
    "leiden": leiden,
    "leiden-twice": leiden,
    "read": pandas_read,
}


def peak_bytes() -> int:
    with open("/proc/self/status") as f:
        return next(int(line.split()[1]) << 10 for line in f if line.startswith("VmHWM:"))


def arguments(tasks: Iterable[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=list(tasks))
    parser.add_argument("input")
    parser.add_argument("k", type=int)
    parser.add_argument("tol", type=float)
    parser.add_argument("basis", type=int)
    parser.add_argument("limit", type=float)
    parser.add_argument("labels")
    parser.add_argument("vectors")
    parser.set_defaults(entries=0)
    return parser.parse_args()


def save(args: argparse.Namespace, labels: Optional[Labels], vectors: Optional[Floats]) -> None:
    if labels is not None and args.labels:
        labels.astype("<i4").tofile(args.labels)
    if vectors is not None and args.vectors:
        np.ascontiguousarray(vectors, "<f8").tofile(args.vectors)


def main(tasks: dict[str, Callable[[argparse.Namespace, Clock], Timed]]) -> None:
    args = arguments(tasks)

    # CHOLMOD writes its complaints to standard output, which must hold the reply alone.
    out = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    clock = Clock(args.limit)
    run = tasks[args.task](args, clock)
    clock.start = time.perf_counter()
    labels, vectors, stopped, no_room = None, None, False, False
    try:
        labels, vectors = run()
    except OutOfTime:
        stopped = True
    except (MemoryError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not NO_ROOM.search(str(error)):
            raise
        stopped = no_room = True
    signal.setitimer(signal.ITIMER_REAL, 0)
    reply = {
        "seconds": clock.seconds(),
        "peak_bytes": peak_bytes(),
        "products": clock.products,
        "entries": args.entries,
        "stopped": stopped,
        "no_room": no_room,
    }
    save(args, labels, vectors)
    print(json.dumps(reply), file=out, flush=True)


if __name__ == "__main__":
    main(TASKS)
