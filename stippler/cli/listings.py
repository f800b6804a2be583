"""`stippler plugins` and `stippler machines`."""

import textwrap
from collections.abc import Sequence

from stippler.errors import StipplerError
from stippler.host import installed
from stippler.machines import load_machine


def plugins() -> int:
    host = installed()
    for plugin in host.plugins:
        print(plugin.name)
        kinds: dict[str, list[str]] = {}
        for kind, name in plugin.provides:
            kinds.setdefault(kind, []).append(name)
        lines = [f"{kind}s: {', '.join(names)}" for kind, names in kinds.items()]
        for line in [f"BROKEN: {plugin.failure}"] if plugin.failure else lines:
            print(
                textwrap.fill(
                    line, 79, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
                )
            )
    for conflict in host.conflicts():
        print(conflict)
    return 0


def machines(names: Sequence[str]) -> int:
    """The list, or with a name that machine's profile, to start one's own from."""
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
        "\n`stippler machines NAME > mine.toml` copies a profile; use it with --machine mine.toml"
    )
    return 0
