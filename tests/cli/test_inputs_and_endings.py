"""Packed, piped and foreign inputs; missing libraries; and being told to stop."""

import gzip
import io
import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pytest
import trimesh
from helpers import SAMPLES
from PIL import Image

from stippler.pipeline.read.identify import identify
from stippler.pipeline.read.sources import open_file

QUICK = ("--size", "30", "--quality", "draft", "--to", "csv")
STL = trimesh.creation.box([4, 2, 1]).export(file_type="stl")
OBJ = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
OBJ += "usemtl m\nf 1/1 2/2 3/3 4/4\n"


def zipped(name, files):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, data in files.items():
            archive.writestr(path, data)


def test_a_packed_mesh_gives_the_same_line(run):
    Path("a.stl").write_bytes(STL)
    Path("b.stl.gz").write_bytes(gzip.compress(STL))
    extras = {"__MACOSX/3D/._a.stl": "x", "README.txt": "hello", "preview.png": "x"}
    zipped("c.zip", {"3D/a.stl": STL, **extras})
    assert run("a.stl", "b.stl.gz", "c.zip", *QUICK, "--jobs", 1).code == 0
    assert len({path.read_bytes() for path in Path().glob("*-line.csv")}) == 1


def test_a_zipped_picture_is_found_beside_its_original(run):
    zipped("a.zip", {"logo.psd": "x", "logo.png": Path("f.png").read_bytes()})
    assert run("a.zip", *QUICK).code == 0


def test_a_zipped_mesh_finds_its_texture(run):
    material, texture = "newmtl m\nmap_Kd maps/f.png", Path("f.png").read_bytes()
    zipped("a.zip", {"x/a.obj": OBJ, "x/a.mtl": material, "x/maps/f.png": texture})
    done = run("a.zip", *QUICK, "--density", "colour")
    assert (done.code, done.err) == (0, "")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.stl": STL, "b.stl": STL}, "holds a.stl, b.stl. Unpack it"),
        ({"a.txt": "hello"}, "no mesh or picture"),
        ({"a.step": "x", "a.png": "x"}, "is a STEP model"),
    ],
)
def test_a_zip_without_one_thing_to_draw_is_refused(run, files, words):
    zipped("a.zip", files)
    assert words in run("a.zip").err


@pytest.mark.parametrize("name", ["f.png", "a.stl", "a.obj", "a.csv"])
def test_standard_input_gives_the_same_line_as_the_file(run, monkeypatch, name):
    Path("a.stl").write_bytes(STL)
    Path("a.obj").write_text(OBJ)
    np.savetxt("a.csv", np.random.default_rng(0).random((50, 2)), delimiter=",", header="x,y")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(name).read_bytes())))
    assert run("-", *QUICK).code == run(name, *QUICK, "-o", "b.csv").code == 0
    assert Path("stdin-line.csv").read_bytes() == Path("b.csv").read_bytes()
    assert "Standard input holds nothing" in run("-").err


@pytest.mark.parametrize(
    ("suffix", "data", "kind", "cure"),
    [
        ("stp", b"ISO-10303-21;\nHEADER;", "STEP", "STL"),
        ("dxf", b"  0\r\nSECTION\r\n  2\r\nHEADER", "DXF", "SVG"),
        ("psd", b"8BPS\0\1", "PSD", "PNG"),
        ("dae", b'<?xml version="1.0"?>\n<COLLADA>', "DAE", "STL"),
        ("amf", b'<?xml version="1.0"?>\n<amf unit="inch">', "AMF", "STL"),
        ("eps", b"%!PS-Adobe-3.0 EPSF", "EPS", "SVG"),
    ],
)
def test_a_foreign_file_is_named_with_what_to_export(run, suffix, data, kind, cure):
    for name, content in ((f"a.{suffix}", b"?"), ("a.stl", data), ("a", data)):
        Path(name).write_bytes(content)
        done = run(name)
        assert done.code == 2 and kind in done.err and cure in done.err.partition("Export")[2]


