"""The engine's one way in: choose the method, then finish its curve for drawing."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from stippler.engine import dots, growth, paper
from stippler.engine.curve import Curve
from stippler.engine.limits import within_limits
from stippler.engine.request import Progress, Request, Solution
from stippler.engine.tour import uncrossed
from stippler.manifold import Manifold


def degree_needed(manifold: Manifold, request: Request) -> float:
    """The highest degree that `solve` will ask of the manifold, for checking beforehand."""
    if request.dots:
        return dots.dot_degree(manifold, dots.dot_spacing(manifold, request.dots))
    if request.paper:
        return paper.paper_degree(manifold, request.length, request.paper)
    if request.style == "tsp":
        return dots.dot_degree(manifold, manifold.spacing(request.length))
    return growth.degree_for(manifold, request.length, request.quality)


def solve(manifold: Manifold, request: Request, progress: Progress = lambda _: None) -> Solution:
    # BLAS threads spin between the short products here and starve the transforms.
    with threadpool_limits(1, "blas"):
        if request.dots:
            return dots.stipple(manifold, request.dots, request, progress)
        if request.paper:
            solution = paper.follow_paper(manifold, request, request.paper, progress)
            if request.paper.lipschitz:
                return solution
        elif request.style == "tsp":
            solution = dots.salesman(manifold, request, progress)
        else:
            solution = growth.grow(manifold, request, progress)
        return _finished(solution, request)


def _finished(solution: Solution, request: Request) -> Solution:
    """In double precision, at the length asked, without crossings and within the limits."""
    curve = solution.curve
    curve = curve.through(curve.manifold.confine(curve.points.astype(float)))
    curve = _settled(curve, request.length)
    if not request.clearance or not (solution.smooth or request.bend_radius):
        return replace(solution, curve=curve)
    if not solution.smooth:
        curve = curve.resampled(3 * len(curve), order=1)
    limited, kept = within_limits(curve, request.length, request.clearance, request.bend_radius)
    if not kept:
        limited = _settled(limited, request.length)
    return replace(solution, curve=limited, smooth=True, within_limits=kept)


def _settled(curve: Curve, length: float) -> Curve:
    """Uncrossing shortens a curve and lengthening it may cross it, so the two take turns."""
    for _ in range(6):
        if curve.manifold.support_dimension == 2:
            curve = uncrossed(curve)
        if abs(curve.length() / length - 1) < 0.004:
            return curve
        curve = curve.with_length(length)
    return uncrossed(curve)
