"""TSP art: corners that are spread like dots, and a short tour of straight steps through them."""

from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array, dots, neighbour_tree, norms, unit
from stippler.common.progress import Progress, parts
from stippler.contracts.manifold import Manifold
from stippler.engine.balance import balanced
from stippler.engine.curve import NEAR_ENOUGH, Curve
from stippler.engine.dots import local_spacings, scattered, spread
from stippler.engine.effort import DOT_EFFORTS, EFFORTS, Effort
from stippler.engine.growth import first_curve, grow
from stippler.engine.hilbert import in_hilbert_order
from stippler.engine.problem import Problem, Solution
from stippler.engine.tour import opened, shortened
from stippler.engine.uncrossing import uncrossed
from stippler.errors import blaming

FEWEST = 4  # corners
EVALUATIONS = 0.7  # times those of dots, as the tour hides how regular its corners are
STIFFNESS = 0.11  # local spacings that the tour goes further to spare a turn of 60°
STRAIGHTENINGS, STRAIGHTEST = 12, 0.2  # at most, and the bound on each as a share of a step
# For corners on a picture:
SURPLUS = 1.07  # the tour is aimed so much too long, which leaves room to straighten it
ACCEPTED = (1.0, 1.15)  # of the length asked; a tour outside this is made again with other corners
ATTEMPTS = 3  # at most
TRIAL_SHARE = 1 / 4  # of the corners that black would need, to estimate the length by
FEWEST_ON_TRIAL = 16
STEP = 0.915  # of the tour, in local spacings
MISGUIDED = 2  # times the length in Hilbert's order, from which that is the better first tour
MOST_GROWTH = 2  # the bound on the factor by which one attempt changes the number of corners
# For corners along a draft of the line:
SAMPLES = 2  # of the target for each point of that line, to measure the local spacing by
NEIGHBOURS = 12  # samples in the disc that measures it
CLOSEST, HEAVIEST = 0.7, 12  # line spacings: the bounds of a local spacing and of a corner's mass
CORNER_STEP = 0.9  # local spacings between corners, for a tour a little longer than the line


def straight_tour(manifold: Manifold, problem: Problem, progress: Progress) -> Solution:
    effort = DOT_EFFORTS[problem.quality]
    effort = replace(effort, evaluations=round(EVALUATIONS * effort.evaluations))
    if problem.corners_on:
        solution = _on_picture(problem.corners_on, manifold, problem, effort, progress)
    else:
        solution = _along_draft(manifold, problem, effort, progress)
    tour = uncrossed(_straightened(solution.curve, problem.length)).with_length(problem.length)
    return replace(solution, curve=balanced(tour, manifold.coefficients, problem.length, False))


def _straightened(tour: Curve, length: float) -> Curve:
    """Shortened towards `length` at its zigzags. A stretch that turns one way keeps its corners."""
    for _ in range(STRAIGHTENINGS):
        ahead, behind = tour.towards(1), tour.towards(-1)
        excess = float(norms(ahead).sum()) - length
        if excess < NEAR_ENOUGH * length:
            break
        room = np.minimum(norms(ahead), norms(behind))
        ahead, behind = unit(ahead), unit(behind)
        cosines = dots(ahead, behind)[:, None]
        # A step is part of a zigzag if the steps before and after it lie to opposite sides.
        before, after = behind - cosines * ahead, np.roll(ahead - cosines * behind, -1, axis=0)
        zigzags = (dots(before, after) < 0) / 2
        moves = ((zigzags + np.roll(zigzags, 1)) ** 2 * room)[:, None] * (ahead + behind)
        share = min(excess / (float(dots(moves, ahead + behind).sum()) + 1e-30), STRAIGHTEST)
        tour = tour.through(tour.manifold.confine(tour.manifold.exp(tour.points, share * moves)))
    return tour


def _toured(dots: Solution, first: Curve, closed: bool, progress: Progress) -> Solution:
    tour = shortened(first, progress, STIFFNESS)
    return replace(dots, curve=tour if closed else opened(tour))


def _ordered_along(guide: Curve, points: Array) -> Curve:
    """The tour then passes over blank ground only where the guide does."""
    embed = guide.manifold.embed
    nearest = neighbour_tree(embed(guide.points)).query(embed(points), workers=2)[1]
    along = guide.through(points[np.argsort(nearest, kind="stable")])
    # A start may be a mere loop, which is no guide.
    return (
        along
        if along.length() < MISGUIDED * in_hilbert_order(along).length()
        else in_hilbert_order(along)
    )


def _on_picture(
    on: Manifold, manifold: Manifold, problem: Problem, effort: Effort, progress: Progress
) -> Solution:
    """Equal dots on `on`, as many as give the length. That grows as the root of their number."""
    rng, aim = np.random.default_rng(problem.seed), SURPLUS * problem.length
    spacing = manifold.spacing(problem.length)
    spacings = problem.length / spacing
    count = int(TRIAL_SHARE * spacings) + FEWEST_ON_TRIAL
    length = STEP * float(local_spacings(on, scattered(on, count, rng)).sum())
    count = int(np.clip(count * (aim / length) ** 2, FEWEST, MOST_GROWTH * spacings + FEWEST))
    with blaming(f"The {problem.style.name} style"):
        guide = first_curve(
            manifold, problem.style.start(manifold, problem.length, rng), problem, rng
        )
    for part in parts(progress, 20.0 ** -np.arange(ATTEMPTS)):
        spreading, ordering = parts(part, [1, 1])
        points, masses = scattered(on, count, rng), np.full(count, 1 / count)
        dots = spread(on, points, masses, spacing, effort, spreading)
        solution = _toured(dots, _ordered_along(guide, dots.curve.points), problem.closed, ordering)
        length = solution.curve.length()
        if ACCEPTED[0] <= length / problem.length <= ACCEPTED[1]:
            break
        count = max(round(count * min((aim / length) ** 2, MOST_GROWTH)), FEWEST)
    return solution


def _along_draft(
    manifold: Manifold, problem: Problem, effort: Effort, progress: Progress
) -> Solution:
    """Each corner weighs as much as the line that it stands for, so the target stays as it is."""
    drafting, spreading, ordering = parts(progress, [1, 1, 1])
    line = grow(manifold, replace(problem, quality="draft", closed=True), drafting).curve
    line = line.through(line.points[:: EFFORTS["draft"].fine])
    spacing = manifold.spacing(problem.length)
    rng = np.random.default_rng(problem.seed)
    samples = manifold.embed(manifold.sample(SAMPLES * len(line), rng))
    radii = neighbour_tree(samples).query(manifold.embed(line.points), [NEIGHBOURS])[0][:, 0]
    local = np.pi * radii**2 * len(samples) / (NEIGHBOURS * problem.length)
    local = np.maximum(local, CLOSEST * spacing)
    passed = np.cumsum(line.steps() / local, dtype=float)
    count = max(int(passed[-1] / CORNER_STEP), FEWEST)
    chosen = np.unique(np.searchsorted(passed, (np.arange(count) + 0.5) * passed[-1] / count))
    masses = np.minimum(local[chosen], HEAVIEST * spacing)
    points, masses = line.points[chosen], masses / masses.sum()
    dots = spread(manifold, points, masses, spacing, effort, spreading)
    return _toured(dots, dots.curve, problem.closed, ordering)
