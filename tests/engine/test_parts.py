"""Each part of the method has a test here that fails without it."""

import numpy as np
import pytest
from helpers import closed, is_simple, length_of, ramp
from scipy import ndimage
from scipy.spatial import cKDTree
from stages import darkness_of
from stippler_plugins.exporters.fitting.chords import chords_within
from stippler_plugins.grid import Grid
from stippler_plugins.manifolds import Plane
from stippler_plugins.styles import Coral, Maze, Tsp, tree
from stippler_plugins.styles.bridges import paying_for

import stippler
from stippler.api.inputs import as_picture
from stippler.contracts.targets import Picture
from stippler.engine import corners, growth
from stippler.engine.clearance import within_limits
from stippler.engine.curve import Curve
from stippler.engine.discrepancy import Discrepancy, ScreenedDiscrepancy
from stippler.engine.ink import Ink, ink_masses
from stippler.engine.problem import Problem
from stippler.engine.solve import solve
from stippler.pipeline.density.picture.levels import levelled

RAMP = Plane(Picture(1 - ramp()))
DRAFT = Problem(70, Maze(), quality="draft")


def long_wave_error(curve):
    basis = RAMP.basis(6, precise=True)
    masses = ink_masses(curve, curve.length())
    return Discrepancy(basis, RAMP.coefficients(basis)).value(curve.points, masses / masses.sum())


@pytest.fixture(scope="module")
def draft():
    return solve(RAMP, DRAFT)


def test_balancing_moves_ink_to_where_it_is_lacking(draft):
    def left_share(curve):
        masses = ink_masses(curve, curve.length())
        return masses @ np.cos(np.pi * curve.points[:, 0]) / masses.sum()

    darkness = (1 - ramp()) * np.linspace(1.04, 0.96, 64)
    wanted = darkness.sum(axis=0) @ np.cos(np.pi * (np.arange(64) + 0.5) / 64) / darkness.sum()
    after = growth.balanced(draft.curve, Plane(Picture(darkness)).coefficients, 70, smooth=True)
    assert abs(left_share(after) - wanted) < 0.4 * abs(left_share(draft.curve) - wanted)


@pytest.mark.parametrize(("method", "style"), [(growth, Maze()), (corners, Tsp())])
def test_every_line_is_balanced_last(monkeypatch, method, style):
    def mirrored(curve, *_, **__):
        return curve.through(abs(curve.points - np.float32([1, 0])))

    monkeypatch.setattr(method, "balanced", mirrored)
    assert solve(RAMP, Problem(10, style, quality="draft")).curve.points[:, 0].mean() > 0.55


def test_lowering_the_screen_reaches_a_low_discrepancy():
    # About 2.3 for any seed, and 25 under the first screen alone.
    assert solve(RAMP, Problem(70, Maze())).discrepancy * 70**3 < 4


def test_the_multipliers_keep_the_force_of_long_waves(draft):
    basis, points = RAMP.basis(8, precise=True), draft.curve.points
    masses = ink_masses(draft.curve, 70)
    screened = ScreenedDiscrepancy(basis, RAMP.coefficients(basis), 1.0, 20.0, 2)
    once = screened(points, masses)[2]
    screened.tighten(points, masses, 20.0)
    # What the points still miss now pulls once more.
    assert np.linalg.norm(screened(points, masses)[2]) > 1.8 * np.linalg.norm(once)


def test_the_start_reaches_a_faint_island_that_would_hold_no_node():
    darkness = np.zeros((100, 100))
    darkness[:40, :40], darkness[90:95, 90:95] = 1, 0.25
    for seed in range(4):
        start = Coral().start(Plane(Picture(darkness)), 16, np.random.default_rng(seed))
        assert start.points[:, 0].max() > 0.89


def test_a_bridge_is_paid_for_by_the_ink_nearest_to_it():
    even = Grid(np.full((50, 50), 1 / 2500), (1.0, 1.0))
    left = paying_for(even, np.array([[0.1, 0.1]]), np.array([0.001]), 0.01).masses * 2500
    assert left[:10, :10].mean() < 0.985 and left[25:, 25:].mean() == pytest.approx(1, abs=3e-4)


def test_chords_are_moved_outwards_to_keep_the_length_of_a_bend():
    angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    ring = closed(np.c_[np.cos(angle), np.sin(angle)])
    (line,) = chords_within([ring], 0.015, True, np.array([[-2, -2], [2, 2]]))
    assert len(line) < 40 and length_of(line) == pytest.approx(2 * np.pi, rel=5e-4)


def test_the_preconditioner_speeds_up_descent(draft, monkeypatch):
    def plain(ink):
        return lambda vectors: vectors * np.float32(0.3 * ink.spacing**3 / ink.step)

    monkeypatch.setattr(Ink, "preconditioner", plain)
    assert long_wave_error(draft.curve) < 0.7 * long_wave_error(solve(RAMP, DRAFT).curve)


