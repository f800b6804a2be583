"""`stippler plugins` and `stippler machines`."""

from collections.abc import Sequence

from stippler.cli.help import table
from stippler.contracts.options import declared
from stippler.errors import StipplerError
from stippler.host.profiles import load_machine
from stippler.host.registry import installed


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
    for name, exporter in host.exporters.usable().items():
        for key, about in declared(exporter.options).items():
            if not about.can_be_typed:
                print(f"The option {key} of {name} has no flag, as text cannot give its type.")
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
        "\nTo make your own, copy one with `stippler machines NAME > mine.toml`, edit it,\n"
        "and use it with --machine mine.toml."
    )
    return 0
