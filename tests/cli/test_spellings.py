"""Ways of typing a command that should all work, and settings that must not be dropped silently."""

import re
import shutil
from pathlib import Path

import pytest
from helpers import svg_lines

import stippler
from stippler.common.units import length_text
from stippler.testing import example_toolpaths

QUICK = ("--size", 16, "--quality", "draft")


def test_a_repeated_to_writes_every_format(run):
    assert run("f.png", *QUICK, "--to", "svg", "--to", "png,csv", "--to", "svg").code == 0
    assert {each.suffix for each in Path().glob("f-line.*")} == {".svg", ".png", ".csv"}


@pytest.mark.parametrize(
    ("british", "american"),
    [
        ("wire.npz --to stl --material aluminium", "wire.npz --to stl --material Aluminum"),
        ("f.png --size 9 --inks black,grey", "f.png --size 9 --inks black,gray"),
        ("f.png --size 9 --density colour", "f.png --size 9 --density color"),
        ("a.npz --to gcode --gcode-origin centre", "a.npz --to gcode --gcode-origin=center"),
        ("a.npz --svg-centre-line", "a.npz --svg-center-line"),
    ],
)
def test_either_spelling(run, british, american):
    stippler.save(example_toolpaths()["wire"], "wire.npz")
    stippler.save(example_toolpaths()["closed"], "a.npz")
    one, other = run(*british.split()), run(*american.split())
    assert (one.code, one.out) == (other.code, other.out) and "not one of" not in other.err
    assert one.err == other.err.replace("gray", "grey")


def test_a_pattern_is_expanded_unless_a_file_has_its_name(run):
    Path("old [2020]").mkdir()
    for name in ("old [2020]/a.png", "old [2020]/b.png", "c[1].png", "c1.png"):
        shutil.copy("f.png", name)
    assert run("old [2020]/*.png", "c[1].png", *QUICK, "--jobs", 1, "-o", "out").code == 0
    assert {each.stem for each in Path("out").iterdir()} == {"a-line", "b-line", "c[1]-line"}
    assert "Cannot read *.jpg" in run("*.jpg").err


@pytest.mark.parametrize("words", ["--style maze", "--tone auto", "--seed 0"])
def test_a_saved_line_says_what_it_ignores(run, words):
    run("f.png", *QUICK, "-o", "a.npz")
    done = run("a.npz", *words.split(), "-o", "b.npz")
    assert done.code == 0 and f"{words.split()[0]} has no effect" in done.err
    assert stippler.draw("b.npz").choices.settings == stippler.draw("a.npz").choices.settings


def test_dots_say_that_they_have_no_style(run):
    assert "--style has no effect" in run("f.png", "--dots", 20, "--style", "maze").err


def test_none_takes_back_a_saved_page_and_a_swelling(run):
    run("f.png", *QUICK, "--page", "a6", "--max-width", 0.8, "-o", "a.npz")
    assert "16 x 12 mm" in run("a.npz", "--page", "none").out
    assert ", 0.3mm wide" in run("a.npz", "--max-width", "none").out


def test_a_flag_in_quoted_text_is_neither_reworded_nor_blamed(run):
    with pytest.raises(stippler.StipplerError, match="inks: 'red --mirror' is not") as caught:
        stippler.draw("f.png", inks="red --mirror")
    assert caught.value.about == ("--inks",)


@pytest.mark.parametrize("name", ["scan --mirror.png", "a --size 5 b/c --to svg.png"])
def test_a_files_name_stays_as_it_is_in_pythons_messages(run, name):
    with pytest.raises(stippler.StipplerError, match=re.escape(f"Cannot read {name}:")) as caught:
        stippler.draw(name)
    assert caught.value.about == ()
    Path(Path(name).name).write_bytes(b"")
    with pytest.raises(stippler.StipplerError, match=re.escape(f"{Path(name).name} is empty")):
        stippler.draw("f.png", mask=Path(Path(name).name))


def test_the_stroke_of_an_svg_can_be_a_hairline_on_the_same_line(drawing):
    usual, thin = (
        stippler.export(drawing, "svg", stroke_width=each).data for each in (None, 0.001)
    )
    assert thin == usual.replace(b'stroke-width="0.45"', b'stroke-width="0.001"') != usual
    assert len(svg_lines(thin)) == 1


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("notes.txt", "Dear all,\nmeet at 5, in room 12.", "no picture"),
        ("a.gcode", "G28", "--from"),
    ],
)
def test_text_is_told_what_it_is(run, name, text, words):
    Path(name).write_text(text)
    assert words in run(name).err


def test_a_great_length_has_no_exponent():
    assert [length_text(each) for each in (3.33e7, 9_999_700, 14_400)] == [
        "33300m",
        "10000m",
        "14.4m",
    ]


def test_an_error_names_its_options_as_data(run):
    for settings in ({"struts": 3}, {"struts": "many"}):
        with pytest.raises(stippler.StipplerError) as caught:
            stippler.draw("f.png", **settings)
        assert caught.value.about == ("--struts",) and "--" not in str(caught.value)
