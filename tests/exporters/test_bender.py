import re

import numpy as np
import pytest
from helpers import SAMPLES, length_of
from machines import bender_clearances, bent_wire, commands
from scipy.spatial.transform import Rotation
from solids import dense, misfit
from stippler_plugins.exporters.bender.corners import corners_for, straights_of, turns_of
from stippler_plugins.exporters.bender.options import BendOptions

import stippler

UNCUT = {"nose": "none", "table": "none"}


def rebuilt(data):
    """The wire from the table alone, by the convention that its notes state."""
    radius = float(re.search(rb"bend_radius_mm: ([\d.]+)", data)[1])
    rows = np.loadtxt(
        [line for line in data.decode().splitlines() if line[0].isdigit()], delimiter=","
    )
    points, heading, normal = [np.zeros(3)], np.array([1.0, 0, 0]), np.array([0, 0, 1.0])
    for straight, rotation, angle, _ in rows:
        points.append(points[-1] + straight * heading)
        normal = Rotation.from_rotvec(rotation * heading, degrees=True).apply(normal)
        centre = points[-1] + radius * np.cross(normal, heading)
        turns = Rotation.from_rotvec(np.outer(np.linspace(0, angle, 13)[1:], normal), degrees=True)
        points.extend(centre + turns.apply(points[-1] - centre))
        heading = turns[-1].apply(heading)
    return np.array(points), rows


@pytest.fixture(scope="module")
def duck():
    return stippler.draw(SAMPLES / "duck.stl", size=100, machine="wire-bender", quality="draft")


def test_a_helix_is_rebuilt_with_its_own_hand():
    angle = np.linspace(0, 6 * np.pi, 600)
    helix = np.c_[20 + 15 * np.cos(angle), 20 + 15 * np.sin(angle), 3 * angle]
    layer = stippler.Layer(strokes=(helix,), curve=helix, closed=False)
    toolpath = stippler.Toolpath(layers=(layer,), size=(40, 40, 60), line_width=1)
    wire, rows = rebuilt(stippler.export(toolpath, "bends").data)
    assert misfit(wire, helix) < 0.6 and (rows[1:-1, 1] > 0).all()
    assert misfit(rebuilt(stippler.export(toolpath, "bends", flip=True).data)[0], helix) > 5


def test_a_sculpture_is_rebuilt_within_the_reported_deviation(sculpture):
    options = {
        "radius": 2.5,
        "min_straight": 2,
        "springback": "5%",
        "springback_offset": 1,
        "grip": 30,
    }
    output = stippler.export(sculpture, "bends", **options)
    wire, rows = rebuilt(output.data)
    assert misfit(wire, sculpture.strokes[0]) < output.figures["deviation_mm"] + 0.3 < 4
    assert length_of(wire) + 30 == pytest.approx(output.figures["cut_length_mm"], rel=1e-3)
    assert np.linalg.norm(wire[-1]) < 0.05
    assert rows[:, 0].min() >= 2 - 1e-3 and rows[:, 2].max() <= 135
    assert rows[:-1, 3] == pytest.approx(1.05 * rows[:-1, 2] + 1, abs=1e-3)


def test_turns_too_tight_for_the_bender_are_widened():
    toolpath = stippler.draw(
        SAMPLES / "duck.stl", size=60, length="1.2m", line_width=1, quality="draft"
    )
    output = stippler.export(toolpath, "bends", radius=1.5)
    wire, rows = rebuilt(output.data)
    assert rows[:, 0].min() >= 3 - 1e-3 and rows[:, 2].max() <= 135
    assert misfit(wire, toolpath.strokes[0]) < output.figures["deviation_mm"] + 0.3 < 7


@pytest.mark.parametrize("axes", ["XYZ", "XAB"])
def test_the_bender_makes_the_wire_of_the_table(duck, axes):
    meant, rows = rebuilt(stippler.export(duck, "bends", **UNCUT).data)
    output = stippler.export(duck, "gcode", axes=axes, **UNCUT)
    wire, straights = bent_wire(output.data, duck.bend_radius, axes)
    assert straights == pytest.approx(rows[:, 0], abs=0.002)
    assert np.linalg.norm(wire[-1]) < 0.1 and misfit(wire, meant) < 0.3
    assert length_of(wire) == pytest.approx(output.figures["cut_length_mm"], rel=1e-3)


