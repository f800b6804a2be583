import numpy as np
import pytest
from helpers import ramp
from stippler_plugins.manifolds import Plane, Sphere, Torus
from stippler_plugins.styles import Coral

from stippler.common.polylines import close_pairs
from stippler.contracts.targets import Picture
from stippler.engine.clearance import Tether
from stippler.engine.curve import Curve
from stippler.engine.descent import descend
from stippler.engine.discrepancy import Discrepancy
from stippler.engine.ink import Ink
from stippler.engine.problem import Problem
from stippler.engine.solve import solve
from stippler.testing.manifolds import taylor_slope


def test_the_gradient_of_direction_tangent_planes_bends_and_clearance():
    plane, rng = Plane("uniform"), np.random.default_rng(0)
    points = plane.loop() * [1, 0.15] + rng.normal(0, 5e-4, (96, 2))
    pairs = close_pairs(points, 0.01, True, 0.07, 0.1)
    assert len(pairs)
    tether = Tether(plane, points + 0.01, 5.0, pairs, 0.07, 3.0)
    across, normals = rng.normal(size=(2, 96, 2))
    ink = Ink(
        Curve(plane, points), tether, 1.0, 0.05, 0.1, across, (points - 0.01, normals), 0.05, 2.0
    )
    assert taylor_slope(ink, plane, points, rng.normal(0, 1e-6, (96, 2))) > 1.95


def test_a_wrong_gradient_has_the_wrong_slope():
    points = Plane("uniform").loop()
    slope = taylor_slope(lambda x: (np.sum(x**2), 2.1 * x), Plane("uniform"), points, points / 1e4)
    assert slope < 1.1


def test_a_grid_of_lines_has_no_discrepancy_below_its_degree():
    torus = Torus("uniform")
    along, lines = np.meshgrid(np.arange(64) / 64, np.arange(8) / 8)
    points = np.vstack([np.c_[along.ravel(), lines.ravel()], np.c_[lines.ravel(), along.ravel()]])
    values = []
    for degree in (7, 8):
        basis = torus.basis(degree, precise=True)
        values.append(
            Discrepancy(basis, torus.coefficients(basis)).value(points, np.full(1024, 1 / 1024))
        )
    assert values == pytest.approx([0, 65**-1.5], abs=1e-9)


def test_descent_finds_a_known_minimum_on_the_sphere():
    sphere = Sphere("uniform")
    goals, start = np.split(sphere.sample(20, np.random.default_rng(0)), 2)
    weights = np.arange(1.0, 11)[:, None]

    def objective(points):
        return -np.sum(weights * points * goals), sphere.project(points, -weights * goals)

    points = descend(objective, sphere, start, 150, 0.5, lambda vectors: vectors / 10)
    assert points == pytest.approx(goals, abs=1e-4)


def test_the_engine_reports_and_is_silent(capsys):
    shares = []
    solution = solve(Plane(Picture(ramp())), Problem(20, Coral()), shares.append)
    lengths = [level.length for level in solution.levels]
    assert len(lengths) > 1 and lengths[-1] == pytest.approx(20) and lengths == sorted(lengths)
    assert solution.discrepancy < solution.levels[0].discrepancy
    assert shares == sorted(shares) and 0.8 < shares[-1] <= 1
    steps = solution.curve.steps()
    assert steps.std() < 0.01 * steps.mean()
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("precise", [True, False])
def test_a_point_that_is_not_finite_never_reaches_finufft(precise):
    with pytest.raises(FloatingPointError):
        Plane("uniform").basis(8, precise).analyse(np.array([[0.5, np.nan]]), np.ones(1))
