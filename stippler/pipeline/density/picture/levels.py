"""The first half of `--tone auto`: from white paper to full black. Darkness runs from 0 to 1."""

from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized
from stippler.pipeline.density.picture.backdrop import (
    DARKEST_LIGHT,
    PAPER_NOISE,
    find_paper,
    without_paper,
)
from stippler.pipeline.density.picture.filters import window_max

# White and black:
RANGE_PERCENTILES = (1, 99.5)  # of the pixels; glints and specks lie beyond them
GLINTS = 0.05  # the percentile that is white if pale tones are kept, so that they keep their detail
MOST_HEADROOM = 0.12  # by which that may be lighter than the first
FLAT = 0.1  # a smaller range of tones is one even grey, which is not stretched
PALE_RANGE, MOST_STRETCH = 0.8, 3  # paper must still be paper when stretched to this range
ALL_DARK = 0.9  # a narrow range above this is a deep picture that uses a sliver of its type
NEAR_WHITE = 0.05  # anything paler is left blank, as it would get only stray lines
INTO_PICTURE = 0.04  # this much darker still, a tone belongs wholly to the picture
BLACK_PERCENTILE = 99  # of the inked pixels: these become black
PALEST_BLACK = 0.2  # a picture that is paler throughout is not made black

# A sky that is partly white:
SKY_PIXELS, SKY_RIM = 200, 7  # along the longest side; the window that reaches round the white
MOST_SKY, PALE_SKY = 0.25, 0.16  # its share of the picture, and the darkness round it

# For coloured inks:
TINTED = 0.2  # the chroma of cream paper; a stronger ground is part of the picture
OFF_WHITE = 0.1  # the darkest colour that becomes white; at three times this, none does

# The middle tones:
SOLID = 0.97  # anything darker is solid black, and no middle tone
PHOTOGRAPH = 0.5  # the share of middle tones in the ink above which they are moved
MIDDLE = 0.5  # the median darkness that dark and pale photographs are moved towards
POWERS = (0.72, 1.3)  # the bounds of that gamma, within which a picture keeps its mood


@dataclass(frozen=True, eq=False)
class Levels:
    darkness: Array
    drawn: Array  # 0 on blank paper, and 1 on the picture


def levelled(
    darkness: Array, is_tile: bool, chroma: Array | None = None, keeps_pale: bool = False
) -> Levels:
    """A tile has no rim to find its paper by.

    `chroma` is for coloured inks. They should show every colour, so only a nearly grey ground is
    paper to them, and the lightest colour does not become white. With `keeps_pale`, a picture's
    lightest tone is blank only if it is paper or really white.
    """
    from_white, has_paper = _from_white(darkness, is_tile, chroma, keeps_pale)
    # In a picture that is pale throughout, less of it is really white.
    darkest = float(np.percentile(darkness[::2, ::2], RANGE_PERCENTILES[1]))
    stretch = np.clip(PALE_RANGE / max(darkest, FLAT), 1, MOST_STRETCH)
    above = from_white if has_paper else darkness * np.float32(stretch)
    drawn = np.clip((above - NEAR_WHITE) / INTO_PICTURE, 0, 1)
    if keeps_pale and not has_paper and _is_sky(drawn, above):
        drawn = np.ones_like(drawn)
    cut = 0 if keeps_pale and not has_paper else NEAR_WHITE
    return Levels(_to_black(np.maximum(from_white - cut, 0) / (1 - cut), chroma), drawn)


def _is_sky(drawn: Array, darkness: Array) -> bool:
    """Whether the picture only fades to white here and there, where a blank would look torn."""
    shape = fitted(drawn.shape, SKY_PIXELS)
    is_blank = resized(drawn, shape) < 0.5
    rim = window_max(is_blank, SKY_RIM) & ~is_blank
    if not rim.any() or is_blank.mean() > MOST_SKY:
        return False
    return bool(np.median(resized(darkness, shape)[rim]) < PALE_SKY)


def _to_black(darkness: Array, chroma: Array | None) -> Array:
    inked = darkness[darkness > 0]
    if not len(inked) or np.ptp(darkness) < FLAT:
        return darkness
    black = max(float(np.percentile(inked, BLACK_PERCENTILE)), PALEST_BLACK)
    darkness = np.minimum(darkness / black, 1)
    middles = darkness[(darkness > 0) & (darkness < SOLID)]
    if len(middles) > PHOTOGRAPH * len(inked):
        # Pale tones get few lines and so little detail: most photographs gain by more ink.
        power = float(np.clip(np.log(MIDDLE) / np.log(np.median(middles)), *POWERS))
        # A bright colour counts as dark, and must not be lightened for that.
        darkness **= power if chroma is None else min(power, 1)
    return darkness


def _from_white(
    darkness: Array, is_tile: bool, chroma: Array | None, keeps_pale: bool
) -> tuple[Array, bool]:
    """The darkness with the paper, or else the lightest tone, at 0; and whether it has paper."""
    low, high = np.percentile(darkness[::2, ::2], RANGE_PERCENTILES).tolist()
    paper = None if is_tile else find_paper(darkness)
    if paper is not None and FLAT < high - low < PALE_RANGE:
        # In a pale photograph, skin differs from the backdrop by less than paper's grain does.
        stretched = (darkness - low) * min(PALE_RANGE / (high - low), MOST_STRETCH)
        paper = None if find_paper(stretched) is None else paper
    if chroma is not None:
        if paper is not None and np.median(chroma[abs(darkness - paper) < PAPER_NOISE]) > TINTED:
            paper = None
        if paper is None:
            low = float(np.interp(low, np.multiply(OFF_WHITE, [0, 1, 3]), [0, OFF_WHITE, 0]))
    if paper is not None:
        return without_paper(darkness, paper, min(low, DARKEST_LIGHT)), True
    if high - low >= FLAT:
        if keeps_pale:
            low = max(float(np.percentile(darkness[::2, ::2], GLINTS)), low - MOST_HEADROOM)
        return (darkness - low) / (1 - low), False
    if low > ALL_DARK and high > low:
        return (darkness - low) / (high - low), False
    return darkness, False
