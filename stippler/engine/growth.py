"""The `ink` method: grow a start level by level, in rounds of uncrossing and descent."""

import math
from dataclasses import replace

import numpy as np

from stippler.common.progress import Progress, parts, unheard
from stippler.contracts.manifold import Manifold, Start
from stippler.contracts.style import Style
from stippler.engine.balance import balanced, nudged
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.discrepancy import Discrepancy, ScreenedDiscrepancy, kernel_slope
from stippler.engine.effort import LOWEST_DEGREE, Effort, effort_for, starts_as_stripes
from stippler.engine.ink import LENGTH_PENALTY, Ink, ink_masses
from stippler.engine.problem import Level, Problem, Solution
from stippler.engine.uncrossing import uncrossed
from stippler.errors import blaming

# The start:
START_TIME = 0.3  # the time that it takes, as a share of the descent's
START_POINTS = 4  # for each of its own, so that resampling keeps its corners
LONGEST_START = 2  # times the length; a longer start is shrunk round a point of the target
SHORTEST_START = 1 / 1024  # of the length; it bounds the number of levels
# The levels, whose lengths are √2 apart:
EARLY_ROUNDS = 3  # at most, on every level but the last, which only prepare the next
FEWEST_POINTS = 64  # on a line so short that its spacing asks for fewer
FEWEST_SPACINGS = 20  # in a line so short that it has no neighbours to be spaced from
REACH = 0.8  # line spacings that a point may move in one step, without leaping a neighbour
# Where faint ground is too far for the line to reach, descent ends short, and among many specks it
# ends long. Extra rounds, with a rising penalty on the length, then correct that smoothly.
LENGTH_ERROR = 0.015  # of the length; less is made up by deepening or flattening the bends
EXTRA_ROUNDS = 10  # at most
TIGHTENING = 2.0  # the factor on that penalty, per round
FINAL_ORDER = 5  # of the polynomials through the optimised points; cubics would show kinks


def grow(manifold: Manifold, problem: Problem, progress: Progress) -> Solution:
    effort = effort_for(manifold, problem)
    rng = np.random.default_rng(problem.seed)
    asked, (_, descending) = problem.length, parts(progress, [START_TIME, 1])
    with blaming(f"The {problem.style.name} style"):
        start = problem.style.start(manifold, asked * effort.start, rng)
        if problem.exact_tones:
            start = replace(start, calming=None)
        elif start.natural and problem.length_is_free:
            problem = replace(problem, length=start.natural[0])
            start = replace(start, coefficients=start.natural[1])
        curve = first_curve(manifold, start, problem, rng)
    coefficients = start.coefficients or manifold.coefficients

    doublings = math.log2(problem.length / max(curve.length(), problem.length * SHORTEST_START))
    lengths = problem.length * 2.0 ** (-np.arange(max(int(2 * doublings), 1))[::-1] / 2)
    rounds = [min(effort.rounds, EARLY_ROUNDS)] * (len(lengths) - 1) + [effort.rounds]
    reports = iter(parts(descending, np.repeat(lengths**2, rounds)))
    levels = []
    for length, count in zip(lengths.tolist(), rounds, strict=True):
        # What `Start.natural` adds is in bridges and thin strokes, so the spacing stays.
        spacing = manifold.spacing(length * (asked / problem.length))
        level = _Rounds(manifold, start, problem.style, effort, length, spacing)
        for number in range(count):
            curve = level.improved(curve, next(reports), number)
        for extra in range(1, EXTRA_ROUNDS + 1) if length == problem.length else ():
            if abs(ink_masses(curve, length).sum() - 1) < LENGTH_ERROR:
                break
            curve = level.improved(curve, unheard, 0, LENGTH_PENALTY * TIGHTENING**extra)
        levels.append(level.record(curve))

    if manifold.support_dimension == 2:
        curve = uncrossed(curve)
    drawn = curve.resampled(effort.fine * len(curve), order=FINAL_ORDER)
    if not starts_as_stripes(manifold, problem):
        drawn = balanced(drawn, coefficients, problem.length, smooth=True)
    elif effort.exact:
        curve = nudged(curve, drawn, coefficients, problem.length)
        drawn = curve.resampled(len(drawn), order=FINAL_ORDER)
    # To flatten the bends of parallel strokes would blur them, for a length that nobody asked for.
    length = drawn.length() if problem.length_is_free and not effort.exact else problem.length
    return Solution(drawn, tuple(levels), smooth=True, length=length)


