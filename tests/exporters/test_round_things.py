"""Mugs on a rotary axis, and balls and eggs in an EggBot."""

import io
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import svgelements
from helpers import apart, canon_strokes, interpreted, length_of, letter_f, replay
from solids import dense
from stippler_plugins.toolkit import cut_at_seams

import stippler

ROUND, HIGH = 120, 45  # mm
# Options, and how far the axis moves for a millimetre of surface.
DRIVES = [
    ({}, 1),
    ({"arcs": False, "units": "inch"}, 1),
    ({"turn": 40}, 40 / ROUND),
    ({"turn": 40, "roller": 20}, 40 / (20 * np.pi)),
    ({"rotary": "A"}, 360 / ROUND),
    ({"rotary": "A", "roller": 20, "reverse": True}, -360 / (20 * np.pi)),
]


def helix(turns):
    """A wave that goes round so many times, cut at the seam as a solved line is."""
    along = np.linspace(0, 1, 1500)
    x = 10 + turns * ROUND * along + 70 * np.sin(2 * np.pi * along)
    line = np.column_stack([x, HIGH / 2 + 15 * np.sin(6 * np.pi * along + 1)])
    strokes = tuple(cut_at_seams(line % [ROUND, HIGH], (ROUND, HIGH), (True, False)))
    layer = stippler.Layer(strokes=strokes, curve=line[:-1] % [ROUND, HIGH])
    about = {"manifold": "cylinder", "wraps": (True, False), "line_width": 0.5}
    return stippler.Toolpath(layers=(layer,), size=(ROUND, HIGH), **about), line


def rotary(toolpath, **options):
    return stippler.export(toolpath, "gcode", machine="grbl-rotary", **options)


def on_the_mug(line, scale):
    """As it is seen with the mug upright: its top was to the left, and Y runs to the back."""
    return np.column_stack([line[:, 1] / scale, HIGH - line[:, 0]])


@pytest.mark.parametrize("turns", [0, 1, -2])
@pytest.mark.parametrize(("options", "scale"), DRIVES)
def test_a_mug_is_one_stroke_at_one_speed_in_every_pass(options, scale, turns):
    toolpath, line = helix(turns)
    output = rotary(toolpath, passes=2, feed=900, **options)
    done = replay(output.data)
    rapid, first, *burnt, last = done.moves
    assert len(toolpath.strokes) > 1 and output.figures["strokes"] == 1
    assert not (first.beam or last.beam) and all(move.beam and move.code for move in burnt)
    assert rapid.points[0][1] == 0 and first.code == last.code == 1
    assert last.points[0][1] / scale == pytest.approx(2 * turns * ROUND, abs=0.01)
    (made,) = (on_the_mug(each, scale) for each in done.strokes(lambda move: move.beam))
    assert apart(made, np.vstack([line, line + [turns * ROUND, 0]])) < 0.04
    assert length_of(made) == pytest.approx(2 * length_of(line), rel=0.002)
    for move in burnt:
        way = np.array([move.start, *move.points])
        minutes = move.minutes or length_of(way) / move.feed
        # The file's last digit is up to 0.003 mm of surface.
        assert 900 * minutes == pytest.approx(length_of(on_the_mug(way, scale)), 0.002, 0.004)


@pytest.mark.parametrize(("options", "scale"), DRIVES)
def test_linuxcnc_turns_the_mug_along_the_line(judge, tmp_path, options, scale):
    toolpath, line = helix(1)
    calls = interpreted(judge("rs274"), rotary(toolpath, **options).data, tmp_path)
    unit, axis = 25.4 if "units" in options else 1, 3 if "rotary" in options else 1
    (made,) = canon_strokes(calls, unit, axis)
    assert apart(on_the_mug(made[1:-1], scale), line) < 0.04


