"""What SO(3) and G(2,4) share: a point and its negative are one, and samples are the target."""

from typing import ClassVar

import numpy as np

from stippler.plugin import (
    Array,
    Basis,
    Manifold,
    Samples,
    StipplerError,
    Target,
    dots,
    estimate_support,
    norms,
    weighted_choice,
)
from stippler_plugins.manifolds import unit_sphere


class Antipodal(Manifold):
    """A product of equal unit spheres, up to a common sign. Without samples it is uniform."""

    factors: ClassVar[int]
    volume: ClassVar[float]

    def __init__(self, target: Target) -> None:
        self.target = target
        self.support_dimension, self.support_volume = self.dimension, self.volume
        if isinstance(target, Samples):
            if not norms(self.apart(target.points)).all():
                raise StipplerError(f"A sample with a zero vector is no point of {self.name}.")
            self.target = Samples(self.normalised(target.points), target.weights)
            self.support_dimension, self.support_volume = estimate_support(
                self.embed(self.target.points), target.weights, self.dimension, self.volume
            )

    def apart(self, vectors: Array) -> Array:
        """One row for each sphere of each point."""
        return vectors.reshape(len(vectors) * self.factors, len(self.columns) // self.factors)

    def together(self, vectors: Array) -> Array:
        return vectors.reshape(-1, len(self.columns))

    def normalised(self, points: Array) -> Array:
        return self.together(self.apart(points) / norms(self.apart(points))[:, None])

    def exp(self, points: Array, vectors: Array) -> Array:
        return self.together(unit_sphere.exp(self.apart(points), self.apart(vectors)))

    def log(self, points: Array, others: Array) -> Array:
        # The sum of the cosines has the sign of π·factors/2 less the sum of the angles, and so
        # picks the nearer of the two.
        nearer = np.where(dots(points, others)[:, None] < 0, -others, others)
        return self.together(unit_sphere.log(self.apart(points), self.apart(nearer)))

    def transport(self, points: Array, steps: Array, vectors: Array) -> Array:
        return self.together(unit_sphere.transport(*map(self.apart, (points, steps, vectors))))

    def project(self, points: Array, vectors: Array) -> Array:
        return self.together(unit_sphere.project(self.apart(points), self.apart(vectors)))

    def coefficients(self, basis: Basis) -> Array:
        if isinstance(self.target, Samples):
            weights = self.target.weights
            return basis.analyse(self.target.points, weights / weights.sum())
        constant: Array = (basis.degrees == 0) * np.ones_like(basis.weights)
        return constant

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        if isinstance(self.target, Samples):
            points: Array = self.target.points[weighted_choice(self.target.weights, count, rng)]
            return points
        return self.normalised(rng.normal(size=(count, len(self.columns))))

    def table(self, points: Array) -> Array:
        return unit_sphere.without_flips(points)
