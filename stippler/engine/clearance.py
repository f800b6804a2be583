"""Clearance and bend radius: measuring them, and moving a curve until it keeps them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array, dots, norms, rows, unit, within_discs
from stippler.common.polylines import bend_radii, close_pairs
from stippler.contracts.manifold import Manifold
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.ink import Attraction, Ink, summed

# A quadratic penalty leaves some violation, so each limit gets a safety factor.
CLEARANCE_MARGIN, BEND_MARGIN = 1.06, 1.1
BEND_ACCEPTED = 1.02  # times the limit, since chords overestimate a radius
POINTS = 2.2  # per clearance, so that no stretch slips between another's points
BETWEEN_POINTS = 0.71  # steps, about √½: the furthest that a crossing lies from both its points
ROUNDS, EVALUATIONS = 14, 25  # at most, and in each
PENALTY, PENALTY_GROWTH = 3, 1.5  # its weight in the first round, and its growth per round
BEND_SOFTNESS = 3  # the penalty on bends is this many times weaker, or it would lock them in place
PROXIMAL = 0.3  # the weight on each point's displacement, so that the tones stay
STIFFNESS = 0.02  # just enough to smooth what the penalties push
PAIR_CUTOFF = 1.5  # gaps: pairs this near may come to touch within a round
REACH = 1 / 8  # of the gap: the longest step of a point, so that stretches cannot pass through
ORDER = 5  # of the polynomials that resample the curve; cubics would tighten its bends
NOWHERE = np.empty((0, 3))


def _close(curve: Curve, step: float, clearance: float, within: float, spared: Array) -> Array:
    pairs = close_pairs(curve.manifold.embed(curve.points), step, curve.closed, clearance, within)
    return np.asarray(pairs[~within_discs(curve.points, spared)[pairs].all(axis=1)])


def _keeps(curve: Curve, clearance: float, bend_radius: float, spared: Array) -> bool:
    step = float(curve.steps().max())
    radii = bend_radii(curve.towards(1), curve.towards(-1))
    # Between its points, a stretch may come nearer than they do.
    within = math.hypot(clearance, step * BETWEEN_POINTS)
    return bool(
        radii[slice(None) if curve.closed else slice(1, -1)].min() >= BEND_ACCEPTED * bend_radius
        and not len(_close(curve, step, clearance, within, spared))
    )


@dataclass(eq=False)
class Tether:
    """Holds points near where they were, and parts stretches that touch."""

    manifold: Manifold
    home: Array
    hold: float
    pairs: Array
    gap: float
    penalty: float

    def __call__(self, points: Array, masses: Array) -> tuple[float, Array, Array]:
        back = self.manifold.log(points, self.home)
        value = self.hold * float(dots(back, back).sum())
        gradient = -2 * self.hold * back
        ones, others = (rows(points, index) for index in self.pairs.T)
        between = self.manifold.log(ones, others)
        overlap = 1 - norms(between) / self.gap
        touching = overlap > 0
        value += self.penalty * float(np.sum(overlap[touching] ** 2))
        push = (2 * self.penalty / self.gap * overlap[touching])[:, None]
        backwards = self.manifold.log(others[touching], ones[touching])
        np.add.at(gradient, self.pairs[touching, 0], push * unit(between[touching]))
        np.add.at(gradient, self.pairs[touching, 1], push * unit(backwards))
        return value, np.zeros_like(masses), gradient


def within_limits(
    curve: Curve,
    length: float | None,
    clearance: float,
    bend_radius: float,
    spared: Array = NOWHERE,
    guide: Callable[[Curve], Attraction] | None = None,
) -> tuple[Curve, bool]:
    """The smooth curve, moved as little as will keep both limits, and whether that worked.

    With no `length`, it takes what it needs. Stretches may touch within the `spared` discs.
    A `guide` gives a further term for the curve of each round, which says where it should yield.
    """
    manifold, is_free, length = curve.manifold, length is None, length or curve.length()
    count = max(len(curve), int(POINTS * length / clearance))
    step = length / count
    gap = CLEARANCE_MARGIN * math.hypot(clearance, step * BETWEEN_POINTS)
    curve = curve.through(np.asfortranarray(curve.points)).resampled(count, order=ORDER)
    curve = curve.through(manifold.confine(curve.points))  # the polynomials may overshoot an edge
    for number in range(ROUNDS):
        if _keeps(curve, clearance, bend_radius, spared):
            return curve, True
        length = curve.length() if is_free else length
        penalty = PENALTY * PENALTY_GROWTH**number
        pairs = _close(curve, step, clearance, PAIR_CUTOFF * gap, spared)
        tether = Tether(manifold, curve.points, PROXIMAL * step / gap**3, pairs, gap, penalty)
        ink = Ink(
            curve,
            summed(tether, guide(curve)) if guide else tether,
            length,
            gap,
            STIFFNESS,
            bend_radius=BEND_MARGIN * bend_radius,
            bend_penalty=penalty / BEND_SOFTNESS,
        )
        points = descend(
            ink, manifold, curve.points, EVALUATIONS, REACH * gap, ink.preconditioner()
        )
        curve = curve.through(points).resampled(count, order=ORDER)
        curve = curve.through(manifold.confine(curve.points))
    return curve, _keeps(curve, clearance, bend_radius, spared)
