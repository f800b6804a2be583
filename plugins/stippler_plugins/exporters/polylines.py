"""Polylines whose rows may carry more than the point."""

from collections.abc import Sequence

import numpy as np

from stippler.plugin import Array, distances_along


def at_distances(line: Array, distances: Array, dimension: int | None = None) -> Array:
    """Columns beyond `dimension` are carried along."""
    along = distances_along(line[:, :dimension])
    return np.column_stack([np.interp(distances, along, axis) for axis in line.T])


def evenly(line: Array, step: float) -> Array:
    """From end to end in equal steps of at most `step`, but no more than a million of them."""
    length = distances_along(line)[-1]
    return at_distances(line, np.linspace(0, length, int(min(length / step, 1e6)) + 2))


def widths_beside(lines: Sequence[Array], widths: Sequence[Array]) -> list[Array]:
    """Each line with its widths as a last column."""
    return [np.column_stack(pair) for pair in zip(lines, widths, strict=True)]
