"""Draws the points of the benchmark: clouds.py KIND COUNT DIMENSIONS POINTS.npy CLASSES.

Every kind has 20 classes, in random order. A larger count draws more of the same.
"""

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

CLASSES = 20
Rows = NDArray[np.float32]
Sampler = Callable[[int], Rows]


def normal(rng: np.random.Generator, *shape: int) -> Rows:
    return rng.standard_normal(shape, dtype=np.float32)


def gaussian(rng: np.random.Generator, dims: int) -> Sampler:
    """Varies mostly in ten directions, of twenty that all share so that they overlap."""
    shared = normal(np.random.default_rng(0), 20, dims) / 20**0.5
    centre, axes = 0.7 * normal(rng, 20) @ shared, normal(rng, 10, 20) @ shared / 10**0.5
    return lambda n: centre + normal(rng, n, 10) @ axes + 0.2 * normal(rng, n, dims)


def decaying(rng: np.random.Generator, dims: int) -> Sampler:
    """Has variances that fall as 1/i along directions of its own, and so no clear dimension."""
    spread = (np.arange(1, dims + 1) ** -0.5).astype(np.float32)
    axes = spread[:, None] * normal(rng, dims, dims) / np.linalg.norm(spread)
    centre = 0.5 * normal(rng, dims)
    return lambda n: centre + normal(rng, n, dims) @ axes


def blob(rng: np.random.Generator, dims: int) -> Sampler:
    """Is round, so that all its points are about equally far apart: the worst case."""
    centre = normal(rng, dims)
    return lambda n: centre + normal(rng, n, dims)


def surface(rng: np.random.Generator, dims: int) -> Sampler:
    """Is a curved sheet of three dimensions, whose neighbours are near beside its size."""
    waves, phases = 2 * normal(rng, 3, dims), 6 * normal(rng, dims)

    def sample(n: int) -> Rows:
        rows: Rows = np.sin(rng.random((n, 3), dtype=np.float32) @ waves + phases)
        return rows

    return sample


def main(kind: str, count: str, dims: str, points_path: str, classes_path: str) -> None:
    rng = np.random.default_rng(1)
    make = {"gaussians": gaussian, "decaying": decaying, "blobs": blob, "surfaces": surface}[kind]
    samplers = [make(rng, int(dims)) for _ in range(CLASSES)]
    classes = rng.integers(CLASSES, size=int(count), dtype=np.int32)
    points = np.empty((int(count), int(dims)), dtype=np.float32)
    for c, sample in enumerate(samplers):
        rows = np.flatnonzero(classes == c)
        points[rows] = sample(len(rows))
    np.save(points_path, points)
    classes.tofile(classes_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
