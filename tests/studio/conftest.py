import os

import pytest
from helpers import write_plugin
from serving import ANSWERING, command_when_ready, drop, serving

STRANGER = """
import os, time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
import numpy as np
from stippler_plugins.styles import Maze

@dataclass(frozen=True)
class Options:
    fate: Literal["live", "crash", "hang"] = option("live", "What <b>happens</b>.")
    force: int = option(3, "How hard it presses.", low=1, high=9)

class Odd(Exporter):
    name, suffix, options = "odd", ".odd", Options
    machines = (Path(__file__).with_name("oddity.toml"),)

    def export(self, toolpath, options):
        if options.fate == "crash":
            os._exit(1)
        if options.fate == "hang":
            Path(__file__).with_name("hanging").touch()
            time.sleep(600)
        return Output(b"force %d" % options.force, {"wear_mm": 2})

class Slow(Reader):
    # It stands for a large mesh, and takes until the file `go` is made.
    name, suffixes = "slow", (".slow",)

    def read(self, source, wanted):
        Path(__file__).with_name("reading").touch()
        while not Path(__file__).with_name("go").exists():
            time.sleep(0.02)
        return Pixels.from_array(np.eye(9))

@hookimpl
def stippler_readers():
    return [Slow()]

@dataclass(frozen=True)
class WiggleOptions:
    luck: int = option(0, "Another number gives another wiggle.", low=0)

class Wiggle(Maze):
    name, default_for, options = "wiggle", (), WiggleOptions

    def start(self, manifold, length, rng):
        return super().start(manifold, length, np.random.default_rng(self.options.luck))

@hookimpl
def stippler_things():
    return [Path(__file__).with_name("tag.toml")]

@hookimpl
def stippler_exporters():
    return [Odd()]

@hookimpl
def stippler_styles():
    return [Wiggle()]
"""
SMALL_FROM_THE_START = """async () => {
    const {setValues} = await import(new URL("state.js", document.scripts[1].src));
    setValues({"--size": "20"});
}"""


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    site = write_plugin(tmp_path_factory.mktemp("site"), "stranger", STRANGER)
    (site / "oddity.toml").write_text('exporter = "odd"\nforce = 7\nline_width = 1.5')
    (site / "tag.toml").write_text(
        'description = "A <b>tag</b>."\ninputs = ["picture"]\nmedia = ["ink"]\n'
        'formats = ["odd", "svg"]\n[settings]\nsize = 22\nstyle = "wiggle"\nmirror = true\n'
        "[options.odd]\nforce = 8"
    )
    return site


@pytest.fixture
def page(page, request):
    if "asks" not in request.keywords:
        page.context.add_init_script(ANSWERING)
    return page


@pytest.fixture
def opened(studio, page, run):
    """The page, with a small line of f.png ready."""
    page.goto(studio.address)
    page.wait_for_selector("#samples button")
    page.evaluate(SMALL_FROM_THE_START)
    drop(page, "f.png")
    command_when_ready(page, "--size 20")
    return page


@pytest.fixture(scope="session")
def studio(site):
    """With a stranger's reader, format, machine and style installed."""
    paths = filter(None, [str(site), os.environ.get("PYTHONPATH")])
    with serving(folder=site, PYTHONPATH=os.pathsep.join(paths)) as served:
        yield served
