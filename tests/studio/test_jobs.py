"""The worker's tasks, without a server."""

import io
import itertools
import shlex
from base64 import b64decode
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import slicers
from PIL import Image

from stippler.contracts.source import Source
from stippler.pipeline.turning import Turn
from stippler.studio import drawing, opening, showing
from stippler.studio.submission import Submission, request_and_command

DATA = Path(__file__).parents[1] / "data"
SMALL = {"--size": "12", "--line-width": "0.5"}


def told(task, given):
    messages = []
    task(given, messages.append)
    return {key: value for each in messages for key, value in each.items()}


def order_for(path, values=None):
    source = Source(Path(path).name, Path(path).read_bytes())
    about = told(opening.describe, source)
    return Submission(source, source.name, about, about.get("values", {}) | (values or {}))


def command_of(submission):
    return request_and_command(submission)[1].partition(".npz ")[2]


@pytest.mark.parametrize(
    "values",
    [
        {"--to": "svg", "--inks": "black,grey", "--ink-files": True, "--gcode-feed": "5"},
        {"--to": "npz", "--machine": "grbl-laser", "--gcode-arcs": False, "--svg-split": "9"},
        {"--to": "gcode", "--machine": "my pen.toml", "--gcode-end": "; it's $HOME\nM2"},
        {"--to": "plaque", "--max-width": "1", "--mirror": True, "--open": False},
    ],
    ids=lambda values: values["--to"],
)
def test_the_command_gives_the_same_files(run, values):
    profile = Source("my pen.toml", b'extends = "grbl-pen"\nfeed = 700')
    Path(profile.name).write_bytes(profile.data)
    Path("f.png").rename("-f.png")
    answer = told(drawing.draw, replace(order_for("-f.png", SMALL | values), profile=profile))
    assert run(*shlex.split(answer["result"]["command"])[1:]).code == 0
    assert answer["files"] == {path.name: path.read_bytes() for path in Path().glob("*-line*")}


def test_a_line_is_solved_again_only_if_it_would_differ(run):
    def is_solved(**values):
        flags = {f"--{name.replace('_', '-')}": each for name, each in values.items()}
        return "draft" in told(drawing.draw, order_for("f.png", {**SMALL, "--to": "svg", **flags}))

    assert is_solved(seed="41")
    assert not is_solved(seed="41", machine="grbl-laser", to="gcode", gcode_feed="900", margin="3")
    assert is_solved(seed="41", gamma="2", invert=True) and is_solved(seed="41", style="coral")
    assert is_solved(seed="41", to="gcode")  # a printer keeps its beads apart


def test_a_draft_is_coarser_and_as_dark(run, monkeypatch):
    monkeypatch.setattr("stippler.pipeline.draft.QUICK", 300)
    monkeypatch.setattr(type(showing.viewer()), "scene", lambda _, toolpath: toolpath)
    answer = told(drawing.draw, order_for("f.png", {"--size": "70", "--to": "svg"}))
    draft, line = answer["draft"]["scene"], answer["result"]["scene"]
    assert draft.size == line.size and draft.line_width > 1.5 * line.line_width
    assert draft.length * draft.line_width == pytest.approx(line.length * line.line_width, rel=0.15)


def test_a_saved_result_shows_its_settings_and_its_command_holds_only_the_changes():
    submission = order_for(DATA / "version-6.npz", {"--to": "gcode"})
    assert submission.values == {
        "--machine": "grbl-pen", "--size": "30", "--page": "a6", "--crop": "4:3", "--rotate": "90",
        "--mirror": True, "--style": "maze", "--gamma": "1.2", "--quality": "draft",
        "--gcode-feed": "900", "--to": "gcode",
    }  # fmt: skip

    def after(**changes):
        values = submission.values | {f"--{k.replace('_', '-')}": v for k, v in changes.items()}
        return command_of(replace(submission, values={k: v for k, v in values.items() if v}))

    assert after() == "--to gcode"
    assert after(size="40", gcode_feed=None) == "--size 40 --page a6 --gcode-feed none --to gcode"
    assert after(rotate="180") == "--rotate 270 --to gcode"
    assert after(machine="grbl-servo") == "--machine grbl-servo --gcode-feed 900 --to gcode"
    assert "--gcode-feed none" in after(machine="grbl-servo", gcode_feed=None)


def test_what_a_saved_line_still_brings_is_shown_as_the_default(run):
    assert run("f.png", "--size", "9", "--gcode-origin", "centre", "-o", "a.npz").code == 0
    submission = replace(order_for("a.npz"), values={"--machine": "grbl-pen", "--to": "gcode"})
    answer = told(drawing.draw, submission)
    defaults = answer["result"]["defaults"]
    assert (defaults["--gcode-origin"], defaults["--size"]) == ("centre", "9")
    assert b" X-" in answer["files"]["a-line.gcode"]


@pytest.mark.parametrize("version", range(1, 6))
def test_an_older_result_opens_unchanged(version):
    submission = order_for(DATA / f"version-{version}.npz", {"--to": "html"})
    assert float(submission.values["--size"]) > 0 and command_of(submission) == "--to html"


def test_a_strangers_gcode_never_becomes_the_users_own(run):
    assert run(DATA / "version-6.npz", "--gcode-end", "M3 S999", "-o", "theirs.npz").code == 0
    submission = order_for("theirs.npz", {"--to": "gcode"})
    assert "--gcode-end" not in submission.values
    assert "M3 S999" in told(drawing.draw, submission)["result"]["warnings"][0]


def test_a_slicers_file_becomes_the_profile_that_the_command_makes(run):
    Path("box.gcode").write_text(slicers.orca())
    about = told(opening.describe_profile, Source("box.gcode", Path("box.gcode").read_bytes()))
    assert (about["name"], about["text"]) == (
        "box.toml",
        run("machines", "--from", "box.gcode").out,
    )


def test_a_cut_out_is_a_mask_by_its_transparency():
    stream, alpha = io.BytesIO(), np.array([[0, 255]] * 2, np.uint8)
    Image.fromarray(np.dstack([0 * alpha, alpha])).save(stream, "PNG")
    address = told(opening.describe_mask, Source("a.png", stream.getvalue()))["picture"]
    assert np.array_equal(Image.open(io.BytesIO(b64decode(address.partition(",")[2]))), alpha)


def test_turns_compose_as_pictures_do():
    grid, turns = np.arange(6).reshape(2, 3), [Turn(q, m) for q in range(4) for m in (False, True)]
    for first, second in itertools.product(turns, turns):
        assert np.array_equal(first.then(second).grid(grid), second.grid(first.grid(grid)))
        assert not first.then(first.undone())


def test_the_recorded_settings_follow_a_saved_line(run):
    assert run(DATA / "version-6.npz", "--size", "50", "--mirror", "-o", "a.npz").code == 0
    values = order_for("a.npz").values
    assert (values["--size"], values["--rotate"], values["--style"]) == ("50", "90", "maze")
    assert not values.keys() & {"--page", "--mirror"}
