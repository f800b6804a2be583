"""Contours within a drawing of tones: thin strokes on blank ground, and the edge of a mask."""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.pipeline.data import Job
from stippler.pipeline.density.contours.figures import trace_figure
from stippler.pipeline.density.contours.flat_colours import is_two_toned
from stippler.pipeline.density.contours.mask_edge import lost_edge, mask_edge
from stippler.pipeline.density.contours.rasters import Raster, clear_of
from stippler.pipeline.density.picture.filters import window_max, window_mean, window_min
from stippler.pipeline.density.picture.line_scale import LineScale
from stippler.pipeline.density.picture.thin_strokes import with_vivid_strokes
from stippler.pipeline.density.picture.tones import Contours, Tones

THICKEST = 1.55  # line widths: the half width of a stroke that two lanes can still stand for
SHORTEST = 4  # likewise: a smaller mark is left to the tones
REACH = 4.5  # likewise: a shape may be thin where there is blank ground within so many
BLANK, DARK = 0.04, 0.35  # the darkness of that ground, and the least of a stroke's darkest part
MOSTLY = 0.5  # of a shape, which must be thin for it to be looked at
SLIVER = 1.0  # line widths: what is left of a shape only so near its strokes goes with them


def with_strokes_traced(tones: Tones, width: float, wraps: tuple[bool, ...], job: Job) -> Tones:
    """With those contours taken out of its darkness. `width` is a share of the longest side."""
    darkness, lines = tones.darkness, []
    is_cut_out = tones.shown is not None or tones.subject is not None
    if is_cut_out and not (tones.kind == "drawing" or is_two_toned(darkness)):
        lines = mask_edge(tones, width, job.settings.shape != "rectangle") + lost_edge(tones, width)
        darkness = darkness * clear_of(lines, darkness.shape, _room_beside(width, job))
    strokes = _thin_strokes(replace(tones, darkness=darkness), width, wraps)
    if strokes:
        darkness = _without_crumbs(darkness, strokes, width, _room_beside(width, job))
    if not (lines or strokes):
        return tones
    kept = darkness > 0
    return replace(
        tones,
        darkness=darkness,
        drawn=None if tones.drawn is None else tones.drawn * (kept | (tones.darkness == 0)),
        vivid=None if tones.vivid is None else tones.vivid & kept,
        contours=Contours([*lines, *strokes], is_figure=bool(strokes)),
    )


def _room_beside(width: float, job: Job) -> float:
    """The blank that a contour needs beyond its own edge. Beads must be kept apart."""
    return width * (0.8 if job.medium.is_solid else 0.5)


def _thin_strokes(tones: Tones, width: float, wraps: tuple[bool, ...]) -> list[Array]:
    fine = tones.darkness
    if tones.vivid is not None:
        fine = with_vivid_strokes(fine, tones.vivid, LineScale(width, wraps))
    # The dots of a dithered picture run together, and so are no strokes.
    span = width * max(fine.shape)
    is_blank = window_mean(fine, max(2 * int(span / 2) + 1, 3)) < BLANK
    if tones.drawn is not None:
        is_blank &= tones.drawn < 0.5
    if is_blank.mean() < 0.1:
        return []
    label, count = scipy.ndimage.label(~is_blank, np.ones((3, 3)))
    if not count:
        return []
    window = 2 * round(REACH * span) + 3
    is_thin = window_max(is_blank, window) & ~is_blank
    is_wanted = np.bincount(label[is_thin], minlength=count + 1) > MOSTLY * np.bincount(
        label.ravel()
    )
    is_wanted &= np.bincount(label[fine > DARK], minlength=count + 1) > 0
    boxes = scipy.ndimage.find_objects(label)
    is_wanted[1:] &= [max(e.stop - e.start for e in box) > SHORTEST * span + 2 for box in boxes]
    for axis in np.flatnonzero(wraps):  # a stroke that goes over a seam is left to the tones
        is_wanted[label.take([0, -1], 1 - axis)] = False
    is_wanted[0] = False
    if not is_wanted.any():
        return []
    raster = Raster.of(fine.shape, width)
    pixels = width * raster.longest
    figure = trace_figure(
        raster.fit(fine * is_wanted[label]), pixels, raster.grain, THICKEST * pixels
    )
    return [each / raster.longest for each in figure.strokes]


def _without_crumbs(darkness: Array, strokes: list[Array], width: float, room: float) -> Array:
    """The darkness less the strokes, and less the slivers that they leave of their shapes."""
    longest = max(darkness.shape)
    clear = clear_of(strokes, darkness.shape, max(room, 1.5 / longest))
    rest = darkness * clear
    label, count = scipy.ndimage.label(rest > 0, np.ones((3, 3)))
    is_far = window_min(clear, 2 * round(SLIVER * width * longest) + 1)
    inks = np.bincount(label[is_far], rest[is_far], count + 1)
    return np.asarray(rest * (inks > (width * longest) ** 2)[label])
