"""L-BFGS against nonlinear conjugate gradients; writes the table of docs/method.md.

python tests/benchmarks/optimisers.py
"""

import sys
import time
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

SEEDS = 7
BUDGETS = (1, 1.25, 1.5, 1.75)  # times the usual number of evaluations
SAME = 1.02  # a discrepancy within this factor counts as the same
FLAT = 0.5  # a step is refined unless it leaves less than this share of the slope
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
    "Flat wire": (SAMPLES / "horse.png", {"to": "stl"}),
}


def conjugate_gradients(
    budget, objective, manifold, points, evaluations, reach, precondition, progress=None
):
    """Preconditioned Hestenes-Stiefel, with the engine's reach and one secant refinement."""
    value, gradient = objective(points)
    left, direction, size = round(budget * evaluations) - 1, -precondition(gradient), 1.0

    def tried(size):
        step = size * manifold.project(points, direction)
        step *= (reach / np.maximum(norms(step), reach))[:, None]
        moved = manifold.confine(manifold.exp(points, step))
        return (*objective(moved), moved, step, size)

    while left > 0:
        best, left = tried(size), left - 1
        before = inner(best[3], gradient)
        after = inner(manifold.transport(points, best[3], best[3]), best[1])
        secant = size * float(np.clip(before / min(before - after, -1e-30), 0.1, 3))
        if left and (best[0] > value or abs(after) > FLAT * abs(before)):
            best, left = min(best, tried(secant), key=lambda each: each[0]), left - 1
        if best[0] > value:
            direction, size = -precondition(gradient), secant / 2
            continue
        value, new_gradient, moved, step, _ = best
        change = new_gradient - manifold.transport(points, step, gradient)
        carried, steepest = manifold.transport(points, step, direction), -precondition(new_gradient)
        curvature = inner(carried, change)
        direction = steepest + max(-inner(steepest, change) / (curvature or np.inf), 0) * carried
        if inner(direction, new_gradient) >= 0:
            direction = steepest
        points, gradient, size = moved, new_gradient, secant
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
    """The budget, seconds and speed held with which conjugate gradients match the discrepancy."""
    budgets = np.linspace(BUDGETS[0], BUDGETS[-1], 76)
    seconds, left, held = (np.interp(budgets, BUDGETS, each) for each in np.transpose(others))
    first = np.argmax(np.r_[left[:-1] <= SAME * usual[1], True])
    # Time grows evenly with the budget, and a fitted line is steadier than one measurement.
    return budgets[first], np.polyval(np.polyfit(budgets, seconds, 1), budgets[first]), held[first]


def main():
    stippler.draw(CAMERA, size=30)  # the libraries load
    methods = [descent.descend, *(partial(conjugate_gradients, each) for each in BUDGETS)]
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
    header = ["Job", "L-BFGS, s", "CG's evaluations", "CG's time", "Speed held by each"]
    publish("method.md", "optimisers", table(header, rows))


if __name__ == "__main__":
    main()
