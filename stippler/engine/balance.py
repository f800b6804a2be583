"""The last correction of tone, made on the curve as it will be drawn."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array, dots, norms, unit
from stippler.common.progress import still_working
from stippler.contracts.manifold import Basis
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.discrepancy import Discrepancy, screening
from stippler.engine.ink import Ink, ink_masses

PASSES = 2  # the second removes what the first overshoots
BANDWIDTH = 0.025  # waves per line spacing up to which tone is corrected
TOUR_PASSES, TOUR_BANDWIDTH = 3, 0.04  # the same for a tour, whose tones start further off
ROLL_OFF, CUT_OFF = 2, 4  # times the bandwidth: the low-pass filter's width, and its last degree
BEND_POINTS = 3  # to each side of a point: the stretch whose bend is deepened or flattened
DEEPEST, FLATTEST = -0.1, 0.2  # the bounds of a move, as shares of the way into its bend
STRAIGHT = 1e-3  # of the greatest slack: a floor, as a straight stretch has none
# For stripes:
NUDGE_BANDWIDTH = 0.04  # waves per line spacing up to which tone is corrected
NUDGE_SCREEN = 0.2  # of that: the wavenumber for `screening`
CHECK_BANDWIDTH = 4  # times that: the band in which the result is checked
NUDGES, NUDGE_REACH = 16, 0.03  # evaluations, and spacings a step: too few to pass a neighbour
NUDGE_STIFFNESS = 1.0  # it smooths the moves along the line


def balanced(
    curve: Curve, coefficients: Callable[[Basis], Array], length: float, smooth: bool
) -> Curve:
    """Bends deepened where ink is lacking and flattened where it is in excess.

    On a long line the longest waves count the most and converge the slowest. This removes what
    is left of them directly, by moves too small to see.
    """
    manifold = curve.manifold
    spacing = manifold.spacing(length)
    bandwidth = (BANDWIDTH if smooth else TOUR_BANDWIDTH) * manifold.base_wavelength / spacing
    if bandwidth < 1:
        return curve
    basis = manifold.basis(CUT_OFF * bandwidth, precise=False)
    low_pass = basis.weights * screening(basis, bandwidth, manifold.dimension)
    low_pass *= np.exp(-((basis.degrees / (ROLL_OFF * bandwidth)) ** 2))
    target = coefficients(basis)
    # Waves this long cannot tell apart points within a spacing, so those are lumped.
    lump = max(int(len(curve) * spacing / length), 1)
    firsts = np.arange(0, len(curve), lump)
    middles = np.minimum(firsts + lump // 2, len(curve) - 1)
    for _ in range(PASSES if smooth else TOUR_PASSES):
        still_working()
        ahead, behind = curve.towards(1), curve.towards(-1)
        turns = unit(ahead) + unit(behind)
        if smooth:
            masses = ink_masses(curve, length)
            inwards = curve.towards(BEND_POINTS) + curve.towards(-BEND_POINTS)
        else:
            masses = (norms(ahead) + norms(behind)) / (2 * length)
            inwards = turns * np.minimum(norms(ahead), norms(behind))[:, None]
        slack = dots(inwards, turns) / length  # the mass that a full move would take away
        places = curve.points[middles]
        residual = basis.analyse(places, np.add.reduceat(masses, firsts)) - target
        excess = basis.synthesise(low_pass * residual, places)[0]
        spare = basis.analyse(places, np.add.reduceat(slack, firsts))
        available = basis.synthesise(low_pass * spare, places)[0]
        available = np.maximum(available, STRAIGHT * available.max())
        share = np.clip(excess / available, DEEPEST, FLATTEST)
        moves = np.repeat(share, lump)[: len(curve), None] * inwards
        curve = curve.through(manifold.confine(manifold.exp(curve.points, moves)))
    return curve


def nudged(
    curve: Curve, drawn: Curve, coefficients: Callable[[Basis], Array], length: float
) -> Curve:
    """As `balanced`, for stripes, which have too few bends to deepen.

    Descent on the long waves alone, weighted nearly alike, finds the least moves that remove them.
    It moves `curve`, and judges by `drawn`, which is the same line with more points.
    """
    manifold = curve.manifold
    spacing = manifold.spacing(length)
    degree = max(NUDGE_BANDWIDTH * manifold.base_wavelength / spacing, 1)
    basis = manifold.basis(degree * CHECK_BANDWIDTH, precise=False)
    weights = basis.weights * screening(basis, NUDGE_SCREEN * degree, manifold.dimension)
    weights *= (basis.degrees <= degree) * np.float32((length / spacing) ** 2 / weights.max())
    coarse, fine = (basis.analyse(each.points, ink_masses(each, length)) for each in (curve, drawn))
    aim = coefficients(basis) + coarse - fine
    attraction = Discrepancy(basis, aim, weights)
    ink = Ink(curve, attraction, length, spacing, bending=0, length_penalty=0, evenness=0)
    smooth = replace(ink, bending=NUDGE_STIFFNESS).preconditioner()
    points = descend(ink, manifold, curve.points, NUDGES, NUDGE_REACH * spacing, smooth)
    # Where a shape has a line too many, the error only moves on to shorter waves, and grows.
    whole = Discrepancy(basis, aim)
    choices = (curve, curve.through(points))
    return min(choices, key=lambda each: whole.value(each.points, ink_masses(each, length)))