def test_lloyds_method_spreads_the_nodes_of_the_start():
    candidates = np.random.default_rng(0).random((8000, 2))
    nodes = tree.even_nodes(Plane("uniform"), candidates, lambda points: np.ones(len(points)))
    gaps = cKDTree(nodes).query(nodes, 2)[0][:, 1]
    assert np.percentile(gaps, 5) * len(nodes) ** 0.5 > 0.5


def test_maze_strokes_follow_a_strong_edge_and_have_no_kinks():
    bars = np.where(np.arange(120) // 10 % 2, 0.0, 0.6) * np.ones((120, 1))
    (line,) = stippler.draw(bars, size=60, line_width=0.6, tone="linear").strokes
    sideways, upright = abs(np.diff(line, axis=0)).sum(axis=0)
    assert upright > 2.55 * sideways  # about 2.9, and 2.2 if only the start follows the edges
    sides = np.diff(line, axis=0) @ [1, 1j]
    # About 0.7, and 0.9 without the term that evens out the steps.
    assert np.percentile(abs(np.angle(sides[1:] / sides[:-1])), 99.5) < 0.8


def peak():
    y, x = np.mgrid[-1:1:200j, -1:1:200j]
    return 1 - np.minimum(0.03 / (x * x + y * y), 1)


def test_a_line_that_ends_short_is_grown_and_not_crinkled():
    toolpath = stippler.draw(peak(), size=80, tone="linear")
    (line,) = toolpath.strokes
    sides = np.diff(line, axis=0) @ [1, 1j]
    assert np.mean(abs(np.angle(sides[1:] / sides[:-1])) > 1.5) < 0.01 and is_simple(line)
    rows = np.loadtxt(stippler.export(toolpath, "csv").data.splitlines()[1:], delimiter=",")
    steps = np.linalg.norm(np.roll(rows, -1, axis=0) - rows, axis=1)
    assert steps.max() < 1.05 * steps.min()
    assert steps.sum() == pytest.approx(length_of(line), rel=0.005)


@pytest.mark.parametrize("is_closed", [True, False])
def test_evening_gives_equal_steps_even_round_a_cusp(is_closed):
    angle = np.sort(np.random.default_rng(0).random(400)) * 2 * np.pi
    heart = 0.5 + 0.2 * (1 - np.cos(angle))[:, None] * np.c_[np.cos(angle), np.sin(angle)]
    even = Curve(Plane("uniform"), heart, is_closed).resampled(400, order=1).evened()
    steps = even.steps()[: None if is_closed else -1]
    assert steps.max() < 1.05 * steps.min()
    assert cKDTree(Curve(RAMP, heart).subdivided(40).points).query(even.points)[0].max() < steps[0]


def toned(lightness, spacing, **settings):
    """The darkness that `--tone auto` makes, for a line spacing of so many pixels."""
    darkness = darkness_of(as_picture(np.float32(lightness)), spacing / 300, **settings)
    return ndimage.zoom(darkness, 300 / len(darkness), order=1)


def test_a_wire_that_keeps_its_limits_from_the_start_stays_in_its_box():
    # The circle's points are all inside, and it bulges over the edges between them.
    manifold, angle = Plane(Picture(np.ones((9, 9)))), (np.arange(24) + 0.5) * np.pi / 12
    points = 0.5 + 0.503 * np.c_[np.cos(angle), np.sin(angle)]
    curve, is_kept = within_limits(Curve(manifold, points), np.pi, 0.03, 0.03)
    assert is_kept and abs(points - 0.5).max() < 0.5 >= abs(curve.points - 0.5).max()


def test_sharpening_deepens_detail_at_the_scale_of_the_line():
    tones = np.tile(np.linspace(0, 1, 300), (300, 1))
    ripple = 0.05 * np.sin(np.arange(300) * 2 * np.pi / 15)[:, None]
    column = toned(np.clip(tones + ripple, 0, 1), 3)[30:-30, 150]
    assert np.ptp(column) > 1.5 * np.ptp(ripple)


def test_a_lone_thin_stroke_gets_ink_for_the_way_out_and_back():
    paper = np.ones((300, 300))
    paper[150:152, 30:270] = 0
    assert toned(paper, 3, style="maze")[:, 150].sum() / 3 > 1.5


def test_pale_photographs_are_darkened():
    pale = np.tile(np.linspace(0, 1, 300) ** 2.5, (300, 1))
    pale[::2] *= 0.5  # so that it is no sheet of paper
    assert np.median(levelled(pale, is_tile=True).darkness) > 1.3 * np.median(pale)


def test_a_pale_object_is_not_lost_in_its_grey_backdrop():
    darkness = np.full((300, 300), 0.3)
    darkness[110:190, 100:150], darkness[110:190, 150:200], darkness[150:190, 60:100] = 0.22, 0.9, 0
    levels = levelled(darkness, is_tile=False).darkness
    assert levels[130, 125] > 0.1 and not levels[:40].any()
