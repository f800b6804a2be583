"""Riemannian conjugate gradients in limited-memory form, with an Armijo line search."""

from collections import deque
from collections.abc import Callable

import numpy as np

from stippler.common.arrays import Array, norms
from stippler.common.progress import Progress, unheard
from stippler.contracts.manifold import Manifold

Objective = Callable[[Array], tuple[float, Array]]

MEMORY = 4  # steps; more cost vector work and gain nothing on a line that keeps changing
SUFFICIENT_DECREASE = 1e-4  # Armijo's usual share of the decrease that the slope promises
TRIES = 4  # of one direction; after that it is cheaper to forget the history
LEAST_SHRINK, MOST_SHRINK = 0.1, 0.5  # the usual bounds on the parabola's guess at a step
LEAST_CURVATURE = 1e-3  # of the slope, for a step to be remembered


def inner(a: Array, b: Array) -> float:
    return float(np.dot(a.ravel("F"), b.ravel("F")))


def conjugate_direction(
    gradient: Array, history: deque[tuple[Array, Array]], precondition: Callable[[Array], Array]
) -> Array:
    """The direction conjugate to the remembered steps (Nocedal's two-loop recursion).

    With exact line searches this is the preconditioned Hestenes-Stiefel direction. Unlike that
    one it comes with its own length, so most steps need a single evaluation.
    """
    direction = -gradient
    shares = []
    for step, change in reversed(history):
        curvature = inner(step, change)
        shares.append((inner(step, direction) / curvature, curvature))
        direction -= shares[-1][0] * change
    direction = precondition(direction)
    if history:
        change = history[-1][1]
        direction *= shares[0][1] / inner(change, precondition(change))
    for (step, change), (share, curvature) in zip(history, reversed(shares), strict=True):
        direction += (share - inner(change, direction) / curvature) * step
    return direction


def descend(
    objective: Objective,
    manifold: Manifold,
    points: Array,
    evaluations: int,
    reach: float | Array,
    precondition: Callable[[Array], Array],
    progress: Progress = unheard,
) -> Array:
    """The points after so many evaluations, or once they are at rest.

    No point moves further than `reach` in a step, so that stretches of line do not leap over
    each other. `precondition` should approximate the inverse Hessian.
    """
    history: deque[tuple[Array, Array]] = deque(maxlen=MEMORY)
    value, gradient = objective(points)
    budget, evaluations = evaluations, evaluations - 1
    while evaluations > 0:
        step = manifold.project(points, conjugate_direction(gradient, history, precondition))
        step *= (reach / np.maximum(norms(step), reach))[:, None]
        slope = inner(step, gradient)
        accepted = False
        for _ in range(min(TRIES, evaluations) if slope < 0 else 0):
            moved = manifold.confine(manifold.exp(points, step))
            new_value, new_gradient = objective(moved)
            evaluations -= 1
            progress(1 - evaluations / budget)
            accepted = new_value <= value + SUFFICIENT_DECREASE * slope
            if accepted:
                break
            shrink = min(max(-slope / (2 * (new_value - value - slope)), LEAST_SHRINK), MOST_SHRINK)
            step *= shrink
            slope *= shrink
        if not accepted:
            if not history:
                return points
            history.clear()
            continue
        for place, (old_step, old_change) in enumerate(list(history)):
            history[place] = (
                manifold.transport(points, step, old_step),
                manifold.transport(points, step, old_change),
            )
        change = new_gradient - manifold.transport(points, step, gradient)
        step = manifold.transport(points, step, step)
        # Where the line buckles the curvature is negative, and such a pair would lead uphill.
        if inner(step, change) > LEAST_CURVATURE * -slope:
            history.append((step, change))
        points, value, gradient = moved, new_value, new_gradient
    return points
