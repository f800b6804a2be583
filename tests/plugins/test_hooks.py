"""What readers, styles, manifolds and variants of the G-code can do through the public names."""

import gzip
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
import trimesh
from helpers import ROOT, SAMPLES, apart, replay, svg_lines
from PIL import Image
from stippler_plugins.readers import stippler_readers
from stippler_plugins.styles import Maze, stippler_styles
from stippler_plugins.toolkit import GcodeOptions, GcodeProgram, fit_arcs

import stippler
from stippler.plugin import Reader, Start
from stippler.testing import check_reader, check_style, example_toolpaths

QUICK = ("--size", "30", "--quality", "draft", "--json")
READER = """
    import io, numpy as np

    class Mine(Reader):
        name, suffixes = "mine", ({suffix!r},)
        {more}
        def read(self, source, wanted):
            source.warnings.append("Mine read it.")
            return {content}

    @hookimpl
    def stippler_readers():
        return [Mine()]
    """
WIDE = "Pixels.from_array(np.zeros((10, 30)))"


def drawn(run, *arguments):
    done = run(*arguments, *QUICK)
    assert done.code == 0, done.err
    return json.loads(done.out)


@pytest.mark.parametrize(
    ("content", "manifold", "size"),
    [
        (WIDE, "plane", [30, 10]),
        ("Mesh([[0, 0, 0], [2, 0, 0], [0, 2, 1]], [[0, 1, 2]])", "space", [30, 15, 30]),
        ("Voxels(np.ones((2, 2, 2)))", "space", [30, 30, 30]),
        ("Samples(np.argwhere(np.ones((6, 11))), np.ones(66), ('y', 'x'))", "plane", [30, 15]),
    ],
)
def test_a_reader_may_give_each_kind_of_content(run, install, content, manifold, size):
    install("mine", READER.format(suffix=".mine", more="up = 'y'", content=content))
    Path("a.mine").write_text("?")
    summary = drawn(run, "a.mine", "--line-width", "1")
    assert (summary["manifold"], summary["size_mm"]) == (manifold, size)
    assert "Mine read it." in summary["warnings"]


@pytest.mark.parametrize("suffix", [".dxf", ".dng", ".ora", ".png"])
def test_a_reader_gets_its_suffix_though_it_is_refused_a_zip_or_built_in(run, install, suffix):
    install("mine", READER.format(suffix=suffix, more="", content=WIDE))
    Path("a.dxf").write_text("  0\nSECTION\n")
    Image.open("f.png").save("a.dng", "TIFF")
    Image.open("f.png").save("a.png")
    with zipfile.ZipFile("a.ora", "w") as archive:
        archive.write("f.png")
    assert drawn(run, f"a{suffix}")["size_mm"] == [30, 10]


def test_a_reader_gets_its_files_out_of_archives_and_by_their_mark(run, install):
    mark = "recognises = lambda self, source: source.data.startswith(b'MINE')"
    install("mine", READER.format(suffix=".mine", more=mark, content=WIDE))
    Path("a.mine.gz").write_bytes(gzip.compress(b"MINE"))
    Path("b.png").write_text("MINE")
    with zipfile.ZipFile("c.zip", "w") as archive:
        archive.writestr("c.mine", "MINE")
    assert [drawn(run, name)["size_mm"] for name in ("a.mine.gz", "b.png", "c.zip")] == [
        [30, 10]
    ] * 3
    assert drawn(run, "f.png")["size_mm"] == [30, 22.5]


@pytest.mark.parametrize("reader", stippler_readers(), ids=lambda reader: reader.name)
def test_every_reader_keeps_the_contract(run, reader):
    path, picture = Path(f"a{reader.suffixes[0]}"), Image.open("f.png")
    if reader.gives_meshes:
        trimesh.creation.box().export(path)
    elif reader.name == "npz":
        path = ROOT / "tests" / "data" / "version-2.npz"
    elif reader.name == "npy":
        np.save(path, picture)
    elif reader.name == "csv":
        path.write_text("x,y\n1,2\n3,4\n")
    elif reader.name == "svg":
        path.write_text('<svg viewBox="0 0 40 1"><rect width="1" height="1"/></svg>')
    else:
        picture.save(path)
    check_reader(reader, path)


def test_the_reader_contract_catches_a_crash_on_damage(tmp_path):
    class Careless(Reader):
        name, suffixes = "careless", (".json",)

        def read(self, source, wanted):
            return stippler.plugin.Pixels.from_array(np.array(json.loads(source.data)))

    (tmp_path / "a.json").write_text("[[0, 1], [1, 0]]")
    with pytest.raises(AssertionError, match="damage raises StipplerError"):
        check_reader(Careless(), tmp_path / "a.json")


