"""The built-in styles."""

import copy
import math
import re
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from stippler.plugin import (
    Array,
    Guide,
    Manifold,
    NoOptions,
    Start,
    StipplerError,
    Style,
    hookimpl,
    option,
)
from stippler_plugins.grid import Grid
from stippler_plugins.styles.directions import edge_directions
from stippler_plugins.styles.spiral import Disc, spiral_start, spiral_target
from stippler_plugins.styles.starts import tree_start, wound_start
from stippler_plugins.styles.stripes import stripe_start
from stippler_plugins.styles.stripes.forms import Lead

NO_SURFACE = "--style flow needs a picture, or the surface of a mesh or a globe."
NO_SHEET = "--style spiral needs a picture on a flat sheet or a mug."
PLACE = re.compile(r"(\d+\.?\d*)%?,(\d+\.?\d*)%?", re.ASCII)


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
        # A direction that was asked for holds on faces too.
        faces = self.guide.faces if self.guide and rest is None else np.zeros((0, 5))
        lead = Lead(rest, self.turn, faces)
        if start := target and stripe_start(manifold, Grid(*target), length, lead, rng):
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


@dataclass(frozen=True)
class SpiralOptions:
    centre: str | None = option(
        None,
        "Where the spiral starts, from the picture's top-left corner, such as 40%,35%. Default: "
        "the nose of a face, or else the middle.",
        only="flat",
    )  # fmt: skip


class Spiral(Style):
    name = "spiral"
    description = (
        "It is one round spiral, which swells with --max-width, and otherwise waves where the "
        "picture is dark."
    )
    stiffness = 0.02
    detail = 2.0
    parallel = True
    options: Any = SpiralOptions
    thread_safe = True

    def check(self, manifold: type[Manifold]) -> None:
        if manifold.layouts != (2,) or not manifold.physical:
            raise StipplerError(NO_SHEET)

    def target(self, darkness: Array) -> Array:
        return spiral_target(darkness, *self._disc())

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        (disc, guide), target = self._disc(), manifold.target_grid()
        assert target
        return spiral_start(manifold, Grid(*target), length, disc, guide)

    def _disc(self) -> tuple[Disc, Guide]:
        if self.guide is None:
            raise StipplerError(f"{NO_SHEET} Use another --style.")
        frame = self.guide.frame
        if text := getattr(self.options, "centre", None):
            across, down = _shares(text)
            return Disc.within(frame, frame[0] + [across, 1 - down] * np.ptp(frame, 0)), self.guide
        return Disc.round_faces(frame, self.guide.faces), self.guide


def _shares(text: str) -> tuple[float, float]:
    found = PLACE.fullmatch("".join(text.split()))
    if not (found and all(5 <= float(each) <= 95 for each in found.groups())):
        raise StipplerError(
            f"--spiral-centre: {text!r} is no place for it. Write how far across and down it lies, "
            "each from 5% to 95%, as in 40%,35%."
        )
    return float(found[1]) / 100, float(found[2]) / 100


class Tsp(Style):
    name = "tsp"
    description = "It joins dots with straight segments, as TSP art does. Machines slow at corners."
    corners = True
    thread_safe = True

    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        return tree_start(manifold, length, rng)


@hookimpl
def stippler_styles() -> list[Style]:
    return [Maze(), Coral(), Flow(), Outline(), Spiral(), Tsp()]
