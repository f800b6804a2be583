"""Row-wise arithmetic on arrays that hold one point a row."""

from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

Array = NDArray[Any]


def dots(a: Array, b: Array) -> Array:
    """The dot product of each row of `a` with the same row of `b`."""
    products: Array = np.einsum("ij,ij->i", a, b)
    return products


def norms(vectors: Array) -> Array:
    """The length of each row."""
    lengths: Array = np.sqrt(dots(vectors, vectors))
    return lengths


def unit(vectors: Array) -> Array:
    """Rows scaled to length 1; a zero row stays zero."""
    scaled: Array = vectors / np.maximum(norms(vectors), 1e-30)[:, None]
    return scaled


def rows(points: Array, index: Array) -> Array:
    """`points[index]` with contiguous columns, on which row-wise arithmetic is fastest."""
    return np.take(points.T, index, axis=1).T


def rolled(values: Array, by: int) -> Array:
    """`np.roll` along the rows, whose own overhead is most of the work on a short curve."""
    cut, moved = -by % max(len(values), 1), np.empty_like(values)
    moved[: len(values) - cut], moved[len(values) - cut :] = values[cut:], values[:cut]
    return moved


def runs(keep: Array) -> list[tuple[int, int]]:
    """Start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], keep, [0]]).astype(np.int8)))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def within_discs(points: Array, discs: Array) -> Array:
    """Which points lie in the disc nearest to them. A disc is a centre and then a radius."""
    if not len(discs):
        return np.zeros(len(points), bool)
    gaps, nearest = neighbour_tree(discs[:, :-1]).query(points)
    return np.asarray(gaps < discs[nearest, -1])


def neighbour_tree(points: Array) -> "scipy.spatial.cKDTree":
    """SciPy's k-d tree, with the settings that build it fastest."""
    return scipy.spatial.cKDTree(points, balanced_tree=False, compact_nodes=False)
