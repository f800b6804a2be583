"""Points at given distances along a polyline."""

import numpy as np

from stippler.plugin import Array, distances_along


def at_distances(line: Array, distances: Array) -> Array:
    along = distances_along(line)
    return np.column_stack([np.interp(distances, along, axis) for axis in line.T])
