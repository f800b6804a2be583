"""What the engine needs to fit the widths of a line that swells."""

import math

from stippler.contracts.targets import Picture
from stippler.engine.problem import Swelling
from stippler.errors import blaming
from stippler.pipeline.data import Job
from stippler.pipeline.scale import stretch_of

FASTEST = 0.5  # mm of width in a mm of line; a faster swelling would look like a row of beads


def plan_swelling(tones: Picture, most: float, job: Job, scale: float) -> Swelling:
    medium = job.medium
    with blaming(f"The manifold {job.manifold.name}"):
        manifold = job.manifold(tones)
    # A format that cannot follow at all is refused by the next stage.
    rates = [each.width_rate(medium.width, most) or FASTEST for each in job.formats.suited]
    cover = float(tones.darkness.mean(dtype=float)) * most / medium.spacing
    return Swelling(
        manifold,
        ink=cover * math.prod(manifold.extent),
        least=medium.width / scale,
        most=most / scale,
        rate=min([FASTEST, *rates]),
        fill=medium.fill,
        stretch=stretch_of(manifold),
    )