@pytest.mark.parametrize("last", ["out.svg", "out.png", "out.gcode", "job.nc", "out/", "old.dxf"])
def test_an_output_without_its_flag_gets_a_hint(run, unsolved, last):
    Path("old.dxf").write_text("earlier work")
    done = run("f.png", last)
    assert done.code == 2 and f"-o {last}" in done.err and not list(Path().glob("*-line*"))


@pytest.mark.parametrize("fault", ["ImportError('libgomp.so.1')", "OSError('libgomp.so.1')"])
@pytest.mark.parametrize(
    ("package", "flags"),
    [
        ("finufft", ["--method", "paper"]),
        ("ezdxf", ["--to", "dxf"]),
        ("manifold3d", ["--to", "stl", "--stl-base", 3]),
    ],
)
def test_a_library_that_does_not_load_is_named(run, monkeypatch, fault, package, flags):
    Path(f"{package}.py").write_text(f"raise {fault}")
    monkeypatch.syspath_prepend(Path.cwd())
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        monkeypatch.delitem(sys.modules, name)
    done = run("f.png", "--size", 80, *flags)
    assert done.code == 2 and "libgomp" in done.err and not list(Path().glob("*-line*"))
    assert f"pip install --force-reinstall {package}" in done.err


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without asking")
def test_sigterm_in_a_batch_leaves_no_worker(tmp_path):
    inputs = [SAMPLES / "cat.jpg", SAMPLES / "portrait.jpg"]
    command = [sys.executable, "-m", "stippler", *inputs, "--size", "600", "--jobs", "2"]
    with psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as main:
        deadline = time.monotonic() + 60
        while sum(each.cpu_times().user > 0.2 for each in main.children()) < 2:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        children = main.children()
        main.terminate()
        assert (main.communicate(timeout=30)[1], main.wait()) == (b"", 143)
    _, alive = psutil.wait_procs(children, 0.2)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without asking")
@pytest.mark.parametrize("call", ["cli.run(['a.npz'])", "save(draw('a.npz'), 'a-line.svg')"])
def test_sigterm_in_a_write_leaves_the_earlier_file_and_no_scratch(run, call):
    run("f.png", *QUICK[:-1], "npz", "-o", "a.npz")
    Path("a-line.svg").write_text("earlier work")
    script = (
        "import os; from stippler import cli, draw, save;"
        f"os.fsync = lambda _: os.kill(os.getpid(), {int(signal.SIGTERM)}); {call}"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 143
    assert sorted(path.name for path in Path().iterdir()) == ["a-line.svg", "a.npz", "f.png"]
    assert Path("a-line.svg").read_text() == "earlier work"


@pytest.mark.parametrize("name", ["a.obj", "a.pdf"])
def test_a_file_that_is_packed_without_compression_is_still_unpacked(run, name):
    Path("a.obj").write_text(OBJ)
    Image.open("f.png").save("a.pdf")
    with zipfile.ZipFile("b.zip", "w", zipfile.ZIP_STORED) as archive:
        archive.write(name)
    Path("c.gz").write_bytes(gzip.compress(Path(name).read_bytes(), 0))
    for each in (name, "b.zip", "c.gz"):
        source, reader = identify(open_file(Path(each)))
        assert (source.data, reader.name) == (Path(name).read_bytes(), name[2:])


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without asking")
@pytest.mark.parametrize(
    "method",
    [
        "stippler_plugins.readers.pictures.Raster.recognises",
        "stippler_plugins.readers.pictures.Raster.read",
        "stippler_plugins.styles.Flow.start",
        "stippler_plugins.exporters.tables.Csv.export",
    ],
)
def test_sigterm_inside_a_plugin_ends_the_batch_and_blames_nobody(run, monkeypatch, method):
    monkeypatch.setattr(method, lambda *_: signal.raise_signal(signal.SIGTERM))
    with pytest.raises(SystemExit) as ending:
        run("f.png", "f.png", *QUICK, "--jobs", 1)
    assert ending.value.code == 143 and not list(Path().glob("*-line*"))
