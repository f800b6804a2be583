"""From pixels and the user's tone settings to one darkness map for each pen."""

from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized, rgb
from stippler.contracts.content import Pixels
from stippler.contracts.targets import Picture, Target
from stippler.errors import NothingToDraw, StipplerError, blaming
from stippler.host.settings import Settings
from stippler.pipeline.data import Density, Job, Pen
from stippler.pipeline.density.band import on_band, share_of_turn
from stippler.pipeline.density.blurring import LineScale
from stippler.pipeline.density.drawing import is_negative
from stippler.pipeline.density.framing import oval
from stippler.pipeline.density.inks import pens_from, separated
from stippler.pipeline.density.swelling import line_density
from stippler.pipeline.density.tones import Tones, absorption, broad_tones, detailed
from stippler.pipeline.scale import length_unit, map_extent, placement_of_target, sleeve_band

BLANK = 1e-3  # a picture that is nowhere darker than this has nothing to draw
MASKED = 0.02  # the mask's value below which sharpening must leave nothing
RIM_SPACINGS = 0.5  # of blank within the edge of a --shape
COLOUR_PIXELS = 1024  # the longest side for separating inks, which is slow
PALEST_COLOUR = 0.02  # darkness below which a colour's hue is noise, and is not strengthened
SLIGHTEST_INK = 500  # an ink with this many times less to draw than the busiest is left out
LITTLE_INK = 0.3  # of the picture's longest side; ink that spans less was likely left on its page

ALL_MASKED = " in the part that is not masked, so there is nothing to draw. Change or clear --mask."
NONE_WITHIN = " in the part that is kept, so there is nothing to draw. Use another --shape."
ON_A_SHEET = (
    "This looks like a sheet of paper on a table, so only what is on the sheet is drawn. "
    "--tone linear draws the whole picture."
)


def picture_density(pixels: Pixels, mask: Array | None, job: Job) -> Density:
    """`mask` is 1 where the picture is to be drawn, at any resolution."""
    settings, manifold = job.settings, job.manifold
    absorbed, plain = absorption(pixels, settings)
    darkness, warnings = _toned(absorbed, plain, mask, job)
    if mask is None and not (settings.crop or job.round_table or job.is_mesh):
        warnings += _lost_on_its_page(darkness)
    if settings.inks is None:
        maps = {Pen(colour="#ffffff" if settings.invert else "#000000"): darkness}
    else:
        maps = _by_ink(darkness, plain, absorbed, pens_from(settings.inks), job)

    # Only a flat line of ink can be laid over itself to be darker than black.
    is_ink = not (job.medium.is_solid or settings.dots)
    most = np.inf if is_ink and manifold.layouts == (2,) else 1
    band = sleeve_band(job, darkness.shape)
    targets, tones = [on_band(np.minimum(each, most), band) for each in maps.values()], None
    size = targets[0].shape[::-1] if band else pixels.size
    if job.medium.max_width:
        scale = LineScale(_line_spacing(darkness, job), manifold.wraps)
        tones = [Picture(np.minimum(each, 1), size) for each in targets]
        targets = [line_density(each, _width_ratio(job), scale) for each in targets]
    pictures: list[Target] = [Picture(each, size) for each in targets]
    return Density(list(maps), pictures, tones=tones, warnings=tuple(warnings))


def _lost_on_its_page(darkness: Array) -> list[str]:
    spans = [np.ptp(np.flatnonzero(darkness.any(axis=axis))) + 1 for axis in (0, 1)]
    share = max(spans) / max(darkness.shape)
    return [
        f"The ink spans only {share:.0%} of the picture, and --size is that of the whole. "
        "--crop auto gives the size to the ink."
    ] * bool(share < LITTLE_INK)


def _width_ratio(job: Job) -> float:
    return job.medium.width / (job.medium.max_width or job.medium.width)


