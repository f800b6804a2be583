"""Every listed machine's file, replayed for its place, its tool and its bounds."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import apart, length_of, replay, svg_lines
from lxml import etree
from machines import commands

import stippler
from stippler.host.profiles import load_machine
from stippler.host.registry import installed
from stippler.testing import example_toolpaths

EXAMPLES = example_toolpaths()
# How each shows that its tool is at work.
FLAT = {
    "grbl-laser": lambda move: move.beam,
    "fluidnc": lambda move: move.beam,
    "marlin-laser": lambda move: move.beam,
    "grbl-servo": lambda move: move.beam,
    "grbl-pen": lambda move: move.z <= 0,
    "marlin-pen": lambda move: move.z <= 0,
    "grbl-router": lambda move: move.z < 0,
    "linuxcnc": lambda move: move.z < 0,
}
ELSEWHERE = {"marlin", "klipper", "wire-bender", "grbl-rotary", "eggbot", "axidraw", "sand-table"}
# Codes that Grbl 1.1 lists as supported. One that it lacks stops a job with error 20.
GRBL = r"G([0-4]|17|2[01]|9[0234])|M[02-5]"


def gcode(toolpath, machine, **options):
    return stippler.export(toolpath, "gcode", machine=machine, **options)


def labels(data):
    groups = etree.parse(io.BytesIO(data)).iter("{*}g")
    return [each.get("{http://www.inkscape.org/namespaces/inkscape}label") for each in groups]


def test_no_machine_is_left_untested():
    assert installed().machines.usable().keys() == FLAT.keys() | ELSEWHERE


@pytest.mark.parametrize("name", ["closed", "pieces", "inks"])
@pytest.mark.parametrize("machine", FLAT)
def test_the_tool_works_along_the_line_and_nowhere_else(machine, name):
    output = gcode(EXAMPLES[name], machine)
    done, is_working = replay(output.data), FLAT[machine]
    assert all(is_working(move) == (move.code > 0) for move in done.moves)
    for made, meant in zip(done.strokes(is_working), EXAMPLES[name].strokes, strict=True):
        assert apart(made, meant) < 0.03
    places = np.concatenate([move.points for move in done.moves])
    assert places.min() >= 0 and (places <= load_machine(machine).options["bed"][:2]).all()
    burns_inks = name == "inks" and ("laser" in machine or machine == "fluidnc")
    assert not done.beam and ["same power" in e for e in output.warnings] == [True] * burns_inks
    assert len(done.pauses) == (name == "inks")
    assert not any(beam or z < 0 for _, z, beam in done.pauses)


@pytest.mark.parametrize("machine", [e for e in [*FLAT, *ELSEWHERE] if re.match("grbl|fluid", e)])
def test_grbl_knows_every_code(machine):
    text = re.sub(";.*", "", gcode(EXAMPLES["inks"], machine).data.decode())
    assert not [code for code in re.findall(r"[GM][\d.]+", text) if not re.fullmatch(GRBL, code)]


def test_a_routers_spindle_is_up_to_speed_before_each_cut():
    data = gcode(EXAMPLES["inks"], "grbl-router").data
    assert all(move.beam for move in replay(data).moves) and data.count(b"M3 S1000\nG4 P3\n") == 2


@pytest.mark.parametrize("machine", ["marlin-pen", "marlin-laser"])
def test_a_tool_on_a_printer_heats_nothing_and_travels_at_its_own_feed(machine):
    data = gcode(EXAMPLES["pieces"], machine, feed=600, travel_feed=4000).data
    assert {(move.code, move.feed) for move in replay(data).moves} == {(0, 4000), (1, 600)}
    for name, words in commands(data):
        assert name not in ("M104", "M109", "M140", "M190", "M2") and "E" not in words
    assert not re.search(rb"(?m)^G28(?! X Y$)", data), "homing Z would crush the tool"


def test_a_pen_on_a_printer_is_lifted_before_it_homes():
    text = gcode(EXAMPLES["closed"], "marlin-pen").data.decode()
    assert text.index("G92 Z0") < text.index("G0 Z2") < text.index("G28 X Y")


def test_a_marlin_laser_swells_in_inline_mode(drawing):
    (layer,), widths = drawing.layers, np.linspace(0.2, 0.4, len(drawing.strokes[0]))
    layers = (replace(layer, widths=(widths,), curve_widths=widths[:-1]),)
    swelling = replace(drawing, layers=layers, line_width=0.2, max_width=0.4)
    data = gcode(swelling, "marlin-laser", power=80).data
    powers = [move.power for move in replay(data).moves if move.code]
    assert b"\nM3 I S" in data and [powers[0], powers[-1]] == pytest.approx([102, 204], abs=2)


@pytest.mark.parametrize("passes", [1, 2])
def test_a_long_plot_pauses_with_the_pen_up_and_loses_nothing(drawing, passes):
    done = replay(gcode(drawing, "grbl-pen", pause_every=1100, passes=passes).data)
    lengths = [length_of([move.start, *move.points]) * (move.code > 0) for move in done.moves]
    assert [sum(lengths[:moves]) for moves, _, _ in done.pauses] == pytest.approx(
        np.arange(1100, 0.97 * passes * drawing.length, 1100), abs=10
    )
    assert all(z > 0 for _, z, _ in done.pauses)
    assert sum(lengths) == pytest.approx(passes * drawing.length, rel=0.003)
    assert "no effect" in gcode(drawing, "grbl-pen", pause_every="50m").warnings[0]


def test_an_axidraw_waits_before_each_ink_and_stretch(drawing):
    data = stippler.export(EXAMPLES["inks"], "svg", machine="axidraw").data
    assert labels(data) == ["1 line", "!2 red"]
    for made, meant in zip(svg_lines(data), EXAMPLES["inks"].strokes, strict=True):
        assert apart(made, meant) < 0.03
    data = stippler.export(drawing, "svg", machine="axidraw", pause_every="1.2m").data
    first, second = svg_lines(data)
    assert labels(data) == ["1 line", "!1 line"] and length_of(first) == pytest.approx(1200, 0.01)
    assert apart(np.vstack([first, second]), drawing.strokes[0]) < 0.03


@pytest.mark.parametrize(
    ("words", "cure"),
    [(["--size", 400], "--size 290mm"), (["--page", "a3", "--size", 200], "smaller --page")],
)
def test_an_axidraw_refuses_what_it_cannot_reach(run, unsolved, words, cure):
    assert cure in run("f.png", "--machine", "axidraw", *words).err


def test_an_upright_a4_page_fits_an_axidraw_as_its_driver_turns_it():
    (layer,) = EXAMPLES["closed"].layers
    tall = replace(layer, strokes=(layer.strokes[0] * [3, 5.5],))
    page = replace(EXAMPLES["closed"], layers=(tall,), size=(210, 297))
    assert not stippler.export(page, "svg", machine="axidraw").warnings
    with pytest.raises(stippler.StipplerError, match="plotter moves"):
        stippler.export(page, "svg", machine="axidraw", bed="218x200")


def test_each_ink_gets_a_file_on_the_same_page(run):
    stippler.save(EXAMPLES["inks"], "a.npz")
    assert run("a.npz", "--ink-files", "--machine", "grbl-pen", "--to", "gcode,svg,png").code == 0
    for name, meant in zip(("1-line", "2-red"), EXAMPLES["inks"].strokes, strict=True):
        done = replay(Path(f"a-line-{name}.gcode").read_bytes())
        (drawn,), (plotted,) = svg_lines(Path(f"a-line-{name}.svg").read_bytes()), done.strokes()
        assert apart(drawn, meant) < 0.03 and apart(plotted, meant) < 0.03 and not done.pauses
    assert len(list(Path().glob("a-line*"))) == 5 and Path("a-line.png").exists()
    stippler.save(EXAMPLES["closed"], "b.npz")
    assert "--ink-files has no effect" in run("b.npz", "--ink-files").err
