"""A faulty plugin costs only itself, and an unusual one works."""

from pathlib import Path

import pytest

import stippler

QUICK = ("--size", "16", "--quality", "draft")


def exporter(name="mine", field="pass", result="repr(options).encode()"):
    return f"""
        from dataclasses import dataclass
        from typing import Literal

        @dataclass(frozen=True)
        class Options:
            {field}

        class Mine(Exporter):
            name, suffix, options = {name!r}, ".mine", Options
            def export(self, toolpath, options):
                return {result}

        @hookimpl
        def stippler_exporters():
            return [Mine()]
        """


def reader(body="return Pixels.from_array(np.eye(4))", more="pass"):
    return f"""
        import numpy as np

        class Mine(Reader):
            name, suffixes = "mine", (".mine",)
            {more}
            def read(self, source, wanted):
                {body}

        @hookimpl
        def stippler_readers():
            return [Mine()]
        """


def style(body="return Start(manifold.loop())", more="pass"):
    return f"""
        class Mine(Style):
            name = "mine"
            {more}
            def start(self, manifold, length, rng):
                {body}

        @hookimpl
        def stippler_styles():
            return [Mine()]
        """


def manifold(more):
    return f"""
        from stippler_plugins.manifolds import Plane

        class Mine(Plane):
            name = "mine"
            {more}

        @hookimpl
        def stippler_manifolds():
            return [Mine]
        """


REFUSED = {
    "missing_library": "import missing_library",
    "SystemExit": "raise SystemExit(1)",
    "not an instance": exporter().replace("Mine()]", "Mine]"),
    "stippler_exporter": exporter().replace("_exporters", "_exporter"),
    "take over --line-width": exporter("line", "width: int = 1"),
    "take over --gcode-bed-temperature": exporter("gcode-bed", "temperature: int = 1"),
    "take over --no-hpgl-fit": exporter("no", "hpgl_fit: int = 1"),
    "only in case": exporter("SVG"),
    "no comma": exporter("a,b"),
    "cannot be a flag": exporter("hp/gl", "pen: int = 1"),
    "has no default": exporter(field="speed: int"),
    "suffixes": reader(more="suffixes = '.mine'"),
    "upward axis": reader(more="up = 'north'"),
    "stiffness": style(more="stiffness = -1"),
    "inputs": manifold("inputs = None"),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_a_plugin_is_refused_at_load_with_the_reason(run, install, reason):
    install("broken", REFUSED[reason])
    listing = " ".join(run("plugins").out.split())
    assert "broken 1.0 (main) BROKEN" in listing and reason in listing and "gcode" in listing
    assert run("help", "all").code == run("--help").code == 0
    assert "0.6mm wide" in run("f.png", *QUICK, "--line-width", "0.6").out
    Path("a.mine").write_text("?")
    for missing in (["f.png", "--to", "a"], ["f.png", "--mine-speed", "1"], ["a.mine"]):
        assert "broken 1.0 (main) failed to load" in run(*missing).err


@pytest.mark.parametrize(
    ("name", "field", "typed", "value"),
    [
        ("mine", "key: Literal[1, 2] = option(1, '')", "2", 2),
        ("mine", "key: Literal[0.5, 1.0] = 0.5", "1", 1.0),
        ("mine", "key: Literal['A4', 'A3'] = 'A4'", "a3", "A3"),
        ("mine", "key: Literal['m', 'M'] | None = None", "M", "M"),
        ("mine", "key: None | int = option(None, None)", "3", 3),
        ("GPGL", "key: int = 1", "2", 2),
    ],
)
def test_unusual_names_and_options_work(run, install, name, field, typed, value):
    install("odd", exporter(name, field))
    assert f"--{name}-key" in run("help", name).out
    assert run("f.png", *QUICK, "--to", f"npz,{name.lower()}", f"--{name}-key", typed).code == 0
    wanted = f"Options(key={value!r})".encode()
    assert Path("f-line.mine").read_bytes() == wanted
    saved = stippler.draw("f-line.npz")
    assert stippler.export(saved, name).data == wanted
    assert stippler.export(saved, name.swapcase(), key=value).data == wanted


def test_an_option_that_text_cannot_give_is_for_python_only(run, install, drawing):
    install("odd", exporter(field="key: list[int] | None = None"))
    assert "key of mine has no flag" in run("plugins").out and run("help", "mine").code == 0
    assert stippler.export(drawing, "mine", key=[1]).data == b"Options(key=[1])"
    with pytest.raises(stippler.StipplerError, match="only Python"):
        stippler.export(drawing, "mine", key="1")


def test_a_name_that_two_plugins_claim_is_refused_only_when_asked_for(run, install):
    install("rival", exporter("svg"))
    done = run("f.png", "--to", "svg")
    assert done.code == 2 and "rival" in done.err and "stippler-toolpath" in done.err
    assert run("f.png", *QUICK).code == 0 and b"<svg" in Path("f-line.svg").read_bytes()


def test_installing_a_plugin_changes_no_default(run, install):
    run("f.png", *QUICK, "-o", "before.svg")
    install("a_style", style(more="default_for = ('line', 'drawing')"))
    install("a_manifold", manifold("default_for, wraps = ('picture',), (True, True)"))
    install("a_reader", reader(more="recognises = lambda self, source: 1 / 0"))
    assert " ".join(run("help", "styles").out.split()).count("is the default") == 3
    assert "BROKEN" not in run("plugins").out and run("f.png", *QUICK).code == 0
    assert Path("f-line.svg").read_bytes() == Path("before.svg").read_bytes()


FAILING = [
    ("mine exporter failed (ZeroDivisionError", exporter(result="1 / 0"), "--to svg,mine"),
    ("returned str", exporter(result="'text'"), "--to svg,mine"),
    ("mine reader failed (KeyError", reader("return {}[0]"), "--mask a.mine"),
    ("returned ndarray", reader("return np.eye(4)"), "--mask a.mine"),
    ("run from 0 to 1", reader("return Pixels(np.full((4, 4, 1), 255))"), "--mask a.mine"),
    ("vertices that exist", reader("return Mesh(np.eye(3), [[0, 1, 3]])"), "--mask a.mine"),
    ("mine style failed (AttributeError", style("return None"), "--style mine"),
    ("finite points", style("return Start(manifold.loop() * 0)"), "--style mine"),
    ("manifold mine failed", manifold("__init__ = lambda *_: 1 / 0"), "--manifold mine"),
]


@pytest.mark.parametrize(("words", "source", "flags"), FAILING, ids=[each[0] for each in FAILING])
def test_a_plugin_that_fails_in_use_is_named_and_leaves_no_file(run, install, words, source, flags):
    install("faulty", source)
    Path("a.mine").write_text("?")
    done = run("f.png", *QUICK, *flags.split())
    assert done.code == 2 and words in done.err and done.err.count("\n") == 1
    assert not list(Path().glob("*-line*"))


def test_debug_shows_where_a_plugin_failed(run, install):
    install("faulty", exporter(result="1 / 0"))
    install("broken", "\nimport missing_library")
    assert 'broken.py", line' in run("plugins", "--debug").err
    for inputs in (["f.png"], ["f.png", "f.png", "--jobs", "1"]):
        command = [*inputs, *QUICK, "--to", "mine"]
        assert "Traceback" not in run(*command).err
        done = run(*command, "--debug")
        assert done.code == 2 and 'faulty.py", line' in done.err