def first_curve(
    manifold: Manifold, start: Start, problem: Problem, rng: np.random.Generator
) -> Curve:
    curve = Curve(manifold, np.asfortranarray(start.points, np.float32), problem.closed)
    if len(curve) < 3 or not 0 < curve.length() < math.inf:
        raise ValueError("a start is three or more different, finite points")
    # A start with corners is followed along its chords once; a polynomial would overshoot them.
    curve = curve.resampled(max(START_POINTS * len(curve), FEWEST_POINTS), order=1)
    if curve.length() <= LONGEST_START * problem.length:
        return curve
    centre = np.broadcast_to(manifold.sample(1, rng).astype(np.float32), curve.points.shape)
    offsets = manifold.log(centre, curve.points)
    offsets = (offsets - offsets.mean(axis=0)) * (problem.length / curve.length())
    return curve.through(manifold.confine(manifold.exp(centre, offsets)))


class _Rounds:
    """The transform and the target for one length, which all its rounds share."""

    def __init__(
        self,
        manifold: Manifold,
        start: Start,
        style: Style,
        effort: Effort,
        length: float,
        spacing: float,
    ) -> None:
        self.start, self.style, self.effort, self.length = start, style, effort, length
        one_wave = manifold.base_wavelength / spacing  # the degree of one wave to a spacing
        degree = max(effort.waves * one_wave, LOWEST_DEGREE)
        basis = manifold.basis(degree, precise=False)
        scale = length**2 / (kernel_slope(manifold, basis, degree) * spacing**3)
        target = (start.coefficients or manifold.coefficients)(basis)
        self.screens = np.geomspace(effort.first_screen, effort.screen, effort.rounds) * one_wave
        self.discrepancy = ScreenedDiscrepancy(
            basis, target, scale, float(self.screens[0]), manifold.dimension
        )
        self.spacing = min(spacing, length / FEWEST_SPACINGS)
        self.points = max(int(effort.points * style.detail * length / self.spacing), FEWEST_POINTS)

    def improved(
        self, curve: Curve, progress: Progress, number: int, length_penalty: float = LENGTH_PENALTY
    ) -> Curve:
        """After one round. A `number` above 0 weakens the screening."""
        curve = curve.resampled(self.points)
        if curve.manifold.support_dimension == 2:
            curve = uncrossed(curve, self.effort.passes)
        if number and self.effort.exact:
            masses = ink_masses(curve, self.length)
            self.discrepancy.tighten(curve.points, masses, float(self.screens[number]))
        across, planes = self.start.across, self.start.tangent_planes or self.start.footing
        calming = self.start.calming(curve.points) if self.start.calming else None
        alignment = self.style.alignment * (1 if calming is None else calming[:, None])
        ink = Ink(
            curve,
            self.discrepancy,
            self.length,
            self.spacing,
            self.style.stiffness,
            across=across(curve.points) * alignment if across else None,
            tangent_planes=planes(curve.points) if planes else None,
            length_penalty=length_penalty,
            evenness=self.effort.evenness,
            stiffening=calming,
        )
        evaluations, reach = self.effort.evaluations, REACH * self.spacing
        points = descend(
            ink, curve.manifold, curve.points, evaluations, reach, ink.preconditioner(), progress
        )
        return curve.through(points)

    def record(self, curve: Curve) -> Level:
        unscreened = Discrepancy(self.discrepancy.basis, self.discrepancy.target)
        value = unscreened.value(curve.points, ink_masses(curve, self.length))
        return Level(self.length, value)
