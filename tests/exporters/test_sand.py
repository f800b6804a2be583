"""Sand tables, round and rectangular, whose ball cannot lift."""

from pathlib import Path

import numpy as np
import pytest
from helpers import apart, is_simple, letter_f, replay
from machines import rolled

import stippler
from stippler.testing import example_toolpaths

EXAMPLES = example_toolpaths()


@pytest.mark.parametrize("shape", ["rectangle", "circle"])
def test_a_round_table_keeps_its_margin(run, shape):
    words = ("--size", 200, "--line-width", 3, "--shape", shape, "--to", "thr,npz")
    assert "table 200mm" in run("f.png", *words, "--margin", 4).out
    run("f-line.npz", "--to", "thr", "-o", "same.thr")
    run("f-line.npz", "--to", "thr", "--margin", 10, "-o", "wider.thr")
    for name, reach in (("f-line.thr", 96), ("same.thr", 96), ("wider.thr", 90)):
        radii = np.hypot(*rolled(Path(name).read_bytes(), 200).T)
        assert [radii[0], radii.max(), radii[-1]] == pytest.approx([reach] * 3, abs=0.01)


@pytest.mark.parametrize(
    ("options", "bed"),
    [
        ({}, [[0, 0], [600, 400]]),
        ({"origin": "centre", "arcs": True}, [[-300, -200], [300, 200]]),
        ({"origin": "back-right", "offset": "200x100"}, [[-600, -400], [0, 0]]),
    ],
)
@pytest.mark.parametrize("name", ["closed", "open"])
def test_a_rectangular_track_starts_and_ends_on_the_edge(name, options, bed):
    output = stippler.export(EXAMPLES[name], "gcode", machine="sand-table", **options)
    moves = replay(output.data).moves
    track = np.concatenate([move.points for move in moves])
    assert all(move.code and move.feed == 1800 for move in moves) and not output.warnings
    gaps = np.hstack([track - bed[0], bed[1] - track]).min(axis=1)
    assert gaps.min() == gaps[0] == 0 and np.array_equal(track[0], track[-1])
    first, last = np.flatnonzero(gaps > 0)[[0, -1]]
    for edge in (track[:first], track[last + 1 :]):  # along it, and not across a corner
        assert (np.diff(edge, axis=0) == 0).any(axis=1).all()
    line = EXAMPLES[name].strokes[0]
    centre = np.mean(bed, axis=0) + ([200, 100] if "offset" in options else 0)
    assert apart(track[first : last + 1], line - [30, 25] + centre) < 0.06
    if name == "closed":
        assert is_simple(track[first - 1 : last])


def test_a_picture_fills_the_rectangular_table():
    toolpath = stippler.draw(letter_f(), machine="sand-table", quality="draft")
    assert toolpath.size == pytest.approx((380 * 4 / 3, 380)) and toolpath.line_width == 4


@pytest.mark.parametrize("words", ["f.png --dots 50", "f.png --lift", "calibrate"])
def test_what_needs_a_lift_is_refused(run, unsolved, words):
    assert "cannot lift" in run(*words.split(), "--machine", "sand-table").err


def test_a_pen_without_texts_is_told_of_the_ball():
    with pytest.raises(stippler.StipplerError, match='tool = "ball"'):
        stippler.export(EXAMPLES["closed"], "gcode", machine="grbl-pen", tool_on="", tool_off="")
