"""The unit sphere: globes of wire, and maps for egg and sphere plotters."""

import numpy as np

from stippler.plugin import (
    Array,
    Basis,
    Manifold,
    Picture,
    Samples,
    StipplerError,
    Target,
    estimate_support,
    norms,
    peak_density,
    unit,
    weighted_choice,
)
from stippler_plugins.grid import BLANK, Grid
from stippler_plugins.manifolds import unit_sphere
from stippler_plugins.manifolds.harmonics import SphereBasis
from stippler_plugins.manifolds.seams import cut_at_seams

MAP = (2 * np.pi, np.pi)
NEARLY_A_MAP = 0.01  # of its height: a picture that lacks less at each pole is stretched to it
ROUND = 0.02  # of the radius: points whose distances differ less lie on a sphere
# The points of the even lattice that stand for a map:
LATTICE = 200_000  # at the least, for its density and its coefficients
LATTICE_A_MODE = 6  # times the squared degree, so that the lattice does not alias
FEWEST_TO_SAMPLE, POINTS_A_SAMPLE = 50_000, 10  # so that no point is drawn twice
FEWEST_START_POINTS, START_POINTS = 20_000, 150  # over the squared spacing: 12 to each square


def on_map(points: Array) -> Array:
    """Equirectangular coordinates, from 180° W and the south pole."""
    colatitude, longitude = unit_sphere.polar_angles(points)
    return np.column_stack([longitude + np.pi, np.pi - colatitude])


def _as_map(picture: Picture) -> Array:
    """A picture that is wider than a map becomes a band round the equator, and keeps its shape."""
    rows = len(picture.darkness)
    width, height = picture.size or picture.darkness.shape[::-1]
    spare = (width / height / 2 - 1) * rows / 2
    if spare < max(NEARLY_A_MAP * rows, 1):
        return picture.darkness
    return np.pad(picture.darkness, ((round(spare),) * 2, (0, 0)))


def even_points(count: int) -> Array:
    """A Fibonacci lattice."""
    z = 1 - (2 * np.arange(count) + 1) / count
    longitude, radius = np.arange(count) * np.pi * (3 - 5**0.5), np.sqrt(1 - z**2)
    return np.column_stack([radius * np.cos(longitude), radius * np.sin(longitude), z])


def directions(points: Array) -> Array:
    """Unit vectors from the origin, or from the centre of the sphere that the points lie on."""
    if np.ptp(norms(points)) > ROUND * norms(points).max() and len(points) > 4:
        system = np.column_stack([2 * points, np.ones(len(points))])
        centred = points - np.linalg.lstsq(system, norms(points) ** 2)[0][:3]
        if np.ptp(norms(centred)) < ROUND * norms(centred).max():
            points = centred
    if not norms(points).all():
        raise StipplerError("A sample at the centre of the sphere has no direction. Remove it.")
    return unit(points)


class Sphere(Manifold):
    """It is the surface of a ball, with the picture as its world map."""

    name = "sphere"
    thread_safe = True
    columns = ("x", "y", "z")
    dimension = 2
    inputs = ("picture", "uniform", "samples")
    layouts = (3, 2)
    physical = True
    makeable = True
    wraps = (True, False)
    base_wavelength = 2 * np.pi
    extent = (2.0, 2.0, 2.0)
    support_dimension = 2
    max_degree = 720

    exp = staticmethod(unit_sphere.exp)
    log = staticmethod(unit_sphere.log)
    transport = staticmethod(unit_sphere.transport)
    project = staticmethod(unit_sphere.project)

    def __init__(self, target: Target) -> None:
        self.samples, self.map = None, None
        self.support_volume = 4 * np.pi
        if isinstance(target, Samples):
            self.samples = Samples(directions(target.points), target.weights)
            self.support_volume = estimate_support(
                self.samples.points, target.weights, 2, 4 * np.pi
            )[1]
        elif isinstance(target, Picture):
            self.map = Grid(_as_map(target)[::-1].T, MAP)
            darkness = self._weighted_points(LATTICE).weights
            self.support_volume *= float(darkness.mean()) / peak_density(darkness)

    def _weighted_points(self, count: int) -> Samples:
        if self.samples:
            return self.samples
        points = even_points(count)
        if self.map is None:
            return Samples(points, np.ones(count))
        smoothed = self.map.resized(np.sqrt(4 * np.pi / count))
        return Samples(points, smoothed.at(on_map(points)).astype(float))

    def embed(self, points: Array) -> Array:
        return points

    def basis(self, degree: float, precise: bool) -> Basis:
        return SphereBasis(degree, precise)

    def coefficients(self, basis: Basis) -> Array:
        if not (self.map or self.samples):
            return np.asarray(
                (basis.degrees == 0) * (basis.weights > 0) * np.ones_like(basis.weights) + 0j
            )
        target = self._weighted_points(max(LATTICE, LATTICE_A_MODE * int(basis.degrees.max()) ** 2))
        return basis.analyse(target.points, target.weights / target.weights.sum())

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        target = self._weighted_points(max(FEWEST_TO_SAMPLE, POINTS_A_SAMPLE * count))
        # The lattice's own order would beat against a systematic choice.
        order = rng.permutation(len(target.points))
        points: Array = target.points[order[weighted_choice(target.weights[order], count, rng)]]
        return points

    def loop(self) -> Array:
        angle = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        return unit(np.column_stack([np.cos(angle), np.sin(angle), 0.4 * np.sin(2 * angle)]))

    def target_points(self, spacing: float, rng: np.random.Generator) -> Samples | None:
        if self.samples:
            return None
        target = self._weighted_points(int(max(FEWEST_START_POINTS, START_POINTS / spacing**2)))
        inked = rng.permutation(np.flatnonzero(target.weights))
        return Samples(target.points[inked], target.weights[inked])

    def blank(self, points: Array) -> Array:
        if self.map is None:
            return super().blank(points)
        blank: Array = self.map.masses[self.map.index(on_map(points))] < BLANK
        return blank

    def table(self, points: Array) -> Array:
        return points + 1

    def layout(self, line: Array) -> list[Array]:
        return [line + 1]

    def unrolled(self, line: Array) -> tuple[list[Array], tuple[float, ...]]:
        return cut_at_seams(on_map(line), MAP, self.wraps), MAP
