"""Row-wise arithmetic on arrays that hold one point a row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def dots(a: Array, b: Array) -> Array:
    products: Array = np.einsum("ij,ij->i", a, b)
    return products


def norms(vectors: Array) -> Array:
    lengths: Array = np.sqrt(dots(vectors, vectors))
    return lengths


def unit(vectors: Array) -> Array:
    """Rows scaled to length 1; a zero row stays zero."""
    scaled: Array = vectors / np.maximum(norms(vectors), 1e-30)[:, None]
    return scaled


def rows(points: Array, index: Array) -> Array:
    """`points[index]` with contiguous columns, on which row-wise arithmetic is fastest."""
    return np.take(points.T, index, axis=1).T


def distances_along(line: Array) -> Array:
    """Arc length at each point of a polyline."""
    return np.concatenate([[0.0], np.cumsum(norms(np.diff(line, axis=0)), dtype=float)])


def at_distances(line: Array, distances: Array) -> Array:
    along = distances_along(line)
    return np.column_stack([np.interp(distances, along, axis) for axis in line.T])


def runs(keep: Array) -> list[tuple[int, int]]:
    """Start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], keep, [0]]).astype(np.int8)))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
