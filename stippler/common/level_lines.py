"""Between a grid of values and the curves on it. Places are x and y in pixels, from its corner."""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.errors import importing


def level_lines(field: Array, level: float) -> list[Array]:
    """Loops of x and y round where the field is above this level. It is 0 beyond its edges."""
    with importing("contourpy", "Finding contours"):
        import contourpy

    rows, columns = (np.flatnonzero(field.max(axis=axis) > level) for axis in (1, 0))
    if not len(rows):
        return []
    # Only their box is searched, with a rim of one pixel.
    y, x = (np.arange(each[0], each[-1] + 3) for each in (rows, columns))
    box = np.pad(field, 1)[y[0] : y[-1] + 1, x[0] : x[-1] + 1]
    lines = contourpy.contour_generator(x, y, box, line_type="Separate").lines(level)
    return [np.asarray(line) - 0.5 for line in lines]


def values_at(field: Array, points: Array) -> Array:
    """Between the pixels, at these x and y."""
    places = points[:, 1::-1].T - 0.5
    found: Array = scipy.ndimage.map_coordinates(field, places, order=1, mode="nearest")
    return found
