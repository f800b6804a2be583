"""Clearance and bend radius: measuring them, and moving a curve until it keeps them."""

import math
from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array, dots, norms, rows, unit
from stippler.common.polylines import bend_radii, close_pairs
from stippler.contracts.manifold import Manifold
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.ink import Ink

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


def _keeps(curve: Curve, clearance: float, bend_radius: float) -> bool:
    step = float(curve.steps().max())
    radii = bend_radii(curve.towards(1), curve.towards(-1))
    # Between its points, a stretch may come nearer than they do.
    within = math.hypot(clearance, step * BETWEEN_POINTS)
    places = curve.manifold.embed(curve.points)
    return bool(
        radii[slice(None) if curve.closed else slice(1, -1)].min() >= BEND_ACCEPTED * bend_radius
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
    curve: Curve, length: float, clearance: float, bend_radius: float
) -> tuple[Curve, bool]:
    """The smooth curve, moved as little as will keep both limits, and whether that worked."""
    manifold = curve.manifold
    count = max(len(curve), int(POINTS * length / clearance))
    step = length / count
    gap = CLEARANCE_MARGIN * math.hypot(clearance, step * BETWEEN_POINTS)
    curve = curve.through(np.asfortranarray(curve.points)).resampled(count, order=ORDER)
    curve = curve.through(manifold.confine(curve.points))  # the polynomials may overshoot an edge
    for number in range(ROUNDS):
        if _keeps(curve, clearance, bend_radius):
            return curve, True
        penalty = PENALTY * PENALTY_GROWTH**number
        places = manifold.embed(curve.points)
        pairs = close_pairs(places, step, curve.closed, clearance, PAIR_CUTOFF * gap)
        tether = Tether(manifold, curve.points, PROXIMAL * step / gap**3, pairs, gap, penalty)
        ink = Ink(
            curve,
            tether,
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
    return curve, _keeps(curve, clearance, bend_radius)
