import os
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import stippler

TITLE = "</title><script>document.body.remove()</script><img src=x> $title"
QUIET = [
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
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
    command = [judge("chromium"), "--headless", *QUIET, f"--user-data-dir={folder / 'profile'}"]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    path, shot = folder / "page.html", folder / "page.png"
    path.write_bytes(page)
    arguments = [f"--screenshot={shot}", "--window-size=800,600", path.as_uri()]
    subprocess.run(command + arguments, check=True, capture_output=True, timeout=90)
    return 255 - np.asarray(Image.open(shot).convert("L"), int)[110:-130]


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


@pytest.mark.parametrize("name", ["drawing", "sculpture"])
def test_chromium_shows_moves_zooms_and_plays(name, request, judge, tmp_path):
    page = stippler.export(replace(request.getfixturevalue(name), title=TITLE), "html").data
    ink = {
        action: screenshot(judge, tmp_path, page + f"<script>{script} paint();</script>".encode())
        > 85
        for action, script in ACTIONS.items()
    }
    whole = ink["still"].sum()
    assert whole > 3000
    assert (ink["drag"] != ink["still"]).sum() > whole
    assert 0 < ink["zoom"].sum() < 0.6 * whole and 0 < ink["play"].sum() < 0.6 * whole
