"""`--side`: the outlines of two pictures, at one height and in the box that holds their wire."""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized, rim_of
from stippler.common.level_lines import level_lines
from stippler.common.polylines import area_of, in_steps, without_stairs
from stippler.contracts.content import Pixels
from stippler.contracts.targets import Shape
from stippler.errors import StipplerError
from stippler.host.settings import Settings
from stippler.pipeline.data import Density, Job, Pen, Reading
from stippler.pipeline.density.contours.flat_colours import is_two_toned
from stippler.pipeline.density.picture.auto_crop import box_to_keep
from stippler.pipeline.density.picture.framing import framed
from stippler.pipeline.density.picture.tones import levelled_tones, plain_tones

PIXELS = 900  # along a picture's longest side
MATTE_BLUR = 3  # of those pixels; a wire cannot follow hair or fur
FAINT = 0.12  # the least by which a figure differs from its ground
PLAIN = 0.8  # of a picture's rim, which must have one colour for it to be the ground
# Shares of the figure's longest side:
STROKE = 0.022  # the half width up to which it is line art, of which only the outside counts
GAP = 0.015  # twice this is the widest gap in line art that is closed
SMALLEST_PART, SMALLEST_HOLE = 0.03, 0.06  # the square roots of their areas
TIGHT = 0.9  # of what it encloses with its gaps closed; with less, it leaks
MOST_LOOPS = 40
SLIMMEST = 0.36  # of the height: a narrower box has no room for a foot
WIDEST = 12  # times its height


def two_shadows(pixels: Pixels, mask: Array | None, side: Reading, job: Job) -> Density:
    assert isinstance(side.content, Pixels)
    # The second picture takes no setting of the first, and its figure may be small on its page.
    plain = Settings(crop="auto")
    second, shown = side.content, None
    if second.matte is None:
        _figure(second, None, side.name, plain)  # refuses a blank one before the crop does
        second, shown, _ = framed(second, box_to_keep(second, None, plain, side.name), plain, None)
    both = [
        _outlines(_figure(pixels, mask, job.name, job.settings), job.name),
        _outlines(_figure(second, shown, side.name, plain), side.name),
    ]
    widths = [max(float(np.ptp(np.concatenate(each)[:, 0])), SLIMMEST) for each in both]
    extent = np.array([*widths, 1]) / max(*widths, 1)
    shadows = tuple(
        [(loop + [width / 2, 0]) * extent[2] for loop in loops]
        for loops, width in zip(both, widths, strict=True)
    )
    points = np.vstack(
        [
            np.insert(np.concatenate(loops), 1 - axis, extent[1 - axis] / 2, axis=1)
            for axis, loops in enumerate(shadows)
        ]
    )
    shape = Shape(points, np.ones(len(points)), tuple(extent.tolist()), 2, float(extent[2]))
    return Density([Pen()], [shape], shadows=shadows)


def _figure(pixels: Pixels, mask: Array | None, name: str, settings: Settings) -> Array:
    """Above a half where the subject is: what is cut out, or else what differs from the ground."""
    if pixels.matte is not None:
        matte = resized(pixels.matte, fitted(pixels.colour.shape, PIXELS))
        matte = matte if mask is None else matte * resized(mask, matte.shape)
        return np.asarray(scipy.ndimage.gaussian_filter(matte, MATTE_BLUR))
    tones = replace(plain_tones(pixels, settings), mask=mask)
    shape = fitted(tones.darkness.shape, PIXELS)
    absorbed = resized(tones.absorbed, shape)
    shown = np.ones(shape) if tones.shown is None else resized(np.float32(1) * tones.shown, shape)
    darkness = resized(tones.darkness, shape) * shown
    is_flat = bool(darkness.max() > FAINT) and is_two_toned(darkness)
    if rim_of(shown).mean() < PLAIN and shown.max() > 0.5 and not (is_flat and mask is not None):
        return np.asarray(shown)
    ground = np.median(rim_of(absorbed), axis=0)
    contrast = abs(absorbed - ground).max(axis=2) * shown
    if (drawn := levelled_tones(tones, settings)).kind == "drawing":
        contrast = resized(drawn.darkness, shape) * shown
    elif np.mean(rim_of(contrast) < FAINT) < PLAIN:
        if not is_flat:
            raise StipplerError(
                f"{name} has no plain background, so its subject has no outline. Give a "
                "silhouette, or add --background drop to have the subject found."
            )
        contrast = darkness
    if contrast.max() < FAINT:
        raise StipplerError(f"{name} is blank. Give a silhouette, a letter or line art.")
    strong = np.percentile(contrast[contrast > FAINT / 2], 90)
    # The pale parts of a photograph belong to its subject too.
    return np.asarray(contrast / (strong if is_two_toned(contrast) else min(strong, 2 * FAINT)))


def _enclosed(is_ink: Array, reach: float) -> Array:
    """What line art goes round. Its gaps are closed only if they leak, as that joins legs too."""
    away, found = scipy.ndimage.distance_transform_edt(~is_ink), []
    for each in (reach / 8, reach):
        inside = scipy.ndimage.distance_transform_edt(scipy.ndimage.binary_fill_holes(away < each))
        found.append(np.clip(inside - each, 0, 1))
    return np.asarray(found[int(found[0].sum() < TIGHT * found[1].sum())])


def _outlines(figure: Array, name: str) -> list[Array]:
    """Of height 1, with y up and centred on x = 0. The largest is first."""
    figure = np.pad(np.minimum(figure, 1), round(2 * GAP * PIXELS))[::-1]
    is_ink = figure > 0.5
    longest = float(np.ptp(np.argwhere(is_ink), axis=0).max()) + 1
    depths = scipy.ndimage.distance_transform_edt(is_ink)
    if np.percentile(depths[is_ink], 95) < STROKE * longest:
        figure = np.maximum(figure, _enclosed(is_ink, GAP * longest))
    loops = sorted(level_lines(scipy.ndimage.gaussian_filter(figure, 0.7), 0.45), key=area_of)[::-1]
    sizes = [area_of(each) / longest**2 for each in loops]
    loops = [
        without_stairs(in_steps(each, 1), 1.5)
        for rank, (each, size) in enumerate(zip(loops, sizes, strict=True))
        if not (rank and -(SMALLEST_HOLE**2) < size < SMALLEST_PART**2)
    ]
    points = np.concatenate(loops or [np.zeros((1, 2))])
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    if len(loops) > MOST_LOOPS or right - left >= WIDEST * (top - bottom):
        fault = "has too many parts" if len(loops) > MOST_LOOPS else "is too low for its width"
        raise StipplerError(f"{name} {fault} to be a wire's shadow. Give a simpler, taller shape.")
    return [(each - [(left + right) / 2, bottom]) / (top - bottom) for each in loops]
