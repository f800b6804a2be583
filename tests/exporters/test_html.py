import json
import re
from dataclasses import replace

import numpy as np
import pytest
from browser import darkness, drag
from lxml import html
from solids import dense

import stippler
from stippler.testing import example_toolpaths

TITLE = "</title><script>document.body.remove()</script><img src=x> $title"
INKED = 0.33  # darkness


def test_the_page_is_offline_and_its_title_is_text(drawing):
    page = stippler.export(replace(drawing, title=TITLE), "html").data.decode()
    assert not re.search(r"https?:|<img|<link", page) and page.count("<script") == 2
    assert "&lt;img src=x&gt; $title" in page and "80 x 60 mm" in page


def shown(page, toolpath):
    page.goto("about:blank")
    page.set_content(stippler.export(toolpath, "html").data.decode())
    return darkness(page)


def test_chromium_shows_a_line_that_swells_at_its_widths(drawing, page):
    (layer,) = drawing.layers
    widths = np.where(layer.strokes[0][:, 1] > 30, 0.9, 0.45)
    layer = replace(layer, widths=(widths,), curve_widths=widths[:-1])
    even = shown(page, drawing).sum(axis=1)
    swollen = shown(page, replace(drawing, layers=(layer,), max_width=0.9)).sum(axis=1)
    middle = len(even) // 2
    assert swollen[: middle - 20].sum() > 1.6 * even[: middle - 20].sum()
    assert swollen[middle + 20 :].sum() == pytest.approx(even[middle + 20 :].sum(), rel=0.02)


def test_chromium_shows_as_much_ink_as_the_line_has_and_inks_darken_each_other(drawing, page):
    ink = shown(page, drawing).sum() / page.evaluate("viewer.projection()[0]") ** 2
    assert ink == pytest.approx(drawing.length * drawing.line_width, rel=0.06)
    grey = replace(drawing.layers[0], colour="#808080")
    assert shown(page, replace(drawing, layers=(grey, grey))).max() == pytest.approx(0.75, abs=0.02)


@pytest.mark.parametrize("name", ["drawing", "sculpture"])
def test_chromium_shows_moves_zooms_and_plays(name, request, page):
    still = shown(page, replace(request.getfixturevalue(name), title=TITLE)) > INKED
    assert still.sum() > 3000
    drag(page, "canvas", (0.5, 0.5), (0.62, 0.5))
    assert ((darkness(page) > INKED) != still).sum() > still.sum()
    page.keyboard.press("0")
    assert ((darkness(page) > INKED) == still).all()
    page.mouse.wheel(0, 400)
    page.wait_for_function("() => viewer.view.zoom < 1")
    assert 0 < (darkness(page) > INKED).sum() < 0.6 * still.sum()
    page.dblclick("canvas")
    page.click("text=Play")
    page.evaluate("viewer.lastFrame -= 6000")
    page.click("text=Pause")
    assert 0 < (darkness(page) > INKED).sum() < 0.6 * still.sum()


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


def test_chromium_shows_one_piece_alone_the_struts_and_the_true_view(sculpture, page):
    pieces = tuple((sculpture.length * each / 8, sculpture.length / 8) for each in range(8))
    struts = np.random.default_rng(0).choice(sculpture.strokes[0], (150, 2))
    tied = shown(page, replace(sculpture, pieces=pieces, struts=struts))
    faded = shown(page, replace(sculpture, pieces=pieces))
    page.check("#true-view")
    true = darkness(page)
    page.locator("aside input").nth(2).check()
    tied, faded, true, alone = ((e > INKED).sum() for e in (tied, faded, true, darkness(page)))
    assert true > 1.2 * faded and tied > 1.05 * faded and 0.05 < alone / true < 0.4
