"""What `--tone auto` and `--tone drawing` keep, and what they leave blank."""

import numpy as np
import pytest
from helpers import SAMPLES, letter_f
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.spatial import cKDTree
from stages import target_of

import stippler
from stippler.api.inputs import as_source
from stippler.pipeline.density.picture.line_art import find_strokes

SIZE = 75  # mm; a pixel of these pictures is an eighth of one


def handwriting(width):
    """Two looping words, as points in mm and as a picture of their ink."""
    t = np.linspace(0, 1, 1500)
    loops = np.c_[8 + 22 * t + 2.5 * np.cos(25 * t), 20 + 7 * np.sin(25 * t)]
    words = [loops, loops * [1, 0.7] + [35, 5]]
    image = Image.new("L", (2400, 1280))
    for word in words:
        pixels = [tuple(each) for each in (word * [32, -32] + [0, 1280])]
        ImageDraw.Draw(image).line(pixels, 255, round(32 * width), "curve")
    return np.concatenate(words), np.asarray(image.reduce(4)) / 255


def on_paper(ink, kind, strength=0.75):
    rng = np.random.default_rng(1)
    y, x = np.mgrid[: ink.shape[0], : ink.shape[1]] / ink.shape[1]
    blotches = ndimage.gaussian_filter(rng.normal(size=ink.shape), 25)
    papers = {
        "white": np.ones_like(ink),
        "blotched": 0.66 + 0.06 * blotches / blotches.std(),
        "shadowed": (0.9 - 0.2 * x) * (1 - 0.35 * ndimage.gaussian_filter(1.0 * (x + y > 0.8), 12)),
    }
    grain = 0.012 * rng.normal(size=ink.shape) * (kind != "white")
    return (papers[kind] * (1 - strength * ink) + grain).clip(0, 1)


@pytest.mark.parametrize(
    ("paper", "width", "strength"),
    [("white", 0.2, 1), ("blotched", 0.55, 0.75), ("shadowed", 0.35, 0.45)],
)
def test_handwriting_becomes_clean_strokes_on_nothing(paper, width, strength):
    writing, ink = handwriting(width)
    toolpath = stippler.draw(on_paper(ink, paper, strength), size=SIZE, lift=True)
    points = np.concatenate(toolpath.strokes)
    astray = cKDTree(writing).query(points)[0]
    assert np.mean(astray > 1) < 0.01 and np.percentile(astray, 95) < 0.3
    assert np.percentile(cKDTree(points).query(writing)[0], 99) < 0.3
    # Once, or out and back if that shows its weight, and with no wobble to make it longer.
    written = sum(np.linalg.norm(np.diff(w, axis=0), axis=1).sum() for w in np.split(writing, 2))
    assert toolpath.length == pytest.approx((1 + (width > 0.5)) * written, rel=0.1)


@pytest.mark.parametrize("settings", [{"style": "maze"}, {"dots": 400}, {"max_width": 0.6}])
def test_every_kind_of_line_leaves_shaded_paper_blank(settings):
    writing, ink = handwriting(0.5)
    settings = settings if "dots" in settings else {**settings, "lift": True}
    toolpath = stippler.draw(on_paper(ink, "blotched"), size=SIZE, quality="draft", **settings)
    assert np.mean(cKDTree(writing).query(np.concatenate(toolpath.strokes))[0] > 1) < 0.03


def test_the_shaded_note(reference):
    path = reference.parent / "faults" / "shaded_note.jpg"
    grey = np.asarray(Image.open(path), float)
    ink = grey < 0.7 * ndimage.median_filter(grey, 21)
    writing = (np.argwhere(ink)[:, ::-1] + 0.5) * [0.25, -0.25] + [0, 75]
    points = np.concatenate(stippler.draw(path, lift=True, quality="draft").strokes)
    assert np.mean(cKDTree(writing).query(points)[0] > 1) < 0.01
    assert np.percentile(cKDTree(points).query(writing)[0], 99) < 0.6


