"""A style whose strokes circle the picture's centre."""

import numpy as np
from stippler_plugins.toolkit import tree_start

from stippler.plugin import Array, Manifold, Start, StipplerError, Style, hookimpl, unit


class Rings(Style):
    name = "rings"
    description = "It runs in circles round the centre, like the grooves of a record."
    stiffness = 0.3  # nearly as stiff as flow, so that long arcs do not buckle
    alignment = 1.8  # twice the usual, which costs a little tone

    def check(self, manifold: type[Manifold]) -> None:
        # The torus is flat but not physical: it stretches the picture, and the circles with it.
        if manifold.layouts != (2,) or not manifold.physical:
            raise StipplerError("The style rings needs a flat, unstretched picture.")

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        centre = np.asarray(manifold.extent) / 2

        def outwards(points: Array) -> Array:
            # Strokes cross these at a right angle, and what crosses every radius is a circle.
            return unit(points - centre).astype(points.dtype)

        return tree_start(manifold, length, rng, across=outwards)


@hookimpl
def stippler_styles() -> list[Rings]:
    return [Rings()]
