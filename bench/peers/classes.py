"""Labels for a small set of points, from scikit-learn and from Leiden on qrcut's graph of them.

usage: classes.py POINTS K GRAPH

POINTS is CSV and GRAPH is Matrix Market. The output is a JSON object with both lists of labels.
"""

import json
import random
import sys
import warnings

import igraph
import numpy as np
import scipy.io
import scipy.sparse
from sklearn.cluster import SpectralClustering


def spectral(path: str, k: int) -> list[int]:
    warnings.simplefilter("ignore")  # It warns of every graph with several components.
    model = SpectralClustering(
        k, affinity="nearest_neighbors", n_neighbors=10, assign_labels="cluster_qr", random_state=0
    )
    return [int(c) for c in model.fit_predict(np.loadtxt(path, delimiter=",", ndmin=2))]


def leiden(path: str) -> list[int]:
    upper = scipy.sparse.triu(scipy.io.mmread(path)).tocoo()
    graph = igraph.Graph(upper.shape[0], np.c_[upper.row, upper.col].tolist())
    random.seed(0)
    found = graph.community_leiden("modularity", upper.data.tolist(), n_iterations=-1)
    return list(found.membership)


if __name__ == "__main__":
    labels = {"spectral": spectral(sys.argv[1], int(sys.argv[2])), "leiden": leiden(sys.argv[3])}
    json.dump(labels, sys.stdout)
