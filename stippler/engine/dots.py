"""The point measure: stippled dots, and the straight tour through dots of TSP art."""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree
from stippler.contracts.manifold import Manifold
from stippler.engine.balance import balanced
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.discrepancy import Discrepancy, ScreenedDiscrepancy, kernel_slope
from stippler.engine.effort import EFFORTS, degree_for
from stippler.engine.growth import grow
from stippler.engine.problem import Level, Problem, Progress, Solution
from stippler.engine.tour import shortened, uncrossed

WAVES = 1.5  # to a dot spacing, at the highest degree
EVALUATIONS = 2  # times those of a line, as dots have no stiffness to help them settle
LIGHT_PERCENTILE = 5  # of the masses: these dots move a whole spacing, and heavier ones less
JITTER = 20  # the spacing over this parts dots that start at one place

# For a tour through corners:
DRAFT_SHARE = 1 / 4  # of the work goes to the smooth line that places them
SAMPLES = 2  # of the target for each point of that line, to measure the local spacing by
NEIGHBOURS = 12  # samples in the disc that measures it
CLOSEST, HEAVIEST = 0.7, 12  # line spacings: the bounds of a local spacing and of a corner's mass
CORNER_STEP = 0.93  # local spacings between corners, for a tour about as long as the line


def dot_spacing(manifold: Manifold, count: int) -> float:
    return float((manifold.support_volume / count) ** (1 / manifold.support_dimension))


def dot_degree(manifold: Manifold, spacing: float) -> float:
    return degree_for(manifold, WAVES, spacing)


def _spread(
    manifold: Manifold,
    points: Array,
    masses: Array,
    spacing: float,
    quality: str,
    progress: Progress,
) -> Solution:
    """Minimise the discrepancy of these point masses."""
    effort, degree = EFFORTS[quality], dot_degree(manifold, spacing)
    basis = manifold.basis(degree, precise=False)
    lightest = float(np.percentile(masses, LIGHT_PERCENTILE))
    scale = 1 / (kernel_slope(manifold, basis, degree) * spacing * lightest**2)
    screens = np.geomspace(effort.first_screen, effort.screen, effort.rounds)
    screens = screens * manifold.base_wavelength / spacing
    target = manifold.coefficients(basis)
    discrepancy = ScreenedDiscrepancy(basis, target, scale, float(screens[0]), manifold.dimension)
    points, masses = np.asfortranarray(points, np.float32), masses.astype(np.float32)
    mobility = (spacing**2 * np.minimum(lightest / masses, 1))[:, None]

    def objective(points: Array) -> tuple[float, Array]:
        value, _, gradient = discrepancy(points, masses)
        return value, gradient

    evaluations, converged = EVALUATIONS * effort.evaluations, False
    for number, screen in enumerate(screens.tolist()):
        if number:
            discrepancy.tighten(points, masses, screen)
        points, converged = descend(
            objective, manifold, points, evaluations, spacing, lambda v: v * mobility
        )
        progress((number + 1) / effort.rounds)
    level = Level(0.0, len(points), degree, Discrepancy(basis, target).value(points, masses))
    return Solution(Curve(manifold, points.astype(float)), (level,), converged, smooth=False)


def _opened(curve: Curve) -> Curve:
    """A tour without its longest step."""
    first = int(np.argmax(curve.steps())) + 1
    return Curve(curve.manifold, np.roll(curve.points, -first, axis=0), closed=False)


def stipple(manifold: Manifold, count: int, problem: Problem, progress: Progress) -> Solution:
    """Equal dots, in a short order of travel."""
    rng, spacing = np.random.default_rng(problem.seed), dot_spacing(manifold, count)
    points = manifold.sample(count, rng)
    # Dots that start at one place would feel the same force and never part.
    jitter = manifold.project(points, rng.normal(0, spacing / JITTER, points.shape))
    points = manifold.confine(manifold.exp(points, jitter))
    masses = np.full(count, 1 / count)
    solution = _spread(manifold, points, masses, spacing, problem.quality, progress)
    points = solution.curve.points
    order = scipy.spatial.cKDTree(manifold.embed(points), leafsize=1).indices
    return replace(solution, curve=_opened(shortened(Curve(manifold, points[order]))))


def straight_tour(manifold: Manifold, problem: Problem, progress: Progress) -> Solution:
    """A short tour of straight steps through well-spread corners.

    A draft of the smooth line gives the corners and their first order. Each corner weighs as
    much as the line that it stands for, so the tones come out right without squaring a density.
    """
    draft = replace(problem, quality="draft", closed=True)
    line = grow(manifold, draft, lambda share: progress(DRAFT_SHARE * share)).curve
    line = line.through(line.points[:: EFFORTS["draft"].fine])
    spacing = manifold.spacing(problem.length)
    rng = np.random.default_rng(problem.seed)
    samples = manifold.embed(manifold.sample(SAMPLES * len(line), rng))
    radii = neighbour_tree(samples).query(manifold.embed(line.points), [NEIGHBOURS])[0][:, 0]
    local = np.pi * radii**2 * len(samples) / (NEIGHBOURS * problem.length)
    local = np.maximum(local, CLOSEST * spacing)
    passed = np.cumsum(line.steps() / local, dtype=float)
    count = max(int(passed[-1] / CORNER_STEP), 4)
    chosen = np.unique(np.searchsorted(passed, (np.arange(count) + 0.5) * passed[-1] / count))
    masses = np.minimum(local[chosen], HEAVIEST * spacing)
    solution = _spread(
        manifold,
        line.points[chosen],
        masses / masses.sum(),
        spacing,
        problem.quality,
        lambda share: progress(DRAFT_SHARE + (1 - DRAFT_SHARE) * share),
    )
    tour = shortened(uncrossed(solution.curve))
    tour = (tour if problem.closed else _opened(tour)).with_length(problem.length)
    return replace(solution, curve=balanced(tour, manifold.coefficients, problem.length, False))
