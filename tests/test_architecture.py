"""The rules of docs/code.md, read from the source."""

import ast
import graphlib
import inspect
import re

import pytest
from helpers import ROOT
from stippler_plugins import toolkit

import stippler.plugin
import stippler.testing
from stippler.host.registry import installed
from stippler.host.settings import Settings

# A part may import only those before it.
LAYERS = ["errors", "common", "contracts", "host", "plugin", "engine", "pipeline", "api", "testing"]
LAYERS += ["studio", "cli", "__main__"]


def parsed(folder):
    trees = {}
    for path in folder.rglob("*.py"):
        name = ".".join(path.relative_to(folder.parent).with_suffix("").parts)
        trees[name.removesuffix(".__init__")] = ast.parse(path.read_text("utf-8"))
    return trees


HOST, BUILT_IN = parsed(ROOT / "stippler"), parsed(ROOT / "plugins" / "stippler_plugins")


def imports(tree):
    """Those of this project's modules, wherever in the file they stand."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import would escape these rules"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in HOST or name in BUILT_IN else node.module for name in names}
    return {name for name in found if name.startswith("stippler")}


def test_the_top_of_the_package_is_small():
    assert sum(path.is_file() for path in (ROOT / "stippler").iterdir()) <= 10


def test_built_in_plugins_use_only_the_public_door():
    for name, tree in BUILT_IN.items():
        assert imports(tree) - BUILT_IN.keys() <= {"stippler.plugin"}, name
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module == "stippler.plugin":
                assert {alias.name for alias in node.names} <= set(stippler.plugin.__all__), name


def test_each_part_of_the_host_imports_only_lower_parts():
    for name, tree in HOST.items():
        assert imports(tree) <= HOST.keys(), name
        for other in imports(tree) - {"stippler"} if name != "stippler" else ():
            assert LAYERS.index(other.split(".")[1]) <= LAYERS.index(name.split(".")[1]), name
        if name.startswith("stippler.engine"):
            assert not any(each.startswith("stippler.host") for each in imports(tree)), name


def test_no_import_goes_in_a_circle():
    graph = {name: imports(tree) for name, tree in (HOST | BUILT_IN).items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_the_host_tests_for_no_plugins_name():
    names = {name for plugin in installed().plugins for _, name in plugin.provides}
    assert {"plane", "gcode", "tsp", "stl"} <= names
    names -= vars(Settings()).keys()  # --struts is a setting as well as a format
    names -= {"drawing", "sand", "relief"}  # things, but also a use, a medium and a field
    for module, tree in HOST.items():
        for test in ast.walk(tree):
            if isinstance(test, ast.Compare | ast.Subscript | ast.Call | ast.IfExp | ast.Match):
                used = {node.value for node in ast.walk(test) if isinstance(node, ast.Constant)}
                assert not used & names, module


@pytest.mark.parametrize("module", [stippler.plugin, stippler.testing, toolkit])
def test_the_docs_name_every_public_name_and_member(module):
    docs = ROOT / "docs"
    pages = [docs / "plugins.md", docs / "python.md", *(docs / "plugins").glob("*.md")]
    prose = re.sub(r"(?ms)^```.*?^```", "", "\n".join(page.read_text("utf-8") for page in pages))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose))))
    for name in module.__all__:
        thing, members = getattr(module, name), []
        if inspect.isclass(thing) and thing is not toolkit.GcodeOptions:  # its keys are flags
            members = [*vars(thing), *inspect.get_annotations(thing)]
        assert not {each for each in (name, *members) if not each.startswith("_")} - words, name


def test_the_map_names_every_folder():
    page = (ROOT / "docs" / "code.md").read_text("utf-8")
    folders = {name.rpartition(".")[0].rpartition(".")[2] for name in HOST | BUILT_IN} - {""}
    assert not {each for each in folders if f"{each}/" not in page}
