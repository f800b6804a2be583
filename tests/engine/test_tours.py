"""Orders of points: uncrossing, Hilbert's curve, the tour search, and TSP art."""

import itertools

import numpy as np
import pytest
from helpers import closed, is_simple, length_of
from scipy.spatial import cKDTree
from stippler_plugins.manifolds import Plane

import stippler
from stippler.engine.curve import Curve
from stippler.engine.hilbert import hilbert_order, in_hilbert_order
from stippler.engine.tour import shortened
from stippler.engine.uncrossing import uncrossed

PLANE = Plane("uniform")


def turns(points):
    sides = np.diff(closed(points), axis=0) @ [1, 1j]
    return abs(np.angle(sides / np.roll(sides, 1)))


def same_points(one, other):
    return sorted(map(tuple, one)) == sorted(map(tuple, other))


@pytest.mark.parametrize("is_closed", [True, False])
@pytest.mark.parametrize("parts", [2, 40])
def test_uncrossing_finds_every_crossing_of_a_coarse_or_a_fine_curve(parts, is_closed):
    corners = np.random.default_rng(0).random((600 // parts, 2))
    tangle = Curve(PLANE, corners, is_closed).subdivided(parts)
    curve = uncrossed(tangle)
    assert not is_simple(tangle.polyline()) and is_simple(curve.polyline())
    assert same_points(curve.points, tangle.points) and curve.length() < tangle.length()


def test_uncrossing_finds_a_loop_that_is_smaller_than_the_spacing():
    angle = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    ring = 0.4 * np.exp(1j * angle) + 0.003 * np.exp(200j * angle)
    curls = Curve(PLANE, 0.5 + np.c_[ring.real, ring.imag])
    assert not is_simple(curls.polyline()) and is_simple(uncrossed(curls).polyline())


def test_uncrossing_finds_a_knot_of_three_steps_anywhere_in_a_long_smooth_stretch():
    ring = 0.4 * np.exp(1j * np.linspace(0, 2 * np.pi, 2000, endpoint=False))
    for place in range(100, 200, 7):
        knotted, step = ring.copy(), ring[place + 1] - ring[place]
        knotted[place + 1 : place + 3] = ring[place] + step * np.array([1.8 + 0.3j, 1.2 + 0.3j])
        curve = Curve(PLANE, 0.5 + np.c_[knotted.real, knotted.imag])
        assert not is_simple(curve.polyline()) and is_simple(uncrossed(curve).polyline())


@pytest.mark.parametrize("dimension", [2, 3])
def test_hilberts_curve_steps_from_each_cell_to_a_neighbour(dimension):
    cells = np.indices((8,) * dimension).reshape(dimension, -1).T + 0.5
    order = hilbert_order(np.vstack([cells, np.zeros(dimension), np.full(dimension, 8)]))
    assert (abs(np.diff(cells[order[order < len(cells)]], axis=0)).sum(axis=1) == 1).all()


def test_a_tour_of_random_points_is_near_the_shortest():
    points = np.random.default_rng(0).random((3000, 2))
    tour = shortened(in_hilbert_order(Curve(PLANE, points)))
    shortest = 0.7080 * 3000**0.5 + 0.522  # on average, by Johnson, McGeoch and Rothberg's fit
    # Hilbert's order is 1.3 times that, and reversals alone reach 1.15.
    assert same_points(tour.points, points) and tour.length() < 1.08 * shortest


@pytest.mark.parametrize("count", range(1, 9))
def test_a_tour_of_a_few_points_even_at_one_place_ends(count):
    points = np.random.default_rng(count).random((count, 2))
    for each in (points, np.round(points), 0 * points):
        assert same_points(shortened(Curve(PLANE, each), stiffness=0.1).points, each)
    if count > 5:
        orders = itertools.permutations(range(1, count))
        best = min(length_of(points[[0, *order, 0]]) for order in orders)
        assert shortened(Curve(PLANE, points)).length() < 1.05 * best


def test_a_stiff_tour_turns_less_and_is_hardly_longer():
    cells = np.indices((40, 40)).reshape(2, -1).T
    points = (cells + np.random.default_rng(0).normal(0, 0.1, cells.shape)) / 40
    start = in_hilbert_order(Curve(PLANE, points))
    plain, stiff = shortened(start), shortened(start, stiffness=0.1)
    assert turns(stiff.points).sum() < 0.9 * turns(plain.points).sum()
    assert stiff.length() < 1.03 * plain.length()


@pytest.fixture(scope="module")
def disc():
    """A black disc of radius 15 mm on grey."""
    y, x = np.mgrid[-1:1:200j, -1:1:200j]
    picture = np.where(np.hypot(x, y) < 0.5, 0, 0.7)
    return stippler.draw(picture, size=60, length="3m", style="tsp", tone="linear").strokes[0]


def test_tsp_art_is_a_short_calm_tour_of_the_length_asked(disc):
    assert is_simple(disc) and length_of(disc) == pytest.approx(3000, rel=0.005)
    assert length_of(disc) < 1.03 * shortened(Curve(PLANE, disc[:-1])).length()
    assert np.degrees(turns(disc[:-1]).mean()) < 51  # about 45, and 57 in a plain shortest tour


def test_tsp_art_has_the_tones_and_a_crisp_outline(disc):
    radii = np.linalg.norm(Curve(PLANE, disc[:-1]).resampled(60_000, order=1).points - 30, axis=1)
    edges = np.array([0, 13, 14, 15, 16, 19, 30])
    black, _, inner, outer, _, grey = np.histogram(radii, edges)[0] / np.diff(edges**2)
    assert grey / black == pytest.approx(0.3, abs=0.03)
    assert inner > 0.92 * black and outer < 0.36 * black


def test_tsp_art_does_not_jump_across_a_gap_that_it_can_go_round():
    horseshoe = np.zeros((100, 100))
    horseshoe[:75, 30:70] = 1
    (line,) = stippler.draw(horseshoe, size=40, style="tsp", quality="draft").strokes
    assert np.linalg.norm(np.diff(line, axis=0), axis=1).max() < 4


@pytest.mark.parametrize("length", [None, 160])
def test_tsp_art_keeps_to_a_thin_circle(length):
    y, x = np.mgrid[-15:15:240j, -15:15:240j]
    ring = (abs(np.hypot(x, y) - 12) > 0.19).astype(float)
    (line,) = stippler.draw(ring, size=30, style="tsp", quality="draft", length=length).strokes
    places = Curve(PLANE, line[:-1]).resampled(2000, order=1).points - 15
    assert np.percentile(abs(np.linalg.norm(places, axis=1) - 12), 95) < 0.25
    assert len(np.unique(np.degrees(np.angle(places @ [1, 1j])) // 10)) == 36


def test_tsp_art_draws_a_lone_stroke_from_end_to_end():
    stroke = np.ones((200, 200))
    stroke[100, 10:190] = 0
    (line,) = stippler.draw(stroke, size=25, style="tsp").strokes
    assert np.ptp(line[:, 0]) > 0.94 * 22.5


def test_dots_in_an_even_tone_lie_nearly_as_in_a_honeycomb():
    dots = np.concatenate(stippler.draw(np.zeros((50, 50)), size=60, dots=3000).strokes)
    gaps = cKDTree(dots).query(dots, 7)[0][:, 1:]
    assert np.mean(gaps[:, 0] / gaps.mean(axis=1)) > 0.81  # 1 there, and 0.55 at random


def test_tsp_art_has_the_length_asked_where_a_few_samples_draw_its_corners_together():
    samples = np.random.default_rng(0).normal(size=(200, 2))
    line = stippler.draw(samples, size=60, length=800, style="tsp", quality="draft")
    assert line.length == pytest.approx(800, rel=0.012)