@pytest.mark.parametrize("options", [{}, {"rotary": "A", "turn": ROUND}])
def test_separate_strokes_are_reached_the_short_way_slowly_and_dark(options):
    toolpath, _ = helix(0)
    strokes = tuple(np.array([[x, 5], [x + 2, 20], [x, 40.0]]) for x in (5, 110, 8, 100))
    marks = replace(toolpath, layers=(replace(toolpath.layers[0], strokes=strokes),), smooth=False)
    done = replay(rotary(marks, passes=2, **options).data)
    between = [move for move in done.moves[1:] if not move.beam]
    assert [move.code for move in between] == [1] * 5
    assert max(abs(move.points[0] - move.start)[1] for move in between) < ROUND / 4
    for made, meant in zip(done.strokes(lambda move: move.beam), strokes, strict=True):
        assert apart(on_the_mug(made, 1) % [ROUND, np.inf], meant) < 0.01
        assert length_of(made) == pytest.approx(2 * length_of(meant), rel=1e-3)


def test_a_solved_mug_shows_the_picture_the_right_way_round():
    picture = np.minimum(letter_f(), 0.9)[:48]
    mug = stippler.draw(
        picture, size=75, machine="grbl-rotary", line_width=0.6, tone="linear", quality="draft"
    )
    (line,) = replay(stippler.export(mug, "gcode").data).strokes(lambda move: move.beam)
    x, y = dense(on_the_mug(line, 1)).T
    ink = np.histogram2d(HIGH - y, x % 75, (6, 10), [(0, HIGH), (0, 75)])[0]
    darkness = (1 - picture).reshape(6, 8, 10, 8).mean(axis=(1, 3))
    assert np.corrcoef(ink.ravel(), darkness.ravel())[0, 1] > 0.95


def test_a_picture_on_one_side_is_centred_on_the_start_and_never_reached_round_the_back():
    strokes = tuple(np.array([[x, 5], [x + 2, 20], [x, 40.0]]) for x in (10, 108))
    layers = (stippler.Layer(strokes=strokes, curve=strokes[0], closed=False),)
    side = stippler.Toolpath(layers=layers, size=(ROUND, HIGH), line_width=0.5, smooth=False)
    for frame in (False, True):
        turns = [move.points[-1][1] for move in replay(rotary(side, frame=frame).data).moves]
        assert (turns[0], min(turns), max(turns), turns[-1]) == (0, -50, 50, 0)


def test_a_page_cannot_stand_for_a_mugs_size(run, unsolved):
    assert "--manifold plane" in run("f.png", "--machine", "grbl-rotary", "--page", "250x90").err


def test_a_mugs_frame_turns_once_with_the_beam_off():
    moves = replay(rotary(helix(1)[0], frame=True, rotary="A").data).moves
    assert not any(move.beam for move in moves)
    corners = [[7.5, 0], [37.5, 0], [37.5, 360], [7.5, 360]]
    assert np.array([move.points[0] for move in moves]) == pytest.approx(
        np.array(corners), abs=0.01
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"roller": 20}, "needs turn"),
        ({"bed": "30x400"}, "more than X can move"),
        ({"offset": "380x0"}, "its X from 0 to 355 mm"),
    ],
)
def test_a_mug_that_would_go_wrong_is_refused(options, words):
    with pytest.raises(stippler.StipplerError, match=re.escape(words)):
        rotary(helix(1)[0], **options)


def on_the_egg(data, egg):
    """The pen's angles round the object and from its equator, and its place in radii."""
    document = svgelements.SVG.parse(io.BytesIO(data))
    assert (document.width, document.height) == (3200, 800)
    (path,) = document.elements(lambda element: isinstance(element, svgelements.Path))
    steps = np.concatenate([each.npoint(np.linspace(0, 1, 5)) for each in path.segments()[1:]])
    assert steps[:, 1].min() >= 0 and steps[:, 1].max() <= 800
    turn, swing = ((steps - [0, 400]) * 2 * np.pi / 3200).T
    radius = 1 - egg * (1 - np.cos(swing))
    return turn, swing, np.c_[radius * np.cos(turn), radius * np.sin(turn), egg * np.sin(swing)]


