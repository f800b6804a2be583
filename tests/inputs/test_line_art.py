"""Hairlines, logos on their pages, and drawings that were photographed on a table."""

import io
from pathlib import Path

import numpy as np
import pytest
import shapely
from helpers import SAMPLES
from PIL import Image, ImageDraw
from scipy import ndimage
from stages import read_picture, target_of

import stippler
from stippler.contracts.source import Source
from stippler.pipeline.density.picture.line_scale import LineScale
from stippler.pipeline.density.picture.sheet import find_sheet
from stippler.pipeline.density.picture.thin_strokes import with_vivid_strokes

SHAPES = '<circle cx="50" cy="50" r="35" {0}/><path d="M120 20h60v60h-60z" {0}/>'
OUTLINES = shapely.Point(50, 50).buffer(35, 64).exterior | shapely.box(120, 20, 180, 80).exterior
DISC = '<circle cx="50" cy="50" r="12"/>'


def svg(inside, page='width="200mm" height="100mm" viewBox="0 0 200 100"'):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{inside}</svg>'.encode()


def stroked(width, colour="#000"):
    return SHAPES.format(f'fill="none" stroke="{colour}" stroke-width="{width}"')


def pdf(width):
    """The same two outlines, on a page of 200 by 100 points."""
    turn = np.linspace(0, 2 * np.pi, 90)[1:]
    ring = " ".join(f"{50 + 35 * np.cos(each):.3f} {50 + 35 * np.sin(each):.3f} l" for each in turn)
    drawn = f"{width} w 85 50 m {ring} S 120 20 60 60 re S"
    return (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        "3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 200 100]/Contents 4 0 R>>endobj\n"
        f"4 0 obj<</Length {len(drawn)}>>stream\n{drawn}\nendstream endobj\ntrailer<</Root 1 0 R>>"
    ).encode()


HAIRLINES = {
    "0.2 mm": svg(stroked(0.2)),
    "beside a disc": svg(DISC + stroked(0.0254)),
    "red, in inches": svg(DISC + stroked("0.00001in", "red")),
    "by a class": svg(
        "<style>.cut{fill:none;stroke:#00f;stroke-width:.001px}</style>"
        + SHAPES.format('class="cut"')
    ),
    "inherited and scaled": svg(
        '<g transform="scale(100)" style="fill:none;stroke:#000;stroke-width:1e-5">'
        f'<g transform="scale(.01)">{SHAPES.format("")}</g></g>'
    ),
    "used": svg(f'<defs><g id="a">{stroked(0.001)}</g></defs><use href="#a"/>'),
    "yellow beside black": svg(DISC + stroked(0.01, "yellow")),
    "wider yellow": svg(DISC + stroked(0.4, "yellow")),
    "in a symbol": svg(
        f'{DISC}<symbol id="a" viewBox="0 0 2000 1000"><g transform="scale(10)">{stroked(0.01)}'
        '</g></symbol><use href="#a" width="200" height="100"/>'
    ),
    "dashed": svg(f'{DISC}<g stroke-dasharray="2 3">{stroked(0.02)}</g>'),
    "pdf": pdf(0.001),
}


@pytest.mark.parametrize("name", HAIRLINES)
def test_every_stroke_is_drawn_however_thin(tmp_path, name):
    (tmp_path / "a").write_bytes(HAIRLINES[name])
    toolpath = stippler.draw(tmp_path / "a", size=60, lift=True, quality="draft")
    drawn = shapely.MultiLineString([each / 0.3 for each in toolpath.strokes])
    meant = (
        OUTLINES | shapely.Point(50, 50).buffer(12)
        if DISC.encode() in HAIRLINES[name]
        else OUTLINES
    )
    assert (OUTLINES - drawn.buffer(1.5)).length < 0.02 * OUTLINES.length
    assert (drawn - meant.buffer(2.5)).length < 0.05 * drawn.length
    assert ["dashed" in each for each in toolpath.warnings] == [True] * (name == "dashed")


def test_a_yellow_stroke_turns_black_and_the_tip_of_a_yellow_shape_does_not():
    y, x = np.mgrid[:300, :600]
    stroke, spike = (abs(y - 40) < 2) & (abs(x - 300) < 250), abs(y - 170) < (550 - x) / 8
    vivid = stroke | spike
    found = with_vivid_strokes(np.float32(0.1) * vivid, vivid, LineScale(0.01, (False, False)))
    assert np.array_equal(found > 0.5, stroke)


@pytest.mark.parametrize("effect", ['vector-effect="non-scaling-stroke"', 'class="fixed"'])
def test_a_non_scaling_stroke_keeps_its_width(effect):
    style = "<style>.fixed{vector-effect:non-scaling-stroke}</style>"
    ring = f'<circle cx="1" cy="1" r=".8" fill="none" stroke="#000" stroke-width="4" {effect}/>'
    data = svg(
        f'{style}<g transform="scale(25)">{ring}</g>',
        'width="100" height="100" viewBox="0 0 50 50"',
    )
    ink = 1 - read_picture(Source("a.svg", data)).on(1).mean()
    assert ink == pytest.approx(2 * np.pi * 40 * 4 / 100**2, rel=0.03)


