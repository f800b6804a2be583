"""The engine's one way in: choose the method, then finish its curve for drawing."""

from dataclasses import replace

from stippler.common.progress import Progress, parts, unheard
from stippler.contracts.manifold import Manifold
from stippler.engine import corners, dots, growth, paper
from stippler.engine.clearance import within_limits
from stippler.engine.curve import Curve
from stippler.engine.effort import DOT_EFFORTS, degree_for, effort_for
from stippler.engine.problem import Problem, Solution
from stippler.engine.sculpting import sculpt
from stippler.engine.tracing import trace
from stippler.engine.uncrossing import uncrossed
from stippler.engine.widths import fit_widths

FINISH_TIME = 0.1  # the time that it takes, as a share of the method's
ROUNDING_POINTS = 3  # for each corner of a tour that must be rounded for a wire
SETTLING_TURNS = 6  # of uncrossing and lengthening, at most
LENGTH_TOLERANCE = 0.004  # of the length asked


def degree_needed(manifold: Manifold, problem: Problem) -> float:
    """The highest degree that `solve` will ask of the manifold, for checking beforehand."""
    dot_waves = DOT_EFFORTS[problem.quality].waves
    if problem.dots:
        return degree_for(manifold, dot_waves, dots.dot_spacing(manifold, problem.dots))
    if problem.paper:
        return paper.paper_degree(manifold, problem.length, problem.paper)
    waves = dot_waves if problem.style.corners else effort_for(manifold, problem).waves
    return degree_for(manifold, waves, manifold.spacing(problem.length))


def solve(manifold: Manifold, problem: Problem, progress: Progress = unheard) -> Solution:
    if problem.dots:
        return dots.stipple(manifold, problem.dots, problem, progress)
    solving, _ = parts(progress, [1, FINISH_TIME])
    if problem.armature:
        return sculpt(manifold, problem, problem.armature, progress)
    if problem.tracing:
        shading = problem.tracing.shading and solve(*problem.tracing.shading, solving)
        solution = trace(manifold, problem, problem.tracing, shading)
    elif problem.paper:
        solution = paper.follow_paper(manifold, problem, problem.paper, progress)
        if problem.paper.lipschitz:
            return solution
    elif problem.style.corners:
        solution = corners.straight_tour(manifold, problem, solving)
    else:
        solution = growth.grow(manifold, problem, solving)
    if not problem.tracing:
        solution = _finished(solution, problem)
    if problem.swelling:
        widths = fit_widths(solution.curve, problem.swelling, manifold.spacing(problem.length))
        return replace(solution, widths=widths)
    return solution


def _finished(solution: Solution, problem: Problem) -> Solution:
    """Brings the curve to its length, removes crossings, and enforces the clearance."""
    curve, problem = solution.curve, replace(problem, length=solution.length or problem.length)
    curve = curve.through(curve.manifold.confine(curve.points.astype(float)))
    curve = _settled(curve, problem.length)
    if not problem.clearance or not (solution.smooth or problem.bend_radius):
        return replace(solution, curve=curve)
    if not solution.smooth:
        curve = curve.resampled(ROUNDING_POINTS * len(curve), order=1)
    limited, kept = within_limits(curve, problem.length, problem.clearance, problem.bend_radius)
    if not kept:
        limited = _settled(limited, problem.length)
    return replace(solution, curve=limited, smooth=True, within_limits=kept)


def _settled(curve: Curve, length: float) -> Curve:
    """Uncrossing shortens a curve and lengthening it may cross it, so the two take turns."""
    for _ in range(SETTLING_TURNS):
        if curve.manifold.support_dimension == 2:
            curve = uncrossed(curve)
        if abs(curve.length() / length - 1) < LENGTH_TOLERANCE:
            return curve
        curve = curve.with_length(length)
    return uncrossed(curve)
