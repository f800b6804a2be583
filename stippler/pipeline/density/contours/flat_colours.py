"""Telling a silhouette or a logo from a photograph, and taking a logo apart by its colours."""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import fitted, luma, resized, rim_of
from stippler.pipeline.density.contours.rasters import Raster
from stippler.pipeline.density.picture.filters import window_max, window_mean, window_min
from stippler.pipeline.density.picture.tones import Tones

PIXELS = 400  # along the longest side, for judging
# A picture of two tones:
PALE, DARK = 0.15, 0.7  # of the darkest
GREYS = 0.06  # the most of its ink that lies between those, away from any edge
# A picture of flat colours:
SAME = 0.07  # the most that a channel varies within one colour
DISTINCT = 0.13  # by which a channel must differ between two colours
LEAST_SHARE, MOST_COLOURS = 0.001, 12  # of the picture that each takes; and their number
EDGE = 0.25  # by which a channel changes at an edge
FLAT = 0.9  # of all but the ground and the edges, which must have one of the colours
LEVELS = 16  # of each channel, by which pixels are counted


def is_two_toned(darkness: Array) -> bool:
    small = resized(darkness, fitted(darkness.shape, min(PIXELS, max(darkness.shape))))
    small = small / (small.max() or 1)
    is_grey = (window_min(small, 3) > PALE) & (window_max(small, 3) < DARK)
    return bool(small.min() < PALE and is_grey.sum() < GREYS * (small > PALE).sum())


def colour_layers(tones: Tones, raster: Raster) -> list[Array] | None:
    """1 where the picture has each colour but its ground's, the darkest first.

    None unless it has flat colours. With only two, its darkness shows the edges more exactly.
    """
    palette = _palette(tones.absorbed)
    if palette is None or (len(palette) == 2 and is_two_toned(tones.darkness)):
        return None
    channels = [raster.fit(each) for each in tones.absorbed.transpose(2, 0, 1)]
    nearest, least = np.zeros(raster.shape, np.uint8), np.full(raster.shape, np.inf, np.float32)
    for number, colour in enumerate(palette):
        gaps = sum((each - value) ** 2 for each, value in zip(channels, colour, strict=True))
        np.copyto(nearest, number, where=gaps < least)
        np.minimum(least, gaps, out=least)
    ground = np.bincount(rim_of(nearest)).argmax()
    # The pixels of a soft edge may be nearest to a third colour. They go to a neighbour.
    window = 2 * round(1.4 * raster.grain) + 1
    is_sure = (nearest == 0) | (window_min(nearest, window) == window_max(nearest, window))
    nearest = nearest[tuple(scipy.ndimage.distance_transform_edt(~is_sure, None, False, True))]
    if tones.mask is not None:
        nearest[resized(np.float32(1) * tones.mask, raster.shape) < 0.5] = ground
    own = (np.float32(1) * (nearest == k) for k in range(len(palette)) if k != ground)
    return [window_mean(each, window) for each in own]


def _palette(absorbed: Array) -> Array | None:
    small = resized(absorbed, fitted(absorbed.shape, min(PIXELS, max(absorbed.shape[:2]))))
    spread = np.max([window_max(e, 3) - window_min(e, 3) for e in small.transpose(2, 0, 1)], axis=0)
    left, colours = small[spread < SAME], list[Array]()
    while len(left) and len(colours) < MOST_COLOURS:
        codes = np.rint(left * (LEVELS - 1)).astype(int) @ LEVELS ** np.arange(left.shape[1])
        colour = np.median(left[codes == np.bincount(codes).argmax()], axis=0)
        is_it = abs(left - colour).max(axis=1) < SAME
        if is_it.sum() < LEAST_SHARE * spread.size:
            break
        colours += [colour] * all(abs(colour - each).max() > DISTINCT for each in colours)
        left = left[~is_it]
    if len(colours) < 2:
        return None
    # In shading, the pixels of one colour spread over all of its range. JPEG rings beside edges.
    inner = small[window_max(spread, 3) < EDGE]
    gaps = np.array([abs(inner - colour).max(axis=1) for colour in colours])
    is_flat = gaps[1:, gaps[0] > SAME / 3].min(axis=0) < SAME / 3
    if is_flat.sum() <= FLAT * len(is_flat):
        return None
    return np.array(colours)[np.argsort(-luma(np.array([colours]))[0], kind="stable")]
