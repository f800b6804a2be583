"""The machines and options that a line carries with it, into saved results too."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from stippler.contracts.choices import Choices
from stippler.contracts.options import checked, declared, says_unset
from stippler.contracts.toolpath import Toolpath
from stippler.host.profiles import nearest_profile
from stippler.host.registry import installed
from stippler.pipeline.data import Format
from stippler.pipeline.job import Job

LONGEST_QUOTE = 300  # characters of a stranger's text that a warning shows


def with_choices(
    toolpath: Toolpath,
    formats: Iterable[Format],
    job: Job,
    width_was_chosen: bool,
) -> Toolpath:
    """The toolpath, carrying these formats' machines and options, and the job's for later."""
    before = toolpath.choices
    machines = {each.exporter: each for each in before.machines}
    options, foreign = dict(before.options), dict(before.foreign)
    for name, typed in job.later.items():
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
    )
    machine = job.machine.name if job.machine else toolpath.machine
    return replace(toolpath, choices=choices, machine=machine)


def without_unset(kept: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The kept options, less those that the word none now takes back."""
    return {key: value for key, value in kept.items() if not says_unset(options.get(key))}


def foreign_texts(choices: Choices) -> dict[str, dict[str, str]]:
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
            key: str(values.get(key, "")) for key in sorted(keys) if fields[key].kind is str
        }:
            found[name] = texts
    return found


def foreign_text_warning(format: str, texts: Mapping[str, str]) -> str:
    quotes = [
        f"{key} = {text[:LONGEST_QUOTE]!r}" + " and more" * (len(text) > LONGEST_QUOTE)
        for key, text in texts.items()
    ]
    return (
        f"This saved result brings text of its own for the {format} file: "
        f"{'; '.join(quotes)}. Unless it is yours, read the file before you run it."
    )
