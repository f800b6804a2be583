"""How close the strokes of a line that swells lie. Its widths carry the rest of the tone."""

import numpy as np

from stippler.common.arrays import Array
from stippler.pipeline.density.picture.filters import window_max, window_min
from stippler.pipeline.density.picture.line_scale import LineScale

PALE_DENSITY = 0.65  # of black's: the strokes are nearly evenly spaced, and so hardly ever fork
CALM_BLUR = 3  # line spacings; finer changes of tone move no stroke
FAINT = 0.04  # a paler tone is the rim of blank ground
NARROW = 2.5  # line spacings to each side of a stroke's middle


def line_density(darkness: Array, ratio: float, scale: LineScale) -> Array:
    """The strokes' density, 1 in black. `ratio` is the least width over the greatest."""
    inked = (darkness > 0).astype(np.float32)
    calm = scale.broadly(np.minimum(darkness, 1), CALM_BLUR) / np.maximum(
        scale.broadly(inked, CALM_BLUR), 1e-3
    )
    even = PALE_DENSITY + (1 - PALE_DENSITY) * np.minimum(calm, 1)
    # The widest line must be able to make the tone, and the thinnest must not be too dark. A small
    # highlight is left to the thinnest line, as to part the strokes there would make a knot.
    palest = np.maximum(darkness, calm * (darkness > FAINT))
    density = np.clip(even, darkness, palest / ratio)
    # The lines of a thin stroke must stay within it, and its pale rim would draw them apart.
    window = scale.window(NARROW)
    cores = window_min(darkness > FAINT, window, scale.wraps[::-1])
    is_broad = window_max(cores, window + 2, scale.wraps[::-1])
    return np.where(is_broad, density, darkness)
