"""The cure that a refusal advises really works."""

import re
import shlex
import shutil

import pytest
from helpers import SAMPLES
from PIL import Image, ImageDraw

QUICK = "--quality draft"
# A command, and how to read each cure from its refusal. A cure replaces the flag of its name.
REFUSED = [
    ("f.png --size 500 --line-width 3 --machine grbl-laser", r"(--size \d+mm) or less"),
    ("f.png --size 300 --line-width 1 --coverage 0.3 --to gcode", r"(--size \d+mm) or less"),
    ("f.png --size 400 --line-width 3 --machine axidraw", r"Use (--size \d+mm)"),
    ("f.png --size 900 --line-width 6 --machine grbl-rotary", r"(--size \d+mm)"),
    ("f.png --size 900 --machine sand-table", r"(--size \d+mm) or less"),
    ("f.png --size 200 --page a6 --line-width 1", r"(--size \d+mm) or less"),
    ("f.png --size 90 --to stl --bend-radius 0.1", r"(--bend-radius [\d.]+mm)"),
    ("f.png --size 60 --to stl --length 9m", r"Use (--length [\d.]+m+)"),
    ("f.png --size 90 --to stl --style tsp", r"Use (--style .*)\."),
    ("f.png --size 20 --machine axidraw --to gcode", r"Use (--to \w+)|as (--machine [\w-]+)"),
    ("f.png --size 20 --gcode-feed 900", r"needs (--to \w+)"),
    ("f.png --size 20 --gcode-power 40 --to gcode", r"as (--machine [\w-]+)"),
    ("f.png --size 20 --manifold cylinder --to plaque", r"(--manifold \w+)"),
    ("f.png --size 20 --manifold space", r"use (--manifold \w+)"),
    ("f.png --size 20 --crop 0,0,0.5,1", r"write (\S+)\."),
    (
        "ring.png --size 200 --line-width 1.5 --length 3m --to stl --style maze",
        r"Use (--length [\d.]+m+)",
    ),
    ("ring.png --size 200 --length 90 --style outline", r"Use (--length [\d.]+m+)"),
    ("f.png --size 20 --manifold sphere --style outline", r"Use (--style \w+)"),
    ("duck.stl --size 26 --machine marlin --manifold space", r"(--manifold \w+)|(--to .*)\."),
    ("duck.stl --size 40 --machine grbl-rotary", r"use (--manifold \w+)"),
    ("f.png --size 14 --make coaster --to plaque", r"use (--machine .*)\."),
    ("f.png --size 20 --make mug --to gcode", r"Use (--to .*), or use|(--machine [\w-]+)"),
    ("f.png --size 90 --make flat-wire --to bends --bends-radius 3", r"use (--machine [\w-]+)"),
    ("duck.stl --size 40 --to hpgl", r"(--manifold \w+)"),
    ("uniform --manifold torus3 --length 4 --to stl", r"Use (--to .*)\."),
]


@pytest.fixture
def inputs(run):
    shutil.copy(SAMPLES / "duck.stl", ".")
    ring = Image.new("L", (800, 600), 255)
    ImageDraw.Draw(ring).ellipse((40, 40, 760, 560), outline=0, width=3)
    ring.save("ring.png")


def cures_in(message, pattern):
    """As pairs of a flag and its value. A list such as a, b or c gives one for each."""
    for found in re.finditer(pattern, message):
        text = next(filter(None, found.groups()))
        flag, values = text.split(" ", 1) if text.startswith("--") else ("--crop", text)
        yield from ((flag, value) for value in re.split(", | or ", values))


@pytest.mark.parametrize(("command", "pattern"), REFUSED, ids=[each for each, _ in REFUSED])
def test_an_advised_command_runs(run, inputs, command, pattern):
    words = shlex.split(f"{command} {QUICK}")
    refused = run(*words)
    cures = list(cures_in(refused.err, pattern))
    assert refused.code == 2 and cures, refused.err
    for flag, value in cures:
        at = words.index(flag) if flag in words else len(words)
        done = run(*words[:at], flag, value, *words[at + 2 :])
        assert done.code == 0, (flag, value, done.err)


def test_the_length_that_is_advised_for_line_art_is_what_its_default_fits(run, inputs):
    words = ("ring.png", "--size", 200, "--line-width", 1.5, "--to", "stl", "--style", "maze")
    words += tuple(QUICK.split())
    usual = re.search(r"one line, ([\d.]+)mm", run(*words).out)[1]
    advised = re.search(r"Use --length ([\d.]+)mm", run(*words, "--length", "3m").err)[1]
    assert float(advised) > 0.95 * float(usual)


def test_a_flag_of_another_machines_format_is_not_told_to_add_that_format(run):
    message = run("f.png", "--machine", "axidraw", "--gcode-offset", "5x5").err
    assert "takes svg. Leave it out." in message and "--to" not in message
