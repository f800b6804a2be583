"""The built-in styles."""

import math
from typing import ClassVar

import numpy as np

from stippler.plugin import Manifold, Start, StipplerError, Style, hookimpl
from stippler_plugins.grid import Grid
from stippler_plugins.styles.directions import edge_directions
from stippler_plugins.styles.starts import tree_start, wound_start
from stippler_plugins.styles.stripes import stripe_start

NO_SURFACE = "--style flow needs a picture, or the surface of a mesh or a globe."


class Maze(Style):
    name = "maze"
    description = "It winds in even, rounded meanders like a labyrinth, along the strongest edges."
    default_for: ClassVar[tuple[str, ...]] = ("line",)

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        return tree_start(manifold, length, rng, across=edge_directions(manifold, length))


class Coral(Style):
    name = "coral"
    description = "It crumples into tight folds with no direction, like brain coral."
    stiffness = 0.004
    detail = 1.6
    branches = 0.2  # it starts from few, and gets its folds from buckling as it grows

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        return tree_start(manifold, length, rng, branches=self.branches, fallback=self.name)


class Flow(Style):
    name = "flow"
    description = (
        "It runs in long, parallel strokes along a picture's forms, like an engraving, and in "
        "rings round a mesh or a globe."
    )
    stiffness = 0.36
    alignment = 0.12
    parallel = True
    default_for = ("drawing",)
    # Degrees for each ink. Inks that ran the same way would beat against each other in bands.
    screens = (0, 60, 120, 30, 90, 150, 15, 75, 135, 45, 105, 165)

    def __init__(self, turn: float = 0.0) -> None:
        self.turn = turn

    def for_ink(self, rank: int) -> Style:
        return Flow(math.radians(self.screens[rank % len(self.screens)]))

    def check(self, manifold: type[Manifold]) -> None:
        if manifold.layouts != (2,) and manifold.target_points is Manifold.target_points:
            raise StipplerError(NO_SURFACE)

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        target = manifold.target_grid()
        if start := target and stripe_start(manifold, Grid(*target), length, self.turn, rng):
            return start
        if manifold.layouts != (2,):
            if start := wound_start(manifold, length, rng):
                return start
            raise StipplerError(f"{NO_SURFACE} Use another --style.")
        across = edge_directions(manifold, length, everywhere=True)
        return tree_start(manifold, length, rng, across=across, fallback=self.name)


class Tsp(Maze):
    name = "tsp"
    description = "It joins dots with straight segments, as TSP art does. Machines slow at corners."
    corners = True
    default_for = ()

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        return tree_start(manifold, length, rng)


@hookimpl
def stippler_styles() -> list[Style]:
    return [Maze(), Coral(), Flow(), Tsp()]
