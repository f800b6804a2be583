"""Contours within a drawing of tones: thin strokes on blank ground, and the edge of a mask."""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.pipeline.data import Job
from stippler.pipeline.density.contours.figures import trace_figure
from stippler.pipeline.density.contours.flat_colours import is_two_toned
from stippler.pipeline.density.contours.mask_edge import mask_edge
from stippler.pipeline.density.contours.rasters import Raster, clear_of
from stippler.pipeline.density.picture.filters import window_max, window_min
from stippler.pipeline.density.picture.line_scale import LineScale
from stippler.pipeline.density.picture.thin_strokes import with_vivid_strokes
from stippler.pipeline.density.picture.tones import Contours, Tones

THICKEST = 1.55  # line widths: the half width of a stroke that two lanes can still stand for
REACH = 2.2  # likewise: a shape is thin where there is blank ground within so many
BLANK, DARK = 0.06, 0.35  # the darkness of that ground, and the least of a stroke's darkest part
MOSTLY = 0.5  # of a shape, which must be thin for it to be looked at
SOLID = 1.0  # line widths: the radius that what a stroke leaves of its shape must have, to stay


def with_strokes_traced(tones: Tones, width: float, wraps: tuple[bool, ...], job: Job) -> Tones:
    """With those contours taken out of its darkness. `width` is a share of the longest side."""
    darkness, lines = tones.darkness, []
    if tones.shown is not None and not (tones.kind == "drawing" or is_two_toned(darkness)):
        lines = mask_edge(tones, width, job.settings.shape != "rectangle")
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
    is_blank = fine < BLANK
    if tones.drawn is not None:
        is_blank &= tones.drawn < 0.5
    if is_blank.mean() < 0.1:
        return []
    label, count = scipy.ndimage.label(~is_blank, np.ones((3, 3)))
    window = 2 * round(REACH * width * max(fine.shape)) + 3
    is_thin = window_max(is_blank, window) & ~is_blank
    is_wanted = np.bincount(label[is_thin], minlength=count + 1) > MOSTLY * np.bincount(
        label.ravel()
    )
    is_wanted &= np.bincount(label[fine > DARK], minlength=count + 1) > 0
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
    is_cut = np.bincount(label[window_max(~clear, 3)], minlength=count + 1) > 0
    is_solid = window_min(rest > DARK / 2, 2 * round(SOLID * width * longest) + 1)
    is_kept = ~is_cut | (np.bincount(label[is_solid], minlength=count + 1) > 0)
    is_kept &= np.bincount(label.ravel(), rest.ravel()) > (2 * width * longest) ** 2
    return np.asarray(rest * is_kept[label])
