"""The test card, read back as its maker would read it."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from helpers import canon_strokes, interpreted, replay, svg_lines

from stippler.host.profiles import load_machine
from stippler.plugin import lettered

SPACINGS = [0.6, 0.45, 0.36, 0.3, 0.25, 0.2, 0.15, 0.1]  # round a line of 0.3 mm


def patches_in(strokes):
    """The zigzags of long level lines."""
    return [each for each in strokes if np.ptp(each[:2, 0]) > 7 and len(each) > 15]


def spacing_of(patch):
    steps = np.diff(patch[::2, 1])
    assert np.ptp(steps) < 0.003
    return steps.mean()


def assert_says(strokes, text, middle):
    """Every stroke of this label is there, round this place."""
    lines = list(map(shapely.LineString, strokes))
    for wanted in lettered(text, 0.3 * 8):
        assert shapely.hausdorff_distance(lines, shapely.LineString(wanted + middle)).min() < 0.3, (
            text
        )


@pytest.mark.parametrize(
    "machine", ["grbl-pen", "grbl-servo", "grbl-router", "linuxcnc", "marlin-pen", "axidraw"]
)
def test_each_patch_has_the_spacing_of_its_label(run, machine):
    assert run("calibrate", "--machine", machine, "--line-width", 0.3).code == 0
    (path,) = Path().glob(f"{machine}-card.*")
    data = path.read_bytes()
    strokes = svg_lines(data) if path.suffix == ".svg" else replay(data).strokes()
    assert np.concatenate(strokes).min() > 0 and np.concatenate(strokes).max() < 90
    for patch, spacing in zip(patches_in(strokes), SPACINGS, strict=True):
        assert spacing_of(patch) == pytest.approx(spacing, abs=0.002)
        assert_says(strokes, f"{spacing:g}", patch.mean(axis=0) - [0, 6.76])


@pytest.mark.parametrize(("machine", "full"), [("grbl-laser", 1000), ("marlin-laser", 255)])
def test_a_lasers_grid_burns_each_patch_as_its_labels_say(run, machine, full):
    assert run("calibrate", "--machine", machine, "-o", "card.gcode").code == 0
    done, usual = replay(Path("card.gcode").read_bytes()), load_machine(machine).options["feed"]
    assert all(move.beam == (move.code > 0) for move in done.moves) and not done.beam
    strokes, burnt = (
        done.strokes(),
        {tuple(m.start): (m.power, m.feed) for m in done.moves[::-1] if m.code},
    )
    grid = patches_in(strokes)[len(SPACINGS) :]
    middles = np.array([each.mean(axis=0) for each in grid])
    left, top = middles[:, 0].min() - 12.48, middles[:, 1].max() + 6.76
    settings = [burnt[tuple(patch[0])] for patch in grid]
    assert len(set(settings)) == 20 and (0.3 * full, usual) in settings
    for (x, y), (power, feed) in zip(middles, settings, strict=True):
        assert_says(strokes, f"{round(100 * power / full)}%", np.array([x, top]))
        assert_says(strokes, f"{feed:g}", np.array([left, y]))


@pytest.mark.parametrize(
    ("words", "count"), [([], 28), (["--gcode-power", 50, "--gcode-feed", 900], 8)]
)
def test_the_frame_holds_the_card_which_has_no_grid_once_both_are_chosen(run, words, count):
    for name, more in (("card", []), ("frame", ["--gcode-frame"])):
        run("calibrate", "--machine", "grbl-laser", *words, *more, "-o", f"{name}.gcode")
    card, frame = (replay(Path(f"{name}.gcode").read_bytes()) for name in ("card", "frame"))
    burnt, corners = np.concatenate(card.strokes()), [move.points[0] for move in frame.moves]
    assert len(patches_in(card.strokes())) == count and not frame.strokes()
    assert np.ptp(corners, axis=0) == pytest.approx(np.ptp(burnt, axis=0), abs=0.002)


def test_linuxcnc_runs_a_card_on_a_mug(run, judge, tmp_path):
    words = ["--machine", "grbl-rotary", "--size", 240, "--gcode-rotary", "A", "-o", "card.gcode"]
    assert run("calibrate", *words).code == 0
    calls = interpreted(judge("rs274"), Path("card.gcode").read_bytes(), tmp_path)
    along, turned = np.ptp(np.concatenate(canon_strokes(calls, second=3)), axis=0)
    assert 70 < along < 90 and 55 < turned / 360 * 240 < 70


def test_a_printers_beads_barely_overlap(run):
    assert run("calibrate", "--machine", "marlin").code == 0
    strokes = replay(Path("marlin-card.gcode").read_bytes()).strokes()
    spacings = list(map(spacing_of, patches_in(strokes)))
    assert len(spacings) == 8 and 0.35 < min(spacings) < 0.4 and max(spacings) > 0.6


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("", "needs your machine"),
        ("f.png --machine grbl-pen", "no picture"),
        ("--machine wire-bender", "no test card"),
        ("--machine grbl-pen --dots 100", "does not go with a test card"),
        ("--machine grbl-rotary", "the way round it with --size"),
        ("--machine grbl-rotary --size 40", "larger object"),
        ("--machine grbl-laser --gcode-bed 50x50", "does not fit this machine"),
    ],
)
def test_a_card_that_cannot_be_made_is_refused(run, words, cure):
    done = run("calibrate", *words.split())
    assert done.code == 2 and cure in done.err and not list(Path().glob("*-card*"))
