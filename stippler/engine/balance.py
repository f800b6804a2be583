"""The last correction of tone, made on the curve as it will be drawn."""

from collections.abc import Callable

import numpy as np

from stippler.common.arrays import Array, dots, norms, unit
from stippler.contracts.manifold import Basis
from stippler.engine.curve import Curve
from stippler.engine.discrepancy import screening
from stippler.engine.ink import ink_masses

PASSES = 2  # the second removes what the first overshoots
SCREEN = 0.025  # waves to a line spacing up to which tone is corrected
BLUR, DEGREE = 2, 4  # times the screen: where the correction fades out, and where it is cut off
BEND_POINTS = 3  # to each side of a point: the stretch whose bend is deepened or flattened
DEEPEST, FLATTEST = -0.1, 0.2  # the bounds of a move, as shares of the way into its bend
STRAIGHT = 1e-3  # of the most slack anywhere: the least that a place is taken to have


def balanced(
    curve: Curve, coefficients: Callable[[Basis], Array], length: float, smooth: bool
) -> Curve:
    """Bends deepened where ink is lacking and flattened where it is in excess.

    On a long line the longest waves count the most and converge the slowest. This removes what
    is left of them directly, by moves too small to see.
    """
    manifold = curve.manifold
    spacing = manifold.spacing(length)
    screen = SCREEN * manifold.base_wavelength / spacing
    if screen < 1:
        return curve
    basis = manifold.basis(DEGREE * screen, precise=False)
    blur = basis.weights * screening(basis, screen, manifold.dimension)
    blur *= np.exp(-((basis.degrees / (BLUR * screen)) ** 2))
    target = coefficients(basis)
    # Waves this long cannot tell apart points within a spacing, so those are lumped.
    lump = max(int(len(curve) * spacing / length), 1)
    firsts = np.arange(0, len(curve), lump)
    middles = np.minimum(firsts + lump // 2, len(curve) - 1)
    for _ in range(PASSES):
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
        excess = basis.synthesise(blur * residual, places)[0]
        spare = basis.analyse(places, np.add.reduceat(slack, firsts))
        available = basis.synthesise(blur * spare, places)[0]
        available = np.maximum(available, STRAIGHT * available.max())
        share = np.clip(excess / available, DEEPEST, FLATTEST)
        moves = np.repeat(share, lump)[: len(curve), None] * inwards
        curve = curve.through(manifold.confine(manifold.exp(curve.points, moves)))
    return curve
