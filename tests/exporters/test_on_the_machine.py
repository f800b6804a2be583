"""Files replayed by models of their machines."""

import io
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from helpers import READERS, apart, closed, hpgl_line, length_of, letter_f, ramp, replay, svg_lines
from machines import grbl_seconds, printed, rolled
from PIL import Image

import stippler
from stippler.host.registry import installed
from stippler.pipeline.data import Disc
from stippler.pipeline.place.moving import on_disc
from stippler.testing import example_toolpaths

EXAMPLES = example_toolpaths()
CLOSED = replace(EXAMPLES["closed"], line_width=0.45)


def gcode(toolpath, machine, **options):
    return stippler.export(toolpath, "gcode", machine=machine, **options)


def of_line(line, size, width=0.3, **more):
    layer = stippler.Layer(strokes=(line,), curve=line)
    return stippler.Toolpath(layers=(layer,), size=size, line_width=width, **more)


@pytest.fixture(scope="module")
def fine():
    return stippler.draw(ramp(), size=20, machine="grbl-laser", tone="linear")


@pytest.mark.parametrize("options", [{}, {"arcs": False}, {"feed": 3000}, {"acceleration": 50}])
def test_the_time_is_that_of_grbls_planner(fine, options):
    output = gcode(fine, "grbl-laser", **options)
    wanted = grbl_seconds(output.data, options.get("acceleration", 500))
    assert output.figures["time_s"] == pytest.approx(wanted, rel=0.05)
    assert wanted > 1.05 * fine.length / 50


def test_a_servos_waits_are_in_the_time():
    slow, quick = (
        gcode(EXAMPLES["dots"], "grbl-servo", tool_off=text).figures["time_s"]
        for text in ("M5\nG4 P1.5", "M5")
    )
    assert slow - quick == pytest.approx(12 * 1.5, abs=0.11)


def test_a_wider_tolerance_never_costs_moves():
    toolpath = stippler.draw(ramp(), size=12, line_width=0.08, tone="linear")
    for arcs in (True, False):
        moves = [
            gcode(toolpath, "grbl-laser", arcs=arcs, tolerance=each).data.count(b"\n")
            for each in (0.002, 0.005, 0.02, 0.05, 1)
        ]
        assert moves == sorted(moves, reverse=True) and moves[0] > moves[-1]


@pytest.mark.parametrize("radius", [0.3, 0.5, 2])
@pytest.mark.parametrize("step", [0.05, 0.2])
def test_chords_turn_gently_and_are_not_tiny_however_the_line_is_sampled(radius, step):
    turn = np.linspace(-np.pi / 2, np.pi / 2, round(np.pi * radius / step) + 1)
    bend, straight = (
        np.c_[10 + radius * np.cos(turn), radius * np.sin(turn)],
        np.arange(0, 10, step),
    )
    half = np.vstack([np.c_[straight, np.full(len(straight), -radius)], bend[:-1]]) - [5, 0]
    track = closed(np.vstack([half, -half]) + 10)
    data = gcode(of_line(track, (20, 20)), "grbl-laser", arcs=False).data
    assert b"\nG2 " not in data and b"\nG3 " not in data
    (line,) = replay(data).strokes()
    sides = np.diff(line, axis=0) @ [1, 1j]
    assert (
        abs(np.angle(sides[1:] / sides[:-1])).max() < max(0.5, 0.2 / radius)
        and abs(sides).min() > 0.08
    )
    exact = shapely.LineString([(5, 10), (15, 10)]).buffer(radius, 200).exterior
    assert apart(line, np.array(exact.coords)) < 0.021


@pytest.mark.parametrize("name", ["arcs", "chords", "svg", "dxf", "hpgl"])
@pytest.mark.parametrize("turn", [0, 0.04, 0.09])
def test_no_fit_bulges_into_the_margin(name, turn):
    angle = np.linspace(0, 2 * np.pi, 31, endpoint=False) + turn
    ring = np.c_[np.cos(angle), np.sin(angle)]
    ring = 5 + 20 * (ring - ring.min(axis=0)) / np.ptp(ring, axis=0)
    toolpath = of_line(closed(ring), (30, 30), margin=(5, 5))
    if name in READERS:
        line = READERS[name](stippler.export(toolpath, name).data)
    else:
        line = READERS["gcode"](gcode(toolpath, "grbl-laser", arcs=name == "arcs").data)
    assert line.min() > 5 - 1e-3 and line.max() < 25 + 1e-3 and apart(line, closed(ring)) < 0.15


