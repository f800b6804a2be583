"""Preconditioned nonlinear conjugate gradients on a manifold, with a secant line search."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stippler.common.arrays import Array, norms
from stippler.common.progress import Progress, unheard
from stippler.contracts.manifold import Manifold

Objective = Callable[[Array], tuple[float, Array]]

CURVATURE = 0.5  # Wolfe's condition: a step that leaves more of the slope than this is tried again
LEAST_GROWTH, MOST_GROWTH = 0.1, 3.0  # bounds on the secant's factor, as the slope is noisy


class Trial(NamedTuple):
    value: float
    gradient: Array
    points: Array
    step: Array


def inner(a: Array, b: Array) -> float:
    return float(np.dot(a.ravel("F"), b.ravel("F")))


def descend(
    objective: Objective,
    manifold: Manifold,
    points: Array,
    evaluations: int,
    reach: float | Array,
    precondition: Callable[[Array], Array],
    progress: Progress = unheard,
) -> Array:
    """The points after so many evaluations of the objective.

    No point moves further than `reach` in a step, so that stretches of line do not leap over
    each other. `precondition` should approximate the inverse Hessian.
    """
    value, gradient = objective(points)
    direction, size, spent = -precondition(gradient), 1.0, 1

    def tried(size: float) -> Trial:
        nonlocal spent
        step = size * manifold.project(points, direction)
        step *= (reach / np.maximum(norms(step), reach))[:, None]
        moved = manifold.confine(manifold.exp(points, step))
        new_value, new_gradient = objective(moved)
        spent += 1
        progress(spent / evaluations)
        return Trial(new_value if math.isfinite(new_value) else math.inf, new_gradient, moved, step)

    while spent < evaluations:
        best = tried(size)
        before = inner(best.step, gradient)
        after = inner(manifold.transport(points, best.step, best.step), best.gradient)
        if not before < 0:  # the gradient is zero, or `reach` has turned the step uphill
            direction, size = -precondition(gradient), size / 2
            continue
        # The secant's estimate of where the slope vanishes. Where the line buckles, it steepens.
        growth = before / (before - after) if after > before else MOST_GROWTH
        if best.value > value:
            # A parabola is now the safer guide, to a share of the step as `reach` has cut it.
            growth = -before / (2 * (best.value - value - before))
            size = before / inner(direction, gradient)
        size *= min(max(growth, LEAST_GROWTH), MOST_GROWTH)
        if spent < evaluations and (best.value > value or abs(after) > CURVATURE * abs(before)):
            best = min(best, tried(size), key=lambda each: each.value)
        if best.value > value:
            direction, size = -precondition(gradient), size / 2
            continue
        change = best.gradient - manifold.transport(points, best.step, gradient)
        carried = manifold.transport(points, best.step, direction)
        value, gradient, points, _ = best
        direction = _conjugate(-precondition(gradient), carried, change, gradient)
    return points


def _conjugate(steepest: Array, last: Array, change: Array, gradient: Array) -> Array:
    """Hestenes and Stiefel's direction, or the steepest if that one would not lead downhill."""
    curvature = inner(last, change)
    beta = max(-inner(steepest, change) / curvature, 0) if curvature else 0.0
    direction: Array = steepest + beta * last
    return direction if inner(direction, gradient) < 0 else steepest
