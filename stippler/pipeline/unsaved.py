"""Options that are for one run only, such as a frame, which a saved result must not repeat."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from stippler.contracts.choices import Choices
from stippler.contracts.options import declared, flag
from stippler.host.registry import installed


def without_unsaved(choices: Choices) -> tuple[Choices, list[str]]:
    """The choices without their one-run options, and the flags of those that were set."""
    exporters, dropped = installed().exporters.usable(), list[str]()

    def kept(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
        fields = declared(exporters[name].options) if name in exporters else {}
        passing = [key for key in options if key in fields and not fields[key].saved]
        dropped.extend(flag(name, key) for key in passing if options[key] != fields[key].default)
        return {key: value for key, value in options.items() if key not in passing}

    machines = tuple(replace(e, options=kept(e.exporter, e.options)) for e in choices.machines)
    options = {name: own for name, each in choices.options.items() if (own := kept(name, each))}
    return replace(choices, machines=machines, options=options), list(dict.fromkeys(dropped))