@pytest.mark.parametrize("style", stippler_styles(), ids=lambda style: style.name)
def test_every_style_keeps_the_contract(style):
    check_style(style)


def test_the_style_contract_catches_randomness_of_its_own():
    class Careless(Maze):
        def start(self, manifold, length, rng):
            return Start(manifold.sample(9, np.random.default_rng()))

    with pytest.raises(AssertionError, match="one seed"):
        check_style(Careless())


def test_a_style_that_does_not_suit_names_those_that_do(run, unsolved):
    refusal = run(SAMPLES / "duck.stl", "--style", "tsp").err
    assert "Use --style maze, coral, flow or outline." in refusal
    in_rotations = run("uniform", "--manifold", "rotations", "--style", "flow").err
    assert "Use --style maze or coral." in in_rotations


def test_naming_the_default_style_asks_for_nothing(run):
    assert run("f.png", "--dots", 20, "--style", "maze", "--to", "npz").code == 0
    assert run("f-line.npz", "--style", "Maze").code == 0


def test_a_manifold_of_the_first_release_keeps_its_start_and_its_older_names(run, install):
    install(
        "older",
        """
        from stippler_plugins.manifolds import Plane

        asked = []

        class Mine(Plane):
            name, girth = "mine", 2.0
            target_grid, blank = Manifold.target_grid, Manifold.blank

            def start(self, length, style, rng):
                asked.append(style)
                return Start(self.loop(), footing=lambda p: asked.append(0) or (p, 0 * p))

        @hookimpl
        def stippler_manifolds():
            return [Mine]
        """,
    )
    for style in ("maze", "coral", "flow", "tsp"):
        drawn(run, "f.png", "--manifold", "mine", "--style", style)
    import older

    assert list(filter(None, older.asked)) == ["maze", "coral", "flow", "maze"] and 0 in older.asked
    assert "--lift has no effect" in run("f.png", *QUICK, "--manifold", "mine", "--lift").out
    assert older.Mine("uniform").base_wavelength == 2


def test_a_profile_may_name_its_manifold(run):
    Path("mug.toml").write_text('extends = "grbl-laser"\nmanifold = "cylinder"')
    mug = ("--machine", "mug.toml")
    assert drawn(run, "f.png", *mug)["manifold"] == "cylinder"
    assert drawn(run, "f.png", *mug, "--manifold", "plane", "--to", "npz")["manifold"] == "plane"
    assert "mug.toml draws on cylinder" in run("f-line.npz", *mug).err
    assert "The machine mug.toml draws on cylinder" in run(SAMPLES / "duck.stl", *mug).err
    Path("mug.toml").write_text('extends = "grbl-laser"\nmanifold = "cilinder"')
    assert "'manifold' in mug.toml" in run("f.png", *mug).err


def test_the_documented_variant_of_the_gcode_writes_the_same_job(run, install):
    page = (ROOT / "docs" / "plugins" / "exporters.md").read_text("utf-8")
    source, profile = re.findall(r"(?ms)^```\w+\n(.*?)^```", page.partition("## A variant")[2])
    install("numbered", source)
    Path("mine.toml").write_text(profile)
    drawn(run, "f.png", "--machine", "linuxcnc")
    drawn(run, "f.png", "--machine", "mine.toml", "--numbered-step", 5)
    numbered = Path("f-line.ngc").read_text()
    assert numbered.startswith("N5 ")
    assert re.sub(r"(?m)^N\d+ ", "", numbered) == Path("f-line.gcode").read_text()
    assert "write --numbered-feed" in run("f.png", "--machine", "mine.toml", "--gcode-feed", 9).err
    assert "--numbered-bed" in run("f.png", "--machine", "mine.toml", "--size", 900).err


@pytest.mark.parametrize("name", ["closed", "corners"])
def test_the_toolkit_writes_a_program_that_follows_the_line(name):
    toolpath = example_toolpaths()[name]
    program = GcodeProgram(GcodeOptions(tool="laser", tool_on="M4 S9", tool_off="M5"), arcs=True)
    program.open(toolpath)
    for rows in map(program.snapped, fit_arcs(toolpath, 0.01)):
        program.travel(rows[0])
        program.template("tool_on")
        program.follow(rows)
        program.template("tool_off")
    machine = replay(program.output().data)
    (line,) = svg_lines(stippler.export(toolpath, "svg").data)
    assert apart(machine.strokes()[0], line) < 0.1 and not machine.beam
