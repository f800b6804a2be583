"""What the page makes its controls from: the declarations that the flags are made from too."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stippler.contracts.choices import Machine
from stippler.contracts.exporter import Exporter
from stippler.contracts.options import Option, as_typed, flag, typed_options
from stippler.errors import StipplerError
from stippler.host.profiles import load_machine
from stippler.host.registry import failures, installed
from stippler.host.settings import INK_FILES_HELP, TONE, Settings
from stippler.pipeline.choose.manifold import MESH_SETTINGS, PICTURE_SETTINGS

Values = Mapping[str, str | bool]  # as they would be typed, by flag

TO, MACHINE, INK_FILES, MASK = "--to", "--machine", "--ink-files", "--mask"
INK_FILES_OPTION = Option(bool, False, INK_FILES_HELP, group=TONE)


@dataclass(frozen=True)
class Field:
    format: str | None  # the exporter whose option it is
    key: str
    about: Option


def fields() -> dict[str, Field]:
    """By flag. The mask is left out, as it is a file."""
    found = {flag(key): Field(None, key, about) for key, about in typed_options(Settings).items()}
    del found[MASK]
    for name, exporter in installed().exporters.usable().items():
        for key, about in typed_options(exporter.options).items():
            found[flag(name, key)] = Field(name, key, about)
    return found


def typed_values(format: str, options: Mapping[str, Any]) -> dict[str, str | bool]:
    return {flag(format, key): as_typed(each) for key, each in options.items() if each is not None}


def describe_machine(machine: Machine) -> dict[str, Any]:
    about = {"name": machine.name, "format": machine.exporter, "description": machine.description}
    defaults = typed_values(machine.exporter, machine.options)
    return {**about, "manifold": machine.manifold, "defaults": defaults}


def describe() -> dict[str, Any]:
    host, machines = installed(), []
    for name in host.machines.claims:
        with contextlib.suppress(StipplerError):  # `stippler machines` tells what is broken
            machines.append(load_machine(name))
    everything = fields() | {INK_FILES: Field(None, "ink_files", INK_FILES_OPTION)}
    return {
        "controls": [_control(name, each, machines) for name, each in everything.items()],
        "machines": [describe_machine(each) for each in machines],
        "formats": [_format(each) for each in host.exporters.usable().values()],
        "styles": [
            {"name": name, "description": each.description}
            for name, each in host.styles.usable().items()
        ],
        "saving": next((e.name for e in host.exporters.everything if e.keeps_choices), None),
        "broken": failures(host.plugins).strip(),
    }


def _control(name: str, field: Field, machines: list[Machine]) -> dict[str, Any]:
    about = field.about
    choices = [str(each) for each in about.choices if each is not None]
    texts = [each.options.get(field.key) for each in machines if each.exporter == field.format]
    return {
        "flag": name,
        "format": field.format,
        "key": field.key,
        "label": field.key.replace("_", " ").capitalize(),
        "help": about.help,
        "group": about.group,
        "unit": about.unit,
        "default": None if about.default is None else as_typed(about.default),
        "choices": list(installed().manifolds.usable()) if name == "--manifold" else choices,
        "isSwitch": about.kind is bool,
        "hasLines": any("\n" in str(each) for each in [about.default, *texts]),
        "range": [about.low, about.high] if _suits_a_slider(about) else None,
        "onlyFor": None if field.format else _kind_of_source(field),
    }


def _suits_a_slider(about: Option) -> bool:
    return about.kind is float and not about.unit and 0 < about.low < about.high <= 10


def _kind_of_source(field: Field) -> str | None:
    if field.key in MESH_SETTINGS:
        return "mesh"
    return "picture" if field.key in PICTURE_SETTINGS else None


def _takes_flat(exporter: Exporter[Any]) -> bool:
    try:
        return 2 in (exporter.default_machines or exporter.needs(exporter.options()).dimensions)
    except Exception:  # it needs a machine, or is faulty, and will say so if it is chosen
        return True


def _format(exporter: Exporter[Any]) -> dict[str, Any]:
    return {
        "name": exporter.name,
        "description": exporter.description,
        "takesFlat": _takes_flat(exporter),
        "machines": dict(exporter.default_machines),
    }
