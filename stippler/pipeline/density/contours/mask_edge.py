"""The edge of a subject that a mask, a shape or transparency cuts out, as in `Contours`."""

from collections.abc import Callable

import numpy as np
import scipy

from stippler.common.arrays import Array, runs, unit
from stippler.common.images import fitted, resized
from stippler.common.level_lines import level_lines, values_at
from stippler.common.polylines import in_steps, length_of, parts_of, smoothed
from stippler.pipeline.density.picture.tones import Tones

PIXELS = 800  # along the longest side; the next three count these
ACROSS = 6  # to each side of the edge, where the mask and the picture are looked at
SMOOTHING = 2.5
SHORTEST = 60
GAP_SHARE = 0.12  # of an edge: a shorter break in it is closed
SHARP = 0.6  # by which the mask changes across the edge; a fading one has no edge to draw
PALE = 0.45  # with a darker tone on either side, a line along the edge would add nothing
INKED = 0.03  # the darkness from which the picture has an edge there


def mask_edge(tones: Tones, width: float, is_round: bool) -> list[Array]:
    """Just inside the edge, all round a subject, and otherwise where it cuts through ink.

    The longest is first.
    """
    if tones.shown is None:
        return []
    ink = _coarse(tones.ink)

    def is_wanted(inner: Array, outer: Array) -> Array:
        return (values_at(ink, inner) > INKED) | (tones.subject is not None)

    return _edges(tones.shown, ink.shape, width, is_round, is_wanted)


def lost_edge(tones: Tones, width: float) -> list[Array]:
    """Likewise for a subject with a background, where both are pale."""
    if tones.subject is None:
        return []
    darkness = _coarse(tones.darkness)
    shown = np.ones(darkness.shape) if tones.shown is None else _coarse(tones.shown)

    def is_wanted(inner: Array, outer: Array) -> Array:
        own, behind = values_at(darkness, inner), values_at(darkness, outer)
        return (np.maximum(own, behind) < PALE) & (values_at(shown, outer) > 0.9)

    return _edges(tones.subject, darkness.shape, width, False, is_wanted)


def _coarse(grid: Array) -> Array:
    small = resized(grid.astype(np.float32), fitted(grid.shape, PIXELS))
    return np.asarray(scipy.ndimage.uniform_filter(small, ACROSS))


def _edges(
    mask: Array,
    shape: tuple[int, ...],
    width: float,
    is_round: bool,
    is_wanted: Callable[[Array, Array], Array],
) -> list[Array]:
    """`is_wanted` is given points on each side of the edge."""
    grain, lines = max(PIXELS / max(mask.shape), 1), []
    mask = resized(mask.astype(np.float32), shape)
    for loop in level_lines(mask, 0.5):
        if length_of([loop]) < SHORTEST:
            continue
        loop = smoothed(in_steps(loop, 1), max(SMOOTHING, 1.5 * grain))
        ahead = np.roll(loop[:-1], -1, axis=0) - np.roll(loop[:-1], 1, axis=0)
        inwards = unit(np.vstack([ahead, ahead[:1]]))[:, ::-1] * [-1, 1]
        inner, outer = (loop + side * ACROSS * inwards for side in (1, -1))
        is_cut = values_at(mask, inner) - values_at(mask, outer) > SHARP
        if is_round:  # it is cut where it touches the frame too
            is_cut |= ((outer < 0) | (outer > shape[::-1])).any(axis=1)
        is_cut &= is_wanted(inner, outer)
        for start, stop in runs(~is_cut):
            is_cut[start:stop] = stop - start < GAP_SHARE * is_cut.sum()
        lines += parts_of(loop + inwards * width * PIXELS / 2, is_cut)
    lines = [np.pad(each / PIXELS, ((0, 0), (0, 1))) for each in lines if len(each) >= SHORTEST]
    return sorted(lines, key=len, reverse=True)


def within_mask(lines: list[Array], tones: Tones) -> list[Array]:
    """The parts that lie well inside it."""
    if tones.shown is None:
        return lines
    mask = resized(tones.shown.astype(np.float32), fitted(tones.darkness.shape, PIXELS))
    mask = scipy.ndimage.minimum_filter(mask, 2 * ACROSS - 1)
    return [part for e in lines for part in parts_of(e, values_at(mask, e * PIXELS) > 0.5)]
