"""What particular firmwares make of a file: their power scales, shortest moves and planners."""

import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import SAMPLES, length_of, replay
from machines import commands, grbl_seconds, marlin_burns, printed

import stippler
from stippler.testing import example_toolpaths

EXAMPLES = example_toolpaths()
RING = replace(EXAMPLES["closed"], line_width=0.45)
INVERTED = """extends = "marlin-laser"
tool_on = "M400\\nM106 S{}"
tool_off = "M400\\nM106 S255"
"""


def gcode(toolpath, machine, **options):
    return stippler.export(toolpath, "gcode", machine=machine, **options)


def test_fluidnc_gets_its_share_of_255_and_grbls_file_names_it():
    output = gcode(RING, "fluidnc")
    assert {move.power for move in replay(output.data).moves if move.beam} == {76.5}
    assert "255" in output.figures["needs"] and not output.warnings
    assert "fluidnc profile" in gcode(RING, "grbl-laser").figures["needs"]
    assert "lower power_max, as 255" in gcode(RING, "grbl-rotary").figures["needs"]
    assert "fluidnc" not in gcode(RING, "grbl-laser", power_max=255).figures["needs"]


@pytest.mark.parametrize("width", [0.05, 0.3, 1])
def test_marlin_burns_every_dot_even_at_the_edge(width):
    (layer,) = EXAMPLES["dots"].layers
    corners = (np.array([[0.0, 50.0]]), np.array([[60.0, 0.0]]))
    dots = replace(layer, strokes=layer.strokes + corners)
    toolpath = replace(EXAMPLES["dots"], layers=(dots,), line_width=width)
    burns = marlin_burns(gcode(toolpath, "marlin-laser").data)
    assert len(burns) == len(dots.strokes)
    assert all(max(each) >= 0.09 and abs(sum(each) - width) < 0.07 for each in burns)


@pytest.mark.parametrize(
    ("text", "level"),
    [
        (INVERTED.format("{power}") + "power_min = 255\npower_max = 0", 178.5),
        (INVERTED.format(90), 90),
    ],
)
def test_a_laser_for_which_s255_is_off(tmp_path, text, level):
    (tmp_path / "fan.toml").write_text(text)
    output, fan = gcode(EXAMPLES["pieces"], tmp_path / "fan.toml"), None
    for name, words in commands(output.data):
        fan = words["S"] if name == "M106" else fan
        assert fan == {"G0": 255, "G1": level}.get(name, fan)
    assert fan == 255 and not output.warnings
    (warning,) = gcode(EXAMPLES["pieces"], tmp_path / "fan.toml", end="M107").warnings
    assert "still on" in warning and "inverted" in warning
    for key in ("start", "warm_up", "pause"):
        texts = {key: "M107\nG4 P1\nM106 S255"}
        said = " ".join(gcode(EXAMPLES["inks"], tmp_path / "fan.toml", **texts).warnings)
        assert f"The {key} text switches the laser on" in said


@pytest.mark.parametrize(
    ("base", "scale"), [("marlin-laser", "S up to 255,"), ("grbl-laser", "$30=255;")]
)
def test_the_summary_gives_an_inverted_outputs_whole_scale(tmp_path, base, scale):
    text = INVERTED.format("{power}").replace("marlin-laser", base)
    (tmp_path / "fan.toml").write_text(text + "power_min = 255\npower_max = 0")
    needs = gcode(RING, tmp_path / "fan.toml").figures["needs"]
    assert scale in needs and "off at S255 and at full power at S0" in needs
    assert "inverted" not in gcode(RING, base).figures["needs"]


def test_swapped_powers_are_refused_unless_tool_off_agrees():
    with pytest.raises(stippler.StipplerError, match="sets S1000"):
        gcode(RING, "grbl-laser", power_min=1000, power_max=0)


def test_a_printer_waits_to_cool_from_its_starts_temperatures():
    hot = {"start": "G28\nM190 S80\nM109 S240", "verbatim": True}
    hot["warm_up"] = "M190 S{bed_temperature}\nM109 S{nozzle_temperature}"
    data = gcode(RING, "marlin", nozzle_temperature=200, bed_temperature=50, **hot).data
    assert {bead[3:] for bead in printed(data).beads} == {(200, 50)}
    # Klipper reads an R as no temperature, so an S must have the last word.
    assert b"M109 R200\nM109 S200\n" in data
    assert b" R" not in gcode(RING, "klipper", nozzle_temperature=200, **hot).data
    assert (
        b" R" not in gcode(RING, "marlin", nozzle_temperature=240, bed_temperature=80, **hot).data
    )


