"""The contract between the engine and a manifold plugin."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from stippler.common.arrays import Array
from stippler.contracts.content import Mesh
from stippler.contracts.targets import Samples, Target


class Basis(ABC):
    """Orthonormal functions φ up to some degree, in which the kernel is Σ weight·φ(x)·φ̄(y).

    Attributes:
        weights: The kernel's weight of each function. They fall as degree^(−dimension−1).
        degrees: The degree of each function, in the same shape. The constant's is 0.
    """

    weights: Array
    degrees: Array

    @abstractmethod
    def analyse(self, points: Array, masses: Array) -> Array:
        """The coefficients Σ mass·φ̄(point), in a new array."""

    @abstractmethod
    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        """The values and tangent gradients of Re Σ coefficient·φ at the points."""


@dataclass(frozen=True, eq=False)
class Start:
    """A closed curve to grow from, and what should guide it.

    Attributes:
        points: The curve, without its first point repeated.
        coefficients: Replaces the target's, for a start whose bridges need ink of their own.
        across: Gives, at any points, vectors that strokes should cross at a right angle.
            Length 1 is full strength.
        tangent_planes: For a surface in flat space, gives the nearest places on it and its
            normals there, or zeros where the line may leave it.
        footing: Another name for `tangent_planes`.
        calming: Gives, at any points, a factor on the style's stiffness and alignment. It costs
            a little tone, so it is not used with `--tone linear`.
        natural: A length, and `coefficients` for it, that suit this start better. They are used
            if the user asked for neither a length nor `--tone linear`.
    """

    points: Array
    coefficients: Callable[[Basis], Array] | None = None
    across: Callable[[Array], Array] | None = None
    footing: Callable[[Array], tuple[Array, Array]] | None = None
    tangent_planes: Callable[[Array], tuple[Array, Array]] | None = None
    calming: Callable[[Array], Array] | None = None
    natural: tuple[float, Callable[[Basis], Array]] | None = None


class Manifold(ABC):
    """A space with a target measure of mass 1 on it. Points and tangent vectors are rows.

    Lengths are in a unit of the manifold's own choice, and the host scales them to millimetres.

    Attributes:
        name: For `--manifold`.
        columns: The names of the columns of `table`, and of a CSV of samples.
        dimension: That of the space itself: 2 for a surface.
        inputs: What `__init__` takes: "picture", "shape", "samples", "top view" (a mesh, as a
            picture from above), and the names of its built-in targets.
        default_for: Those of `inputs` for which it is used when no manifold is named.
        thread_safe: Whether several inks may be solved on instances of it at once.
        layouts: The dimension of `layout`, and then 2 if `unrolled` gives a flat map as well.
        physical: Whether `--length` and the rows of `table` are in millimetres. `layout` must
            then keep lengths.
        makeable: Whether a machine can make the layout. Otherwise it is only to be looked at.
        wraps: Along which axes of the layout or map the line may leave and return by the far side.
        girth: Another name for `base_wavelength`.
        extent: The size of the layout, which starts at the origin.
        support_dimension: That of the part which the target fills: 2 for a surface in space.
        support_volume: One over the target's greatest density: its area, if it is even.
        max_degree: Above it, `basis` would need too much memory.
    """

    name: ClassVar[str]
    columns: ClassVar[tuple[str, ...]]
    dimension: ClassVar[int]
    inputs: ClassVar[tuple[str, ...]] = ("uniform", "samples")
    default_for: ClassVar[tuple[str, ...]] = ()
    thread_safe: ClassVar[bool] = False
    layouts: ClassVar[tuple[int, ...]] = (3,)
    physical: ClassVar[bool] = False
    makeable: ClassVar[bool] = False
    wraps: ClassVar[tuple[bool, ...]] = ()
    girth: ClassVar[float] = 1.0

    extent: tuple[float, ...]
    support_dimension: int
    support_volume: float
    max_degree: float

    @property
    def base_wavelength(self) -> float:
        """That of a basis function of degree 1. It is 2π on the unit sphere, and 1 by default."""
        return self.girth

    @abstractmethod
    def __init__(self, target: Target) -> None:
        """Sets `extent`, `support_dimension`, `support_volume` and `max_degree`."""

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
        """The fast transform: good to about 1e-8 if `precise`.

        Otherwise about 1e-2 will do. The shortest waves weigh little, and may be further off.
        """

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
        """A start for the style of this name, which asks if it cannot make one itself."""
        return Start(self.loop())

    def target_grid(self) -> tuple[Array, tuple[float, ...]] | None:
        """For styles, if points are plain x and y: the target's masses, and the size of their grid.

        The masses sum to 1 and are indexed [x, y], in equal cells from the origin.
        """
        return None

    def target_points(self, spacing: float, rng: np.random.Generator) -> Samples | None:
        """For styles, if the target is a surface: evenly spread points, weighted by its density.

        They have two coordinates or three, and ten or more lie in a square of side `spacing`.
        """
        return None

    def target_mesh(self) -> Mesh | None:
        """For styles, if the target came from a mesh: its triangles, where the target now lies."""
        return None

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
        """The length of line that gives this spacing."""
        return float(self.support_volume / spacing ** (self.support_dimension - 1))
