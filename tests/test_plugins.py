import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

from stippler.host.registry import installed

EXPORTER = """
from stippler.plugin import Exporter, hookimpl

class Mine(Exporter):
    name, suffix = "{name}", ".mine"
    def export(self, toolpath, options):
        return {result}

@hookimpl
def stippler_exporters():
    return [Mine()]
"""
QUICK = ("--size", "30", "--quality", "draft")


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(package, source):
        about = tmp_path / "site" / f"{package}-1.0.dist-info"
        about.mkdir(parents=True)
        (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (about / "entry_points.txt").write_text(f"[stippler]\nmain = {package}\n")
        (about.parent / f"{package}.py").write_text(source)
        monkeypatch.syspath_prepend(about.parent)
        sys.modules.pop(package, None)
        installed.cache_clear()

    yield install
    installed.cache_clear()


@pytest.mark.parametrize(
    "source",
    [
        "import missing_library",
        "raise SystemExit(1)",
        EXPORTER.format(name="a", result=1).replace("Mine()]", "Mine]"),
        EXPORTER.format(name="a", result=1).replace("_exporters", "_exporter"),
    ],
    ids=["import", "exit", "class", "misspelt hook"],
)
def test_a_broken_plugin_costs_only_itself(run, install, source):
    install("broken", source)
    listing = run("plugins").out
    assert "broken 1.0" in listing and "BROKEN" in listing and "gcode" in listing
    assert run("f.png", *QUICK).code == 0
    assert "broken 1.0 (main) failed to load" in run("f.png", "--to", "a").err


def test_two_plugins_with_one_name_are_both_named(run, install):
    install("rival", EXPORTER.format(name="svg", result="b'x'"))
    done = run("f.png", "--to", "svg")
    assert done.code == 2 and "rival" in done.err and "stippler-toolpath" in done.err
    assert run("f.png", *QUICK, "--to", "csv").code == 0


@pytest.mark.parametrize("result", ["1 / 0", "'text'"])
def test_a_failing_exporter_leaves_no_file(run, install, result):
    install("faulty", EXPORTER.format(name="mine", result=result))
    done = run("f.png", *QUICK, "--to", "svg,mine")
    assert done.code == 2 and "mine exporter failed" in done.err
    assert not list(Path().glob("*-line*"))


def test_the_example_installs_with_pip_and_draws(run, tmp_path):
    shutil.copytree(ROOT / "plugins" / "example", "example")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
    ]
    subprocess.run([*pip, "--target", "site", "./example"], check=True)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    command = [
        sys.executable,
        "-m",
        "stippler",
        "f.png",
        "--size",
        "80",
        "--to",
        "gpgl",
        "--gpgl-speed",
        "3",
    ]
    assert "machine cameo" in subprocess.check_output(command, env=environment, text=True)
    commands = Path("f-line.gpgl").read_bytes().split(b"\x03")
    downs, rights = zip(
        *(map(int, each[1:].split(b",")) for each in commands if each[:1] == b"D"), strict=True
    )
    assert b"!3" in commands
    assert [min(downs), max(downs), min(rights), max(rights)] == pytest.approx(
        [120, 840, 160, 720], abs=12
    )
    check = "import stippler.testing as t, stippler_cameo as c; t.check_exporter(c.Cameo())"
    subprocess.run([sys.executable, "-c", check], env=environment, check=True)
