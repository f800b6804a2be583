"""The point measure: stippled dots, and the straight tour through dots of TSP art."""

from dataclasses import replace

import numpy as np
import scipy

from stippler.arrays import Array
from stippler.engine.balance import balanced
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.discrepancy import Discrepancy, ScreenedDiscrepancy, kernel_slope
from stippler.engine.growth import EFFORTS, FIRST_SCREEN, LOWEST_DEGREE, grow
from stippler.engine.request import Level, Progress, Request, Solution
from stippler.engine.tour import neighbour_tree, shortened, uncrossed
from stippler.manifold import Manifold

WAVES = 1.5  # to a dot spacing, at the highest degree
CITY_STEP = 0.93  # local line spacings between corners, for a tour about as long as the line


def dot_spacing(manifold: Manifold, count: int) -> float:
    return float((manifold.support_volume / count) ** (1 / manifold.support_dimension))


def dot_degree(manifold: Manifold, spacing: float) -> float:
    return max(WAVES * manifold.girth / spacing, LOWEST_DEGREE)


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
    lightest = float(np.percentile(masses, 5))
    scale = 1 / (kernel_slope(basis, degree, manifold.girth) * spacing * lightest**2)
    screens = np.geomspace(FIRST_SCREEN, effort.screen, effort.rounds) * manifold.girth / spacing
    target = manifold.coefficients(basis)
    discrepancy = ScreenedDiscrepancy(basis, target, scale, float(screens[0]), manifold.dimension)
    points, masses = np.asfortranarray(points, np.float32), masses.astype(np.float32)
    mobility = (spacing**2 * np.minimum(lightest / masses, 1))[:, None]

    def objective(points: Array) -> tuple[float, Array]:
        value, _, gradient = discrepancy(points, masses)
        return value, gradient

    converged = False
    for number, screen in enumerate(screens.tolist()):
        if number:
            discrepancy.tighten(points, masses, screen)
        points, converged = descend(
            objective, manifold, points, 2 * effort.evaluations, spacing, lambda v: v * mobility
        )
        progress((number + 1) / effort.rounds)
    level = Level(0.0, len(points), degree, Discrepancy(basis, target).value(points, masses))
    return Solution(Curve(manifold, points.astype(float)), (level,), converged, smooth=False)


def _opened(curve: Curve) -> Curve:
    """A tour without its longest step."""
    first = int(np.argmax(curve.steps())) + 1
    return Curve(curve.manifold, np.roll(curve.points, -first, axis=0), closed=False)


def stipple(manifold: Manifold, count: int, request: Request, progress: Progress) -> Solution:
    """Equal dots, in a short order of travel."""
    rng, spacing = np.random.default_rng(request.seed), dot_spacing(manifold, count)
    points = manifold.sample(count, rng)
    # Dots that start at one place would feel the same force and never part.
    jitter = manifold.project(points, rng.normal(0, spacing / 20, points.shape))
    points = manifold.confine(manifold.exp(points, jitter))
    masses = np.full(count, 1 / count)
    solution = _spread(manifold, points, masses, spacing, request.quality, progress)
    points = solution.curve.points
    order = scipy.spatial.cKDTree(manifold.embed(points), leafsize=1).indices
    return replace(solution, curve=_opened(shortened(Curve(manifold, points[order]))))


def salesman(manifold: Manifold, request: Request, progress: Progress) -> Solution:
    """A short tour of straight steps through well-spread corners.

    A draft of the smooth line gives the corners and their first order. Each corner weighs as
    much as the line that it stands for, so the tones come out right without squaring a density.
    """
    draft = replace(request, style="maze", quality="draft", closed=True)
    line = grow(manifold, draft, lambda share: progress(share / 4)).curve
    line = line.through(line.points[:: EFFORTS["draft"].fine])
    spacing = manifold.spacing(request.length)
    rng, neighbours = np.random.default_rng(request.seed), 12
    samples = manifold.embed(manifold.sample(2 * len(line), rng))
    radii = neighbour_tree(samples).query(manifold.embed(line.points), [neighbours])[0][:, 0]
    local = np.pi * radii**2 * len(samples) / (neighbours * request.length)
    local = np.maximum(local, 0.7 * spacing)
    passed = np.cumsum(line.steps() / local, dtype=float)
    count = max(int(passed[-1] / CITY_STEP), 4)
    chosen = np.unique(np.searchsorted(passed, (np.arange(count) + 0.5) * passed[-1] / count))
    masses = np.minimum(local[chosen], 12 * spacing)
    solution = _spread(
        manifold,
        line.points[chosen],
        masses / masses.sum(),
        spacing,
        request.quality,
        lambda share: progress((1 + 3 * share) / 4),
    )
    tour = shortened(uncrossed(solution.curve))
    tour = (tour if request.closed else _opened(tour)).with_length(request.length)
    return replace(solution, curve=balanced(tour, manifold.coefficients, request.length, False))
