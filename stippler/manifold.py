"""The contract between the engine and a manifold plugin."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from stippler.arrays import Array
from stippler.targets import Target


class Basis(ABC):
    """Orthonormal functions φ up to some degree, in which the kernel is Σ weight·φ(x)·φ̄(y)."""

    weights: Array
    degrees: Array  # of each function; the same shape as `weights`

    @abstractmethod
    def analyse(self, points: Array, masses: Array) -> Array:
        """The coefficients Σ mass·φ̄(point), in a new array."""

    @abstractmethod
    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        """The values and tangent gradients of Re Σ coefficient·φ at the points."""


@dataclass(frozen=True, eq=False)
class Start:
    """A closed curve to grow from."""

    points: Array
    # Replaces the target's coefficients, for a start whose bridges need ink of their own.
    coefficients: Callable[[Basis], Array] | None = None
    # Gives, at any points, vectors that strokes should run across; length 1 is full strength.
    across: Callable[[Array], Array] | None = None
    # For a surface in flat space: the nearest places on it, and its normals there or zeros.
    footing: Callable[[Array], tuple[Array, Array]] | None = None


class Manifold(ABC):
    """A space with a target measure of mass 1 on it. Points and tangent vectors are rows."""

    name: ClassVar[str]
    columns: ClassVar[tuple[str, ...]]
    dimension: ClassVar[int]
    # "picture", "shape", "samples" and the names of built-in targets.
    inputs: ClassVar[tuple[str, ...]] = ("uniform", "samples")
    # Dimensions of `layout`, then 2 if `unrolled` gives a map as well.
    layouts: ClassVar[tuple[int, ...]] = (3,)
    # Whether lengths and table rows are in millimetres rather than bare.
    physical: ClassVar[bool] = False
    # Whether a machine can make the layout; otherwise it is only to be looked at.
    makeable: ClassVar[bool] = False
    # Along which axes of the layout or map the line may leave and return by the far side.
    wraps: ClassVar[tuple[bool, ...]] = ()
    # The degree of a function that makes one wave in a unit of length.
    girth: ClassVar[float] = 1.0

    extent: tuple[float, ...]  # of the layout, which starts at the origin
    support_dimension: int
    support_volume: float  # one over the target's peak density
    max_degree: float  # above it, `basis` would need too much memory

    @abstractmethod
    def __init__(self, target: Target) -> None: ...

    @abstractmethod
    def exp(self, points: Array, vectors: Array) -> Array:
        """Where the geodesics with these starting velocities end."""

    @abstractmethod
    def log(self, points: Array, others: Array) -> Array:
        """The shortest vectors that `exp` takes from `points` to `others`."""

    @abstractmethod
    def transport(self, points: Array, steps: Array, vectors: Array) -> Array:
        """`vectors`, carried in parallel along the geodesics to `exp(points, steps)`."""

    @abstractmethod
    def project(self, points: Array, vectors: Array) -> Array:
        """The tangent part of each vector."""

    @abstractmethod
    def embed(self, points: Array) -> Array:
        """Euclidean coordinates that keep short distances, for finding neighbours."""

    @abstractmethod
    def basis(self, degree: float, precise: bool) -> Basis:
        """The fast transform: good to about 1e-8 if `precise`, else to about 1e-2."""

    @abstractmethod
    def coefficients(self, basis: Basis) -> Array:
        """The target's coefficients."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Points that follow the target."""

    @abstractmethod
    def loop(self) -> Array:
        """A short closed curve."""

    @abstractmethod
    def layout(self, line: Array) -> list[Array]:
        """A polyline as strokes inside `extent`, cut wherever it would jump."""

    def start(self, length: float, style: str, rng: np.random.Generator) -> Start:
        """A start for a line of this length. The engine grows it if it is shorter."""
        return Start(self.loop())

    def confine(self, points: Array) -> Array:
        """The nearest points that are in bounds."""
        return points

    def blank(self, points: Array) -> Array:
        """Which points lie where the target has nothing."""
        return np.zeros(len(points), bool)

    def unrolled(self, line: Array) -> tuple[list[Array], tuple[float, ...]]:
        """Strokes on a flat map, and its extent. Called only if `layouts` is (3, 2)."""
        raise NotImplementedError(f"{self.name} has no flat map")

    def table(self, points: Array) -> Array:
        """Rows for `columns`; on a physical manifold, in the layout's coordinates."""
        return points

    def colours(self, line: Array) -> list[Array] | None:
        """Red, green and blue from 0 to 1 for each point of each stroke of `layout`."""
        return None

    def spacing(self, length: float) -> float:
        """The distance between neighbouring stretches of line where the target is densest."""
        return float((self.support_volume / length) ** (1 / (self.support_dimension - 1)))

    def length_at(self, spacing: float) -> float:
        return float(self.support_volume / spacing ** (self.support_dimension - 1))
