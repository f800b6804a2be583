"""What a pen, a laser, a bead, a wire and a ball each make of a crossing and of a way back."""

import io
from pathlib import Path

import numpy as np
import pytest
import shapely
from figures import LOOPS, PAGE, STAR, STROKES, TEE, beyond, drawn, least_gap, picture_of
from helpers import SAMPLES, ramp, replay
from solids import mesh_of
from stippler_plugins.exporters.wire.checks import centre_line

import stippler
from stippler.plugin import bend_radii

ART = picture_of(STROKES.buffer(0.5))
_turns = np.linspace(0, 2 * np.pi, 300)
EIGHT = shapely.LineString(np.c_[50 + 42 * np.sin(_turns), 50 + 24 * np.sin(2 * _turns)])


def outline(source, **settings):
    return stippler.draw(source, **{"style": "outline", "size": PAGE, **settings})


def test_a_laser_is_warned_of_what_it_burns_twice_and_travels_there_if_it_may():
    tee = picture_of(TEE.buffer(0.5))
    joined, lifted = (
        stippler.export(outline(tee, machine="grbl-laser", lift=each), "gcode")
        for each in (False, True)
    )
    (warning,) = joined.warnings
    assert "burns twice" in warning and 45 <= int(warning.split("%")[0].split()[-1]) <= 50
    burnt = shapely.MultiLineString(
        replay(lifted.data).strokes(lambda move: move.code and move.beam)
    )
    assert burnt.length == pytest.approx(TEE.length, rel=0.02) and not lifted.warnings
    assert not stippler.export(
        outline(picture_of(EIGHT.buffer(0.5))), "gcode", machine="grbl-laser"
    ).warnings


def test_a_bead_runs_beside_itself_and_never_crosses():
    toolpath = outline(ART, machine="marlin")
    (line,) = toolpath.strokes
    assert drawn(toolpath).is_simple and not toolpath.warnings
    assert least_gap(line, 0.45) > 0.89 * 0.45 and beyond(STROKES, drawn(toolpath), 0.6) < 2


def test_a_bead_that_lifts_stops_short_of_those_that_are_laid():
    toolpath = outline(ART, machine="marlin", lift=True)
    assert drawn(toolpath).is_simple and beyond(STROKES, drawn(toolpath), 0.6) < 2
    assert toolpath.length < STROKES.length


@pytest.mark.parametrize(
    "shape", [STAR, TEE.buffer(0.5), STROKES.buffer(0.5)], ids=["star", "tee", "art"]
)
def test_a_wire_keeps_its_clearance_and_its_bends_and_the_shape(shape):
    toolpath = stippler.draw(picture_of(shape), to="stl", size=PAGE, line_width=1)
    wire = centre_line(toolpath)
    steps = np.diff(wire, axis=0)
    assert least_gap(wire, 1) > 0.995 and bend_radii(steps[1:], -steps[:-1]).min() > 0.97
    assert beyond(shape.boundary, drawn(toolpath), 1.7) < 0.03 * shape.length
    assert mesh_of(stippler.export(toolpath, "stl").data).is_watertight


def test_a_wire_passes_over_itself_where_its_strokes_truly_cross(tmp_path):
    toolpath = stippler.draw(picture_of(EIGHT.buffer(0.5)), to="stl", size=PAGE)
    assert (
        toolpath.length == pytest.approx(EIGHT.length, rel=0.01) and not drawn(toolpath).is_simple
    )
    stippler.save(toolpath, tmp_path / "a.npz")
    solid = mesh_of(stippler.export(stippler.draw(tmp_path / "a.npz"), "stl").data)
    assert solid.bounds[:, 2] == pytest.approx([0, 2 * 1.2], abs=0.1)
    raised = solid.vertices[solid.vertices[:, 2] > 1.3, :2]
    assert np.linalg.norm(raised - 50, axis=1).max() < 8
    rows = np.loadtxt(
        io.BytesIO(stippler.export(toolpath, "bends").data), delimiter=",", comments=("#", "l")
    )
    assert rows[:, 0].sum() + 1.2 * np.radians(rows[:, 2]).sum() == pytest.approx(
        EIGHT.length, rel=0.01
    )


def test_a_word_in_script_is_one_wire_that_writes_its_loops():
    toolpath = stippler.draw(picture_of(LOOPS.buffer(0.8)), to="stl", size=PAGE, open=True)
    assert toolpath.length == pytest.approx(LOOPS.length, rel=0.03)
    assert beyond(drawn(toolpath), LOOPS, 0.6) < 3


def test_a_flat_wire_gets_one_block_or_is_told_the_bed_that_gives_one(run):
    picture_of(STAR).save("star.png")
    words = ("star.png", "--make", "flat-wire", "--size", 70, "--to", "jig")
    cut = run(*words, "--jig-bed", 70)
    assert "blocks 1," not in cut.out
    bed = cut.err.split("--jig-bed ")[1].split()[0]
    whole = run(*words, "--jig-bed", bed)
    assert "blocks 1," in whole.out and not whole.err
    block = mesh_of(Path("star-line.jig.stl").read_bytes())
    assert block.is_watertight and block.body_count == 1 and block.extents.max() <= float(bed[:-2])


@pytest.mark.parametrize(
    ("source", "settings", "style"),
    [
        (picture_of(STAR), {"make": "flat-wire"}, "outline"),
        (picture_of(STAR), {"to": "stl"}, "outline"),
        (ART, {"make": "flat-wire"}, "outline"),
        (ramp(), {"make": "flat-wire", "size": 50}, "maze"),
        (picture_of(STAR), {"make": "flat-wire", "size": 60, "tone": "linear"}, "maze"),
        (picture_of(STAR), {"make": "flat-wire", "length": 200}, "maze"),
        (picture_of(STAR), {"make": "sand"}, "outline"),
        (SAMPLES / "cat.jpg", {"make": "sand"}, "outline"),
        (ramp(), {"make": "sand"}, "flow"),
        (picture_of(STAR.buffer(-6)), {"make": "sand", "size": 100, "line_width": 0.3}, "flow"),
    ],
)
def test_it_is_the_default_where_line_is_scarce_and_otherwise_gives_way(source, settings, style):
    usual, named = (
        stippler.draw(source, quality="draft", style=e, **settings) for e in (None, style)
    )
    assert np.array_equal(usual.layers[0].curve, named.layers[0].curve)


def test_a_default_that_cannot_be_solved_gives_way_and_a_named_style_is_refused(monkeypatch):
    monkeypatch.setattr("stippler.engine.tracing.made_solid", lambda curve, *_: (curve, False))
    settings = {"make": "flat-wire", "size": 60, "quality": "draft"}
    usual, tones = (stippler.draw(picture_of(STAR), style=e, **settings) for e in (None, "maze"))
    assert usual.length == tones.length
    with pytest.raises(stippler.StipplerError, match="lie too close .* thinner line_width"):
        stippler.draw(picture_of(STAR), style="outline", **settings)


def test_a_flat_wire_has_the_size_that_was_asked_and_not_its_page():
    toolpath = stippler.draw(picture_of(TEE.buffer(0.5)), make="flat-wire", size=80)
    assert np.ptp(toolpath.strokes[0], axis=0).max() == pytest.approx(80, rel=0.07)


def test_a_bend_table_that_rounds_the_line_away_says_so():
    toolpath = stippler.draw(ART, make="flat-wire", size=PAGE, line_width=0.6)
    output = stippler.export(toolpath, "bends")
    assert output.figures["deviation_mm"] > 1.5 and "strays up to" in output.warnings[0]