def test_the_bender_overbends_for_springback(duck):
    _, rows = rebuilt(stippler.export(duck, "bends", springback=5, **UNCUT).data)
    data = stippler.export(duck, "gcode", springback=5, **UNCUT).data
    angles = [words["Z"] for name, words in commands(data) if name == "G1" and "Z" in words]
    assert angles[::2] == pytest.approx(rows[:-1, 3], abs=1e-3) and not any(angles[1::2])


def test_an_uncut_wire_is_told_how_many_bends_hit_the_nose(duck):
    output = stippler.export(duck, "gcode", **UNCUT)
    hits = (bender_clearances(output.data, duck.bend_radius)[0] < 11).sum()
    told = int(re.match(r"(\d+) of the \d+ bends would swing", output.warnings[0])[1])
    assert 20 < hits <= told < 1.3 * hits
    assert b"piece" not in output.data + stippler.export(duck, "bends", **UNCUT).data


@pytest.mark.parametrize(("nose", "table"), [(20, 50), (30, 25)])
def test_no_piece_meets_the_nose_or_the_table(duck, nose, table):
    output = stippler.export(duck, "gcode", nose=nose, table=table)
    from_axis, below = bender_clearances(output.data, duck.bend_radius)
    assert len(below) == output.figures["bends"]
    assert nose / 2 + 1 < from_axis.min() and below.max() < table - 1


def test_the_duck_needs_few_pieces_and_an_independent_model_finds_no_collision(makeable, tmp_path):
    duck = stippler.draw(SAMPLES / "duck.stl", machine="wire-bender")
    stippler.save(duck, tmp_path / "a.bends.csv", "bends", nose=20, table=50)
    found = makeable("bends", tmp_path / "a.bends.csv", "--table", 50)
    assert found["colliding"] == 0 and found["pieces"] == len(duck.pieces) <= 30


def test_the_bender_pauses_after_each_piece_and_the_pieces_rebuild_the_line(duck):
    output, line = stippler.export(duck, "gcode"), dense(duck.strokes[0])
    *pieces, rest = output.data.split(b"\nM0\n")
    assert len(pieces) == len(duck.pieces) > 2 and b"G1" not in rest
    ends = np.rint(np.array(duck.pieces)[:, 0] / duck.length * len(line)).astype(int)
    for number, (text, meant) in enumerate(zip(pieces, np.split(line, ends[1:]), strict=True), 1):
        wire = bent_wire(text, duck.bend_radius)[0]
        joints = [int(each) for each in re.search(rb"joint (\d+) to joint (\d+)", text).groups()]
        assert set(joints) == {number, number % len(pieces) + 1}
        assert length_of(wire) == pytest.approx(duck.pieces[number - 1][1], abs=0.1)
        wire = wire if joints[0] == number else wire[::-1]
        assert misfit(wire, meant) < output.figures["deviation_mm"] + 1


def test_a_line_too_dense_for_the_nose_is_told_so(duck, sculpture):
    assert not any("too close" in text for text in stippler.export(duck, "gcode").warnings)
    assert any(
        "too close" in text for text in stippler.export(sculpture, "bends", nose=50).warnings
    )


def test_a_bender_that_cannot_pause_is_refused(duck):
    with pytest.raises(stippler.StipplerError, match="no pause text"):
        stippler.export(duck, "gcode", pause="")


def test_a_row_of_cramped_corners_loses_one_and_does_not_buckle():
    # A wire that wanders more tightly than a bender's radius and straights allow.
    for seed in range(6):
        headings = np.cumsum(np.random.default_rng(seed).normal(0, 0.6, (900, 3)), axis=0)
        headings = np.sin(headings)
        line = np.cumsum(0.4 * headings / np.linalg.norm(headings, axis=1)[:, None], axis=0)
        corners, _ = corners_for(line, 2, 3.5, BendOptions())
        assert straights_of(corners, 3.5).min() >= 3
        assert np.degrees(turns_of(corners)[1]).max() <= 135


def test_units_and_a_frame_are_idle_on_a_bender_and_stay_refused(duck):
    for key, harmless, refused in (("units", "mm", "inch"), ("frame", False, True)):
        warnings = stippler.export(duck, "gcode", **{key: harmless}).warnings
        assert any(each.startswith(key) and "has no effect" in each for each in warnings)
        with pytest.raises(stippler.StipplerError, match="neither inches nor a frame"):
            stippler.export(duck, "gcode", **{key: refused})
