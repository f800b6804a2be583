"""Where the corners of TSP art should lie."""

import numpy as np

from stippler.common.arrays import Array
from stippler.contracts.manifold import Manifold
from stippler.contracts.targets import Picture
from stippler.errors import blaming
from stippler.pipeline.data import Job
from stippler.pipeline.density.picture.filters import window_max, window_min
from stippler.pipeline.density.picture.line_scale import LineScale
from stippler.pipeline.scale import map_extent

# A tour strays across the edge of a dark shape, so the corners are drawn in from the pale side.
GATHERING = 3  # the power of the darkness by which near neighbours share their corners out
NEAR = 1.0  # line spacings
FLOOR = 1e-9  # keeps blank ground from being divided by
# Line art:
INKED, THIN = 0.05, 3  # of the darkest tone; and line spacings to each side of a stroke's middle
MOSTLY = 0.75  # of the ink


def corner_target(picture: Picture, manifold: Manifold, length: float, job: Job) -> Manifold | None:
    """A tour's ink grows as the root of its corners' density, so that is the darkness squared.

    That does not hold along a thin stroke, so a picture made of those gets None.
    """
    spacing = manifold.spacing(length) / max(map_extent(manifold) or manifold.extent)
    scale = LineScale(spacing, manifold.wraps)
    darkness = scale.fit(picture.darkness / picture.darkness.max()).astype(np.float32)
    if _thin_share(darkness, scale) > MOSTLY:
        return None
    pull = darkness**GATHERING
    density = pull * scale.blur(darkness**2 / np.maximum(scale.blur(pull, NEAR), FLOOR), NEAR)
    size = picture.size or picture.darkness.shape[::-1]
    with blaming(f"The manifold {job.manifold.name}"):
        return job.manifold(Picture(np.maximum(density, 0), size))


def _thin_share(darkness: Array, scale: LineScale) -> float:
    window = scale.window(THIN)
    is_broad = window_max(window_min(darkness > INKED, window), window)
    return float(darkness[~is_broad].sum() / darkness.sum())
