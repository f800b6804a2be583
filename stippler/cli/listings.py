"""`stippler plugins` and `stippler machines`."""

import re
from collections.abc import Sequence
from pathlib import Path

from stippler.cli.help import table
from stippler.cli.report import complain
from stippler.errors import StipplerError
from stippler.host.profiles import load_machine, profile_from
from stippler.host.registry import installed
from stippler.pipeline.read.archives import check_unpacked_size
from stippler.pipeline.read.sources import open_file


def plugins() -> int:
    host = installed()
    for plugin in host.plugins:
        kinds: dict[str, list[str]] = {}
        for kind, name in plugin.provides:
            kinds.setdefault(kind, []).append(name)
        rows = [(f"{kind}s:", ", ".join(names)) for kind, names in kinds.items()]
        if plugin.failure:
            rows = [("BROKEN:", f"{plugin.complaint}. Add --debug to see where.")]
        print(plugin.name, table(rows), sep="\n")
    for conflict in host.conflicts():
        print(conflict)
    for field in host.fields.values():
        if not field.about.can_be_typed:
            owner = field.format or field.style
            print(f"The option {field.key} of {owner} has no flag, as text cannot give its type.")
    return 0


def machines(names: Sequence[str]) -> int:
    """The list, or with a name that machine's profile, to start one's own from."""
    words = [part for each in names for part in re.split("(?<=^--from)=", each)]
    if "--from" in words:
        return _from_file(words)
    if names and names[0] not in installed().machines.claims and Path(names[0]).is_file():
        raise StipplerError(f"To make a profile from {names[0]}, write --from before it.")
    if names and not names[0].startswith("-"):
        print(installed().machines[names[0]].read_text("utf-8-sig"), end="")
        return 0
    for name in installed().machines.claims:
        try:
            machine = load_machine(name)
            print(f"{name:14}{machine.exporter:7} {machine.description}")
        except StipplerError as error:
            print(f"{name:14}BROKEN: {error}")
    print(
        "\nTo make your own, copy one with `stippler machines NAME > mine.toml`, edit it,\n"
        "and use it with --machine mine.toml. For a printer, take it from a file that your\n"
        "slicer wrote: `stippler machines --from sliced.gcode > mine.toml`."
    )
    return 0


def _from_file(words: list[str]) -> int:
    if len(words) != 2 or words[0] != "--from":
        raise StipplerError(
            "--from takes one file, as in: stippler machines --from sliced.gcode > mine.toml"
        )
    source = open_file(Path(words[1]))
    check_unpacked_size(source)
    output = profile_from(source)
    print(output.data.decode(), end="")
    for text in output.warnings:
        complain(text, "note")
    return 0
