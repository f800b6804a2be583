"""Measurements of polylines, which are arrays of one point a row."""

import numpy as np

from stippler.common.arrays import Array, neighbour_tree, norms, unit


def distances_along(line: Array) -> Array:
    """Arc length at each point of a polyline."""
    return np.concatenate([[0.0], np.cumsum(norms(np.diff(line, axis=0)), dtype=float)])


def is_closed(stroke: Array) -> bool:
    """Whether the stroke ends by repeating its first point."""
    return len(stroke) > 2 and bool(np.array_equal(stroke[0], stroke[-1]))


def bend_radii(ahead: Array, behind: Array) -> Array:
    """The radius at each point, from the vectors to its two neighbours."""
    turn = 2 * np.arcsin(np.minimum(norms(unit(ahead) + unit(behind)) / 2, 1))
    radii: Array = (norms(ahead) + norms(behind)) / 2 / np.maximum(turn, 1e-12)
    return radii


def close_pairs(points: Array, step: float, closed: bool, turn: float, within: float) -> Array:
    """Pairs of indices of points on separate stretches that are nearer than `within`.

    The points are `step` apart. Two are on separate stretches if the line between them is longer
    than half a circle of diameter `turn`.
    """
    pairs: Array = neighbour_tree(points).query_pairs(within, output_type="ndarray")
    apart = pairs[:, 1] - pairs[:, 0]
    if closed:
        apart = np.minimum(apart, len(points) - apart)
    return np.asarray(pairs[apart * step > np.pi / 2 * turn + step])
