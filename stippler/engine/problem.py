"""What the engine is asked for, and what it answers. Lengths are in the manifold's own unit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.polylines import distances_along
from stippler.contracts.manifold import Manifold
from stippler.contracts.options import native
from stippler.contracts.style import Style
from stippler.engine.curve import Curve
from stippler.engine.shadows import Shadows
from stippler.errors import StipplerError


@dataclass(frozen=True, eq=False, kw_only=True)
class Paper:
    """The paper's method, with any of its parameters set by hand for the last level.

    Attributes:
        lipschitz: L, the bound on the speed, in the manifold's own unit. If set, it replaces the
            length, and the curve is returned just as the minimisation leaves it.
        penalty: λ, the weight on steps longer than L/N.
        points: N.
        degree: r, the highest degree of the kernel's series; on a torus, the highest ‖k‖∞.
        iterations: Conjugate-gradient iterations a level.
        stiffen: Whether to end with the paper's step towards constant speed.
        start: Points to start from, in place of growing through the levels.
    """

    lipschitz: float | None = None
    penalty: float | None = None
    points: int | None = None
    degree: float | None = None
    iterations: int = 100
    stiffen: bool = True
    start: Array | None = None

    def __post_init__(self) -> None:
        least = {"lipschitz": 1e-6, "penalty": 1e-300, "points": 3, "degree": 1, "iterations": 0}
        for name, low in least.items():
            value = native(getattr(self, name))
            if value is not None and not low <= value < 1e7:
                raise StipplerError(f"Paper.{name} must lie between {low:g} and 1e7.")
            object.__setattr__(self, name, value)
        if self.start is not None:
            start = np.array(self.start, float)
            if start.ndim != 2 or len(start) < 3 or not np.isfinite(start).all():
                raise StipplerError("Paper.start must be three or more rows of finite numbers.")
            object.__setattr__(self, "start", start)


@dataclass(frozen=True, eq=False)
class Swelling:
    """What the widths must show, and their limits. These lengths are measured in the layout."""

    tones: Manifold  # its target is where the ink should lie
    ink: float  # the area to cover
    least: float
    most: float
    rate: float  # the most that the width changes in a unit of length
    fill: float  # the share of the distance to the next stretch that a width may take
    stretch: Array  # the layout's length for a unit along each axis


@dataclass(frozen=True, eq=False)
class Tracing:
    """Curves that the line must follow. A closed one repeats its first point."""

    contours: tuple[Array, ...]  # rows of x, y and the half width of the picture's stroke, or 0
    width: float  # of the line
    lettering: tuple[Array, ...] = ()  # rows of x, y, and 1 in a letter or 0 in what joins them
    detour: float = 8.0  # a bridge that is not needed must save so many times its own length
    gap: float = 0.0  # between the lanes of a stretch that is taken twice; with none, it may cross
    clearance: float = 0.0  # that a stroke keeps from another, if the tool lifts
    lift: bool = False
    fills_strokes: bool = False  # whether a stroke that is wider than the line gets two lanes
    shading: "tuple[Manifold, Problem] | None" = None  # the part of the target that lies on areas


@dataclass(frozen=True, eq=False)
class Armature:
    """A closed wire in space that already shows its subject, but cannot yet be bent."""

    points: Array  # at even steps
    holds: Array  # for each, a 3 × 3 matrix: how firmly it keeps its place in each direction
    views: tuple[tuple[float, float], ...] = ()  # as in `Toolpath`
    shadows: Shadows | None = None  # that descent should bring it nearer to
    surface: Array | None = None  # points all over the solid that casts them

    @property
    def length(self) -> float:
        return float(distances_along(self.points)[-1])


@dataclass(frozen=True)
class Problem:
    length: float
    style: Style
    closed: bool = True
    quality: str = "normal"
    paper: Paper | None = None
    dots: int | None = None
    clearance: float = 0.0
    bend_radius: float = 0.0
    seed: int = 0
    length_is_free: bool = False  # nobody asked for it, so a style may adjust it
    exact_tones: bool = False  # they matter more than a calm look
    swelling: Swelling | None = None
    corners_on: Manifold | None = None  # its target is where the corners of a tour should lie
    tracing: Tracing | None = None
    armature: Armature | None = None

    @property
    def is_tour(self) -> bool:
        return self.style.corners and not (self.dots or self.paper)

    def with_tones(self, change: Callable[["Problem"], "Problem"]) -> "Problem":
        """With this change to the part that draws tones, which is all of it if none is traced."""
        if self.tracing is None:
            return change(self)
        if self.tracing.shading is None:
            return self
        manifold, before = self.tracing.shading
        tracing = replace(self.tracing, shading=(manifold, after := change(before)))
        return replace(self, length=self.length + after.length - before.length, tracing=tracing)


@dataclass(frozen=True)
class Level:
    length: float
    discrepancy: float  # squared, under the true kernel up to the level's degree


@dataclass(frozen=True)
class Solution:
    curve: Curve
    levels: tuple[Level, ...]
    smooth: bool  # if not, the points are corners
    within_limits: bool = True
    length: float | None = None  # that it was grown to, which the style may have adjusted
    widths: Array | None = None  # at each point, if the line swells
    strokes: tuple[Array, ...] | None = None  # what a tool that lifts draws of a traced curve

    @property
    def discrepancy(self) -> float:
        return self.levels[-1].discrepancy
