"""The docs' example packages install with pip, keep their contracts and draw."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, is_simple, length_of, ramp, svg_lines
from stippler_plugins.manifolds.fourier import fourier_basis

import stippler
from stippler.host.registry import installed
from stippler.testing import check_exporter, check_manifold, check_reader, check_style

PIP = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index"]


@pytest.fixture
def example(run, tmp_path, monkeypatch):
    def install(folder):
        shutil.copytree(ROOT / "plugins" / folder, folder)
        subprocess.run(
            [*PIP, "--no-build-isolation", "--target", "site", f"./{folder}"], check=True
        )
        monkeypatch.syspath_prepend(tmp_path / "site")
        installed.cache_clear()
        return installed()

    yield install
    installed.cache_clear()


def test_the_exporter(run, example):
    check_exporter(example("example").exporters["gpgl"])
    assert (
        "machine cameo"
        in run("f.png", "--size", 80, "--quality", "draft", "--to", "gpgl", "--gpgl-speed", 3).out
    )
    commands = Path("f-line.gpgl").read_bytes().split(b"\x03")
    places = np.array([each[1:].split(b",") for each in commands if each[:1] == b"D"], int)
    assert commands[:6] == [b"\x1b\x04TG1", b"FN0", b"TB50,0", b"\\0,0", b"Z6096,6096", b"J1"]
    assert b"!3,1" in commands and b"J0" in commands[-4:]
    assert [*places.min(axis=0), *places.max(axis=0)] == pytest.approx([120, 160, 840, 720], abs=12)


def test_the_reader(run, example, monkeypatch):
    ridge = 20 - abs(np.arange(41) - 20) * np.ones((20, 1))  # its east side is in shadow
    np.savetxt("ridge.asc", ridge, header="ncols 41\nnrows 20\ncellsize 1", comments="")
    check_reader(example("example-reader").readers["terrain"], "ridge.asc")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("ridge.asc").read_bytes())))
    assert run("-", "--size", 41).code == run("ridge.asc", "--size", 41).code == 0
    (piped,), (line,) = (svg_lines(Path(f"{n}-line.svg").read_bytes()) for n in ("stdin", "ridge"))
    assert np.mean(line[:, 0] > 20) > 0.8 and np.array_equal(line, piped)


def test_the_style(run, example):
    check_style(example("example-style").styles["rings"])
    assert "record" in run("help", "styles").out
    (line,) = stippler.draw("uniform", size=30, style="rings").strokes
    turned = (np.diff(line, axis=0) @ [1, 1j]) / np.sign((line[1:] - 15) @ [1, 1j])
    assert abs(turned.imag).sum() > 2.5 * abs(turned.real).sum() and is_simple(line)


def test_the_manifold(run, example):
    mobius = example("example-manifold").manifolds["mobius"]
    check_manifold(mobius)
    toolpath = stippler.draw(ramp(), manifold="mobius", size=120, length=1500, tone="linear")
    assert toolpath.size == (120, 30)
    assert sum(map(length_of, toolpath.strokes)) == pytest.approx(1500, rel=0.01)
    ends = np.array([end for stroke in toolpath.strokes for end in stroke[[0, -1]]])
    left, right = (np.sort(ends[abs(ends[:, 0] - x) < 1e-6, 1]) for x in (0, 120))
    assert len(left) and left == pytest.approx(30 - right[::-1])  # they meet when it is glued

    def flipped_grid(self):
        return self.masses[:, ::-1], self.extent

    for words, mistake in {
        "keeps lengths": {"layout": lambda self, line: [line]},
        "log inverts": {"log": lambda self, points, others: others - points},
        "transport": {"transport": lambda self, points, steps, vectors: vectors},
        "embed": {"embed": lambda self, points: points},
        "no jump": {"basis": lambda self, *a, **k: fourier_basis((1, 0.4), *a, **k)},
        "y up": {"target_grid": flipped_grid},
        "blank": {"blank": lambda self, points: np.ones(len(points), bool)},
    }.items():
        with pytest.raises(AssertionError, match=words):
            check_manifold(type("Careless", (mobius,), mistake))
