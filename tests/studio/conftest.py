import os

import pytest
from helpers import write_plugin
from serving import serving

STRANGER = """
import os, time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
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

class Wiggle(Maze):
    name, default_for = "wiggle", ()

@hookimpl
def stippler_exporters():
    return [Odd()]

@hookimpl
def stippler_styles():
    return [Wiggle()]
"""


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    site = write_plugin(tmp_path_factory.mktemp("site"), "stranger", STRANGER)
    (site / "oddity.toml").write_text('exporter = "odd"\nforce = 7\nline_width = 1.5')
    return site


@pytest.fixture(scope="session")
def studio(site):
    """With a stranger's format, machine and style installed."""
    paths = filter(None, [str(site), os.environ.get("PYTHONPATH")])
    with serving(folder=site, PYTHONPATH=os.pathsep.join(paths)) as served:
        yield served
