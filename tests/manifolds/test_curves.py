import io

import numpy as np
import pytest
from helpers import is_simple, length_of, ramp, svg_lines
from scipy.spatial.distance import pdist
from stippler_plugins import grand_tour
from stippler_plugins.manifolds.grassmannian import projectors

import stippler

BARE = {"torus": 8, "torus3": 8, "rotations": 12, "grassmannian": 30}
MANIFOLDS = ["plane", "cylinder", "space", "sphere", *BARE]


def table(toolpath):
    return np.loadtxt(io.BytesIO(stippler.export(toolpath, "csv").data), delimiter=",", skiprows=1)


@pytest.mark.parametrize("name", MANIFOLDS)
@pytest.mark.parametrize("method", ["ink", stippler.Paper(iterations=4)], ids=["ink", "paper"])
def test_an_open_line_has_the_length_asked(name, method):
    length = BARE.get(name, 1200)
    toolpath = stippler.draw(
        "uniform", manifold=name, length=length, open=True, method=method, quality="draft"
    )
    layer = toolpath.layers[0]
    assert (layer.native_length if name in BARE else toolpath.length) == pytest.approx(
        length, rel=0.01
    )
    assert not layer.closed and not np.allclose(layer.curve[0], layer.curve[-1])


@pytest.mark.parametrize("name", MANIFOLDS)
def test_dots_beat_fewer_dots_and_can_be_a_target(name, tmp_path):
    few, many = (stippler.draw("uniform", manifold=name, dots=n, quality="draft") for n in (8, 150))
    assert table(many).shape == (150, len(many.columns))
    assert many.layers[0].discrepancy < few.layers[0].discrepancy / 4
    stippler.save(many, tmp_path / "dots.csv")
    line = stippler.draw(
        tmp_path / "dots.csv", manifold=name, length=BARE.get(name, 900), quality="draft"
    )
    assert line.manifold == name and line.layers[0].closed


def test_weights_draw_the_line(tmp_path):
    points = np.random.default_rng(0).random((3000, 2))
    rows = np.column_stack([points, np.where(points[:, 0] < 0.5, 3, 1)])
    np.savetxt(tmp_path / "s.csv", rows, delimiter=",", header="x,y,weight", comments="")
    (line,) = stippler.draw(tmp_path / "s.csv", size=100, length=1500).strokes
    assert np.mean(line[:, 0] < 50) == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize(
    ("name", "length", "axes"), [("torus", 25, [0, 1]), ("cylinder", 2000, [0])]
)
def test_a_tile_is_cut_at_its_seams_and_joins_up(name, length, axes):
    toolpath = stippler.draw(ramp(), manifold=name, size=80, length=length, tone="linear")
    lines = svg_lines(stippler.export(toolpath, "svg").data)
    assert len(lines) > 3
    assert max(np.linalg.norm(np.diff(line, axis=0), axis=1).max() for line in lines) < 8
    ends = np.array([line[end] for line in lines for end in (0, -1)])
    on_seams = 0
    for axis in axes:
        near, far = (
            np.sort(ends[abs(ends[:, axis] - at) < 0.002, 1 - axis])
            for at in (0, toolpath.size[axis])
        )
        assert len(near) and near == pytest.approx(far, abs=0.003)
        on_seams += 2 * len(near)
    assert on_seams == len(ends)


def test_the_uniform_sphere_is_near_the_best_and_does_not_cross():
    points = table(stippler.draw("uniform", manifold="sphere", size=200, length="6m")) / 100 - 1
    assert np.linalg.norm(points, axis=1) == pytest.approx(1, abs=1e-5)
    count, length = len(points), length_of(np.vstack([points, points[:1]]))
    # Each point stands for a short piece of line, whose mean distance to itself is a third of it.
    mean_distance = (2 * pdist(points).sum() + length / 3) / count**2
    assert (2 / 3 - mean_distance / 2) * length**3 <= 6.2
    assert is_simple(
        np.vstack([points, points[:1]])[:, :2] / (1 - np.r_[points[:, 2], points[0, 2]])[:, None]
    )


def test_a_map_lands_on_the_globe_across_the_pole_and_the_date_line():
    world = np.ones((90, 180))
    world[:15] = world[15:55, :12] = world[15:55, -12:] = world[40:50, 130:140] = 0
    globe = stippler.draw(world, manifold="sphere", size=100, length="1.5m", tone="linear")
    x, y, z = (table(globe) / 50 - 1).T
    assert np.mean(z > 0.86) == pytest.approx(0.42, abs=0.05)
    assert np.mean((x < -0.4) & (z < 0.86)) > 0.4
    assert np.mean(y > 0.95) > 0.03 and np.mean(y < -0.6) == 0
    lines = svg_lines(stippler.export(globe, "svg").data)
    assert globe.flat.size == pytest.approx((100 * np.pi, 50 * np.pi))
    assert len(lines) > 1 and max(abs(np.diff(line[:, 0])).max() for line in lines) < 50 * np.pi


def test_the_doughnut_stays_in_the_ball_and_in_itself():
    toolpath = stippler.draw("doughnut", length=30, size=100, quality="draft")
    _, x, y, _ = table(toolpath).T
    assert np.mean(x**2 + y**2 < 0.55) > 0.97
    assert np.linalg.norm(np.concatenate(toolpath.strokes) - 50, axis=1).max() <= 50.001
    assert max(np.linalg.norm(np.diff(s, axis=0), axis=1).max() for s in toolpath.strokes) < 10


def test_the_grand_tour_is_orthonormal_continuous_and_in_the_curves_planes():
    toolpath = stippler.draw("uniform", manifold="grassmannian", length=40, quality="draft")
    frames = grand_tour(toolpath)
    assert np.allclose(frames.transpose(0, 2, 1) @ frames, np.eye(2))
    assert np.allclose(
        frames @ frames.transpose(0, 2, 1), projectors(toolpath.layers[0].curve), atol=1e-5
    )
    assert np.linalg.norm(np.diff(frames, axis=0), axis=(1, 2)).max() < 0.3
    u = toolpath.layers[0].curve[0, :3]
    assert [tint[0] for tint in toolpath.layers[0].tints] == [
        pytest.approx((1 - u) / 2),
        pytest.approx((1 + u) / 2),
    ]
