"""Where the corners of TSP art should lie."""

import numpy as np

from stippler.contracts.manifold import Manifold
from stippler.contracts.targets import Picture
from stippler.errors import blaming
from stippler.pipeline.data import Setup
from stippler.pipeline.density.blurring import LineScale
from stippler.pipeline.scale import map_extent

# A tour strays across the edge of a dark shape, so the corners are drawn in from the pale side.
GATHERING = 3  # the power of the darkness by which near neighbours share their corners out
NEAR = 1.0  # line spacings
FLOOR = 1e-9  # keeps blank ground from being divided by


def corner_target(picture: Picture, manifold: Manifold, length: float, setup: Setup) -> Manifold:
    """A tour's ink grows as the root of its corners' density, so that is the darkness squared."""
    spacing = manifold.spacing(length) / max(map_extent(manifold) or manifold.extent)
    scale = LineScale(spacing, manifold.wraps)
    darkness = scale.fit(picture.darkness / picture.darkness.max()).astype(np.float32)
    pull = darkness**GATHERING
    density = pull * scale.blur(darkness**2 / np.maximum(scale.blur(pull, NEAR), FLOOR), NEAR)
    size = picture.size or picture.darkness.shape[::-1]
    with blaming(f"The manifold {setup.manifold.name}"):
        return setup.manifold(Picture(np.maximum(density, 0), size))
