"""The second half of `--tone auto`: detail at the scale that the line can show.

Distances are in line spacings, and darkness runs from 0 to 1.
"""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import LONGEST_SIDE, fitted, resized

PIXELS = 3  # to a line spacing; the line cannot show finer detail
FEWEST_PIXELS = 64  # along the longest side, for a very coarse line

# Unsharp masking:
NOISE_BLUR = 0.4  # spacings; finer detail is noise, and is not strengthened
EDGE_BLUR, EDGE_GAIN = 2.5, 0.9  # for edges, which the line's own texture would blur
FORM_BLUR, FORM_GAIN = 14, 0.45  # for local contrast, which sets forms off from their ground
LEAST_KEPT = 0.45  # of a tone; a light one has few lines, so to lighten it more would erase it

# Specks:
INKED = 0.03  # the darkness from which neighbouring pixels belong to one part
DARK = 0.3  # the darkness from which a part or a stroke is meant, and no stain
SPECK, STAIN = 1.0, 40.0  # spacings of line that a dark and a faint part need to be kept

# Thin strokes on blank ground:
STROKE_REACH = 2  # spacings to each side; a wider stroke has room for the line already
BLANK = 0.02  # the darkness of ground that counts as blank
CROWDED, CROWDING_RAMP = 0.26, 0.1  # the mean darkness round a stroke at which it gets no help
STROKE_BLUR = 0.7  # spacings; it makes the height of a stroke's profile tell its ink
BLUR_SIGMA = 0.8  # spacings: the Gaussian that this blur comes to, on whole pixels
STROKE_INK = 2.0  # lines' worth that a stroke needs for the line to go out and back
MOST_GAIN = 4  # a fainter stroke would only gather scribble


def sharpened(darkness: Array, spacing: float, wraps: tuple[bool, ...]) -> Array:
    """With the contrast that a line needs, `spacing` being a share of the longest side."""
    longest = int(np.clip(PIXELS / spacing, FEWEST_PIXELS, LONGEST_SIDE))
    darkness = resized(darkness, fitted(darkness.shape, longest))
    pixels = spacing * longest
    modes = ["wrap" if wrap else "nearest" for wrap in wraps[::-1]] or "nearest"

    def blur(values: Array, spacings: float) -> Array:
        # Three box filters are as good as a Gaussian here, and cost the same at any width.
        width = 2 * int(spacings * pixels) + 1
        for _ in range(3):
            values = scipy.ndimage.uniform_filter(values, width, mode=modes)
        return values

    fine = blur(darkness, NOISE_BLUR)
    edges, forms = fine - blur(darkness, EDGE_BLUR), fine - blur(darkness, FORM_BLUR)
    detail = EDGE_GAIN * edges + FORM_GAIN * forms
    crisp = np.clip(np.maximum(darkness + detail, LEAST_KEPT * darkness), 0, 1) * (darkness > 0)
    crisp = _without_specks(crisp, fine > INKED, pixels)
    return _with_bolder_strokes(crisp, pixels, blur(crisp, STROKE_BLUR))


def _without_specks(darkness: Array, inked: Array, pixels: float) -> Array:
    label, _ = scipy.ndimage.label(inked, np.ones((3, 3)))
    ink = np.bincount(label.ravel(), darkness.ravel()) / pixels**2
    is_dark = np.bincount(label.ravel(), darkness.ravel() > DARK) > 0
    keep = (is_dark & (ink > SPECK)) | (ink > STAIN)
    keep[0] = False
    cleaned: Array = darkness * keep[label]
    return cleaned if cleaned.any() else darkness


def _with_bolder_strokes(darkness: Array, pixels: float, soft: Array) -> Array:
    """Thin strokes on blank ground, such as handwriting, darkened beyond black."""
    window = 2 * round(STROKE_REACH * pixels) + 1
    ground = scipy.ndimage.grey_opening(darkness, window)
    crowding = scipy.ndimage.uniform_filter(darkness, 3 * window)
    lone = np.clip((CROWDED - crowding) / CROWDING_RAMP, 0, 1)
    lone = lone * (ground < BLANK) * (darkness > DARK)
    height = scipy.ndimage.maximum_filter(soft, 2 * round(pixels) + 1)
    lines_worth = height * np.sqrt(2 * np.pi) * BLUR_SIGMA
    gain = np.clip(STROKE_INK / np.maximum(lines_worth, 0.01), 1, MOST_GAIN) - 1
    bolder: Array = darkness * (1 + gain * scipy.ndimage.maximum_filter(lone, window))
    return bolder.astype(np.float32)
