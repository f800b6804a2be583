import numpy as np
import pytest
from helpers import SAMPLES, summary

import stippler
from stippler.pipeline.density.picture.inks import absorptions_of, best_pens, pens_from
from stippler.pipeline.density.picture.mixing import separated

SKIN_PENS = "black,#8a4a22,#f0b48c,#b8c0d0"


def mix(colours, inks):
    absorptions = absorptions_of(pens_from(inks), invert=False)
    amounts = np.array(separated(1 - np.float32(colours)[None], absorptions))[:, 0]
    return amounts, np.prod(1 - amounts[:, :, None] * absorptions[:, None], axis=0)


@pytest.mark.parametrize("inks", [SKIN_PENS, "cmyk"])
def test_black_stays_off_skin_and_draws_black_alone(inks):
    skin = np.array([(245, 215, 195), (225, 180, 150), (200, 150, 115)]) / 255
    amounts, shown = mix([*skin, (0, 0, 0)], inks)
    key = [pen.colour for pen in pens_from(inks)].index("#000000")
    assert not amounts[key, :3].any() and shown[:3] == pytest.approx(skin, abs=0.11)
    assert amounts[key, 3] == pytest.approx(amounts[:, 3].sum()) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("inks", [SKIN_PENS, "cmyk", "black,grey,lightgrey"])
@pytest.mark.parametrize("hue", [(1, 1, 1), (1, 0.8, 0.66)])
def test_a_ramp_has_no_bands(inks, hue):
    colours = np.linspace(0, 0.88, 221)[:, None] * hue
    lightness, wanted = (each @ [0.299, 0.587, 0.114] for each in (mix(colours, inks)[1], colours))
    assert abs(np.diff(lightness - wanted)).max() < 0.06 and abs(lightness - wanted).max() < 0.06


def test_the_pens_of_a_flag_are_its_colours_and_no_more():
    flag = (
        np.float32([[(1, 0, 0), (0, 0, 0.5), (0, 0, 0), (1, 1, 1)]]).repeat(4, axis=0).repeat(64, 1)
    )
    for count in (3, 6):
        pens = best_pens(count, 1 - flag, np.ones((1, 1)), invert=False)
        assert {"red", "navy", "black"} <= {pen.name for pen in pens} and len(pens) < 6
    assert best_pens(3, flag, np.ones((1, 1)), invert=True)[-1].name == "white"


def test_chosen_pens_are_named_lifted_and_plotted_palest_first(run):
    flags = "--size", "50", "--line-width", "0.25", "--coverage", "0.3", "--quality", "draft"
    done = run(SAMPLES / "portrait.jpg", "--inks", "4", *flags, "--to", "svg,npz")
    toolpath = stippler.draw("portrait-line.npz")
    *names, key = (layer.name for layer in toolpath.layers)
    assert f"in {', '.join(names)} and black" in done.out and key == "black" and len(names) == 3
    assert f"in {', '.join(names)} and black" in run("portrait-line.npz", "--to", "svg").out
    assert len(toolpath.strokes) > 4 and len(pens_from(",".join(names))) == 3
    assert stippler.export(toolpath, "svg").data.count(b"mix-blend-mode:multiply") == 4
    unlifted = summary(run("f.png", "--inks", "2", "--no-lift", "--size", "9", "--json"))
    assert unlifted["strokes"] == len(unlifted["chosen_pens"])


@pytest.mark.parametrize("count", [0, 13, "9" * 5000, 2.5, "-1", "²"], ids=range(6))
def test_a_wrong_number_of_pens_is_refused(count, unsolved):
    with pytest.raises(stippler.StipplerError, match="inks"):
        stippler.draw(np.eye(9), inks=count)


def test_an_axidraw_takes_its_time_for_length_corners_and_lifts():
    def seconds(*strokes):
        layer = stippler.Layer(
            strokes=tuple(np.array(e, float) for e in strokes), curve=np.zeros((2, 2))
        )
        toolpath = stippler.Toolpath(layers=(layer,), size=(210, 110), line_width=0.4, smooth=False)
        return stippler.export(toolpath, "svg", machine="axidraw").figures["time_s"]

    # The driver's defaults are 25 of 110 parts of 8.6979 inches a second, and 30 inches a second².
    speed, acceleration = 25 / 110 * 8.6979 * 25.4, 30 * 25.4
    straight = [(0, 0), (200, 0)]
    assert seconds(straight) == pytest.approx(200 / speed + speed / acceleration + 0.38, abs=0.06)
    assert seconds([(x % 2 * 2, x / 100) for x in range(101)]) > 2 * seconds(straight)
    assert seconds(straight, [(200, 100), (0, 100)]) - 2 * seconds(straight) == pytest.approx(
        0.8, abs=0.15
    )
