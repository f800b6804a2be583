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


@pytest.mark.parametrize("name", ["drawing", "sculpture"])
def test_chromium_shows_moves_zooms_and_plays(name, request, judge, tmp_path):
    page = stippler.export(replace(request.getfixturevalue(name), title=TITLE), "html").data
    command = [judge("chromium"), "--headless", *QUIET, f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    ink = {}
    for action, script in ACTIONS.items():
        path, shot = tmp_path / f"{action}.html", tmp_path / f"{action}.png"
        path.write_bytes(page + f"<script>{script} paint();</script>".encode())
        arguments = [f"--screenshot={shot}", "--window-size=800,600", path.as_uri()]
        subprocess.run(command + arguments, check=True, capture_output=True, timeout=90)
        ink[action] = np.asarray(Image.open(shot).convert("L"))[110:-130] < 170
    whole = ink["still"].sum()
    assert whole > 3000
    assert (ink["drag"] != ink["still"]).sum() > whole
    assert 0 < ink["zoom"].sum() < 0.6 * whole and 0 < ink["play"].sum() < 0.6 * whole
