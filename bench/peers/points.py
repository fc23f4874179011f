"""The peers on points, with the arguments and the reply of peer.py.

A task is METHOD-METRIC, and its input is a .npy file.
"""

import argparse
import warnings

import numpy as np

import peer

NEIGHBOURS = 10
# Enough points for pynndescent to take every path that it takes on many.
WARM_UP = 5000


def nndescent(args: argparse.Namespace, _: peer.Clock) -> peer.Timed:
    """Compiles before the clock starts. The labels are the lists, each with its own point."""
    from pynndescent import NNDescent

    points, metric = np.load(args.input), args.task.split("-")[1]

    def run(count: int = len(points)) -> peer.Answer:
        index = NNDescent(
            points[:count], metric, n_neighbors=NEIGHBOURS + 1, random_state=0, n_jobs=-1
        )
        return index.neighbor_graph[0], None

    run(WARM_UP)
    return run


def sklearn(args: argparse.Namespace, clock: peer.Clock) -> peer.Timed:
    """SpectralClustering has only Euclidean neighbours, which on unit rows are the cosine's."""
    from sklearn.cluster import SpectralClustering
    from sklearn.preprocessing import normalize

    points, (solver, metric) = np.load(args.input), args.task.split("-")
    if metric == "cosine":
        points = normalize(points)
    warnings.simplefilter("ignore")

    def run() -> peer.Answer:
        clock.confine()
        model = SpectralClustering(
            args.k,
            eigen_solver=solver,
            affinity="nearest_neighbors",
            n_neighbors=NEIGHBOURS,
            assign_labels="cluster_qr",
            random_state=0,
            n_jobs=-1,
        )
        return model.fit_predict(points), None

    return run


METHODS = {"nndescent": nndescent, "lobpcg": sklearn, "arpack": sklearn}

if __name__ == "__main__":
    peer.main({f"{name}-{m}": f for name, f in METHODS.items() for m in ("euclidean", "cosine")})
