"""`--caption`: where its letters are, in every kind of line and file."""

import re
import unicodedata
from pathlib import Path

import numpy as np
import pytest
import shapely
from figures import STAR, beyond, drawn, picture_of
from helpers import SAMPLES, ramp, replay, svg_lines
from shapely import affinity

import stippler
from stippler.common.lettering import glyphs_of
from stippler.plugin import extent_of, lettered

QUICK = {"size": 30, "quality": "draft"}


def letters(toolpath, layer=0):
    """Of a line that is one stroke without them."""
    return shapely.MultiLineString(list(toolpath.layers[layer].strokes[1:]))


def test_it_is_as_high_as_asked_and_lies_centred_under_the_picture_within_the_size():
    toolpath = stippler.draw(ramp().T, caption="HEH", caption_size=3, line_width=0.2, **QUICK)
    line, (left, foot, right, top) = toolpath.strokes[0], letters(toolpath).bounds
    assert top - foot == pytest.approx(3, abs=0.05) and 0 < foot < top < line[:, 1].min()
    assert left + right == pytest.approx(toolpath.size[0], abs=0.1) and max(
        toolpath.size
    ) == pytest.approx(30)
    assert np.array_equal(line[0], line[-1])
    assert np.ptp(line[:, 0]) / np.ptp(line[:, 1]) == pytest.approx(48 / 64, rel=0.05)


def test_a_letter_is_the_fonts_own_in_every_flat_format():
    toolpath = stippler.draw(ramp(), caption="R", caption_size=4, machine="grbl-pen", **QUICK)
    found, wanted = letters(toolpath), shapely.MultiLineString(lettered("R", 4))
    wanted = affinity.translate(wanted, *np.subtract(found.bounds, wanted.bounds)[:2])
    assert shapely.hausdorff_distance(found, wanted, 0.1) < 0.1
    files = {
        name: stippler.export(toolpath, name).data
        for name in ("svg", "gcode", "csv", "hpgl", "dxf")
    }
    table = np.loadtxt(files["csv"].splitlines()[1:], delimiter=",")
    plotted = np.array(re.findall(rb"(\d+),(\d+)", files["hpgl"]), float) / 40
    for lines in (svg_lines(files["svg"]), replay(files["gcode"]).strokes(), [table], [plotted]):
        assert beyond(wanted, shapely.MultiLineString([e for e in lines if len(e) > 1]), 0.12) == 0
    assert files["dxf"].count(b"\nLWPOLYLINE") == len(toolpath.strokes)


def test_lines_are_broken_where_typed_and_where_they_would_shrink_the_picture():
    def rows(text):
        found = letters(stippler.draw(ramp(), caption=text, caption_size=2.5, **QUICK))
        return round((found.bounds[3] - found.bounds[1] - 2.5) / (1.65 * 2.5)) + 1

    assert [rows(each) for each in ("HH HH", "HH\nHH", "HH\\nHH\\nH", "HHHHHH HHHHHH")] == [
        1,
        2,
        3,
        2,
    ]


def test_in_a_circle_it_follows_the_rim_and_stays_within_it():
    toolpath = stippler.draw(
        ramp(), shape="circle", caption="HHHHHHHHHH", caption_size=2.5, **QUICK
    )
    points = np.concatenate(toolpath.strokes[1:]) - 15
    radii = np.linalg.norm(points, axis=1)
    assert (
        np.ptp(radii) == pytest.approx(2.5, abs=0.15)
        and radii.max() < 15
        and points[:, 1].max() < 0
    )
    assert np.linalg.norm(toolpath.strokes[0] - 15, axis=1).max() < radii.min() - 1


def test_it_turns_and_mirrors_with_the_picture_as_a_saved_result_does(tmp_path):
    stippler.save(stippler.draw(ramp(), caption="F7", **QUICK), tmp_path / "a.npz")
    saved = stippler.draw(tmp_path / "a.npz", rotate=90, mirror=True)
    fresh = stippler.draw(ramp(), caption="F7", rotate=90, mirror=True, **QUICK)
    assert fresh.size == pytest.approx(saved.size) and letters(fresh).bounds[0] > 22
    assert shapely.hausdorff_distance(letters(fresh), letters(saved)) < 0.05