def test_a_broad_stroke_and_one_of_no_width_stay_as_they_are():
    inside = '<path d="M0 20h200" stroke="#000" stroke-width="10"/>'
    inside += '<path d="M0 70h200" stroke="#000" stroke-width="0"/>'
    grey = read_picture(Source("a.svg", svg(inside))).on(1)
    assert 1 - grey.mean() == pytest.approx(0.1, abs=0.001) and grey[len(grey) // 2 :].min() == 1


@pytest.fixture
def logo(run):
    """A bar of 40 by 20 mm near the corner of an A4 page, with a speck of dust far from it."""
    inside = '<path d="M30 40h40v20h-40z"/><circle cx="190" cy="280" r=".15"/>'
    Path("logo.svg").write_bytes(svg(inside, 'width="210mm" height="297mm" viewBox="0 0 210 297"'))
    return "logo.svg"


def test_crop_auto_gives_the_size_to_the_ink_and_is_hinted(logo):
    (hint,) = stippler.draw(logo, size=40, quality="draft").warnings
    toolpath = stippler.draw(logo, size=40, quality="draft", crop="auto")
    assert 'crop="auto"' in hint and not toolpath.warnings
    assert np.ptp(toolpath.strokes[0], axis=0) == pytest.approx([39, 19.5], abs=0.6)
    assert toolpath.choices.settings["crop"] == "auto"


def test_crop_auto_keeps_the_corners_within_a_circle(logo):
    toolpath = stippler.draw(logo, size=40, quality="draft", crop="auto", shape="circle")
    assert np.ptp(toolpath.strokes[0], axis=0) == pytest.approx([35, 17.5], abs=0.8)


def test_crop_auto_follows_the_mask_and_an_inverted_picture():
    picture, mask = np.zeros((200, 300)), np.ones((200, 300))
    picture[20:60, 30:50] = picture[150:190, 200:280] = 1
    mask[100:] = 0
    toolpath = stippler.draw(picture, size=20, invert=True, crop="auto", mask=mask, quality="draft")
    assert toolpath.size == pytest.approx((10.5, 20), abs=0.4)


def photographed(table, corners, has_patch=False):
    """A house in crayon, in uneven light. With it comes where the crayon is."""
    rng, sides = np.random.default_rng(0), (800, 600)
    paper, sheet = Image.new("RGB", sides, (238, 235, 226)), Image.new("L", sides)
    pen = ImageDraw.Draw(paper)
    pen.line([(250, 430), (250, 280), (380, 180), (510, 280), (510, 430), (250, 430)], "#b43228", 5)
    pen.ellipse((540, 140, 620, 220), outline="#28409f", width=4)
    if has_patch:
        pen.rectangle((340, 330, 420, 428), "#3c8c46")
    ImageDraw.Draw(sheet).polygon(corners, 255)
    grain = ndimage.gaussian_filter(rng.normal(size=sides[::-1]), (1, 20))
    wood = np.multiply.outer(1 + 0.1 * grain / grain.std(), table)
    share = ndimage.gaussian_filter(np.asarray(sheet) / 255, 1)[:, :, None]
    y, x = np.mgrid[0:1:600j, 0:1:800j]
    light = (share * paper + (1 - share) * wood) * (0.9 - 0.2 * x * y)[:, :, None]
    stream = io.BytesIO()
    photograph = (light + rng.normal(0, 3, light.shape)).clip(0, 255).astype(np.uint8)
    Image.fromarray(photograph).save(stream, "JPEG")
    return Source("a.jpg", stream.getvalue()), np.asarray(paper.convert("L")) < 200


TILTED = [(60, 30), (770, 65), (740, 575), (30, 540)]


@pytest.mark.parametrize(
    ("table", "corners", "has_patch"),
    [
        ((140, 95, 55), TILTED, False),
        ((215, 185, 140), TILTED, False),
        ((60, 60, 70), TILTED, True),
        ((120, 80, 50), [(-9, -9), (810, -9), (810, 500), (-9, 545)], False),
    ],
    ids=["dark", "pale", "patch", "strip"],
)
def test_a_drawing_on_a_table_gives_its_strokes_alone(table, corners, has_patch):
    source, crayon = photographed(table, corners, has_patch)
    found = target_of(source, style="maze").darkness
    crayon = np.asarray(Image.fromarray(crayon).resize(found.shape[::-1]))
    assert found[~ndimage.binary_dilation(crayon, iterations=8)].sum() < 0.01 * found.sum()
    assert (found[crayon] > 0.3).mean() > 0.95


def test_a_scene_is_not_taken_for_a_sheet():
    land = np.full((300, 400, 1), 0.15, np.float32)
    land[190:], land[60:62, 50:350] = 0.8, 0.9  # a level horizon, and a wire across the sky
    scenes = [1 - np.asarray(Image.open(each)) / 255 for each in SAMPLES.glob("*.jpg")]
    assert all(find_sheet(np.atleast_3d(each)) is None for each in [land, *scenes])
