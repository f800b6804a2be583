"""Polylines whose rows may carry more than the point."""

import itertools
from collections.abc import Sequence

import numpy as np

from stippler.plugin import Array, distances_along, dots, unit

PLANE_PICKS, PLANE_PROBES = 9, 150  # the points that planes are tried through, and on


def at_distances(line: Array, distances: Array, dimension: int | None = None) -> Array:
    """Columns beyond `dimension` are carried along."""
    along = distances_along(line[:, :dimension])
    return np.column_stack([np.interp(distances, along, axis) for axis in line.T])


def evenly(line: Array, step: float) -> Array:
    """From end to end in equal steps of at most `step`, but no more than a million of them."""
    length = distances_along(line)[-1]
    return at_distances(line, np.linspace(0, length, int(min(length / step, 1e6)) + 2))


def main_plane(line: Array, reach: float) -> tuple[Array, Array]:
    """The plane within `reach` of which most of these points lie.

    Returns axes as rows, the last its normal, and the points' heights above it.
    """
    picks = line[np.linspace(0, len(line) - 1, PLANE_PICKS).astype(int)]
    a, b, c = picks[np.array(list(itertools.combinations(range(PLANE_PICKS), 3))).T]
    normals = unit(np.cross(b - a, c - a) + 1e-9)
    some = line[:: len(line) // PLANE_PROBES + 1]
    best = (abs(some @ normals.T - dots(a, normals)) < reach).sum(axis=0).argmax()
    heights = (line - a[best]) @ normals[best]
    for _ in range(2):
        near = line[abs(heights) <= max(reach, abs(heights).min())]
        offsets = near - near.mean(axis=0)
        first, second = np.linalg.eigh(offsets.T @ offsets)[1].T[:0:-1]
        heights = (line - near.mean(axis=0)) @ np.cross(first, second)
    return np.array([first, second, np.cross(first, second)]), heights


def widths_beside(lines: Sequence[Array], widths: Sequence[Array]) -> list[Array]:
    """Each line with its widths as a last column."""
    return [np.column_stack(pair) for pair in zip(lines, widths, strict=True)]
