import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import apart, canon_strokes, closed, interpreted, length_of, ramp, replay
from scipy.spatial import cKDTree
from stippler_plugins.exporters.polylines import at_distances

import stippler
from stippler.testing import example_toolpaths

EXAMPLES = example_toolpaths()
FLAT = [name for name in EXAMPLES if name != "wire"]


def gcode(toolpath, machine, **options):
    return stippler.export(toolpath, "gcode", machine=machine, **options)


@pytest.mark.parametrize("name", FLAT)
@pytest.mark.parametrize("machine", ["grbl-laser", "grbl-servo"])
def test_the_tool_is_on_for_strokes_only(name, machine):
    data = gcode(EXAMPLES[name], machine, passes=2, end="M2").data
    done = replay(data)
    assert all(move.beam == (move.code > 0) for move in done.moves) and not done.beam
    assert data.count(b"\nM0\n") == (name == "inks")
    if name != "dots":
        assert sum(map(length_of, done.strokes())) == pytest.approx(
            2 * EXAMPLES[name].length, rel=0.002
        )


def test_laser_power_and_dots():
    assert (
        b"\nM4 S127.5\n" in gcode(EXAMPLES["closed"], "grbl-laser", power="50%", power_max=255).data
    )
    assert len(replay(gcode(EXAMPLES["dots"], "grbl-laser").data).strokes()) == 12


@pytest.mark.parametrize("name", ["closed", "pieces"])
def test_an_engraver_lifts_travels_and_goes_down_in_passes(name):
    data = gcode(EXAMPLES[name], "linuxcnc", depth="0.6mm", passes=3).data
    moves = replay(data).moves
    assert {move.z for move in moves if move.code == 0} == {5}
    assert list(dict.fromkeys(move.z for move in moves if move.code)) == [-0.2, -0.4, -0.6]
    assert all(move.beam for move in moves) and data.endswith(b"G0 Z5\nM5\nM2\n")


@pytest.mark.parametrize("machine", ["grbl-laser", "linuxcnc", "marlin"])
def test_a_frame_goes_round_with_the_tool_off(drawing, machine):
    data = gcode(drawing, machine, frame=True).data
    moves = replay(data).moves
    assert len(moves) == 5 and not any(move.beam or move.code for move in moves)
    assert np.ptp([m.points[0] for m in moves], axis=0) == pytest.approx(
        np.ptp(drawing.strokes[0], axis=0), abs=0.002
    )
    assert not re.search(rb"M1\d\d S[1-9]", data)


def test_inches_and_a_centred_origin(drawing):
    data = gcode(drawing, "grbl-pen", units="inch", origin="centre", tolerance=0.005).data
    assert b"G20\n" in data and b"F59.05512" in data and b"G0 Z0.11811" in data
    # In a tight bend, the smooth line bulges beyond the chords between the toolpath's points.
    bulge = np.linalg.norm(np.diff(drawing.strokes[0], axis=0), axis=1).max() / 8
    assert apart(replay(data).strokes()[0] + [40, 30], drawing.strokes[0]) < 0.01 + bulge


def test_arcs_can_be_turned_off(drawing):
    assert b"\nG2 " in gcode(drawing, "grbl-laser").data
    data = gcode(drawing, "grbl-laser", arcs=False).data
    assert b"\nG2 " not in data and b"\nG3 " not in data
    (line,) = replay(data).strokes()
    # Chords cut every bend short, and are moved outwards to make up for it.
    assert length_of(line) == pytest.approx(drawing.length, rel=0.002)
    assert apart(line, drawing.strokes[0]) < 0.04


def test_the_time_of_a_square_is_the_planners():
    square = np.array([[0, 0], [50, 0], [50, 50], [0, 50.0]])
    layer = stippler.Layer(strokes=(closed(square),), curve=square)
    toolpath = replace(EXAMPLES["corners"], layers=(layer,))
    # At 10 mm/s², each stop costs 1 s, and a right angle is taken at 0.58 mm/s.
    figures = gcode(toolpath, "grbl-laser", feed="10mm/s", acceleration=10).figures
    assert figures["time_s"] == pytest.approx(20 + 1 + 3 * 0.942**2, abs=0.06)


@pytest.mark.parametrize(
    ("options", "cause"), [({"baud": 9600}, "serial link"), ({"lookahead": 3}, "look-ahead")]
)
def test_a_feed_that_stutters_is_told_one_that_holds(drawing, options, cause):
    (warning,) = gcode(drawing, "grbl-laser", feed=6000, **options).warnings
    feed = re.search(r"feed=(\d+)", warning)[1]
    assert cause in warning and not gcode(drawing, "grbl-laser", feed=feed, **options).warnings


