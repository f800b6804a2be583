"""A paper Möbius strip. A point is x and y on the unglued strip, whose length is 1."""

import numpy as np
from stippler_plugins.toolkit import fourier_basis

from stippler.plugin import Array, Basis, Manifold, Picture, hookimpl, peak_density, weighted_choice

MIN_ASPECT = 3  # paper cannot take the twist below √3, and creases near it
PADDING = 1.125  # keeps the top and bottom edges from feeling each other


class TwistedBasis(Basis):
    """Two laps of the strip make a plain cylinder, on which each point appears twice."""

    def __init__(self, strip: "Mobius", degree: float, precise: bool) -> None:
        self.waves = fourier_basis((2, PADDING * strip.height), degree, precise)
        self.degrees, self.weights = self.waves.degrees, self.waves.weights
        self.strip = strip

    def twice(self, points: Array) -> Array:
        return np.vstack([points, self.strip.lapped(points, 1)])

    def analyse(self, points: Array, masses: Array) -> Array:
        return self.waves.analyse(self.twice(points), np.tile(masses / 2, 2))

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        values, slopes = self.waves.synthesise(coefficients, self.twice(points))
        slopes[len(points) :, 1] *= -1  # the second lap is upside down
        return values.reshape(2, -1).mean(axis=0), slopes.reshape(2, -1, 2).mean(axis=0)


class Mobius(Manifold):
    """It is a paper strip to glue with a half twist. A short picture is repeated along it."""

    name, columns, dimension = "mobius", ("x", "y"), 2
    inputs, layouts, wraps = ("picture",), (2,), (True, False)
    makeable = physical = True

    def __init__(self, target: Picture) -> None:
        width, height = target.size or target.darkness.shape[::-1]
        copies = -(-MIN_ASPECT * height // width)  # rounded up
        darkness = np.tile(target.darkness, copies)
        self.height = height / (copies * width)
        self.extent = (1.0, self.height)
        self.masses = darkness[::-1].T / darkness.sum()  # indexed [x, y], with y up
        self.cell = np.divide(self.extent, self.masses.shape)
        self.support_dimension, self.max_degree = 2, 2500
        self.support_volume = self.height * darkness.mean() / peak_density(darkness)

    def target_grid(self) -> tuple[Array, tuple[float, ...]]:
        return self.masses, self.extent

    def coefficients(self, basis: Basis) -> Array:
        inked = self.masses > 0
        return basis.analyse((np.argwhere(inked) + 0.5) * self.cell, self.masses[inked])

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        cells = np.divmod(weighted_choice(self.masses.ravel(), count, rng), self.masses.shape[1])
        return np.asarray((np.column_stack(cells) + rng.random((count, 2))) * self.cell)

    def blank(self, points: Array) -> Array:
        x, y = (points // self.cell).astype(int).clip(0, np.subtract(self.masses.shape, 1)).T
        return np.asarray(self.masses[x, y] == 0)

    def basis(self, degree: float, precise: bool) -> Basis:
        return TwistedBasis(self, degree, precise)

    def lapped(self, points: Array, laps: Array | int) -> Array:
        """The same places, so many laps on. Each lap turns the strip over."""
        y = np.where(laps % 2, self.height - points[:, 1], points[:, 1])
        return np.column_stack([points[:, 0] + laps, y]).astype(points.dtype)

    def exp(self, points: Array, vectors: Array) -> Array:
        return self.lapped(points + vectors, -np.floor(points + vectors)[:, 0])

    def log(self, points: Array, others: Array) -> Array:
        return np.asarray(self.lapped(others, np.round(points - others)[:, 0]) - points)

    def transport(self, points: Array, steps: Array, vectors: Array) -> Array:
        turned = np.floor(points + steps)[:, 0] % 2
        return np.column_stack([vectors[:, 0], np.where(turned, -vectors[:, 1], vectors[:, 1])])

    def project(self, points: Array, vectors: Array) -> Array:
        return vectors

    def confine(self, points: Array) -> Array:
        return np.column_stack([points[:, 0], points[:, 1].clip(0, self.height)])

    def embed(self, points: Array) -> Array:
        # The familiar band in 3D stretches its edges. This one in 5D keeps every length.
        turn, tilt = np.pi * points[:, 0], np.pi * (points[:, 1] - self.height / 2)
        odd, even = np.sin(tilt), np.cos(tilt) / 2
        ring = [even * np.cos(2 * turn), even * np.sin(2 * turn), even * 3**0.5]
        return np.column_stack([*ring, odd * np.cos(turn), odd * np.sin(turn)]) / np.pi

    def loop(self) -> Array:
        circle = np.exp(2j * np.pi * np.arange(100) / 100) * self.height / 4
        return np.column_stack([circle.real + 0.5, circle.imag + self.height / 2])

    def layout(self, line: Array) -> list[Array]:
        strokes = np.split(line, np.flatnonzero(abs(np.diff(line[:, 0])) > 0.5) + 1)
        for i in range(len(strokes) - 1):
            # Carry both strokes to the very edge, so that they meet when it is glued.
            last, first = strokes[i][-1:], strokes[i + 1][:1]
            step, side = self.log(last, first), round(last[0, 0])
            edge = last + step * (side - last[0, 0]) / (step[0, 0] or 1)
            strokes[i] = np.vstack([strokes[i], edge])
            strokes[i + 1] = np.vstack([self.lapped(edge, 1 - 2 * side), strokes[i + 1]])
        return strokes


@hookimpl
def stippler_manifolds() -> list[type[Mobius]]:
    return [Mobius]
