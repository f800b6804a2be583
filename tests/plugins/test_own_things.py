"""A stranger's thing and style option, which need no change to the host."""

from pathlib import Path

import pytest
from helpers import summary

QUICK = ("--quality", "draft")
STRANGER = """
from dataclasses import dataclass
from pathlib import Path
from stippler_plugins.styles import Maze

@dataclass(frozen=True)
class Options:
    luck: int = option(0, "Another number gives another line.", low=0, only="flat")

class Lucky(Maze):
    name, default_for, options = "my-luck", (), Options

    def start(self, manifold, length, rng):
        import numpy as np
        return super().start(manifold, length, np.random.default_rng(self.options.luck))

class Old(Maze):
    name, default_for, options = "old", (), {"its": "own business"}

@hookimpl
def stippler_styles():
    return [Lucky(), Old()]

@hookimpl
def stippler_things():
    return [Path(__file__).with_name("tag.toml")]
"""
TAG = 'inputs = ["picture"]\nmedia = ["ink"]\nformats = ["dxf", "csv"]\n'


@pytest.fixture
def stranger(install, tmp_path):
    def stranger(text):
        install("tags", STRANGER)
        (tmp_path / "site" / "tag.toml").write_text(text)

    return stranger


def test_a_strangers_thing_and_style_option_need_no_change_to_the_host(run, stranger):
    stranger(TAG + '[settings]\nsize = 15\nstyle = "my-luck"\nmy_luck_luck = 4\ninvert = true')
    assert "tag" in run("help", "things").out and "--my-luck-luck" in run("help", "styles").out

    def line(*words):
        made = summary(run("f.png", "--make", "tag", *QUICK, *words, "--json"))
        assert [each["format"] for each in made["files"]] == ["dxf", "csv"]
        return Path("f-line.csv").read_bytes()

    assert line() == line("--my-luck-luck", 4) != line("--my-luck-luck", 5)
    assert len(line("--no-invert")) < len(line("--style", "old")) / 2
    assert run("f.png", "--make", "tag", *QUICK, "-o", "a.npz").code == 0
    Path("site", "tag.toml").unlink()
    reopened = run("a.npz")
    assert reopened.code == 0 and "tag is not installed" in reopened.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("inputs = [", "Invalid"),
        ('inputs = ["picture"]', "media should be a list"),
        (TAG.replace("dxf", "dfx"), "formats should be a list of one or more of svg"),
        (TAG + "gamma = 2", "put it below [settings]"),
        (TAG + "[settings]\ngama = 2", "Did you mean gamma?"),
        (TAG + "[options]\nsvg = 3", "svg should be a table"),
        (TAG + 'machine = "nothing"', "Unknown machine"),
    ],
)
def test_a_faulty_thing_costs_only_itself(run, stranger, text, message):
    stranger(text)
    assert message in run("f.png", "--make", "tag").err and "BROKEN" in run("help", "things").out
    assert run("f.png", "--make", "drawing", "--size", 8, *QUICK, "--to", "csv").code == 0
