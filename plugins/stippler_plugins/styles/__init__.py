"""The built-in styles."""

from typing import ClassVar

import numpy as np

from stippler.plugin import Manifold, Start, StipplerError, Style, hookimpl
from stippler_plugins.styles.directions import edge_directions
from stippler_plugins.styles.starts import tree_start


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
    description = "It runs in long strokes along the picture's forms, like a fingerprint."
    stiffness = 0.3
    alignment = 1.2

    def check(self, manifold: type[Manifold]) -> None:
        if manifold.layouts != (2,):
            raise StipplerError("--style flow follows the edges of a flat picture.")

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        across = edge_directions(manifold, length, everywhere=True)
        return tree_start(manifold, length, rng, across=across, fallback=self.name)


class Tsp(Maze):
    name = "tsp"
    description = "It joins dots with straight segments, as TSP art does. Machines slow at corners."
    corners = True
    default_for = ()


@hookimpl
def stippler_styles() -> list[Style]:
    return [Maze(), Coral(), Flow(), Tsp()]
