"""A style that draws only a part of a picture, as a spiral does, gets `--size` for that part."""

from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import fitted, luma, resized
from stippler.contracts.content import Pixels
from stippler.contracts.style import Style
from stippler.errors import blaming
from stippler.pipeline.data import Job
from stippler.pipeline.density.contours.flat_colours import is_two_toned
from stippler.pipeline.density.picture.layout import guide_to

PIXELS = 512  # along the longest side, on which that part is found
MOST_CUT = 0.02  # of a figure's ink, which a style may leave out unremarked


@dataclass(frozen=True, eq=False)
class Trim:
    box: Array  # what is kept, as in `Reading`
    warnings: list[str]


def trim_for_style(pixels: Pixels, faces: list[Array], job: Job) -> Trim | None:
    """`faces` are as in `Reading`."""
    if not job.is_guided or type(job.style).target is Style.target:
        return None
    shape = fitted(pixels.colour.shape, PIXELS)
    height, width = np.divide(shape, PIXELS)
    frame = np.array([[0, 0, 0], [width, height, 0]])
    upright = [each * [width, -height, width] + [0, height, 0] for each in faces]
    with blaming(f"The {job.style.name} style"):
        style = job.guided_style(guide_to(frame, upright, job))
        is_drawn = np.asarray(style.target(np.ones(shape, np.float32))) > 0
        places = np.argwhere(is_drawn)[:, ::-1]
        box = np.array([places.min(axis=0), places.max(axis=0) + 1]) / shape[::-1]
    ink = resized(luma(pixels.on(0) if job.settings.invert else 1 - pixels.on(1)), shape)
    share = float(ink[~is_drawn].sum() / (ink.sum() or 1))
    # A photograph may lose its corners, but a logo or a silhouette is spoilt.
    cut = (
        f"--style {job.style.name} leaves out {share:.0%} of the figure. With --crop auto and "
        "--shape circle, all of it fits."
    )
    return Trim(box, [cut] * (share >= MOST_CUT and is_two_toned(ink)))
