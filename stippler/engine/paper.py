"""The method of Ehler, Gräf, Neumayer and Steidl (arXiv 1910.06124), as they give it."""

import math
from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array, norms
from stippler.common.progress import Progress, parts
from stippler.contracts.manifold import Manifold
from stippler.engine.curve import Curve
from stippler.engine.descent import Objective, inner
from stippler.engine.discrepancy import Discrepancy, kernel_slope
from stippler.engine.effort import LOWEST_DEGREE, degree_for
from stippler.engine.problem import Level, Paper, Problem, Solution

ARMIJO_SLOPE, ARMIJO_SHRINK, ARMIJO_TRIES = 0.05, 0.5, 30  # of the line search
PROBE = 1e-7  # the largest move of the finite difference for Hessian products
# The paper's rules N ~ L^(d/(d−1)), r ~ L^(1/(d−1)) and λ ~ L^((1−3d)/(d−1)), written with the
# line spacing so that one set of constants fits every manifold. They match its T² experiment.
POINTS = 2.0  # per line spacing on a surface, and twice as many elsewhere
WAVES = 1.6  # per line spacing, at the highest degree
SPACE_WAVES = 0.65 * WAVES  # for a surface in space, where the modes grow as the degree's cube
PENALTY = 2.5  # λ·L³ over the kernel's slope and the squared spacing
SLACK = 0.97  # L over the length asked, as the penalty lets the curve run over L
FEWEST_POINTS = 48  # on the first level
NEARLY_DOUBLE = 1.5  # a level with this many times the points gets midpoints, not a resampling
NOISE = 1e-4  # line spacings of noise on the start
# The factors on λ for the runs of the last step, which also doubles N. The paper's is 100. The
# error of tone that uneven steps leave falls as 1/λ², but a stiffer curve settles more slowly.
STIFFENINGS = {"draft": (100,), "normal": (100, 100), "fine": (10, 10, 30, 100, 300, 500)}


@dataclass(eq=False)
class Penalised:
    """Discrepancy of N equal masses + λ/N · Σ (N·dist(xᵢ₋₁, xᵢ) − L)₊²."""

    curve: Curve
    discrepancy: Discrepancy
    lipschitz: float
    penalty: float

    def __call__(self, points: Array) -> tuple[float, Array]:
        count, curve = len(points), self.curve.through(points)
        value, _, gradient = self.discrepancy(points, np.full(count, 1 / count))
        ahead = curve.towards(1)
        steps = norms(ahead)
        excess = np.maximum(count * steps - self.lipschitz, 0)
        # The gradient of dist(x, y) in x is −log(x, y) / dist; the paper omits the sign.
        pull = 2 * self.penalty * excess / (steps + 1e-300)
        gradient -= pull[:, None] * ahead + np.roll(pull, 1)[:, None] * curve.towards(-1)
        return value + self.penalty * float(excess @ excess) / count, gradient


def hessian_product(
    objective: Objective, manifold: Manifold, points: Array, gradient: Array, direction: Array
) -> Array:
    size = PROBE / float(norms(direction).max())
    probe = manifold.exp(points, size * direction)
    back = -manifold.transport(points, size * direction, size * direction)
    product: Array = (manifold.transport(probe, back, objective(probe)[1]) - gradient) / size
    return product


def conjugate_gradient(
    objective: Objective, manifold: Manifold, points: Array, iterations: int, progress: Progress
) -> Array:
    """Algorithms 1 and 2: the points after so many iterations, or once they are at rest."""
    value, gradient = objective(points)
    direction, restarted = -gradient, 0
    for iteration in range(iterations):
        progress(iteration / iterations)
        slope = inner(direction, gradient)
        if slope > -1e-300:
            return points
        bent = hessian_product(objective, manifold, points, gradient, direction)
        curvature = inner(direction, bent)
        size = abs(slope / curvature) if curvature else 1.0
        for _ in range(ARMIJO_TRIES):
            moved = manifold.confine(manifold.exp(points, size * direction))
            new_value, new_gradient = objective(moved)
            if new_value - value < ARMIJO_SLOPE * size * slope:
                break
            size *= ARMIJO_SHRINK
        else:
            if restarted == iteration:
                return points
            direction, restarted = -gradient, iteration + 1
            continue
        carried = manifold.transport(points, size * direction, direction)
        points, value, gradient = moved, new_value, new_gradient
        # The Hessian is symmetric, so one product serves above and below the fraction.
        bent = hessian_product(objective, manifold, points, gradient, carried)
        curvature = inner(carried, bent)
        direction = -gradient + (inner(gradient, bent) / curvature if curvature else 0) * carried
        cycle_over = (iteration + 1 - restarted) % (len(points) * manifold.dimension) == 0
        if inner(direction, gradient) > 0 or cycle_over:
            direction, restarted = -gradient, iteration + 1
    return points


def paper_degree(manifold: Manifold, length: float, paper: Paper) -> float:
    waves = WAVES if manifold.support_dimension == manifold.dimension else SPACE_WAVES
    return paper.degree or degree_for(manifold, waves, manifold.spacing(length))


def follow_paper(
    manifold: Manifold, problem: Problem, paper: Paper, progress: Progress
) -> Solution:
    """Grow by doubling the points, then stiffen."""
    dimension, length = manifold.support_dimension, problem.length
    spacing, degree = manifold.spacing(length), paper_degree(manifold, length, paper)
    per_spacing = POINTS if dimension == manifold.dimension == 2 else 2 * POINTS
    count = paper.points or max(int(per_spacing * length / spacing), FEWEST_POINTS)
    halvings = max(int(math.log2(count / FEWEST_POINTS)), 0) if paper.start is None else 0
    curve = Curve(manifold, manifold.loop() if paper.start is None else paper.start, problem.closed)
    # A symmetric start is a saddle that exact arithmetic would never leave.
    noise = np.random.default_rng(problem.seed).normal(0, NOISE * spacing, curve.points.shape)
    curve = curve.through(manifold.exp(curve.points, manifold.project(curve.points, noise)))
    slope = kernel_slope(manifold, manifold.basis(degree, precise=True), degree)
    penalty = paper.penalty or PENALTY * slope * spacing**2 / length**3
    lipschitz = paper.lipschitz or SLACK * length

    stages = [
        (
            math.ceil(count * share),
            max(degree * share ** (1 / dimension), min(degree, LOWEST_DEGREE)),
            lipschitz * share ** (1 - 1 / dimension),
            penalty * share ** (1 / dimension - 3),
        )
        for share in (2.0**-number for number in range(halvings, -1, -1))
    ]
    if paper.stiffen:
        factors = STIFFENINGS[problem.quality]
        stages += [(2 * count, degree, length, factor * penalty) for factor in factors]

    levels = []
    for stage, part in zip(stages, parts(progress, [each[0] for each in stages]), strict=True):
        size, level_degree, level_lipschitz, level_penalty = stage
        while size > NEARLY_DOUBLE * len(curve):
            curve = curve.subdivided(2)
        if size != len(curve):
            curve = curve.resampled(size, order=1)
        basis = manifold.basis(level_degree, precise=True)
        discrepancy = Discrepancy(basis, manifold.coefficients(basis))
        objective = Penalised(curve, discrepancy, level_lipschitz, level_penalty)
        points = conjugate_gradient(objective, manifold, curve.points, paper.iterations, part)
        curve = curve.through(points)
        value = discrepancy.value(points, np.full(size, 1 / size))
        levels.append(Level(curve.length(), value))
    return Solution(curve, tuple(levels), smooth=False)
