"""Which machine and options a format gets: those named now, or those that the line carries."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from stippler.choices import Choices, Machine
from stippler.errors import StipplerError
from stippler.exporter import Exporter
from stippler.formats import Format
from stippler.host import installed
from stippler.machines import is_same_machine, load_machine, nearest_profile
from stippler.options import UNSET, checked, declared, flag, says_unset
from stippler.toolpath import Toolpath

LONGEST_QUOTE = 300  # characters of a stranger's text that a warning shows


def choose_format(
    name: str,
    options: Mapping[str, Any],
    named: Machine | None,
    dimension: int,
    earlier: Toolpath | None = None,
) -> Format:
    """Options given now win over those of the `earlier` line, and both over the machine's."""
    exporter, choices = installed().exporters[name], earlier.choices if earlier else Choices()
    machine, notes = _machine_for(exporter, named, dimension, earlier)
    typed = checked(exporter.options, options, lambda key: flag(name, key))
    kept, before = _as_saved(exporter, choices.options.get(name, {})), choices.machine_for(name)
    kept = _without_unset(kept, options)
    if machine and before and not is_same_machine(machine, before):
        # A power or a text that suited one machine may ruin the work on another.
        lost, kept = [key for key in kept if key not in typed], {}
        if lost:
            flags = ", ".join(flag(name, key) for key in lost)
            notes.append(
                f"{flags}: what this line was drawn with is not used on {machine.name}. "
                "Give it again if it suits that machine."
            )
    chosen = kept | typed
    values = (_as_saved(exporter, machine.options) if machine else {}) | chosen
    foreign = {
        key: text
        for key, text in choices.foreign.get(name, {}).items()
        if key not in typed and (key in kept or (machine is before and machine is not named))
    }
    if foreign:
        notes.append(foreign_text_warning(name, foreign))
    own = (
        nearest_profile(name, "", machine.options)[1] if machine and not _is_listed(machine) else []
    )
    return Format(
        exporter,
        exporter.options(**values),
        machine,
        chosen=chosen,
        typed=frozenset(typed),
        given=frozenset([*chosen, *own]),
        foreign=foreign,
        notes=tuple(notes),
    )


def _without_unset(kept: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in kept.items() if not says_unset(options.get(key))}


def _is_listed(machine: Machine) -> bool:
    return machine.name in installed().machines.claims


def _as_saved(exporter: Exporter[Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Checked again, as they may have come from a file."""
    values = {key: UNSET if value is None else value for key, value in options.items()}
    return checked(exporter.options, values, lambda key: f"The saved {flag(exporter.name, key)}")


def _drawn_for(toolpath: Toolpath) -> Machine | None:
    carried = [each for each in toolpath.choices.machines if each.name == toolpath.machine]
    if carried or toolpath.machine not in installed().machines.claims:
        return next(iter(carried), None)
    return load_machine(toolpath.machine)


def _machine_for(
    exporter: Exporter[Any], named: Machine | None, dimension: int, earlier: Toolpath | None
) -> tuple[Machine | None, list[str]]:
    """With warnings. One machine's job must never turn into another's unasked."""
    name, default = exporter.name, exporter.default_machines.get(dimension)
    meant = named or (_drawn_for(earlier) if earlier else None)
    if meant and meant.exporter == name:
        return meant, []
    ambiguous = default and len(exporter.machines) > 1
    if earlier and not (named and ambiguous) and (carried := earlier.choices.machine_for(name)):
        return carried, []
    if earlier and earlier.machine and meant is None:  # version 1 kept only a profile's name
        lost = f"This line was drawn for {earlier.machine}. Name it with --machine."
        if default:
            raise StipplerError(lost)
        return None, [lost] * (exporter.needs(exporter.options()).stock != "none")
    if not (meant and default):
        return load_machine(default) if default else None, []
    mismatch = f"The machine {meant.name} takes {meant.exporter}, not {name}."
    if ambiguous:
        raise StipplerError(
            f"{mismatch} Use --to {meant.exporter}, or name a machine for {name}, "
            f"such as --machine {default}."
        )
    return load_machine(default), [f"{mismatch} The {name} file is for {default}."]


def with_choices(
    toolpath: Toolpath,
    formats: Iterable[Format],
    later: Mapping[str, Mapping[str, Any]],
    named: Machine | None,
    width_was_chosen: bool,
) -> Toolpath:
    """The toolpath, carrying what these formats were resolved to, and options for `later`."""
    before = toolpath.choices
    machines = {each.exporter: each for each in before.machines}
    options, foreign = dict(before.options), dict(before.foreign)
    for name, typed in later.items():
        values = checked(installed().exporters[name].options, typed, str)
        options[name] = _without_unset(options.get(name, {}), typed) | values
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
    )
    return replace(toolpath, choices=choices, machine=named.name if named else toolpath.machine)


def saved_texts(choices: Choices) -> dict[str, dict[str, str]]:
    """By format, the texts for a machine that are not those of an installed profile."""
    found, exporters = {}, installed().exporters.usable()
    for name in dict.fromkeys([*(each.exporter for each in choices.machines), *choices.options]):
        machine = choices.machine_for(name)
        if name not in exporters or not (machine or exporters[name].machines):
            continue
        values = (machine.options if machine else {}) | dict(choices.options.get(name, {}))
        fields = declared(exporters[name].options)
        keys = nearest_profile(name, machine.name, values)[1] if machine else values.keys() & fields
        if texts := {
            key: str(values.get(key, "")) for key in sorted(keys) if fields[key][0] is str
        }:
            found[name] = texts
    return found


def foreign_text_warning(format: str, texts: Mapping[str, str]) -> str:
    quotes = [
        f"{key} = {text[:LONGEST_QUOTE]!r}" + " and more" * (len(text) > LONGEST_QUOTE)
        for key, text in texts.items()
    ]
    return (
        f"This saved result brings {'G-code' if format == 'gcode' else format} text of its own: "
        f"{'; '.join(quotes)}. Unless it is yours, read the file before you run it."
    )
