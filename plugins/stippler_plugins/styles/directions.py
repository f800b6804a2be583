"""The direction across a picture's edges, from its structure tensor. Blurs are in cells."""

from collections.abc import Callable

import numpy as np
import scipy

from stippler.plugin import Array, Manifold
from stippler_plugins.grid import Grid

Field = Callable[[Array], Array]  # gives a value or a vector at each of some points

# At strong edges only:
EDGE_CELLS = 1024  # at most, along the longest side; a cell is otherwise a line spacing
EDGE_BLUR = 1.5  # steadies the direction along an edge
PALE = 0.15  # of black; it is added to a tone, or noise in pale areas would count as contrast
EDGE = 0.06  # the relative change of tone in a cell from which strokes follow; fully at twice
# Everywhere:
FLOW_CELLS = 256
FLOW_BLUR, WIDENINGS = 3, (1, 3, 9)  # where no edge is near, the wider blurs decide
FADING = 0.6  # a blur's weight is its widening to minus this power


def edge_directions(manifold: Manifold, length: float, everywhere: bool = False) -> Field | None:
    """For `Start.across`, so that strokes follow edges; None unless the target is a flat picture.

    With `everywhere`, flat ground flows round the shapes too.
    """
    target = manifold.target_grid()
    if target is None:
        return None
    side = max(target[1]) / (FLOW_CELLS if everywhere else EDGE_CELLS)
    grid = Grid(*target).resized(max(manifold.spacing(length), side))
    soft = grid.blurred(float(grid.sides[0])).masses
    slope_x, slope_y = (slope[1:-1, 1:-1] for slope in np.gradient(np.pad(soft, 1, "edge")))
    # Squaring the complex slope makes opposite slopes agree.
    tensor = (slope_x + 1j * slope_y) ** 2
    if everywhere:
        tensor = sum(
            scipy.ndimage.gaussian_filter(tensor, FLOW_BLUR * widening) / widening**FADING
            for widening in WIDENINGS
        )
        strength = 1.0
    else:
        tensor = scipy.ndimage.gaussian_filter(tensor, EDGE_BLUR)
        contrast = np.sqrt(abs(tensor)) / (soft + PALE * soft.max())
        strength = np.clip((contrast - EDGE) / EDGE, 0, 1)
    directions = strength * np.exp(0.5j * np.angle(tensor))

    def across(points: Array) -> Array:
        found = directions[grid.index(points)]
        return np.stack([found.real, found.imag]).T.astype(points.dtype)

    return across
