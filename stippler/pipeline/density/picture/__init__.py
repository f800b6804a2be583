"""From pixels and the user's tone settings to one darkness map for each pen."""

from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized, rgb
from stippler.contracts.content import Pixels
from stippler.contracts.targets import Picture, Target
from stippler.errors import StipplerError
from stippler.pipeline.data import Density, Job, Pen
from stippler.pipeline.density.contours.pens import contours_by_ink, strongest
from stippler.pipeline.density.picture.caption import lay_out
from stippler.pipeline.density.picture.inks import pens_from, separated
from stippler.pipeline.density.picture.layout import Layout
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


def picture_density(
    pixels: Pixels, mask: Array | None, job: Job, relief: Array | None = None
) -> Density:
    """`mask` is 1 where the picture is to be drawn, at any resolution."""
    settings = job.settings
    plain = toned = replace(plain_tones(pixels, settings), mask=mask)
    for step in STEPS:
        toned = step(toned, job)
    darkness, lines = toned.darkness, list(toned.contours.lines)
    size = pixels.size or plain.darkness.shape[::-1]
    sides, warnings = np.divide(size, max(size)), [ON_A_SHEET] * toned.is_cut_out
    if mask is None and not (settings.crop or job.round_table or job.is_mesh):
        is_photograph = lines and not toned.contours.is_figure
        warnings += [] if is_photograph else _lost_on_its_page(darkness, lines)
    if settings.inks is None:
        pen = Pen(colour="#ffffff" if settings.invert else "#000000")
        maps, contours = {pen: darkness}, {pen: lines} if lines else {}
    else:
        pens = pens_from(settings.inks)
        maps = (
            _by_ink(darkness, plain.darkness, plain.absorbed, pens, job) if darkness.any() else {}
        )
        contours = contours_by_ink(toned, pens, settings.invert) if lines else {}
        blank = np.zeros_like(next(iter(maps.values()), darkness))
        maps = {pen: maps.get(pen, blank) for pen in pens if pen in maps or pen in contours}
    # The curves were found with y down, on a grid whose aspect is rounded.
    rows, columns = np.divide(plain.darkness.shape, max(plain.darkness.shape))
    stretch, top = [sides[0] / columns, -sides[1] / rows, 1], [0, sides[1], 0]
    contours = {pen: [each * stretch + top for each in own] for pen, own in contours.items()}
    layout = Layout(size, maps, contours, {}, relief)
    if settings.caption:
        caption = lay_out(settings.caption, sides, layout.ink(), job)
        layout = layout.with_caption(caption, strongest(list(maps), settings.invert))
        warnings += caption.warnings
    layout = layout.round_band(sleeve_band(job, next(iter(layout.maps.values())).shape))

    # Only a flat line of ink can be laid over itself to be darker than black.
    is_ink = not (job.medium.is_solid or settings.dots)
    most = np.inf if is_ink and job.manifold.layouts == (2,) else 1
    targets, tones = [np.minimum(each, most) for each in layout.maps.values()], None
    if job.medium.max_width:
        scale = LineScale(line_spacing(darkness, job), job.manifold.wraps)
        tones = [Picture(np.minimum(each, 1), layout.size) for each in targets]
        targets = [line_density(each, job.medium.width_ratio, scale) for each in targets]
    pictures: list[Target] = [Picture(each, layout.size) for each in targets]
    return Density(
        list(maps), pictures, layout.relief, tones, warnings=tuple(warnings),
        contours=layout.contours, is_figure=toned.contours.is_figure, caption=layout.caption,
        disc=caption.disc if settings.caption else None,
    )  # fmt: skip


def _lost_on_its_page(darkness: Array, lines: list[Array]) -> list[str]:
    spans = []
    for axis in (0, 1):
        inked = np.flatnonzero(darkness.any(axis=axis)) / max(darkness.shape)
        spans.append(np.ptp(np.concatenate([inked, *(each[:, axis] for each in lines)])))
    share = max(spans)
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
