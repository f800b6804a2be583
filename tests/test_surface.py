"""What programs may rely on. A released line of data/surface.txt must hold for ever."""

import dataclasses
import inspect
import json
import os
import re
from pathlib import Path

import stippler_plugins
from stippler_plugins import toolkit

import stippler
import stippler.plugin
import stippler.testing
from stippler.contracts.options import declared
from stippler.host import hooks
from stippler.host.registry import installed
from stippler.host.settings import Settings

PINNED = Path(__file__).with_name("data") / "surface.txt"


def signature(name, function):
    yield name
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        # The options of draw come after its settings, of which there will be more.
        has_place = each.kind != each.KEYWORD_ONLY and (name, each.name) != (
            "stippler.draw",
            "options",
        )
        yield f"{name}({each.name}{f' at {place}' if has_place else ''})"


def required(name, thing):
    """One line, so that a new requirement breaks it."""
    parameters = inspect.signature(thing).parameters.values()
    names = [
        each.name
        for each in parameters
        if each.default is each.empty and each.kind != each.VAR_KEYWORD
    ]
    names += sorted(getattr(thing, "__abstractmethods__", ()))
    return " ".join([name, "requires", *names])


def python_names():
    for module in (stippler, stippler.plugin, stippler.testing, stippler_plugins, toolkit):
        for name in module.__all__:
            thing, name = getattr(module, name), f"{module.__name__}.{name}"
            yield name
            if (
                inspect.isfunction(thing)
                or dataclasses.is_dataclass(thing)
                or inspect.isabstract(thing)
            ):
                yield from signature(name, thing)
                yield required(name, thing)
            members = (
                vars(thing) | getattr(thing, "__annotations__", {})
                if inspect.isclass(thing)
                else {}
            )
            for key, member in members.items():
                is_field = key in getattr(thing, "__dataclass_fields__", ())
                if not key.startswith("_") and not is_field:
                    yield from (
                        signature(f"{name}.{key}", member)
                        if inspect.isfunction(member)
                        else [f"{name}.{key}"]
                    )


def surface(run):
    yield from python_names()
    yield from ["stippler.__version__"] * hasattr(stippler, "__version__")
    yield from (f"hook {name}" for name in vars(hooks) if name.startswith("stippler_"))
    yield from (
        f"{kind} {name}" for plugin in installed().plugins for kind, name in plugin.provides
    )
    yield from (
        f"flag {name}"
        for name in re.findall(r"(?m)(?:^  |, | or )(--?[a-z0-9-]+)", run("help", "all").out)
    )
    owners = {name: exporter.options for name, exporter in installed().exporters.usable().items()}
    for owner, options in {"setting": Settings, **owners}.items():
        for key, about in declared(options).items():
            yield f"key {owner}.{key}"
            yield from (f"key {owner}.{key} = {each}" for each in about.choices)
    yield from (f"key setting.style = {name}" for name in installed().styles.usable())
    summary = json.loads(run("f.png", "--size", "20", "--to", "gcode", "--json").out)
    yield from (f"json {key}" for key in [*summary, *summary["files"][0]])


def test_the_public_surface_is_the_pinned_one(run):
    current, pinned = set(surface(run)), set(PINNED.read_text().splitlines())
    assert not pinned - current, "this breaks programs written against a release"
    if os.environ.get("STIPPLER_UPDATE"):
        PINNED.write_text("".join(f"{line}\n" for line in sorted(current)))
    else:
        assert not current - pinned, "a new public name is a promise: pin it with STIPPLER_UPDATE=1"


def test_draw_takes_every_setting_with_its_default():
    parameters = inspect.signature(stippler.draw).parameters
    assert all(parameters[name].default == value for name, value in vars(Settings()).items())