@pytest.mark.parametrize("egg", [1, 1.45])
def test_an_even_grey_is_even_on_a_ball_and_on_an_egg(egg):
    grey = np.full((40, 100 if egg > 1 else 140), 0.6)
    toolpath = stippler.draw(
        grey, machine="eggbot", to={"svg": {"egg": egg}}, tone="linear", quality="draft"
    )
    _, swing, places = on_the_egg(stippler.export(toolpath, "svg").data, egg)
    edges = np.linspace(-0.72, 0.72, 7)
    ink = np.histogram(swing[1:], edges, weights=np.linalg.norm(np.diff(places, axis=0), axis=1))[0]
    area = 2 * np.pi * egg * np.diff((1 - egg) * edges + egg * np.sin(edges))
    covered = ink / area * 0.4 / 22  # the pen's width, over the radius
    assert covered == pytest.approx(covered.mean(), rel=0.05) and 0.3 < covered.mean() < 0.45


@pytest.mark.parametrize("egg", [1, 1.45])
def test_a_disc_is_round_on_the_egg_and_keeps_its_side(egg):
    y, x = np.mgrid[:60, :60]
    picture = 1.0 * (np.hypot(x - 45, y - 12) > 9)
    toolpath = stippler.draw(picture, machine="eggbot", to={"svg": {"egg": egg}}, quality="draft")
    turn, swing, places = on_the_egg(stippler.export(toolpath, "svg").data, egg)
    wide = np.ptp(turn) * np.hypot(*places[:, :2].T).mean()
    assert wide == pytest.approx(egg * np.ptp(swing), rel=0.08)
    assert turn.min() > np.pi and swing.max() < 0


def test_an_eggbot_never_turns_back_at_the_seam():
    toolpath, line = helix(1)
    turn, _, _ = on_the_egg(stippler.export(toolpath, "svg", machine="eggbot").data, 1.45)
    assert np.ptp(turn) / 2 / np.pi == pytest.approx(np.ptp(line[:, 0]) / ROUND, abs=0.01)


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["--manifold", "sphere"], "--svg-egg 1"),
        (["--manifold", "plane"], "without --manifold"),
        (["--size", "40x30"], "one number"),
    ],
)
def test_what_an_eggbot_cannot_draw_is_refused(run, unsolved, words, cure):
    assert cure in run("f.png", "--machine", "eggbot", *words).err


@pytest.mark.parametrize("size", ["250x90", None])
def test_an_upright_picture_on_a_mug_is_whole_and_the_way_round_is_the_mugs(size):
    picture = np.ones((80, 60))
    picture[10:70, :8] = picture[10:70, -8:] = picture[36:44] = 0  # an H that fills the width
    mug = stippler.draw(picture, size=size, machine="grbl-rotary", line_width=1.5, quality="draft")
    output = stippler.export(mug, "gcode")
    assert f"an object {250 if size else 150} mm round" in output.figures["needs"]
    assert not mug.warnings and mug.size[1] == pytest.approx(90 if size else 200, rel=0.01)
    if size:
        (line,) = replay(output.data).strokes(lambda move: move.beam)
        assert np.ptp(line, axis=0) == pytest.approx([67.5, 67.5], abs=3)


def test_an_eggs_saved_size_is_its_diameter(run):
    run("f.png", "--machine", "eggbot", "--size", 42, "--quality", "draft", "-o", "a.npz")
    arrays = dict(np.load(io.BytesIO(Path("a.npz").read_bytes())))
    header = json.loads(str(arrays["header"]))
    assert header["choices"]["settings"]["size"] == "42"
    header["choices"]["settings"]["size"] = f"{42 * np.pi:.10g}"  # as the second release wrote it
    np.savez("old.npz", **arrays | {"header": json.dumps(header)})
    assert stippler.draw("old.npz").choices.settings["size"] == "42"
    assert stippler.draw("old.npz", size=50).size[0] == pytest.approx(50 * np.pi)
