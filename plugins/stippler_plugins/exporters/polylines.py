"""Polylines whose rows may carry more than the point."""

import numpy as np

from stippler.plugin import Array, Layer, distances_along


def at_distances(line: Array, distances: Array, dimension: int | None = None) -> Array:
    """Columns beyond `dimension` are carried along."""
    along = distances_along(line[:, :dimension])
    return np.column_stack([np.interp(distances, along, axis) for axis in line.T])


def widths_beside(layer: Layer) -> list[Array]:
    """Rows of x, y and width for each stroke of a layer that swells."""
    return [np.column_stack(pair) for pair in zip(layer.strokes, layer.widths or (), strict=True)]
