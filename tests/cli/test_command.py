import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import SAMPLES, apart, replay, svg_lines
from PIL import Image

QUICK = ("--size", "40", "--line-width", "0.6", "--quality", "draft")
DUCK = SAMPLES / "duck.stl"


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_letter_f_lands_in_the_same_place_in_svg_and_gcode(run):
    assert run("f.png", "--size", "80mm", "--to", "svg,gcode", "--tone", "linear").code == 0
    (drawn,) = svg_lines(Path("f-line.svg").read_bytes())
    assert [*drawn.min(axis=0), *drawn.max(axis=0)] == pytest.approx([8, 18, 36, 54], abs=0.5)
    assert drawn[drawn[:, 0] > 30, 1].min() > 45  # the long arm is at the top, and points right
    printed = replay(Path("f-line.gcode").read_bytes()).strokes()[1]
    assert apart(printed - [70, 80], drawn) < 0.03


def test_the_same_command_gives_the_same_bytes_in_another_process(run):
    arguments = ["f.png", *QUICK, "--to", "svg,gcode,png,dxf,hpgl,thr,html,csv,npz,stl,3mf,bends"]
    arguments += ["--size", "120", "--style", "maze"]
    assert run(*arguments).code == 0
    first = files()
    subprocess.run(
        [sys.executable, "-m", "stippler", *arguments],
        check=True,
        env=os.environ | {"LC_ALL": "de_DE.UTF-8"},
    )
    assert len(first) == 13 and files() == first
    run(*arguments, "--seed", 1)
    assert files()["f-line.svg"] != first["f-line.svg"]


@pytest.mark.parametrize(
    ("arguments", "made"),
    [
        ([], ["f-line.svg"]),
        (["-o", "a.GCODE"], ["a.GCODE"]),
        (["-o", "a.bends.csv", "--size", "120"], ["a.bends.csv"]),
        (["-o", "a.nc", "--machine", "grbl-pen"], ["a.nc"]),
        (["-o", "a.svg", "--to", "csv,hpgl"], ["a.csv", "a.hpgl"]),
        (["-o", "v1.2", "--to", "csv,svg"], ["v1.2.csv", "v1.2.svg"]),
        (["-o", "new/", "--to", "csv"], [str(Path("new/f-line.csv"))]),
    ],
)
def test_where_files_go(run, arguments, made):
    assert run("f.png", *QUICK, *arguments).code == 0
    assert sorted(files().keys() - {"f.png"}) == made


def test_the_summary(run):
    text = run("f.png", *QUICK, "--to", "gcode").out
    assert all(
        word in text for word in ("40 x 30 mm", "f-line.gcode", "marlin", "time", "filament")
    )
    summary = json.loads(run("f.png", *QUICK, "--length", "15cm", "--to", "gcode", "--json").out)
    assert (
        summary["length_mm"] == pytest.approx(150, rel=0.01) and summary["files"][0]["time_s"] > 7
    )
    quiet = run("f.png", *QUICK, "--quiet")
    assert (quiet.code, quiet.out, quiet.err) == (0, "", "")


@pytest.mark.parametrize(
    ("arguments", "page", "left"),
    [
        (["--page", "a6"], [148, 105], 17.33 + 11.33),
        (["--page", "100x100", "--size", "40"], [100, 100], 34),
        (["--size", "100x30", "--margin", "5"], [50, 40], 9),
    ],
)
def test_pages(run, arguments, page, left):
    summary = json.loads(run("f.png", "--line-width", "0.6", "--json", *arguments).out)
    assert summary["size_mm"] == page
    assert svg_lines(Path("f-line.svg").read_bytes())[0][:, 0].min() == pytest.approx(left, abs=0.8)


REFUSALS = [
    (["gone.png"], "Cannot read gone.png"),
    (["white.png"], "blank"),
    (["f-line.svg"], "damaged"),
    (["f.png", "--size", "nan"], "--size"),
    (["f.png", "--size", "-5"], "too small"),
    (["f.png", "--line-width", "1e-9"], "--line-width"),
    (["f.png", "--line-width", "0,3mm"], "comma"),
    (["f.png", "--length", "90000m"], "too large"),
    (["f.png", "--length", "4000m"], "Use --length"),
    (["f.png", "--to", "pdf"], "Choose from"),
    (["f.png", "-o", "a.pdf"], "Choose from"),
    (["f.png", "--machine", "lazer"], "grbl-laser"),
    (["f.png", "--to", "gcode", "--size", "300"], "--size 210mm"),
    (["f.png", "--machine", "grbl-pen", "--page", "a2"], "does not fit the bed"),
    (["f.png", "--page", "a6", "--size", "150"], "--size 113mm"),
    (["f.png", "--gcode-feed", "5"], "--to gcode"),
    (["f.png", "--to", "3mf", "--3mf-base", "0"], "--3mf-base"),
    (["f.png", "--sise", "5"], "--size"),
    (["f.png", "-o", "f.png"], "is an input"),
    (["f.png", "-o", "gone/a.svg"], "does not exist"),
    (["f.png", "-o", "f.png/out/"], "Cannot make"),
    (["f.png", "--to", "thr", "--inks", "black", "--lift"], "cannot lift"),
    (["f.png", "--to", "gcode", "--dots", "9"], "dots"),
    (["f.png", "--inks", "reed"], "not a colour"),
    (["f.png", "--dots", "9", "--length", "1m"], "does not go with"),
    (["uniform", "--manifold", "grassmannian", "--to", "gcode"], "--to csv"),
    ([DUCK, "--manifold", "sphere"], "--manifold space"),
    ([DUCK, "--machine", "grbl-laser"], "--manifold plane"),
    ([DUCK, "--length", "100m"], "does not fit"),
    (["--quiet"], "Name a picture"),
]


@pytest.mark.parametrize(
    ("arguments", "words"), REFUSALS, ids=[" ".join(map(str, a[-2:]))[-30:] for a, _ in REFUSALS]
)
def test_bad_input_gets_one_message_before_solving(run, unsolved, arguments, words):
    Image.fromarray(np.full((9, 9), 255, np.uint8)).save("white.png")
    Path("f-line.svg").write_text("earlier work")
    before, done = files(), run(*arguments)
    assert done.code == 2 and words in done.err and done.err.count("\n") == 1 and not done.out
    assert files() == before


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_full_disk_or_ctrl_c_leaves_the_earlier_files(run, monkeypatch, fault, code):
    Path("f-line.svg").write_text("earlier work")
    before, faults = files(), [fault, None]

    def fail_the_second_file(_):
        if error := faults.pop():
            raise error

    monkeypatch.setattr(os, "fsync", fail_the_second_file)
    assert run("f.png", *QUICK, "--to", "svg,csv").code == code
    assert files() == before


def test_a_listed_machine_can_be_copied(run):
    assert all(
        name in run("machines").out
        for name in ("marlin", "klipper", "grbl-laser", "grbl-pen", "linuxcnc", "wire-bender")
    )
    Path("mine.toml").write_text(run("machines", "grbl-laser").out.replace('"30%"', '"70%"'))
    assert run("f.png", *QUICK, "--machine", "mine.toml", "--gcode-feed", "10mm/s").code == 0
    assert all(word in Path("f-line.gcode").read_text() for word in ("M4 S700", " F600\n"))