def test_auto_takes_no_photograph_and_no_picture_with_broad_tones_for_a_drawing():
    _, ink = handwriting(0.5)
    captioned_ramp = np.linspace(0, 1, ink.shape[1]) + ink * (np.arange(ink.shape[1]) < 150)
    pale_box = ink.copy()
    pale_box[20:120, 100:400] += 0.12
    photographs = [
        1 - np.asarray(Image.open(SAMPLES / name).convert("L")) / 255
        for name in ("portrait.jpg", "cat.jpg")
    ]
    noise = np.random.default_rng(0).random(ink.shape)
    for darkness in (
        *photographs,
        captioned_ramp,
        pale_box,
        noise,
        np.zeros((9, 9)),
        np.ones((9, 9)),
    ):
        assert not find_strokes(darkness.clip(0, 1).astype(np.float32)).is_plain


def test_a_drawing_by_name_keeps_its_solid_shapes():
    ink = np.kron(1 - letter_f(), np.ones((6, 6)))
    darkness = target_of(
        as_source(on_paper(ink, "shadowed", 0.95)), tone="drawing", size=SIZE
    ).darkness
    shape = np.asarray(Image.fromarray(ink).resize(darkness.shape[::-1]))
    assert darkness[ndimage.binary_erosion(shape > 0.5, iterations=4)].min() > 0.85
    assert darkness[~ndimage.binary_dilation(shape > 0.5, iterations=4)].max() == 0


def test_pale_detail_keeps_its_lines_while_paper_and_what_is_masked_stay_blank():
    y, x = np.mgrid[:300, :400]
    picture = 0.86 + 0.04 * np.sin(x / 4)
    picture[:100] = 0.1 + y[:100] / 200
    picture[np.hypot(x - 100, y - 200) < 8] = 1  # a highlight
    picture[:, 300:] = 1  # a margin
    darkness = target_of(as_source(picture), size=100).darkness
    darkness = np.asarray(Image.fromarray(darkness).resize((400, 300), Image.NEAREST))
    pale = darkness[150:280, 130:280]
    assert pale.min() > 0.15 and pale.mean() < 0.45 and np.ptp(pale.mean(axis=0)) > 0.12
    assert darkness[200, 100] > 0.05 and darkness[:, 303:].max() == 0 and darkness.max() > 0.95
    for settings in ({"white": 0.75}, {"mask": 1.0 * (y < 110)}):
        (line,) = stippler.draw(picture, size=40, quality="draft", **settings).strokes
        assert 18.5 < line[:, 1].min() < 21


@pytest.mark.parametrize("darkest", [0.5, 0.7])
def test_the_skin_of_a_pale_portrait_is_not_taken_for_paper(darkest):
    grey = np.asarray(Image.open(SAMPLES / "portrait.jpg").convert("L")) / 255
    darkness = target_of(as_source(darkest + (1 - darkest) * grey), size=80).darkness
    face = np.asarray(Image.fromarray(darkness).resize((250, 290)))[85:150, 100:160]
    assert np.mean(face > 0.05) > 0.97


def test_white_drops_the_lines_of_ruled_paper_in_light_and_shade_alike():
    writing, ink = handwriting(0.5)
    ink[20::60] = ink[21::60] = np.maximum(ink[20::60], 0.3)
    picture = on_paper(ink, "shadowed", 0.6)
    points = np.concatenate(
        stippler.draw(picture, size=SIZE, white=0.75, lift=True, quality="draft").strokes
    )
    assert cKDTree(writing).query(points)[0].max() < 1
    assert np.percentile(cKDTree(points).query(writing)[0], 99) < 0.4


def test_chalk_needs_invert_and_is_told_so():
    chalk = (0.9 - on_paper(handwriting(0.6)[1], "blotched")).clip(0, 1)
    with pytest.raises(stippler.StipplerError, match="Add invert"):
        stippler.draw(chalk, size=SIZE, tone="drawing")
    assert np.mean(target_of(as_source(chalk), size=SIZE, invert=True).darkness > 0) < 0.2
