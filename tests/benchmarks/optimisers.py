"""The engine's conjugate gradients against L-BFGS; writes the table of docs/method.md.

python tests/benchmarks/optimisers.py
"""

import sys
import time
from collections import deque
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import measure  # noqa: E402
from benchmarks.harness import SAMPLES, photograph, publish, table  # noqa: E402

import stippler  # noqa: E402
from stippler.common.arrays import norms  # noqa: E402
from stippler.engine import balance, clearance, descent, dots, growth  # noqa: E402
from stippler.engine.descent import inner  # noqa: E402

SEEDS = 5
BUDGETS = (0.7, 0.9, 1.15)  # times the usual number of evaluations
SAME = 1.02  # a discrepancy within this factor counts as the same
MEMORY = 4  # steps; more gain nothing on a line that keeps changing
CAMERA, DUCK = photograph("camera.png"), SAMPLES / "duck.stl"
JOBS = {
    "Default": (CAMERA, {}),
    "Draft": (CAMERA, {"quality": "draft"}),
    "Portrait": (SAMPLES / "portrait.jpg", {}),
    "Silhouette": (SAMPLES / "horse.png", {}),
    "45 m, linear": (CAMERA, {"size": 200, "length": "45m", "tone": "linear"}),
    "Maze": (CAMERA, {"style": "maze"}),
    "20,000 dots": (CAMERA, {"dots": 20_000}),
    "Duck": (DUCK, {}),
    "Flat wire in tones": (SAMPLES / "horse.png", {"to": "stl", "style": "maze"}),
}


def two_loop(gradient, history, precondition):
    """Nocedal's recursion for the direction of L-BFGS."""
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


def lbfgs(budget, objective, manifold, points, evaluations, reach, precondition, progress=None):
    """With the engine's reach, and Armijo's backtracking by parabolas."""
    history, left = deque(maxlen=MEMORY), round(budget * evaluations) - 1
    value, gradient = objective(points)
    while left > 0:
        step = manifold.project(points, two_loop(gradient, history, precondition))
        step *= (reach / np.maximum(norms(step), reach))[:, None]
        slope = inner(step, gradient)
        for _ in range(min(4, left) if slope < 0 else 0):
            moved, left = manifold.confine(manifold.exp(points, step)), left - 1
            new_value, new_gradient = objective(moved)
            if new_value <= value + 1e-4 * slope:
                break
            shrink = min(max(-slope / (2 * (new_value - value - slope)), 0.1), 0.5)
            step, slope = step * shrink, slope * shrink
        else:
            if not history:
                break
            history.clear()
            continue
        carry = partial(manifold.transport, points, step)
        history = deque((tuple(map(carry, pair)) for pair in history), MEMORY)
        change, step = new_gradient - carry(gradient), carry(step)
        if inner(step, change) > 1e-3 * -slope:
            history.append((step, change))
        points, value, gradient = moved, new_value, new_gradient
    return points


def measured(source, settings, descend, seed):
    """The seconds, the discrepancy, and the speed that a machine holds."""
    with ExitStack() as patches:
        for module in (balance, clearance, dots, growth):
            patches.enter_context(mock.patch.object(module, "descend", descend))
        start = time.perf_counter()
        line = stippler.draw(source, seed=seed, **settings)
        seconds = time.perf_counter() - start
    is_line = line.dimension == 2 and "dots" not in settings
    held = measure.speed_held(line.strokes[0]) if is_line else np.nan
    return [seconds, line.layers[0].discrepancy, held]


def at_same_quality(usual, others):
    """The budget, seconds and speed held with which L-BFGS matches the discrepancy."""
    budgets = np.linspace(BUDGETS[0], BUDGETS[-1], 46)
    seconds, left, held = (np.interp(budgets, BUDGETS, each) for each in np.transpose(others))
    first = np.argmax(np.r_[left[:-1] <= SAME * usual[1], True])
    # Time grows evenly with the budget, and a fitted line is steadier than one measurement.
    return budgets[first], np.polyval(np.polyfit(budgets, seconds, 1), budgets[first]), held[first]


def main():
    stippler.draw(CAMERA, size=30)  # the libraries load
    methods = [descent.descend, *(partial(lbfgs, each) for each in BUDGETS)]
    rows, ratios = [], []
    for name, job in JOBS.items():
        # They take turns, so that a slow minute of the computer falls on all alike.
        runs = [[measured(*job, each, seed) for each in methods] for seed in range(SEEDS)]
        usual, *others = np.median(runs, axis=0)
        budget, seconds, held = at_same_quality(usual, others)
        ratios.append(seconds / usual[0])
        speeds = "" if np.isnan(held) else f"{usual[2]:.3f}, {held:.3f}"
        rows.append([name, f"{usual[0]:.1f}", f"{budget:.2f}", f"{ratios[-1]:.2f}", speeds])
    rows.append(["Geometric mean", "", "", f"{np.exp(np.log(ratios).mean()):.2f}", ""])
    header = ["Job", "Seconds", "Evaluations of L-BFGS", "Its time", "Speed held by each"]
    publish("method.md", "optimisers", table(header, rows))


if __name__ == "__main__":
    main()
