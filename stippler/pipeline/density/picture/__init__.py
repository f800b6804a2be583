"""From pixels and the user's tone settings to one darkness map for each pen."""

from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized, rgb
from stippler.contracts.content import Pixels
from stippler.contracts.targets import Picture, Target
from stippler.errors import StipplerError
from stippler.pipeline.data import Density, Job, Pen
from stippler.pipeline.density.picture.band import on_band
from stippler.pipeline.density.picture.inks import pens_from, separated
from stippler.pipeline.density.picture.line_scale import LineScale
from stippler.pipeline.density.picture.steps import STEPS, line_spacing
from stippler.pipeline.density.picture.swelling import line_density
from stippler.pipeline.density.picture.tones import plain_tones
from stippler.pipeline.scale import sleeve_band

COLOUR_PIXELS = 1024  # the longest side for separating inks, which is slow
PALEST_COLOUR = 0.02  # darkness below which a colour's hue is noise, and is not strengthened
SLIGHTEST_INK = 500  # an ink with this many times less to draw than the busiest is left out
LITTLE_INK = 0.3  # of the picture's longest side; ink that spans less was likely left on its page

ON_A_SHEET = (
    "This looks like a sheet of paper on a table, so only what is on the sheet is drawn. "
    "--tone linear draws the whole picture."
)


def picture_density(pixels: Pixels, mask: Array | None, job: Job) -> Density:
    """`mask` is 1 where the picture is to be drawn, at any resolution."""
    settings, manifold = job.settings, job.manifold
    plain = toned = replace(plain_tones(pixels, settings), mask=mask)
    for step in STEPS:
        toned = step(toned, job)
    darkness, warnings = toned.darkness, [ON_A_SHEET] * toned.is_cut_out
    if mask is None and not (settings.crop or job.round_table or job.is_mesh):
        warnings += _lost_on_its_page(darkness)
    if settings.inks is None:
        maps = {Pen(colour="#ffffff" if settings.invert else "#000000"): darkness}
    else:
        maps = _by_ink(darkness, plain.darkness, plain.absorbed, pens_from(settings.inks), job)

    # Only a flat line of ink can be laid over itself to be darker than black.
    is_ink = not (job.medium.is_solid or settings.dots)
    most = np.inf if is_ink and manifold.layouts == (2,) else 1
    band = sleeve_band(job, darkness.shape)
    targets, tones = [on_band(np.minimum(each, most), band) for each in maps.values()], None
    size = targets[0].shape[::-1] if band else pixels.size
    if job.medium.max_width:
        scale = LineScale(line_spacing(darkness, job), manifold.wraps)
        tones = [Picture(np.minimum(each, 1), size) for each in targets]
        targets = [line_density(each, job.medium.width_ratio, scale) for each in targets]
    pictures: list[Target] = [Picture(each, size) for each in targets]
    return Density(list(maps), pictures, tones=tones, warnings=tuple(warnings))


def _lost_on_its_page(darkness: Array) -> list[str]:
    spans = [np.ptp(np.flatnonzero(darkness.any(axis=axis))) + 1 for axis in (0, 1)]
    share = max(spans) / max(darkness.shape)
    return [
        f"The ink spans only {share:.0%} of the picture, and --size is that of the whole. "
        "--crop auto gives the size to the ink."
    ] * bool(share < LITTLE_INK)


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
