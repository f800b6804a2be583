"""Where an outline's spare line goes: to the darkest parts first, and at last to all the tones.

Lengths are in line spacings, unless they say otherwise.
"""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.contracts.targets import Picture
from stippler.pipeline.data import Density, Job, Pen
from stippler.pipeline.density.contours.rasters import clear_of
from stippler.pipeline.density.picture.line_scale import LineScale

LEAST_SHADING = 15  # less line would only be a knot
SMALLEST_PATCH = 25  # of line, unless it is the largest; a smaller one would be a scribble
GAP = 0.9  # of blank beside a contour that the shading must not cross
BLUR = 2.5  # by which a photograph's dark parts are found
STEEPNESS = 3  # how fast a part fills in, once it is dark enough to be shaded
PALEST = 0.1  # of its darkest shading: fainter parts would get only stray lines
FULLEST = 1.3  # times the line that the picture's own tones take
HALVINGS = 14


def darkest_parts(
    density: Density, spare: float, spacing: float, job: Job
) -> tuple[dict[Pen, Picture], float]:
    """The targets for so much line, and how much of it they take.

    Those lengths and `spacing` are shares of the picture's longest side.
    """
    given = zip(density.pens, density.targets, strict=True)
    targets = {pen: each for pen, each in given if isinstance(each, Picture)}
    if spare < LEAST_SHADING * spacing:
        return {}, 0
    maps = np.array([each.darkness for each in targets.values()])
    longest = max(maps.shape[1:])
    ink = spare * spacing * longest**2  # in black pixels
    if density.is_figure or job.medium.is_solid:
        maps = maps * _beside_contours(density, maps, ink, spacing)
    # A figure's shapes are shaded evenly, up to their edges.
    scale = LineScale(spacing, ())
    soft = maps if density.is_figure else np.array([scale.broadly(each, BLUR) for each in maps])
    shaded = _from_level(maps, soft, ink)
    label, _ = scipy.ndimage.label(shaded.sum(axis=0) > PALEST * shaded.max())
    patches = np.bincount(label.ravel(), shaded.sum(axis=0).ravel())
    is_kept = patches >= min(SMALLEST_PATCH * (spacing * longest) ** 2, patches[1:].max(initial=0))
    shaded = shaded * (is_kept[label] & (label > 0))
    room = FULLEST * float(maps[:, is_kept[label] & (label > 0)].sum()) / spacing / longest**2
    if room < LEAST_SHADING * spacing:
        return {}, 0
    pairs = zip(targets.items(), shaded, strict=True)
    return {pen: replace(each, darkness=own) for (pen, each), own in pairs}, min(spare, room)


def _beside_contours(density: Density, maps: Array, ink: float, spacing: float) -> Array:
    """False near them. Sparse shading keeps further off, as its own lines lie further apart."""
    shape = maps.shape[1:]
    top = [0, shape[0] / max(shape), 0]
    lines = [top + each * [1, -1, 1] for own in density.contours.values() for each in own]
    clear = clear_of(lines, shape, GAP * spacing)
    if not density.is_figure:
        return clear
    depths = scipy.ndimage.distance_transform_edt(clear & maps.any(axis=0))
    apart = spacing * max(shape) * float((maps * clear).sum()) / ink  # in pixels
    return np.asarray(depths > np.clip(apart / 2 - GAP * spacing * max(shape), 0, depths.max() / 3))


def _from_level(maps: Array, soft: Array, ink: float) -> Array:
    low, high = -1.0, float(soft.max())
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        some = np.clip(STEEPNESS * (soft[:, ::2, ::2] - middle), 0, maps[:, ::2, ::2])
        low, high = (middle, high) if 4 * some.sum() >= ink else (low, middle)
    return np.asarray(np.clip(STEEPNESS * (soft - low), 0, maps))
