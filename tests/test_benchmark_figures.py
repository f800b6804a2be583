"""The benchmarks' measuring code gives the known answers."""

import numpy as np
import pytest
import trimesh
from benchmarks import measure
from helpers import SAMPLES, closed, reference_figures

import stippler

ANGLES = np.linspace(0, 2 * np.pi, 400, endpoint=False)
CIRCLE = closed(np.c_[np.cos(ANGLES), np.sin(ANGLES)])


def test_a_tight_circle_is_taken_at_the_speed_that_its_radius_allows():
    laps = np.tile(CIRCLE, (200, 1))
    assert measure.speed_held(0.2 * laps) == pytest.approx((500 * 0.2) ** 0.5 / 25, rel=0.01)
    assert measure.speed_held(5 * laps) > 0.999


def test_crossings_are_counted():
    eight = closed(np.c_[np.cos(ANGLES + 0.001), np.sin(2 * ANGLES)])
    assert (measure.crossings(CIRCLE), measure.crossings(eight)) == (0, 1)


def test_a_ring_inside_a_ball_has_its_radius_and_its_distance(tmp_path):
    trimesh.creation.icosphere(4).export(tmp_path / "ball.stl")
    ring = 50 + 40 * np.c_[CIRCLE[:-1], np.zeros(400)]
    np.savetxt(tmp_path / "ring.csv", ring, delimiter=",", header="x,y,z")
    found = measure.wire(tmp_path / "ring.csv", tmp_path / "ball.stl", 100)
    assert found["bend_radius_mm"] == pytest.approx(40, rel=0.01)
    assert found["off_surface"] == pytest.approx(10 / 125, rel=0.03)  # the spacing is 125 mm


def test_the_figures_of_a_drawing_agree_with_an_independent_script(reference, tmp_path):
    picture, drawn = SAMPLES / "portrait.jpg", tmp_path / "a.svg"
    stippler.save(stippler.draw(picture, size=40, length=1000, tone="linear"), drawn)
    theirs = reference_figures("measure.py", "drawing", drawn, picture, "--size", 40)
    ours = measure.drawing(drawn, picture, 40)
    assert ours == pytest.approx({key: theirs[key] for key in ours}, rel=0.02, abs=0.002)


def test_the_likeness_agrees_with_an_independent_script(reference, tmp_path):
    picture, drawn = SAMPLES / "portrait.jpg", tmp_path / "a.png"
    stippler.save(stippler.draw(picture, size=40, quality="draft"), drawn)
    theirs = reference_figures("measure.py", "likeness", drawn, picture, "--size", 40)
    assert measure.likeness(drawn, picture, 40) == pytest.approx(theirs, abs=0.003)


@pytest.mark.parametrize(("name", "least"), [("portrait.jpg", 0.935), ("cat.jpg", 0.945)])
def test_the_default_drawing_keeps_its_likeness(tmp_path, name, least):
    """Its start alone has 0.73, so descent must do its work."""
    picture, drawn = SAMPLES / name, tmp_path / "drawn.png"
    stippler.save(stippler.draw(picture, size=80), drawn)
    assert measure.likeness(drawn, picture, 80)["likeness"] > least