@pytest.mark.parametrize("machine", ["marlin", "klipper"])
@pytest.mark.parametrize("name", ["closed", "open"])
def test_layers_are_one_extrusion_of_the_bead_formulas_volume(machine, name):
    toolpath = replace(EXAMPLES[name], line_width=0.45)
    output = gcode(toolpath, machine, height="1mm")
    done = replay(output.data)
    prime, line = done.strokes()
    assert length_of(line) == pytest.approx(5 * toolpath.length, rel=0.002)
    extruded = sum(move.extruded for move in done.moves)
    assert extruded / (length_of(prime) + length_of(line)) == pytest.approx(0.03385, rel=1e-3)
    assert output.figures["filament_mm"] == pytest.approx(extruded, abs=0.06)
    assert sorted({move.z for move in done.moves if move.code}) == [0.2, 0.4, 0.6, 0.8, 1.0]
    text = output.data.decode()
    assert text.count(";LAYER_CHANGE") == 5 and ";LAYER:4" in text
    order = [text.index(word) for word in ("G28", "M109 S205", "M83", " E3.", "M104 S0", "M84")]
    assert order == sorted(order) and text.rindex("G90") < text.rindex("M83")


def test_beads_do_not_run_into_each_other():
    toolpath = stippler.draw(ramp(), size=30, machine="marlin")
    line = replay(gcode(toolpath, "marlin").data).strokes()[1]
    points = at_distances(line, np.arange(0, length_of(line), 0.05))
    first, second = cKDTree(points).query_pairs(0.385, output_type="ndarray").T
    assert np.minimum(second - first, len(points) - second + first).max() * 0.05 < 1
    assert toolpath.line_width == 0.45 and not toolpath.warnings


@pytest.mark.parametrize(
    ("machine", "options", "words"),
    [
        ("grbl-laser", {"tool_off": ""}, "no tool_off"),
        ("grbl-laser", {"depth": 1}, "no depth"),
        ("grbl-laser", {"start": "M3 S{powr}"}, "{powr}"),
        ("grbl-laser", {"start": "; go!"}, "plain ASCII"),
        ("grbl-laser", {"bed": "50x50"}, 'size="50mm"'),
        ("marlin", {"layer_height": 0.5}, "narrower"),
        ("marlin", {"power": 40}, 'machine="grbl-laser"'),
        ("grbl-pen", {"power": 40}, "does nothing on this pen"),
        ("grbl-laser", {"plate": 1}, 'machine="marlin"'),
        ("marlin", {"height": 300}, "taller"),
        ("klipper", {"units": "inch"}, "in mm"),
    ],
)
def test_a_job_that_would_go_wrong_is_refused(drawing, machine, options, words):
    with pytest.raises(stippler.StipplerError, match=re.escape(words)):
        gcode(drawing, machine, **options)


@pytest.mark.parametrize(
    ("machine", "units"),
    [("linuxcnc", "inch"), ("linuxcnc", "mm"), ("fluidnc", "mm")]
    + [(f"grbl-{each}", "mm") for each in ("laser", "pen", "servo", "router")],
)
def test_linuxcnc_runs_the_file_along_the_line(drawing, judge, tmp_path, machine, units):
    data = gcode(replace(drawing, title="Ä!?~(\nM3"), machine, units=units, tolerance=0.01).data
    calls = interpreted(judge("rs274"), data, tmp_path)
    (line,) = canon_strokes(calls, 25.4 if units == "inch" else 1)
    assert apart(line, drawing.strokes[0]) < 0.025


def test_a_feed_or_power_in_the_wrong_unit_is_questioned(drawing):
    feed, power = gcode(drawing, "grbl-laser", feed=20, power=0.4).warnings
    assert "20mm/s" in feed and "up to 100" in power


def test_a_profile_may_fix_its_own_s_unless_it_is_a_laser(drawing, tmp_path):
    profile = tmp_path / "mine.toml"
    for base, key in (("grbl-servo", "tool_on"), ("linuxcnc", "warm_up")):
        profile.write_text(f'extends = "{base}"\n{key} = "M3 S40"')
        assert b"\nM3 S40\n" in gcode(drawing, profile).data
    with pytest.raises(stippler.StipplerError, match="does nothing on this laser"):
        gcode(drawing, "grbl-laser", tool_on="M4 S900", power=10)
