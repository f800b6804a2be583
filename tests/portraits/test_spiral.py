import numpy as np
import pytest
from benchmarks.measure import speed_held
from figures import rendered
from helpers import SAMPLES, is_simple, length_of, ramp
from PIL import Image

import stippler

SWELLING = {"style": "spiral", "size": 70, "line_width": 0.15, "max_width": 0.8}


def turns_round(line, centre):
    return np.unwrap(np.angle((line - centre) @ [1, 1j])) / (2 * np.pi)


@pytest.mark.parametrize("is_open", [False, True])
def test_it_runs_out_and_back_between_its_own_turns_unless_it_is_open(is_open):
    toolpath = stippler.draw(ramp(), **SWELLING, open=is_open)
    (line,), centre = toolpath.strokes, np.divide(toolpath.size, 2)
    radii = np.linalg.norm(line - centre, axis=1)
    line = np.roll(line[:-1], -radii.argmin(), axis=0) if not is_open else line
    outer = line[np.linalg.norm(line - centre, axis=1) > 2]
    ways = np.sign(np.diff(turns_round(outer, centre)))
    assert np.count_nonzero(np.diff(ways)) == (not is_open) and is_simple(toolpath.strokes[0])
    assert radii.min() < 0.5 and radii.max() == pytest.approx(35, abs=1)
    assert (np.linalg.norm(toolpath.strokes[0][0] - toolpath.strokes[0][-1]) > 20) == is_open
    assert speed_held(toolpath.strokes[0]) > 0.995


@pytest.mark.parametrize(
    "line", [SWELLING, {"style": "spiral", "size": 50}], ids=["swells", "waves"]
)
def test_it_shows_the_tones(line):
    toolpath = stippler.draw(np.tile(np.linspace(0, 1, 90), (90, 1)), **line, tone="linear")
    bands = rendered(toolpath)[240:360, 60:540].reshape(120, 4, 120).mean(axis=(0, 2))
    assert (np.diff(bands) < -0.04).all() and bands[0] > 0.65 and bands[-1] < 0.33
    turns = turns_round(toolpath.strokes[0], np.divide(toolpath.size, 2))
    assert np.ptp(turns) > 7 and is_simple(toolpath.strokes[0])


@pytest.mark.parametrize("centre, place", [(None, (0.5, 0.445)), ("35%, 60%", (0.35, 0.6))])
def test_it_starts_at_the_nose_or_where_it_is_told_and_fills_the_size(centre, place):
    picture = np.array(Image.open(SAMPLES / "portrait.jpg"))
    rows, columns = np.indices(picture.shape[:2]) / len(picture)
    picture[np.hypot(rows - place[1], columns - place[0] * columns.max()) < 0.018] = 0
    toolpath = stippler.draw(picture, **SWELLING, open=True, spiral_centre=centre, caption="Al")
    (line, *letters), widths = toolpath.strokes, toolpath.layers[0].widths[0]
    is_near = np.linalg.norm(line - line[0], axis=1) < 3
    on_mark = line[is_near & (widths > 0.65)]
    assert len(on_mark) and np.linalg.norm(on_mark.mean(axis=0) - line[0]) < 2
    assert np.ptp(line[:, 0]) == pytest.approx(toolpath.size[0], abs=2.5) and line.min() > 0
    across = np.concatenate(letters)[:, 0]
    assert across.min() + across.max() == pytest.approx(toolpath.size[0], abs=1.5)


@pytest.mark.parametrize("line", [SWELLING, {"style": "spiral", "size": 70}])
def test_it_has_the_length_that_is_asked(line):
    toolpath = stippler.draw(ramp(), **line, length=1800, quality="draft")
    assert length_of(toolpath.strokes[0]) == pytest.approx(1800, rel=0.01)


def test_a_figure_that_it_would_cut_is_warned_of():
    horse, small = SAMPLES / "horse.png", SWELLING | {"size": 30}
    assert "leaves out" in stippler.draw(horse, **small).warnings[0]
    assert not stippler.draw(horse, **small, crop="auto", shape="circle").warnings


@pytest.mark.parametrize("centre", ["middle", "50", "300,200", "1%,50%", "nan,5", "٥٠,٥٠"])
def test_a_wrong_centre_is_refused(centre, unsolved):
    with pytest.raises(stippler.StipplerError, match="40%,35%"):
        stippler.draw(ramp(), style="spiral", spiral_centre=centre)


@pytest.mark.parametrize("source, more", [("uniform", {}), (ramp(), {"manifold": "sphere"})])
def test_it_needs_a_flat_picture(source, more):
    with pytest.raises(stippler.StipplerError, match="flat sheet"):
        stippler.draw(source, style="spiral", **more)
