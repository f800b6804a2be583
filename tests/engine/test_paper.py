import pytest
from experiments import PUBLISHED_BY_POINTS, decay, refine, slope, torus_curve
from helpers import ramp

import stippler


@pytest.mark.parametrize("row", [1, 2])
def test_the_lengths_of_the_first_parameter_figure(row):
    lengths = refine(0.1 * 2 ** (-2.5 * row), (20, 40), iterations=100)
    assert lengths == pytest.approx(PUBLISHED_BY_POINTS[row - 1][:2], rel=0.05)


def test_a_length_of_the_second_parameter_figure():
    layer = torus_curve(2, 0.2 * 2**-5, 80, 64, iterations=100)
    assert len(layer.curve) == 80 and layer.native_length == pytest.approx(4.06, rel=0.05)


@pytest.mark.parametrize(
    ("source", "manifold", "method", "lengths", "theory"),
    [
        ("uniform", "torus", stippler.Paper(iterations=40), (12, 24), -3),
        ("uniform", "torus", "ink", (8, 24), -3),
        ("uniform", "sphere", "ink", (30, 80), -3),
        ("doughnut", "rotations", "ink", (15, 40), -2),
        ("uniform", "grassmannian", "ink", (50, 120), -5 / 3),
    ],
)
def test_the_discrepancy_falls_as_the_theory_says(source, manifold, method, lengths, theory):
    assert slope(*decay(source, manifold, method, lengths)) == pytest.approx(theory, abs=0.3)


def test_fine_quality_ends_nearer_the_picture_than_normal():
    method = stippler.Paper(iterations=30)
    normal, fine = (
        stippler.draw(ramp(), size=40, length=250, method=method, quality=quality).layers[0]
        for quality in ("normal", "fine")
    )
    assert fine.discrepancy < normal.discrepancy
