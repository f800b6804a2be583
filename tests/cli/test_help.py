import subprocess
import sys
from pathlib import Path

import pytest


def test_the_help_is_one_screen_of_the_common_case_and_imports_nothing_heavy():
    script = "import sys, stippler.cli; stippler.cli.run(['--help']); print(*sys.modules)"
    *lines, modules = subprocess.check_output(
        [sys.executable, "-c", script], text=True
    ).splitlines()
    assert len(lines) < 24 and max(map(len, lines)) < 80
    for flag in ("--to", "-o", "--machine", "--size", "--line-width", "--style"):
        assert any(line.startswith(f"  {flag} ") for line in lines)
    heavy = {"scipy.fft", "scipy.spatial", "finufft", "trimesh", "ezdxf", "rich.console", "lxml"}
    assert not heavy & set(modules.split())


def test_the_gcode_help_opens_with_what_every_machine_has_and_ends_with_benders(run):
    page = run("help", "gcode").out
    places = [page.index(f"--gcode-{key} ") for key in ("feed", "power", "plate", "springback")]
    assert places == sorted(places) and "--svg" not in page
    _, first, *_, last = page.strip().split("\n\n")
    for key in ("tool", "bed", "origin", "offset", "units", "feed", "travel-feed"):
        assert f"  --gcode-{key} " in first
    assert last.startswith("Wire benders:") and "--gcode-axes " in last


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("", "--help"),
        ("help", "--help"),
        ("halp", "--help"),
        ("f.png -h", "--help"),
        ("version", "--version"),
        ("machine", "machines"),
        ("Machnies grbl-pen", "machines grbl-pen"),
        ("help machines", "machines"),
        ("plugin", "plugins"),
        ("styles", "help styles"),
        ("help style", "help styles"),
        ("help g-code", "help gcode"),
        ("help laser", "help gcode"),
        ("help --gamma", "help tone"),
        ("--help gcode", "help gcode"),
        ("f.png --to gcode --help", "help gcode"),
    ],
)
def test_near_misses_are_understood(run, typed, meant):
    done = run(*typed.split())
    assert done.code == 0 and done.out and done.out == run(*meant.split()).out


def test_an_unknown_topic_gets_the_list(run):
    done = run("help", "xyzzy")
    assert done.code == 2 and "gcode" in done.err and "tone" in done.err


@pytest.mark.parametrize("name", ["help", "machine", "tone"])
def test_a_file_that_is_named_like_a_command_is_drawn(run, name):
    assert run("machine", "--size", 20).code == 2
    Path("f.png").rename(name)
    assert run(name, "--size", 20).code == 0 and Path(f"{name}-line.svg").exists()