def test_it_takes_the_darkest_ink_a_swelling_lines_widths_and_a_stipples_dots():
    colour = np.dstack([ramp(), ramp() / 2, ramp()[:, ::-1]])
    layers = stippler.draw(colour, caption="T", inks="gold,navy,red", **QUICK).layers
    assert [each.name for each in layers if len(each.strokes) > 1] == ["navy"]
    swelling = stippler.draw(
        ramp(), caption="T", caption_size=4, line_width=0.1, max_width=0.6, **QUICK
    )
    widths = np.concatenate(swelling.layers[0].widths[1:])
    assert np.ptp(widths) == 0 and 0.2 < widths[0] < 0.6 and stippler.export(swelling, "svg").data
    dots = np.concatenate(
        stippler.draw(ramp(), caption="T", caption_size=4, dots=50, **QUICK).strokes
    )
    assert np.sum(dots[:, 1] < 6.5) > 15


@pytest.mark.parametrize(("make", "format"), [("sand", "thr"), ("flat-wire", "stl")])
def test_a_machine_that_cannot_lift_joins_the_letters_only_from_below(make, format):
    toolpath = stippler.draw(picture_of(STAR), make=make, caption="IIII", size=200, line_width=1)
    (line,) = toolpath.strokes
    assert np.array_equal(line[0], line[-1]) and stippler.export(toolpath, format).data
    foot, middle = line[:, 1].min(), toolpath.size[0] / 2
    across = drawn(toolpath) & shapely.LineString(
        [(middle - 16, foot + 10), (middle + 16, foot + 10)]
    )
    assert len(shapely.get_parts(across.buffer(1))) == 4


def test_a_bead_writes_every_stroke_of_every_letter():
    settings = {"caption": "aftgB48", "caption_size": 5, "line_width": 0.6, **QUICK, "size": 40}
    pen, bead = (letters(stippler.draw(ramp(), make=e, **settings)) for e in ("drawing", "plaque"))
    assert beyond(pen, bead, 0.4) == 0 and bead.length < pen.length


def test_a_relief_keeps_its_heights_under_its_picture():
    settings = {"make": "relief", "size": 20, "quality": "draft"}
    toolpath = stippler.draw(SAMPLES / "duck.stl", caption="Q", **settings)
    rows, columns = toolpath.relief.shape
    assert columns / rows == pytest.approx(toolpath.size[0] / toolpath.size[1], rel=0.02)
    empty = np.flatnonzero(toolpath.relief.any(axis=1)[::-1])[0] / rows * toolpath.size[1]
    assert empty == pytest.approx(toolpath.strokes[0][:, 1].min(), abs=0.6)


def test_accents_are_drawn_however_they_were_typed():
    composed, apart = (lettered(unicodedata.normalize(e, "Żółć šő ÅÉß"), 1) for e in ("NFC", "NFD"))
    assert len(composed) > len(lettered("Zolc so AEB", 1)) + 6
    assert np.array_equal(np.concatenate(composed), np.concatenate(apart))
    assert all(len(glyphs_of(chr(code))) == 1 for code in [*range(33, 127), *range(192, 256)])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--caption", "Ёж"], r"no 'Ё' \(U\+0401 CYRILLIC CAPITAL LETTER IO\) or 'ж'"),
        (["--caption", "a\x1b[2J"], r"no U\+001B"),
        (["--caption", " "], "has no letters"),
        (["--caption", "Name", "--caption-size", 60], r"leaves no room .* --caption-size [\d.]+mm"),
        (["--caption", "Name", "--manifold", "sphere"], "--caption needs a flat picture"),
    ],
)
def test_what_cannot_be_written_is_refused_before_solving(run, unsolved, words, message):
    done = run("f.png", "--size", 30, *words)
    assert done.code == 2 and re.search(message, done.err) and "\x1b" not in done.err


def test_a_size_that_does_nothing_or_is_too_small_is_told(run):
    words = ("f.png", "--size", 20, "--quality", "draft", "--caption-size", 1)
    assert "there is no --caption" in run(*words).err
    assert "--caption-size 2.4mm would be clear" in run(*words, "--caption", "a").err


def test_it_fits_the_page():
    toolpath = stippler.draw(ramp(), caption="A long line of words", page="50x40", quality="draft")
    points = np.concatenate(toolpath.strokes)
    assert (
        (points >= 10).all()
        and (points <= [40, 30]).all()
        and extent_of(toolpath)[1] == pytest.approx(20)
    )


def test_its_text_is_in_no_file_but_the_saved_result(run):
    text = "</script><M3 S255>=zq1"
    formats = "svg,gcode,html,dxf,hpgl,csv,plaque"
    assert (
        run(
            "f.png",
            "--size",
            90,
            "--line-width",
            0.4,
            "--coverage",
            0.1,
            "--caption",
            text,
            "--to",
            formats,
        ).code
        == 0
    )
    files = list(Path().glob("f-line.*"))
    assert len(files) == 7 and not any(b"=zq1" in each.read_bytes() for each in files)
