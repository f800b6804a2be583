"""The widths of a line that swells: the same discrepancy, minimised in the masses."""

import math

import numpy as np

from stippler.common.arrays import Array, neighbour_tree, norms, rows
from stippler.common.progress import still_working
from stippler.engine.curve import Curve
from stippler.engine.discrepancy import ScreenedDiscrepancy
from stippler.engine.effort import degree_for
from stippler.engine.problem import Swelling

POINTS = 2  # per line spacing, at which the widths are fitted
WAVES = 0.75  # per line spacing; a finer fit would see the strokes themselves
SCREEN = 0.3  # waves per line spacing, for `screening`; less gives clipped tones a halo
STEPS = 16  # of projected gradient descent
MOMENTUM = 0.6  # Nesterov's, so that few steps will do
WIDEST = 3  # line spacings; no tone needs more, and it bounds the search for neighbours
LEAST_RESPONSE = 0.25  # of the median: a floor, which bounds a lone stretch's step


def fit_widths(curve: Curve, swelling: Swelling, spacing: float) -> Array:
    """A width for each point of a finely and evenly sampled curve."""
    manifold, tones = curve.manifold, swelling.tones
    steps = norms(curve.towards(1) * swelling.stretch)
    along = np.cumsum(steps) - steps
    line = _Line(along, float(steps.sum()) if curve.closed else None, swelling.rate)
    widest = np.clip(_room(curve, swelling, spacing), swelling.least, swelling.most)

    firsts = np.arange(0, len(curve), max(int(len(curve) * spacing / POINTS / steps.sum()), 1))
    middles = (firsts + np.r_[firsts[1:], len(curve)]) // 2
    points, shares = curve.points[middles], np.add.reduceat(steps, firsts) / swelling.ink
    fitted = _Line(along[middles], line.period, swelling.rate)
    most = fitted.below(np.minimum.reduceat(widest, firsts))

    basis = tones.basis(degree_for(manifold, WAVES, spacing), precise=False)
    screen = degree_for(manifold, SCREEN, spacing)
    discrepancy = ScreenedDiscrepancy(basis, tones.coefficients(basis), 1, screen, 2)
    # The row sums of the Hessian. Their inverse is a safe step size at each point.
    response = 2 * basis.synthesise(discrepancy.weights * basis.analyse(points, shares), points)[0]
    response = np.maximum(response, LEAST_RESPONSE * np.median(response))
    widths = ahead = (swelling.least + most) / 2
    for number in range(STEPS):
        still_working()
        stepped = ahead - discrepancy(points, ahead * shares)[1] / response
        stepped = np.minimum(fitted.nearest(np.clip(stepped, swelling.least, most)), most)
        widths, ahead = stepped, stepped + MOMENTUM * (number > 0) * (stepped - widths)
    widths = line.below(
        np.minimum(np.interp(along, fitted.along, widths, period=line.period), widest)
    )
    return np.clip(widths, swelling.least, swelling.most)


def _room(curve: Curve, swelling: Swelling, spacing: float) -> Array:
    """The width at each point that keeps its mark clear of every other stretch's."""
    manifold, step = curve.manifold, curve.length() / len(curve)
    furthest = min(swelling.most / swelling.fill, WIDEST * spacing)
    reach = math.hypot(furthest / swelling.stretch.min(), step / 2)
    still_working()
    search = neighbour_tree(manifold.embed(curve.points))
    one, other = search.query_pairs(reach, output_type="ndarray").T
    apart = np.minimum(other - one, len(curve) - (other - one)) if curve.closed else other - one
    between = manifold.log(rows(curve.points, one), rows(curve.points, other))
    # The line between two points of one stretch is no longer than half a circle.
    is_separate = apart * step > np.pi / 2 * norms(between) + step
    # Between their points, two stretches may come nearer than the points do.
    squared = norms(between[is_separate] * swelling.stretch) ** 2 - (step / 2) ** 2
    gaps = np.full(len(curve), furthest)
    for ends in (one, other):
        np.minimum.at(gaps, ends[is_separate], np.sqrt(np.maximum(squared, 0)))
    return np.asarray(swelling.fill * gaps)


class _Line:
    """Places along a line, whose widths may differ by `rate` times the distance between them."""

    def __init__(self, along: Array, period: float | None, rate: float) -> None:
        self.along, self.period, self.rate = along, period, rate

    def below(self, widths: Array) -> Array:
        """The lower Lipschitz envelope of these widths."""
        rise = self.rate * self.along
        forwards = np.minimum.accumulate(widths - rise) + rise
        below: Array = np.minimum.accumulate((forwards + rise)[::-1])[::-1] - rise
        if self.period is None:
            return below
        to_end = self.rate * self.period - rise
        round_the_join = np.minimum(below[-1] + to_end[-1] + rise, below[0] + rise[0] + to_end)
        return np.asarray(np.minimum(below, round_the_join))

    def nearest(self, widths: Array) -> Array:
        """The mean of the lower and the upper Lipschitz envelope."""
        return np.asarray((self.below(widths) - self.below(-widths)) / 2)
