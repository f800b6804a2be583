"""The machines and options that a line carries with it, into saved results too."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from stippler.contracts.choices import Choices
from stippler.contracts.exporter import Exporter
from stippler.contracts.options import as_typed, checked, declared, without_unset
from stippler.contracts.toolpath import Toolpath
from stippler.host.profiles import nearest_profile
from stippler.host.registry import installed
from stippler.pipeline.data import Format, Request
from stippler.pipeline.turning import Turn


def with_choices(
    toolpath: Toolpath,
    formats: Iterable[Format],
    request: Request,
    width_was_chosen: bool,
) -> Toolpath:
    """The toolpath, carrying these formats' machines and options, and any others typed."""
    before = toolpath.choices
    machines = {each.exporter: each for each in before.machines}
    options, foreign = dict(before.options), dict(before.foreign)
    for name, typed in request.options.items():
        values = checked(installed().exporters[name].options, typed, str)
        options[name] = without_unset(options.get(name, {}), typed) | values
    for each in formats:
        name = each.exporter.name
        options[name], foreign[name] = each.chosen, each.foreign
        if each.machine:
            machines[name] = each.machine
    choices = Choices(
        tuple(machines.values()),
        {name: chosen for name, chosen in options.items() if chosen},
        width_was_chosen,
        {name: texts for name, texts in foreign.items() if texts},
        _settings_after(before.settings, request),
    )
    machine = request.machine.name if request.machine else toolpath.machine
    return replace(toolpath, choices=choices, machine=machine)


def _settings_after(before: Mapping[str, str | bool], request: Request) -> dict[str, str | bool]:
    """The settings that would redraw the line from its source, with this request's changes."""
    settings, usual = dict(before), {key: e.default for key, e in installed().settings.items()}
    if request.settings.page:
        settings.pop("size", None)
    if request.is_placed:
        settings = {name: each for name, each in settings.items() if name not in ("page", "margin")}
    turn = Turn.typed(before).then(Turn.of(request.settings))
    changed = {name: each for name, each in request.values.items() if each != usual[name]}
    settings |= {name: as_typed(each) for name, each in changed.items()} | turn.as_typed()
    settings["ink_files"], usual["ink_files"] = request.ink_files, False
    return {name: each for name, each in settings.items() if each != as_typed(usual.get(name))}


def _drives_a_machine(exporter: Exporter[Any]) -> bool:
    """Whether its files always hold a machine's commands, as G-code does and SVG does not."""
    return bool(exporter.machines) and "drawing" not in exporter.default_for


def foreign_texts(choices: Choices) -> dict[str, dict[str, str]]:
    """By format, the texts for a machine that are not those of an installed profile."""
    found, exporters = {}, installed().exporters.usable()
    for name in dict.fromkeys([*(each.exporter for each in choices.machines), *choices.options]):
        machine = choices.machine_for(name)
        if name not in exporters or not (machine or _drives_a_machine(exporters[name])):
            continue
        values = (machine.options if machine else {}) | dict(choices.options.get(name, {}))
        fields = declared(exporters[name].options)
        keys = nearest_profile(name, machine.name, values)[1] if machine else values.keys() & fields
        # A key that is missing is newer than the saved result.
        keys = sorted(key for key in keys if key in values and fields[key].kind is str)
        if texts := {key: str(values[key]) for key in keys}:
            found[name] = texts
    return found