def test_the_feed_held_of_a_brush_counts_z_in_its_corners():
    widths = {"line_width": 0.3, "max_width": 1.2, "machine": "grbl-pen", "quality": "draft"}
    toolpath = stippler.draw(SAMPLES / "portrait.jpg", size=50, **widths)
    output = stippler.export(toolpath, "gcode")
    drawn = sum(map(length_of, replay(output.data).strokes()))
    held = 100 * drawn / 25 / grbl_seconds(output.data)
    assert output.figures["feed_held_percent"] == pytest.approx(held, abs=1)


def test_a_tight_turn_in_one_short_stroke_is_no_stutter():
    turns = np.linspace(0, 12 * np.pi, 400)
    curl = 5 + np.column_stack([turns / 25, 0.12 * np.sin(turns)])
    (layer,) = RING.layers

    def warnings(*strokes):
        return gcode(
            replace(RING, layers=(replace(layer, strokes=strokes),)), "grbl-laser"
        ).warnings

    assert "stutter" in warnings(curl)[0] and not warnings(curl, *layer.strokes * 4)


@pytest.mark.parametrize(("key", "asked", "made"), [("height", 0.5, 0.4), ("plate", 0.75, 0.8)])
def test_a_height_between_two_layers_is_told_what_it_gets(key, asked, made):
    output = gcode(RING, "marlin", **{key: asked})
    top = max(bead[2] for bead in printed(output.data).beads)
    assert top == pytest.approx(made + 0.2 * (key == "plate"))
    assert f"printed {made}mm high" in output.warnings[0]
    assert not gcode(RING, "marlin", **{key: made}).warnings


def test_a_frame_is_not_saved(run):
    words = ("f.png", "--size", 20, "--machine", "grbl-laser", "--gcode-power", 45)
    assert "--gcode-frame is not saved" in run(*words, "--gcode-frame", "--to", "gcode,npz").err
    assert not any(move.beam for move in replay(Path("f-line.gcode").read_bytes()).moves)
    assert not run("f-line.npz", "-o", "job.gcode").err
    assert {move.power for move in replay(Path("job.gcode").read_bytes()).moves if move.beam} == {
        450
    }


def test_a_frame_that_a_release_saved_is_dropped_with_a_warning(run):
    run("f.png", "--size", 20, "--machine", "grbl-laser", "--to", "npz")
    arrays = dict(np.load(io.BytesIO(Path("f-line.npz").read_bytes())))
    header = json.loads(str(arrays["header"]))
    header["choices"]["options"] = {"gcode": {"frame": True}}
    np.savez("old.npz", **arrays | {"header": json.dumps(header)})
    assert "saved with --gcode-frame" in run("old.npz", "-o", "job.gcode").err
    assert any(move.beam for move in replay(Path("job.gcode").read_bytes()).moves)


def test_a_program_that_asks_for_a_frame_gets_one():
    toolpath = stippler.draw(
        np.eye(12), size=10, machine="grbl-laser", to={"gcode": {"frame": True}}
    )
    assert not any(move.beam for move in replay(stippler.export(toolpath, "gcode").data).moves)


@pytest.mark.parametrize(
    ("machine", "format", "fits", "too_large"),
    [("marlin", "plaque", 216, 218), ("grbl-laser", "svg", 400, 410), ("axidraw", "dxf", 290, 295)],
)
def test_a_file_larger_than_the_machines_bed_warns(run, machine, format, fits, too_large):
    words = ("--machine", machine, "--to", format, "--line-width", 6, "--quality", "draft")
    assert "bed of" not in run("f.png", "--size", fits, *words, "--to", "csv").err
    done = run("f.png", "--size", too_large, *words)
    assert done.code == 0 and f"larger than the bed of {machine}" in done.err


def test_a_saved_wire_larger_than_the_printers_bed_warns(run):
    stippler.save(EXAMPLES["wire"], "a.npz")
    assert "bed of marlin" in run("a.npz", "--size", 300, "--machine", "marlin", "--to", "stl").err


def test_a_plaque_does_not_go_round_a_cylinder(run, unsolved):
    assert "A plaque is flat" in run("f.png", "--manifold", "cylinder", "--to", "plaque").err