def test_a_thick_line_on_a_black_page_keeps_the_margin():
    toolpath = stippler.draw(
        np.zeros((8, 8)), page="235x235", margin=5, line_width=8, style="flow", machine="grbl-laser"
    )
    for arcs in (True, False):
        (line,) = replay(gcode(toolpath, None, arcs=arcs).data).strokes()
        assert line.min() > 5 - 1e-3 and line.max() < 230 + 1e-3


def test_a_line_that_runs_off_its_page_and_the_bed_is_refused():
    with pytest.raises(stippler.StipplerError, match="off the bed"):
        gcode(of_line(CLOSED.strokes[0] - 30, (60, 50)), "grbl-laser")


@pytest.mark.parametrize("machine", ["klipper", "marlin"])
@pytest.mark.parametrize(
    ("options", "heat"),
    [
        ({}, (205, 60)),
        ({"start": "M104 S{nozzle_temperature}", "warm_up": "M190 S90\nM109 T0 S245"}, (245, 90)),
        (
            {"warm_up": "HEAT N={nozzle_temperature} B={bed_temperature}", "origin": "centre"},
            (205, 60),
        ),
    ],
)
def test_a_filament_change_lifts_parks_and_reheats(machine, options, heat):
    output = gcode(CLOSED, machine, plate=0.6, **options)
    printer = printed(output.data, {"HEAT": "M190 S60\nM109 S205"})
    ((x, y, z, laid),) = printer.pauses
    plate = shapely.MultiPoint(np.array(printer.beads)[1:laid, :2]).envelope
    assert z > 10 and plate.distance(shapely.Point(x, y)) > 10
    assert {bead[3:] for bead in printer.beads} == {heat}
    assert all(z > top for *_, z, top in printer.travels)
    assert {bead[2] for bead in printer.beads[laid:]} == {0.8}
    needs = "[pause_resume]" if machine == "klipper" else "ADVANCED_PAUSE_FEATURE"
    assert needs in output.figures["needs"]
    assert any(needs in text for text in output.warnings) == (machine == "klipper")


def test_a_frame_ends_what_its_start_began():
    output = gcode(CLOSED, "klipper", frame=True, start="PRINT_START")
    printer = printed(output.data, {"PRINT_START": "G28\nM190 S60\nM109 S200"})
    assert printer.targets == {"nozzle": 0, "bed": 0} and len(printer.travels) == 5
    assert not printer.beads


@pytest.mark.parametrize(
    ("machine", "options", "left"),
    [
        ("marlin", {"end": "M84"}, "the nozzle's heater and the bed's heater"),
        ("linuxcnc", {"end": "G0 X0 Y0"}, "the spindle or laser"),
        ("grbl-laser", {"end": "", "tool_off": "G4 P0"}, "the spindle or laser"),
        ("marlin", {"warm_up": "M109 T0 S200", "end": "M140 S0"}, "the nozzle's heater"),
        ("grbl-laser", {"tool_on": "M106 S{power}"}, "the fan's output"),
        ("marlin", {"end": "M104 T0 S0\nM140 S0"}, None),
        ("marlin", {"end": "PRINT_END"}, None),
        ("grbl-servo", {"end": "", "tool_off": "M3 S20"}, None),
    ],
)
def test_what_is_left_running_is_named(machine, options, left):
    warnings = gcode(CLOSED, machine, **options).warnings
    assert [re.search("with (.*) still on", text)[1] for text in warnings] == [left] * bool(left)


def test_a_servo_on_the_spindle_output_asks_for_laser_mode_off():
    output = gcode(EXAMPLES["dots"], "grbl-servo")
    assert b"$32=0" in output.data and "$32=0" in output.figures["needs"]
    output = gcode(EXAMPLES["dots"], "grbl-servo", tool_on="M280 P0 S30")
    assert output.data.count(b"\nM280 P0 S30\n") == 12 and b"$32" not in output.data
    assert not output.warnings


