"""Clearance and bend radius: measuring them, and moving a curve until it keeps them."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from stippler.arrays import Array, dots, norms, rows, unit
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.ink import Ink
from stippler.engine.tour import neighbour_tree
from stippler.manifold import Manifold

MARGIN = 1.06  # aimed for beyond each limit, as a penalty never quite holds
ROUNDS = 14


def close_pairs(places: Array, step: float, closed: bool, limit: float, within: float) -> Array:
    """Pairs of points nearer than `within` that more than half a turn of diameter `limit` parts."""
    pairs: Array = neighbour_tree(places).query_pairs(within, output_type="ndarray")
    apart = pairs[:, 1] - pairs[:, 0]
    if closed:
        apart = np.minimum(apart, len(places) - apart)
    return np.asarray(pairs[apart * step > np.pi / 2 * limit + step])


def bend_radii(ahead: Array, behind: Array) -> Array:
    """The radius at each point, from the vectors to its two neighbours."""
    turn = 2 * np.arcsin(np.minimum(norms(unit(ahead) + unit(behind)) / 2, 1))
    radii: Array = (norms(ahead) + norms(behind)) / 2 / np.maximum(turn, 1e-12)
    return radii


def _keeps(curve: Curve, clearance: float, bend_radius: float) -> bool:
    step = float(curve.steps().max())
    radii = bend_radii(curve.towards(1), curve.towards(-1))
    # Between its points, a stretch may come nearer than they do.
    within = math.hypot(clearance, step * 0.71)
    places = curve.manifold.embed(curve.points)
    return bool(
        radii[slice(None) if curve.closed else slice(1, -1)].min() >= 1.02 * bend_radius
        and not len(close_pairs(places, step, curve.closed, clearance, within))
    )


@dataclass(eq=False)
class Tether:
    """Holds points near where they were, and parts stretches that touch."""

    manifold: Manifold
    home: Array
    hold: float
    pairs: Array
    gap: float
    firmness: float

    def __call__(self, points: Array, masses: Array) -> tuple[float, Array, Array]:
        back = self.manifold.log(points, self.home)
        value = self.hold * float(dots(back, back).sum())
        gradient = -2 * self.hold * back
        ones, others = (rows(points, index) for index in self.pairs.T)
        between = self.manifold.log(ones, others)
        overlap = 1 - norms(between) / self.gap
        touching = overlap > 0
        value += self.firmness * float(np.sum(overlap[touching] ** 2))
        push = (2 * self.firmness / self.gap * overlap[touching])[:, None]
        backwards = self.manifold.log(others[touching], ones[touching])
        np.add.at(gradient, self.pairs[touching, 0], push * unit(between[touching]))
        np.add.at(gradient, self.pairs[touching, 1], push * unit(backwards))
        return value, np.zeros_like(masses), gradient


def within_limits(
    curve: Curve, length: float, clearance: float, bend_radius: float
) -> tuple[Curve, bool]:
    """The smooth curve, moved as little as will keep both limits, and whether that worked."""
    manifold = curve.manifold
    count = scipy.fft.next_fast_len(max(len(curve), int(2.2 * length / clearance)), real=True)
    step = length / count
    gap = MARGIN * math.hypot(clearance, step * 0.71)
    curve = curve.through(np.asfortranarray(curve.points)).resampled(count, order=5)
    for number in range(ROUNDS):
        if _keeps(curve, clearance, bend_radius):
            return curve, True
        firmness = 3 * 1.5**number
        pairs = close_pairs(manifold.embed(curve.points), step, curve.closed, clearance, 1.5 * gap)
        tether = Tether(manifold, curve.points, 0.3 * step / gap**3, pairs, gap, firmness)
        ink = Ink(
            curve, tether, length, gap, 0.02, bend_radius=1.1 * bend_radius, firmness=firmness / 3
        )
        points, _ = descend(ink, manifold, curve.points, 25, gap / 8, ink.preconditioner())
        curve = curve.through(points).resampled(count, order=5)
        curve = curve.through(manifold.confine(curve.points))
    return curve, _keeps(curve, clearance, bend_radius)
