"""The default style of flat pictures: long, parallel strokes."""

import io

import numpy as np
import pytest
import trimesh
from helpers import SAMPLES, is_simple, letter_f, ramp, svg_lines
from machines import grbl_seconds
from PIL import Image
from scipy import ndimage
from scipy.spatial import cKDTree

import stippler

PORTRAIT = SAMPLES / "portrait.jpg"


def headings(line):
    """The middle of each step, and its direction as a complex number of twice the angle."""
    steps = np.diff(line, axis=0) @ [1, 1j]
    return (line[1:] + line[:-1]) / 2, (steps / abs(steps)) ** 2


def half_turns_a_metre(toolpath):
    turns = [abs(np.angle(h[1:] / h[:-1])).sum() / 2 for _, h in map(headings, toolpath.strokes)]
    return sum(turns) / np.pi / toolpath.length * 1000


def cover(toolpath, cells):
    png = stippler.export(toolpath, "png", pixels=1200).data
    return 1 - np.asarray(Image.open(io.BytesIO(png)).convert("L").resize(cells, Image.BOX)) / 255


def disc(radius=0.45, centre=(0.5, 0.5)):
    y, x = (np.mgrid[:400, :400] + 0.5) / 400
    return np.clip((np.hypot(x - centre[0], y - centre[1]) - radius) * 400 + 0.5, 0, 1)


@pytest.fixture(scope="module")
def portrait():
    return stippler.draw(PORTRAIT, size=70, machine="grbl-laser")


@pytest.mark.parametrize(
    ("settings", "style"),
    [
        ({}, "flow"),
        ({"manifold": "cylinder"}, "flow"),
        ({"manifold": "torus"}, "flow"),
        ({"machine": "marlin"}, "flow"),
        ({"manifold": "sphere", "line_width": 1}, "maze"),
        ({"bend_radius": 0.5, "line_width": 0.5}, "maze"),
    ],
)
def test_it_is_the_default_for_flat_pictures_only(settings, style):
    usual, named = (
        stippler.draw(ramp(), size=12, quality="draft", style=each, **settings)
        for each in (None, style)
    )
    assert np.array_equal(usual.layers[0].curve, named.layers[0].curve)


def test_maze_by_name_is_still_the_maze_and_still_goes_with_everything(tmp_path):
    maze, flow = (stippler.draw(ramp(), size=30, style=each) for each in ("maze", "flow"))
    assert half_turns_a_metre(maze) > 2 * half_turns_a_metre(flow)
    stippler.save(maze, tmp_path / "a.npz")
    assert stippler.draw(tmp_path / "a.npz", style="maze").length == maze.length
    assert len(stippler.draw(ramp(), size=30, dots=20, style="maze").strokes) == 20
    assert stippler.draw(ramp(), size=30, length=60, method="paper", style="maze").length > 50


def test_a_laser_holds_its_feed_and_the_summary_says_how_well(portrait, run):
    (line,) = svg_lines(stippler.export(portrait, "svg").data)
    assert is_simple(line) and np.allclose(line[0], line[-1])
    assert (line > -1e-3).all() and (line < np.add(portrait.size, 1e-3)).all()
    output = stippler.export(portrait, "gcode")
    held = portrait.length / 25 / grbl_seconds(output.data)
    assert held > 0.95 and not output.warnings
    assert output.figures["feed_held_percent"] == pytest.approx(100 * held, abs=1.5)
    stippler.save(portrait, "a.npz")
    assert (
        f"feed held {output.figures['feed_held_percent']:.0f}%" in run("a.npz", "--to", "gcode").out
    )
    hurried = stippler.export(portrait, "gcode", feed="200mm/s")
    assert hurried.figures["feed_held_percent"] < 60


def test_strokes_follow_the_outline_of_a_solid_shape_and_fill_it_evenly():
    toolpath = stippler.draw(disc(), size=40)
    middles, heading = headings(toolpath.strokes[0])
    outwards = (middles - 20) @ [1, 1j]
    astray = abs(np.angle(-heading / (outwards / abs(outwards)) ** 2)) / 2
    assert np.mean(astray < np.radians(12)) > 0.93
    assert abs(outwards).max() == pytest.approx(18 - 0.16, abs=0.1)
    inside = cover(toolpath, (20, 20))[4:16, 4:16]
    assert inside.min() > 0.85 and inside.mean() == pytest.approx(0.92, abs=0.02)


def test_strokes_lie_straight_in_a_noisy_black_and_on_faint_shading():
    rng = np.random.default_rng(0)
    blotches = ndimage.gaussian_filter(rng.normal(size=(200, 200)), 6)
    picture = 0.62 + 0.012 * blotches / blotches.std()
    picture[:, 100:] = 0.05 + 0.01 * rng.normal(size=(200, 100))
    picture[:12], picture[-12:] = 0.9, 0.9
    middles, heading = headings(stippler.draw(picture.clip(0, 1), size=60).strokes[0])
    x, y = middles.T
    for part, least in ((abs(x - 45) < 10, 0.98), (abs(x - 11) < 8, 0.85)):
        assert abs(heading[part & (abs(y - 30) < 15)].mean()) > least


