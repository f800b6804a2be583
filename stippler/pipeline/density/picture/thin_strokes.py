"""Small marks on blank ground: specks go, and thin strokes get enough ink to be drawn.

Distances are in line spacings, and darkness runs from 0 to 1.
"""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import resized
from stippler.pipeline.density.picture.filters import window_max, window_mean, window_min
from stippler.pipeline.density.picture.line_scale import LineScale

# Specks:
PART_BLUR = 0.4  # spacings; it joins the pixels of one part
INKED = 0.03  # the darkness from which neighbouring pixels belong to one part
DARK = 0.3  # the darkness from which a part or a stroke is meant, and no stain
SPECK, STAIN = 1.0, 40.0  # spacings of line that a dark and a faint part need to be kept

# Hairlines:
HAIRLINE = 0.2  # the least darkness of one, at the picture's own resolution
FADED = 0.6  # of that, which is left of it at the line's
SPARSE = 0.12  # the mean darkness round one; closer hatching makes a tone
SHORTEST_HAIRLINE = 4  # spacings
MOSTLY = 0.8  # of a coloured shape, which must be thin for it to be a stroke

# Thin strokes on blank ground:
STROKE_REACH = 2  # spacings to each side; a wider stroke has room for the line already
BLANK = 0.02  # the darkness of ground that counts as blank
CROWDED, CROWDING_RAMP = 0.26, 0.1  # the mean darkness round a stroke at which it gets no help
STROKE_BLUR = 0.7  # spacings; it makes the height of a stroke's profile tell its ink
BLUR_SIGMA = 0.8  # spacings: the Gaussian that this blur comes to, on whole pixels
STROKE_INK = 2.0  # lines' worth that a stroke needs for the line to go out and back
PARALLEL_INK = 1.5  # less will do for parallel strokes, whose start rounds it up to two lines
MOST_GAIN = 4  # a fainter stroke would only gather scribble
DARKEST, SPREAD = 1.6, 0.4  # times black; and the blur in spacings that brings a stroke near that


def _blank_round(is_blank: Array, scale: LineScale) -> Array:
    """The blank ground, closed over whatever is thin enough to be a stroke on it."""
    window = scale.window(STROKE_REACH)
    return window_min(window_max(is_blank, window), window)


def with_vivid_strokes(darkness: Array, vivid: Array, scale: LineScale) -> Array:
    """Thin strokes of a strong but light colour made black, as on a laser file's yellow layer.

    A shape is judged whole, or the tips of a yellow star would turn black.
    """
    inked = scale.fit(vivid.astype(np.float32)) > 0
    on_blank = _blank_round(~inked & (scale.fit(darkness) < BLANK), scale)
    label, _ = scipy.ndimage.label(inked, np.ones((3, 3)), np.intp)
    areas, thin = (np.bincount(label.ravel(), each.ravel()) for each in (inked, inked & on_blank))
    is_stroke = (thin > MOSTLY * areas)[label]
    if not is_stroke.any():
        return darkness
    where = resized(is_stroke.astype(np.float32), darkness.shape) > 0
    return np.asarray(np.maximum(darkness, vivid & where))


def hairlines(darkness: Array, scale: LineScale) -> Array | None:
    """At the line's resolution, the lone strokes that are so thin that they would fade there.

    They are black and a pixel wide. None if the picture has none.
    """
    small = scale.fit(darkness)
    is_lone = window_mean(small, scale.window(STROKE_REACH)) < SPARSE
    if small.size >= darkness.size or not (is_lone & (small > 0)).any():
        return None
    peaks = darkness
    for axis, count in enumerate(small.shape):
        peaks = np.maximum.reduceat(peaks, np.arange(count) * peaks.shape[axis] // count, axis)
    on_blank = _blank_round(small < BLANK, scale)
    is_lost = (peaks > HAIRLINE) & (window_max(small, 3) < FADED * peaks) & is_lone & on_blank
    # Dust and the grain of a pencil fade too, and should.
    label, _ = scipy.ndimage.label(window_max(is_lost, 3))
    is_long = np.bincount(label.ravel()) > 3 * SHORTEST_HAIRLINE * scale.pixels
    is_lost &= is_long[label]
    return is_lost.astype(np.float32) if is_lost.any() else None


def without_specks(darkness: Array, plain: Array, scale: LineScale) -> Array:
    """The parts are those of `plain`, which is the darkness before it was sharpened."""
    inked, pixels = scale.blur(plain, PART_BLUR) > INKED, scale.pixels
    label, count = scipy.ndimage.label(inked, np.ones((3, 3)), np.intp)
    ink = np.bincount(label.ravel(), darkness.ravel()) / pixels**2
    is_dark = np.zeros(count + 1, bool)
    is_dark[label[darkness > DARK]] = True
    keep = (is_dark & (ink > SPECK)) | (ink > STAIN)
    keep[0] = False
    cleaned: Array = darkness * keep[label]
    return cleaned if cleaned.any() else darkness


def with_bolder_strokes(darkness: Array, scale: LineScale, is_parallel: bool) -> Array:
    """Thin strokes on blank ground, such as handwriting, darkened beyond black."""
    window = scale.window(STROKE_REACH)
    is_thin = _blank_round(darkness < BLANK, scale) & (darkness > DARK)
    if not is_thin.any():
        return darkness
    crowding = window_mean(darkness, 3 * window)
    lone = np.clip((CROWDED - crowding) / CROWDING_RAMP, 0, 1) * is_thin
    height = window_max(scale.blur(darkness, STROKE_BLUR), scale.window(1))
    lines_worth = height * ((2 * np.pi) ** 0.5 * BLUR_SIGMA)
    ink = PARALLEL_INK if is_parallel else STROKE_INK
    gain = np.clip(ink / np.maximum(lines_worth, 0.01), 1, MOST_GAIN) - 1
    bolder: Array = darkness * (1 + gain * window_max(lone, window))
    bolder = bolder.astype(np.float32)
    return _spread(bolder, scale) if is_parallel else bolder


def _spread(darkness: Array, scale: LineScale) -> Array:
    """Strokes that are far darker than black, made wider and paler with the same ink."""
    too_dark = window_max(darkness > DARKEST, scale.window(1))
    if not too_dark.any():
        return darkness
    moved = darkness * too_dark
    wider: Array = darkness - moved + scipy.ndimage.gaussian_filter(moved, SPREAD * scale.pixels)
    return wider
