"""The `ink` method: grow a start level by level, in rounds of uncrossing and descent."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from stippler.engine.balance import balanced
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.discrepancy import (
    Discrepancy,
    ScreenedDiscrepancy,
    kernel_slope,
)
from stippler.engine.ink import TAUTNESS, Ink, ink_masses
from stippler.engine.request import Level, Progress, Request, Solution
from stippler.engine.tour import uncrossed
from stippler.manifold import Manifold


@dataclass(frozen=True)
class Effort:
    points: float  # to a line spacing
    waves: float  # to a line spacing, at the highest degree
    rounds: int
    evaluations: int  # a round
    screen: float  # waves to a line spacing below which the last round's kernel is damped
    start: float = 1.0  # a longer start leaves less to grow
    passes: int = 100  # of uncrossing, a round
    fine: int = 3  # points of the finished curve for each that was optimised


@dataclass(frozen=True)
class Style:
    bending: float
    grain: float = 0.0  # how strongly strokes follow the target's edges
    points: float = 1.0  # tighter folds need more of them


EFFORTS = {
    "draft": Effort(1.25, 0.95, 2, 7, 0.05, start=1.2, passes=1, fine=2),
    "normal": Effort(1.6, 1.1, 6, 13, 0.02),
    "fine": Effort(2.0, 1.3, 8, 25, 0.015),
}
STYLES = {
    "maze": Style(0.12, grain=0.9),
    "coral": Style(0.004, points=1.6),
    "flow": Style(0.3, grain=1.2),
}
FIRST_SCREEN = 0.15
REACH = 0.8  # line spacings that a point may move in one step
FEWEST_POINTS = 64
SMALL = 3000  # a line of fewer spacings is so cheap that it gets more work than was asked
LOWEST_DEGREE = 4.0
# Where faint ground is too far for the line to reach, descent ends short. Extra rounds, each
# with a firmer hold on the length, then grow it smoothly.
SHORTFALL, EXTRA_ROUNDS, TIGHTENING = 0.015, 10, 2.0


def effort_for(manifold: Manifold, length: float, quality: str) -> Effort:
    effort = EFFORTS[quality]
    if manifold.support_dimension < manifold.dimension:
        # In space the grid takes all the time, so points are cheap; and wire must bend gently.
        return replace(effort, points=2 * effort.points, passes=100, rounds=effort.rounds + 2)
    if length < SMALL * manifold.spacing(length):
        return replace(effort, points=1.5 * effort.points, rounds=2 * effort.rounds)
    return effort


def degree_for(manifold: Manifold, length: float, quality: str) -> float:
    waves = effort_for(manifold, length, quality).waves
    return max(waves * manifold.girth / manifold.spacing(length), LOWEST_DEGREE)


def grow(manifold: Manifold, request: Request, progress: Progress) -> Solution:
    style, effort = STYLES[request.style], effort_for(manifold, request.length, request.quality)
    rng = np.random.default_rng(request.seed)
    start = manifold.start(request.length * effort.start, request.style, rng)
    coefficients = start.coefficients or manifold.coefficients
    curve = Curve(manifold, np.asfortranarray(start.points, np.float32), request.closed)
    # A start with corners is followed along its chords once; a polynomial would overshoot them.
    curve = curve.resampled(max(4 * len(curve), FEWEST_POINTS), order=1)
    if curve.length() > 2 * request.length:
        centre = np.broadcast_to(manifold.sample(1, rng).astype(np.float32), curve.points.shape)
        offsets = manifold.log(centre, curve.points)
        offsets = (offsets - offsets.mean(axis=0)) * (request.length / curve.length())
        curve = curve.through(manifold.confine(manifold.exp(centre, offsets)))
    doublings = math.log2(request.length / max(curve.length(), request.length / 1024))
    lengths = request.length * 2.0 ** (-np.arange(max(int(2 * doublings), 1))[::-1] / 2)
    rounds = [min(effort.rounds, 3)] * (len(lengths) - 1) + [effort.rounds]
    work, done = float(np.dot(lengths**2, rounds)), 0.0
    levels, converged = [], False

    for length, count in zip(lengths.tolist(), rounds, strict=True):
        spacing = manifold.spacing(length)
        wave = manifold.girth / spacing
        degree = max(effort.waves * wave, LOWEST_DEGREE)
        basis = manifold.basis(degree, precise=False)
        scale = length**2 / (kernel_slope(basis, degree, manifold.girth) * spacing**3)
        spacing = min(spacing, length / 20)  # a line too short to have neighbours
        target = coefficients(basis)
        screens = (np.geomspace(FIRST_SCREEN, effort.screen, effort.rounds) * wave).tolist()
        discrepancy = ScreenedDiscrepancy(basis, target, scale, screens[0], manifold.dimension)
        size = max(int(effort.points * style.points * length / spacing), FEWEST_POINTS)
        for number in range(count + EXTRA_ROUNDS * (length == request.length)):
            extra = max(number + 1 - count, 0)
            if extra and ink_masses(curve, length).sum() > 1 - SHORTFALL:
                break
            curve = curve.resampled(scipy.fft.next_fast_len(size, real=True))
            if manifold.support_dimension == 2:
                curve = uncrossed(curve, effort.passes)
            if number and not extra:
                discrepancy.tighten(curve.points, ink_masses(curve, length), screens[number])
            across = start.across(curve.points) * style.grain if start.across else None
            footing = start.footing(curve.points) if start.footing else None
            ink = Ink(curve, discrepancy, length, spacing, style.bending, across, footing)
            ink.tautness = TAUTNESS * TIGHTENING**extra
            points, converged = descend(
                ink,
                manifold,
                curve.points,
                effort.evaluations,
                REACH * spacing,
                ink.preconditioner(),
            )
            curve = curve.through(points)
            done += length**2 * (not extra)
            progress(done / work)
        value = Discrepancy(basis, target).value(curve.points, ink_masses(curve, length))
        levels.append(Level(length, len(curve), degree, value))

    if manifold.support_dimension == 2:
        curve = uncrossed(curve)
    curve = curve.resampled(effort.fine * len(curve), order=5)
    curve = balanced(curve, coefficients, request.length, smooth=True)
    return Solution(curve, tuple(levels), converged, smooth=True)
