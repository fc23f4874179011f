"""SLEPc on MPI ranks, with the arguments and the reply of peer.py.

Every rank loads the whole graph before the clock starts. The clock stops at the eigenvectors,
so the peer is spared the assignment too.
"""

import argparse
import json
import os
from typing import Any

import numpy as np
import scipy.sparse

import peer

# Keeping a row of the basis orthogonal costs about as much as this many entries of a product.
ROW_WORK = 32
INVERSE = "-eps_target 0 -st_type sinvert -st_ksp_type preonly"
TASKS = {
    # Krylov-Schur on the operator itself.
    "krylov": "-eps_largest_real",
    # The factor is spread over the ranks, and ordered by AMD.
    "mumps": INVERSE + " -st_pc_type cholesky -st_pc_factor_mat_solver_type mumps"
    " -st_mat_mumps_icntl_7 0",
    # Every rank has the whole factor, set up as peer.py's for small gaps.
    "cholmod": INVERSE + " -st_pc_type redundant -st_redundant_pc_type cholesky"
    " -st_redundant_pc_factor_mat_solver_type cholmod"
    + "".join(f" -st_redundant_{option}" for option in peer.THIN_FACTOR),
}


def main() -> None:
    args = peer.arguments(TASKS)
    out = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    PETSc, SLEPc = peer.import_slepc()
    world = PETSc.COMM_WORLD
    inverted = args.task != "krylov"
    PETSc.Options().insertString(
        f"-eps_hermitian -eps_type krylovschur -eps_nev {args.k} -eps_ncv {args.basis}"
        f" -eps_tol {peer.SLEPC_SLACK * args.tol if inverted else args.tol}"
        f" -bv_orthog_refine never {TASKS[args.task]}"
    )
    PETSc.Log.begin()
    graph = peer.load_graph(args.input)

    world.barrier()
    clock = peer.Clock(args.limit)
    order = peer.local_order(graph) if inverted else None
    rows = own_rows(graph, order, inverted, world.rank, world.size)
    size = (rows.shape[0], graph.shape[0])
    a = PETSc.Mat().createAIJ((size, size), csr=(rows.indptr, rows.indices, rows.data))
    a.setOption(a.Option.SPD if inverted else a.Option.SYMMETRIC, True)
    solver = SLEPc.EPS().create()
    solver.setOperators(a)
    solver.setFromOptions()
    solver.solve()
    world.barrier()
    reply = {
        "seconds": clock.seconds(),
        "peak_bytes": peer.peak_bytes(),
        "products": PETSc.Log.Event("STApply").getPerfInfo()["count"],
    }

    x = a.createVecRight()
    scatter, whole = PETSc.Scatter.toZero(x)
    columns = []
    for i in range(args.k if args.labels or args.vectors else 0):
        solver.getEigenvector(i, x)
        scatter.scatter(x, whole)
        columns.append(whole.array.copy())
    if world.rank == 0:
        if columns:
            save(args, np.column_stack(columns), order)
        print(json.dumps(reply), file=out, flush=True)


def own_rows(graph: Any, order: Any, inverted: bool, rank: int, ranks: int) -> Any:
    """Returns a rank's rows of D^-1/2 A D^-1/2, or of the shifted Laplacian, in the order."""
    n, scale = graph.shape[0], 1 / np.sqrt(peer.degrees(graph))
    lengths = np.diff(graph.indptr)
    work = np.cumsum(ROW_WORK + (lengths if order is None else lengths[order]))
    lo, hi = np.searchsorted(work, work[-1] * np.array([rank, rank + 1]) / ranks, side="right")
    nodes = slice(lo, hi) if order is None else order[lo:hi]
    rows = graph[nodes]
    rows.data *= np.repeat(scale[nodes], lengths[nodes]) * scale[rows.indices]
    if order is not None:
        place = np.empty_like(order)
        place[order] = np.arange(n)
        rows = scipy.sparse.csr_matrix((rows.data, place[rows.indices], rows.indptr), rows.shape)
        rows.sort_indices()
    if inverted:
        rows = scipy.sparse.eye(hi - lo, n, lo, format="csr") * (1 + peer.SHIFT) - rows
    return rows


def save(args: argparse.Namespace, vectors: peer.Floats, order: Any) -> None:
    if order is not None:
        vectors[order] = vectors.copy()
    peer.save(args, peer.assign(vectors), vectors)


if __name__ == "__main__":
    main()
