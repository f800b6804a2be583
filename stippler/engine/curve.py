"""Lengths and resampling of a curve, from the manifold's exp and log alone."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from stippler.common.arrays import Array, dots, norms, rolled, rows, unit
from stippler.common.progress import still_working
from stippler.contracts.manifold import Manifold

# For equal steps:
EVENING_ROUNDS = 20  # at most
EVEN = 0.02  # the share by which equal steps may differ from their mean
DIAGONAL = 2.01  # of Newton's system: over 2, as a straight stretch would make it singular
# For an exact length:
LENGTH_ROUNDS = 8  # at most
NEAR_ENOUGH = 2e-4  # of the length
DEEPEST, FLATTEST = -0.1, 0.25  # the bounds of one move, as shares of a step, which add no kink


@dataclass(frozen=True, eq=False)
class Curve:
    """Points in order. A closed curve does not repeat its first point."""

    manifold: Manifold
    points: Array
    closed: bool = True

    def __len__(self) -> int:
        return len(self.points)

    def through(self, points: Array) -> "Curve":
        return replace(self, points=points)

    def towards(self, offset: int) -> Array:
        """The vector from each point to the one `offset` further on; zero beyond an open end."""
        vectors = self.manifold.log(self.points, rolled(self.points, -offset))
        if not self.closed:
            vectors[slice(-offset, None) if offset > 0 else slice(-offset)] = 0
        return vectors

    def polyline(self) -> Array:
        """The points, with the first repeated if the curve is closed."""
        return np.vstack([self.points, self.points[:1]]) if self.closed else self.points

    def steps(self) -> Array:
        return norms(self.towards(1))

    def length(self) -> float:
        return float(self.steps().sum(dtype=float))

    def resampled(self, count: int, order: int = 3) -> "Curve":
        """`count` points at equal steps along the local interpolant of this odd `order`."""
        still_working()
        along = np.concatenate([[0], np.cumsum(self.steps(), dtype=float)])
        segments = len(self) - (not self.closed)
        wanted = np.linspace(0, along[-1], count, endpoint=not self.closed)
        place = np.interp(wanted, along[: segments + 1], np.arange(segments + 1))
        index = np.minimum(place.astype(np.intp), segments - 1)
        fraction = (place - index).astype(self.points.dtype)
        offsets = range(-(order // 2), order // 2 + 2)
        # Near an open end there are too few neighbours for the polynomial: follow the chord.
        chordal = (index + offsets[0] < 0) | (index + offsets[-1] > segments)
        vectors = np.zeros((count, self.points.shape[1]), self.points.dtype, order="F")
        for offset in filter(None, offsets):
            weight = np.ones_like(fraction)
            for other in offsets:
                if other != offset:
                    weight *= (fraction - other) / (offset - other)
            if not self.closed:
                weight[chordal] = fraction[chordal] * (offset == 1)
            vectors += weight[:, None] * rows(self.towards(offset), index)
        return self.through(self.manifold.exp(rows(self.points, index), vectors))

    def evened(self) -> "Curve":
        """As many points on the same smooth curve, and equally far apart even in tight bends.

        Resampling leaves the chords of a bend short. Newton's method then finds the least moves
        that make all chords equal; each chord's equation involves only its two neighbours'.
        """
        count, curve = len(self) - (not self.closed), self
        for number in range(EVENING_ROUNDS):
            ahead = curve.towards(1)
            steps = norms(ahead)[:count]
            step = steps.mean()
            if abs(steps - step).max() <= EVEN * step:
                break
            if not number:
                curve = curve.resampled(len(curve))
                continue
            ahead, behind = unit(ahead), unit(curve.towards(-1))
            coupling = dots(ahead, behind)[:count]
            bands = np.array([coupling, np.full(count, DIAGONAL)])
            pulls = np.zeros(len(curve))
            pulls[:count] = scipy.linalg.solveh_banded(bands, steps - step, check_finite=False)
            moves = pulls[:, None] * ahead + rolled(pulls, 1)[:, None] * behind
            moves *= (step / np.maximum(2 * norms(moves), step))[:, None]
            curve = curve.through(self.manifold.confine(self.manifold.exp(curve.points, moves)))
        return curve

    def subdivided(self, parts: int) -> "Curve":
        """With each step cut into equal parts along its geodesic."""
        ahead = self.towards(1)
        between = [self.manifold.exp(self.points, ahead * part / parts) for part in range(parts)]
        points = np.stack(between, axis=1).reshape(parts * len(self), -1)
        return self.through(points if self.closed else points[: 1 - parts])

    def with_length(self, length: float) -> "Curve":
        """Bends deepened or flattened a little, which comes as near to `length` as that can."""
        curve = self
        for _ in range(LENGTH_ROUNDS):
            excess = curve.length() - length
            if abs(excess) < NEAR_ENOUGH * length:
                break
            steps = curve.steps()
            ahead, behind = curve.towards(1), curve.towards(-1)
            before = rolled(steps, 1)
            inwards = ahead / (steps + 1e-30)[:, None] + behind / (before + 1e-30)[:, None]
            room = np.minimum(steps, before)
            rate = float(np.sum(room * norms(inwards) ** 2)) + 1e-30
            move = np.clip(excess / rate, DEEPEST, FLATTEST) * room[:, None] * inwards
            curve = curve.through(self.manifold.confine(self.manifold.exp(curve.points, move)))
        return curve