def test_strokes_follow_a_large_form_in_a_photograph():
    y, x = np.mgrid[:200, :200]
    picture = np.where(x - y > 0, 0.75, 0.4) + x / 2000
    middles, heading = headings(stippler.draw(picture, size=50, tone="linear").strokes[0])
    # The edge falls to the right, across the direction that strokes take where nothing leads them.
    beside = abs(middles.sum(axis=1) - 50) < 3
    assert np.mean(heading[beside] * 1j).real > 0.7


@pytest.mark.parametrize("manifold", ["cylinder", "torus"])
def test_no_seam_shows_where_the_edges_join(manifold):
    picture = np.roll(0.7 - 0.6 * (disc(0.3) < 0.5), 200, axis=(0, 1))
    toolpath = stippler.draw(picture, size=40, manifold=manifold, tone="linear")
    found = np.roll(cover(toolpath, (16, 16)), 8, axis=(0, 1))
    assert found[6:10, 6:10] == pytest.approx(0.93 * 0.9, abs=0.06)
    points = np.concatenate(toolpath.strokes)
    assert np.sum(points[:, 0] == 0) == np.sum(points[:, 0] == 40) > 20
    assert all(map(is_simple, toolpath.strokes))


def test_a_stretched_tile_has_its_tone_whichever_way_the_strokes_run():
    picture = np.full((100, 200), 0.5)
    picture[30:70, 20:24] = picture[48:52, 110:190] = 0.0
    found = cover(stippler.draw(picture, size=60, manifold="torus", tone="linear"), (20, 10))
    beside_upright, beside_level = found[3:7, [0, 3, 4]].mean(), found[[3, 6], 12:18].mean()
    # It is about 1.07 times that, and 0.7 times if the stretch is ignored.
    assert beside_upright == pytest.approx(beside_level, rel=0.17)
    assert beside_level == pytest.approx(0.93 / 2, rel=0.2)


def test_every_letter_and_dot_is_drawn_and_only_the_shortest_bridges():
    picture = np.ones((200, 400))
    picture[20:80, :80] = letter_f()
    places = [(100, 150), (100, 250), (30, 250), (170, 380)]
    for row, column in places:
        picture[row - 3 : row + 3, column - 3 : column + 3] = 0
    toolpath = stippler.draw(picture, size=100, quality="draft")
    (line,) = toolpath.strokes
    ink = np.argwhere(picture == 0)[:, ::-1] * [0.25, -0.25] + [0.125, 49.875]
    assert is_simple(line) and cKDTree(line).query(ink)[0].max() < 0.45
    steps = np.linalg.norm(np.diff(line, axis=0), axis=1)
    on_white = steps[cKDTree(ink).query(line[1:])[0] > 0.3].sum()
    assert on_white == pytest.approx(2 * (31.7 + 23.5 + 16 + 34.9), rel=0.04)


def test_inks_that_overlap_cross_each_other_and_others_follow_their_outlines():
    ground = np.broadcast_to([0.9, 0.5, 0.2], (40, 40, 3)) + np.linspace(0, 0.1, 40)[:, None]
    layers = stippler.draw(ground, size=30, inks="magenta,yellow", quality="draft").layers
    one, other = (headings(layer.strokes[0])[1].mean() for layer in layers)
    assert abs(np.angle(one / other)) / 2 > np.radians(40)
    logo = np.dstack(
        [disc(0.2, (0.25, 0.5)), *[disc(0.2, (0.25, 0.5)) * disc(0.2, (0.75, 0.5))] * 2]
    )
    for layer in stippler.draw(logo, size=30, inks="black,red", quality="draft").layers:
        assert abs(headings(layer.strokes[0])[1].mean()) < 0.15


@pytest.mark.parametrize("length", [8, 40])
@pytest.mark.parametrize("manifold", ["plane", "cylinder"])
def test_a_line_too_short_for_stripes_still_comes_out(length, manifold):
    for picture in (ramp(), letter_f(), np.zeros((4, 40))):
        toolpath = stippler.draw(picture, size=10, length=length, line_width=0.1, manifold=manifold)
        assert toolpath.length == pytest.approx(length, rel=0.01)


@pytest.mark.parametrize("surface", ["mesh", "globe"])
def test_on_a_surface_it_winds_in_level_rings(surface):
    source = {"source": "uniform", "manifold": "sphere"}
    if surface == "mesh":
        source = {"source": trimesh.creation.icosphere(3).apply_scale([1, 1, 1.5])}

    def level_share(style):
        toolpath = stippler.draw(**source, size=80, length=2000, style=style, quality="draft")
        steps = np.diff(toolpath.strokes[0], axis=0)
        return np.mean(abs(steps[:, 2]) < 0.25 * np.linalg.norm(steps, axis=1))

    assert level_share("maze") < 0.5 and level_share("flow") > 0.7