def _toned(absorbed: Array, plain: Array, mask: Array | None, job: Job) -> tuple[Array, list[str]]:
    """With warnings."""
    settings, wraps = job.settings, job.manifold.wraps
    if share_of_turn(plain.shape, sleeve_band(job, plain.shape)) < 1:
        wraps = (False, False)
    # With several inks of one width, lifting would scatter stray dark lines over pale colours.
    keeps_pale = bool(job.medium.max_width) or (job.is_parallel and not settings.inks)
    if settings.tone == "drawing" and is_negative(plain):
        cure = "Leave out --invert" if settings.invert else "Add --invert"
        raise StipplerError(
            f"--tone drawing would draw the ground of {job.name} and not its strokes. "
            f"{cure}, or use --tone auto."
        )
    tones = broad_tones(absorbed, plain, settings, any(wraps), keeps_pale)
    _refuse_blank(tones.darkness, job, _blank_cause(settings))
    if mask is not None:
        tones = _masked(tones, resized(mask, plain.shape))
        _refuse_blank(tones.darkness, job, ALL_MASKED)
    if settings.shape != "rectangle":
        # The line runs along the ink's edge, and must not stray beyond the shape.
        inset = RIM_SPACINGS * _line_spacing(tones.darkness, job)
        inside = oval(plain.shape, inset).astype(np.float32)
        tones = _masked(tones, inside)
        mask = inside if mask is None else inside * resized(mask, plain.shape)
        _refuse_blank(tones.darkness, job, NONE_WITHIN)
    if tones.kind == "linear":
        return tones.darkness, []
    # Parallel strokes round a thin mark up to two lines, so they do not need it measured finely.
    is_coarse = settings.quality == "draft" and job.is_parallel
    scale = LineScale(_line_spacing(tones.darkness, job), wraps, is_coarse)
    darkness = detailed(tones, scale, job.is_parallel, _width_ratio(job))
    if mask is not None:
        darkness = darkness * (resized(mask, darkness.shape) > MASKED)
    return darkness, [ON_A_SHEET] * tones.is_cut_out


def _masked(tones: Tones, shown: Array) -> Tones:
    drawn = None if tones.drawn is None else tones.drawn * shown
    vivid = None if tones.vivid is None else tones.vivid & (shown > MASKED)
    return replace(tones, darkness=tones.darkness * shown, drawn=drawn, vivid=vivid)


def _refuse_blank(darkness: Array, job: Job, cause: str) -> None:
    if not darkness.max() > BLANK:
        error = NothingToDraw(f"{job.name} is blank{cause}")
        error.name = job.name
        raise error


def _blank_cause(settings: Settings) -> str:
    where = " in the part that is kept" * bool(settings.crop or settings.shape == "circle")
    invert = "leave out --invert" if settings.invert else "try --invert"
    return f"{where}, so there is nothing to draw. Check the picture, or {invert} or --tone linear."


def _line_spacing(darkness: Array, job: Job) -> float:
    """What this darkness would be drawn with, as a share of its longest side."""
    settings, laid = job.settings, on_band(darkness, sleeve_band(job, darkness.shape))
    with blaming(f"The manifold {job.manifold.name}"):
        manifold = job.manifold(Picture(laid))
        scale = placement_of_target(manifold, job).scale
    if settings.dots:
        spacing = (manifold.support_volume / settings.dots) ** 0.5
    elif settings.length:
        spacing = manifold.spacing(settings.length / length_unit(manifold, scale))
        if job.medium.is_wire and not job.medium.width_is_free:
            # A stroke needs room for the wire's bends, however much wire is asked for.
            spacing = max(spacing, job.medium.spacing / scale)
    else:
        spacing = job.medium.spacing / scale
    longest = max(map_extent(manifold) or manifold.extent) * (max(darkness.shape) / max(laid.shape))
    return float(spacing / longest)


def _by_ink(
    darkness: Array, plain: Array, absorbed: Array, pens: list[Pen], job: Job
) -> dict[Pen, Array]:
    """Each colour is strengthened as much as its darkness was, and then shared out."""
    shape = fitted(darkness.shape, min(max(darkness.shape), COLOUR_PIXELS))
    gain = resized(darkness, shape) / np.maximum(resized(plain, shape), PALEST_COLOUR)
    toned = np.clip(resized(absorbed, shape) * gain[:, :, None], 0, 1)
    colours = [rgb(pen.colour) for pen in pens]
    amounts = separated(toned, colours if job.settings.invert else [1 - c for c in colours])
    most = max(float(amount.sum()) for amount in amounts)
    if not most:
        raise StipplerError(
            f"None of these inks would show {job.name}. Choose others, or add --invert."
        )
    inked = zip(pens, amounts, strict=True)
    return {pen: amount for pen, amount in inked if amount.sum() > most / SLIGHTEST_INK}
