import io
import json
import re
from base64 import b64decode
from dataclasses import replace

import numpy as np
import pytest
from browser import chromium
from lxml import html
from PIL import Image
from solids import dense

import stippler
from stippler.testing import example_toolpaths

TITLE = "</title><script>document.body.remove()</script><img src=x> $title"
ACTIONS = {
    "still": "",
    "drag": "canvas.dispatchEvent(new PointerEvent('pointerdown', {clientX: 0}));"
    "dispatchEvent(new PointerEvent('pointermove', {clientX: 150}));",
    "zoom": "canvas.dispatchEvent(new WheelEvent('wheel', {deltaY: 400, clientX: 400}));",
    "play": "button.click(); frame(lastFrame + 6000); button.click();",
}


def test_the_page_is_offline_and_its_title_is_text(drawing):
    page = stippler.export(replace(drawing, title=TITLE), "html").data.decode()
    assert not re.search(r"https?:|<img|<link", page) and page.count("<script") == 2
    assert "&lt;img src=x&gt; $title" in page and "80 x 60 mm" in page


def screenshot(judge, folder, page):
    """The darkness of the canvas."""
    chromium(judge("chromium"), folder, page, f"--screenshot={folder / 'page.png'}")
    return 255 - np.asarray(Image.open(folder / "page.png").convert("L"), int)[110:-130]


def test_chromium_shows_a_line_that_swells_at_its_widths(drawing, judge, tmp_path):
    (layer,) = drawing.layers
    widths = np.where(layer.strokes[0][:, 1] > 30, 0.9, 0.45)
    layer = replace(layer, widths=(widths,), curve_widths=widths[:-1])
    even, swollen = (
        screenshot(judge, tmp_path, stippler.export(each, "html").data)
        for each in (drawing, replace(drawing, layers=(layer,), max_width=0.9))
    )
    gains = (swollen - even).sum(axis=1) / (even - even.min(axis=1, keepdims=True)).sum(
        axis=1
    ).mean()
    assert gains[:60].mean() > 0.6 and gains[-60:].mean() == pytest.approx(0, abs=0.05)


def inks(judge, folder, toolpath, actions):
    """Where the canvas is dark after each action. Each starts from the first view."""
    script = "".join(
        f"view = {{...home}}; {action} paint(); document.title += canvas.toDataURL() + '|';"
        "dispatchEvent(new PointerEvent('pointerup'));"
        for action in actions.values()
    )
    page = stippler.export(toolpath, "html").data + f"<script>{script}</script>".encode()
    shown = chromium(judge("chromium"), folder, page, "--dump-dom")
    shots = [Image.open(io.BytesIO(b64decode(e))) for e in re.findall(rb"base64,(.+?)\|", shown)]
    greys, alphas = np.moveaxis([np.asarray(each.convert("LA")) for each in shots], 3, 0)
    return dict(zip(actions, (greys < 170) & (alphas == 255), strict=True))


@pytest.mark.parametrize("name", ["drawing", "sculpture"])
def test_chromium_shows_moves_zooms_and_plays(name, request, judge, tmp_path):
    ink = inks(judge, tmp_path, replace(request.getfixturevalue(name), title=TITLE), ACTIONS)
    whole = ink["still"].sum()
    assert whole > 3000
    assert (ink["drag"] != ink["still"]).sum() > whole
    assert 0 < ink["zoom"].sum() < 0.6 * whole and 0 < ink["play"].sum() < 0.6 * whole


def test_a_cut_wire_has_a_cut_list_and_numbered_joints():
    wire = example_toolpaths()["wire"]
    cut = replace(wire, pieces=((0, 40), (40, 60), (100, wire.length - 100)))
    page = html.fromstring(stippler.export(cut, "html").data)
    rows = [[cell.text_content() for cell in row] for row in page.iterfind(".//tbody/tr")]
    assert rows[:2] == [["1", "40.0", "1 to 2"], ["2", "60.0", "2 to 3"]] and rows[2][2] == "3 to 1"
    scene = json.loads(page.get_element_by_id("scene").text)
    assert scene["joints"] == pytest.approx(dense(wire.strokes[0])[[0, 400, 1000]], abs=0.2)
    assert len({layer["colour"] for layer in scene["layers"]}) == 3
    assert b"<aside" not in stippler.export(wire, "html").data


def test_chromium_shows_one_piece_alone_the_struts_and_the_true_view(sculpture, judge, tmp_path):
    pieces = tuple((sculpture.length * each / 8, sculpture.length / 8) for each in range(8))
    struts = np.random.default_rng(0).choice(sculpture.strokes[0], (150, 2))
    actions = {
        "faded": "",
        "true": "trueView.click();",
        "untied": "segments.length -= scene.struts.length;",
        "alone": "ticks[2].click();",
    }
    ink = inks(judge, tmp_path, replace(sculpture, pieces=pieces, struts=struts), actions)
    faded, true, untied, alone = (each.sum() for each in ink.values())
    assert true > 1.2 * faded and true > 1.05 * untied and 0.05 < alone / untied < 0.4
