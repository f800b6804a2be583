"""The built-in styles."""

import copy
import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from stippler.plugin import Manifold, NoOptions, Start, StipplerError, Style, hookimpl, option
from stippler_plugins.grid import Grid
from stippler_plugins.styles.directions import edge_directions
from stippler_plugins.styles.starts import tree_start, wound_start
from stippler_plugins.styles.stripes import stripe_start

NO_SURFACE = "--style flow needs a picture, or the surface of a mesh or a globe."


class Maze(Style):
    name = "maze"
    description = "It winds in even, rounded meanders like a labyrinth, along the strongest edges."
    default_for = ("line",)
    thread_safe = True

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        return tree_start(manifold, length, rng, across=edge_directions(manifold, length))


class Coral(Style):
    name = "coral"
    description = "It crumples into tight folds with no direction, like brain coral."
    stiffness = 0.004
    detail = 1.6
    thread_safe = True
    branches = 0.2  # it starts from few, and gets its folds from buckling as it grows

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        return tree_start(manifold, length, rng, branches=self.branches, fallback=self.name)


@dataclass(frozen=True)
class FlowOptions:
    angle: float | None = option(
        None,
        "The direction of the strokes where no edge leads them, in degrees anticlockwise from "
        "level. Default: about 45.",
        low=-360, high=360, only="flat",
    )  # fmt: skip


class Flow(Style):
    name = "flow"
    description = (
        "It runs in long, parallel strokes along a picture's forms, like an engraving, and in "
        "rings round a mesh or a globe."
    )
    stiffness = 0.36
    alignment = 0.12
    parallel = True
    traces: ClassVar[Literal["strokes", "contours"]] = "strokes"
    default_for = ("drawing",)
    options: Any = FlowOptions
    thread_safe = True
    # Degrees by which each ink is turned. Inks that ran the same way would form moiré bands.
    ink_angles = (0, 60, 120, 30, 90, 150, 15, 75, 135, 45, 105, 165)
    turn = 0.0

    def for_ink(self, rank: int) -> Style:
        turned = copy.copy(self)
        turned.turn = math.radians(self.ink_angles[rank % len(self.ink_angles)])
        return turned

    def check(self, manifold: type[Manifold]) -> None:
        if manifold.layouts != (2,) and manifold.target_points is Manifold.target_points:
            raise StipplerError(NO_SURFACE)

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        target, angle = manifold.target_grid(), getattr(self.options, "angle", None)
        rest = None if angle is None else math.radians(angle)
        if start := target and stripe_start(manifold, Grid(*target), length, rest, self.turn, rng):
            return start
        if manifold.layouts != (2,):
            if start := wound_start(manifold, length, rng):
                return start
            raise StipplerError(f"{NO_SURFACE} Use another --style.")
        across = edge_directions(manifold, length, everywhere=True)
        return tree_start(manifold, length, rng, across=across, fallback=self.name)


class Outline(Flow):
    name = "outline"
    description = (
        "It follows contours: the boundary of a shape, the centre of a stroke, a photograph's "
        "strongest edges, or a mesh's profiles and rings. Spare --length shades a picture."
    )
    traces = "contours"
    default_for = ("shape",)
    options = NoOptions


class Tsp(Style):
    name = "tsp"
    description = "It joins dots with straight segments, as TSP art does. Machines slow at corners."
    corners = True
    thread_safe = True

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        return tree_start(manifold, length, rng)


@hookimpl
def stippler_styles() -> list[Style]:
    return [Maze(), Coral(), Flow(), Outline(), Tsp()]
