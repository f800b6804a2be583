"""The docs' commands and examples run, and their generated parts are current."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, SAMPLES

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def examples(language, pages):
    found = [(page, n, block) for page in pages for n, block in enumerate(blocks(page, language))]
    return [
        pytest.param(block, id=f"{page.stem}-{n}")
        for page, n, block in found
        if "stippler" in block
    ]


@pytest.fixture
def clone(run):
    shutil.copytree(SAMPLES, "samples", ignore=shutil.ignore_patterns("results"))
    return run


@pytest.mark.parametrize(
    "block",
    examples(
        "sh", [ROOT / "README.md", *(DOCS / f"{e}.md" for e in ("things", "recipes", "paper"))]
    ),
)
def test_commands(clone, block):
    for command in re.findall(r"(?m)(?:^|&& )stippler (.*)", block):
        words = shlex.split(command, comments=True)
        # Drafts keep the tests short, and differ only in how long they work.
        quick = [] if str(words[0]).endswith((".npz", "calibrate")) else ["--quality", "draft"]
        # A sparser line is far quicker still. G-code and solids are tried at its real density.
        is_picture = str(words[0]).endswith((".jpg", ".png"))
        is_real = re.search(
            "gcode|stl|pause|--(machine (?!axi)|coverage|dots|length|side)", command
        )
        if is_picture and not is_real:
            quick += ["--coverage", "0.25"]
        if str(words[0]).endswith(".stl") and "--size" not in words:
            quick += ["--size", "45mm"]
        if "*" in command and "--jobs" not in words:
            quick += ["--jobs", "1"]
        if "--method paper" in command:
            quick += ["--length", "4"]
        done = clone(*words, *quick)
        assert (done.code, bool(done.err)) == (0, "# warns" in command), (command, done.err)
        assert all(Path(name).stat().st_size for name in re.findall(r"(?m)^  ([^:\n]+)", done.out))


@pytest.mark.parametrize("block", examples("python", [DOCS / "python.md"]))
def test_python_examples(clone, block, capsys):
    exec(block, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize(("page", "line"), [("machines.md", "M4 S76.5"), ("recipes.md", "M4 S500")])
def test_the_example_profile(clone, page, line):
    Path("mine.toml").write_text(blocks(DOCS / page, "toml")[0])
    assert clone("f.png", "--size", "12", "--quality", "draft", "--machine", "mine.toml").code == 0
    assert line in Path("f-line.gcode").read_text()


def assert_current(page, mark, language, text):
    path, wanted = DOCS / page, f"<!-- {mark} -->\n```{language}\n{text}```\n<!-- end -->"
    if os.environ.get("STIPPLER_UPDATE"):
        old = path.read_text("utf-8")
        path.write_text(
            re.sub(f"(?s)<!-- {mark} -->.*?<!-- end -->", lambda _: wanted, old), "utf-8"
        )
    # Where lines wrap depends on the terminal.
    assert "".join(wanted.split()) in "".join(path.read_text("utf-8").split())


def test_the_flags_page_is_the_help(run):
    assert_current("options.md", "help", "text", run("help", "all").out)


@pytest.mark.parametrize(
    ("page", "package", "name"),
    [
        ("plugins.md", "example-style", "pyproject.toml"),
        ("plugins/readers.md", "example-reader", "stippler_terrain/__init__.py"),
        ("plugins/styles.md", "example-style", "stippler_rings/__init__.py"),
        ("plugins/manifolds.md", "example-manifold", "stippler_mobius/__init__.py"),
        ("plugins/exporters.md", "example", "pyproject.toml"),
        ("plugins/exporters.md", "example", "stippler_cameo/__init__.py"),
        ("plugins/exporters.md", "example", "stippler_cameo/cameo.toml"),
        ("plugins/things.md", "stippler_plugins/things", "coaster.toml"),
    ],
)
def test_the_docs_show_the_example_plugins(page, package, name):
    path = ROOT / "plugins" / package / name
    assert_current(page, name, path.suffix[1:], path.read_text("utf-8"))


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", SAMPLES / "README.md", *DOCS.rglob("*.md")):
        for link in re.findall(r'(?:\]\(|src=")([^)#"]+)', page.read_text("utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
