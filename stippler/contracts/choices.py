"""What the user chose about a line's files. It travels with the line, into saved results too."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Machine:
    """A profile, with all that it inherits filled in."""

    name: str
    exporter: str
    description: str = ""
    line_width: float | None = None
    options: dict[str, Any] = field(default_factory=dict)
    # A line knows its own manifold and size, so a saved result does not keep these.
    manifold: str | None = field(default=None, compare=False)
    size: tuple[float, ...] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Choices:
    machines: tuple[Machine, ...] = ()  # at most one for each format
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # flags, by format
    width_was_chosen: bool = False  # by the user, so that no machine's usual width replaces it
    # By format and option, the texts that came from a saved file and are in no installed profile.
    foreign: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # The settings that made the line, as they would be typed. Only `make` still acts.
    settings: Mapping[str, str | bool] = field(default_factory=dict)

    def machine_for(self, format: str) -> Machine | None:
        return next((each for each in self.machines if each.exporter == format), None)