@pytest.mark.parametrize("width", [0.09, 0.5, 3])
def test_a_dot_leaves_a_mark_of_one_line_width(width):
    dots = replace(EXAMPLES["dots"], line_width=width)
    centres = np.concatenate(dots.strokes)
    drawing = ezdxf.read(io.StringIO(stippler.export(dots, "dxf").data.decode()))
    for found in (
        svg_lines(stippler.export(dots, "svg").data),
        [(tuple(each.dxf.start)[:2], tuple(each.dxf.end)[:2]) for each in drawing.modelspace()],
    ):
        assert np.mean(found, axis=1) == pytest.approx(centres, abs=2e-3)
        assert all(0 < length_of(mark) < 0.12 * width for mark in found)
    assert drawing.layers.get("1-line").dxf.lineweight == min(round(100 * width), 211)
    for mark in replay(gcode(dots, "grbl-laser").data).strokes():
        assert np.ptp(mark, axis=0).max() < 0.3 * width
        assert length_of(mark) == pytest.approx(width, rel=0.35)


def test_dots_show_at_their_width_in_a_viewer_and_reach_a_plotter(judge, tmp_path):
    stippler.save(EXAMPLES["dots"], tmp_path / "a.svg")
    shot = subprocess.check_output(
        [judge("rsvg-convert"), "-b", "white", "-w", "1200", tmp_path / "a.svg"]
    )
    ink = 1 - np.asarray(Image.open(io.BytesIO(shot)).convert("L")) / 255
    assert ink.sum() / 20**2 == pytest.approx(12 * np.pi / 4, rel=0.15)
    assert "Path count: 12" in subprocess.check_output(
        [judge("vpype"), "read", tmp_path / "a.svg", "stat"], text=True
    )


@pytest.mark.parametrize(
    ("page", "reach"),
    [((210, 297), (11040, 7721)), ((297, 210), (11040, 7721)), ((297, 420), (16158, 11040))],
)
def test_a_page_is_turned_and_shifted_into_a_plotters_reach(page, reach):
    corner = np.array([[0, 0], [1, 0], [1, 0.2], [0.3, 0.2], [0.3, 1], [0, 1]])
    line = closed(12 + corner * np.subtract(page, 24))
    toolpath = of_line(line, page, smooth=False)
    output = stippler.export(toolpath, "hpgl")
    plotted = hpgl_line(output.data)
    assert plotted.min() >= 0 and (plotted.max(axis=0) * 40 <= reach).all() and not output.warnings
    turns = (np.diff(plotted, axis=0) @ [1, 1j]) / (np.diff(line, axis=0) @ [1, 1j])
    assert turns == pytest.approx(np.full(6, 1j if page[1] > page[0] else 1), abs=1e-3)
    assert hpgl_line(stippler.export(toolpath, "hpgl", fit=False).data) == pytest.approx(
        line, abs=0.02
    )


def test_a_drawing_beyond_a_plotters_reach_gets_the_cure():
    square = closed(np.array([[2, 2], [208, 2], [208, 208], [2, 208.0]]))
    (warning,) = stippler.export(of_line(square, (210, 297), smooth=False), "hpgl").warnings
    assert "A4" in warning and "wider margin" in warning


def small_disc():
    y, x = np.mgrid[:600, :900]
    return np.float32(np.hypot(x - 240, y - 180) > 75)


@pytest.mark.parametrize("picture", [np.zeros((8, 8)), small_disc()], ids=["square", "small disc"])
def test_a_sand_table_gets_the_line_at_its_own_scale(picture):
    toolpath = stippler.draw(picture, size=200, line_width=4, to="thr", tone="linear")
    output = stippler.export(toolpath, "thr")
    track = rolled(output.data, 200)
    radii = np.linalg.norm(track, axis=1)
    assert radii[[0, -1]] == pytest.approx(100) and radii.max() < 100.001 and not output.warnings
    assert length_of(track) == pytest.approx(toolpath.length, rel=0.01)
    segments = shapely.STRtree(shapely.linestrings(np.stack([track[:-1], track[1:]], axis=1)))
    points = shapely.points(toolpath.strokes[0] - 100)
    assert segments.query_nearest(points, return_distance=True)[1].max() < 0.1
    area = 200**2 * (0.5 if picture.max() == 0 else np.pi / 4)
    assert area / length_of(track) == pytest.approx(4 / 0.93, rel=0.05)


def test_a_line_that_was_not_drawn_for_a_table_is_fitted_to_one(drawing, run):
    (warning,) = stippler.export(drawing, "thr").warnings
    assert "not drawn for a round table" in warning
    stippler.save(drawing, "a.npz")
    assert not run("a.npz", "--size", "300", "--to", "thr,npz", "-o", "b").err
    track = rolled(Path("b.thr").read_bytes(), 300)
    assert length_of(track) == pytest.approx(stippler.draw("b.npz").length, rel=0.005)


def test_a_relief_stays_under_its_line_on_a_round_table():
    relief = np.add.outer(np.arange(50.0)[::-1] * 100, np.arange(60.0))
    framed = on_disc(replace(CLOSED, relief=relief), Disc(np.array([20.0, 30]), 10))
    assert divmod(framed.relief[0, 0], 100) == pytest.approx((40, 10), abs=1)
    assert divmod(framed.relief[-1, -1], 100) == pytest.approx((20, 30), abs=1)


def test_a_mug_is_as_far_round_as_its_size(run):
    tall = {"manifold": "cylinder", "line_width": 2, "quality": "draft", "tone": "linear"}
    mug = stippler.draw(ramp().T, size=90, **tall)
    ends = np.array(
        [line[end] for line in svg_lines(stippler.export(mug, "svg").data) for end in (0, -1)]
    )
    assert mug.size == pytest.approx((90, 120)) and not mug.warnings
    assert set(ends[:, 0].round(2)) == {0, 90}
    stippler.save(mug, "a.npz")
    assert stippler.draw("a.npz", size=180).size == pytest.approx((180, 240))
    warning = stippler.draw("a.npz", size="90x60").warnings[0]
    assert "45.0 mm round" in warning
    with pytest.raises(stippler.StipplerError, match='size="225mm"'):
        stippler.draw(ramp().T, size=250, machine="grbl-pen", **tall)


def test_a_picture_keeps_its_shape_on_a_sphere_or_is_told():
    ball = {"manifold": "sphere", "size": 40, "line_width": 1, "quality": "draft", "tone": "linear"}
    band = stippler.draw(np.zeros((20, 80)), **ball)
    latitudes = np.degrees(np.arcsin(band.strokes[0][:, 2] / 20 - 1))
    assert [latitudes.min(), latitudes.max()] == pytest.approx([-45, 45], abs=4)
    assert not band.warnings
    assert "stretched sideways 1.5 times" in stippler.draw(letter_f(), **ball).warnings[0]


ODD_LINES = {
    "equal points": np.full((5, 2), 3.0),
    "two points": np.array([[1.0, 1], [9, 9]]),
    "repeats": np.repeat(EXAMPLES["closed"].strokes[0] / 6, 2, axis=0),
    "there and back": np.array([[1.0, 5], [5, 5], [9, 5], [5, 5], [1, 5]]),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("smooth", [True, False])
@pytest.mark.parametrize("odd", ODD_LINES)
def test_a_degenerate_line_is_written_in_finite_numbers_or_refused(odd, smooth):
    toolpath = of_line(ODD_LINES[odd], (10, 10), smooth=smooth)
    jobs = [(name, None) for name in installed().exporters.usable() if name not in ("png", "html")]
    for name, machine in [*jobs, ("gcode", "grbl-laser"), ("gcode", "wire-bender")]:
        try:
            output = stippler.export(toolpath, name, machine=machine)
        except stippler.StipplerError as error:
            assert "failed" not in str(error), name
            continue
        assert odd != "equal points", name
        assert b"\0" in output.data or not re.search(rb"\b(nan|inf)\b", output.data), name
        assert all(isinstance(v, str) or np.isfinite(v) for v in output.figures.values()), name
