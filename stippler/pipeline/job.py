"""What the user asked for, checked as far as it can be without the input."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from typing import Any

from stippler.contracts.choices import Machine
from stippler.contracts.options import checked, flag
from stippler.contracts.source import Source
from stippler.engine.problem import Paper
from stippler.errors import StipplerError
from stippler.host.profiles import load_machine
from stippler.host.registry import installed
from stippler.host.settings import Settings

Options = Mapping[str, Mapping[str, Any]]  # exporters' options, by format


@dataclass(frozen=True)
class Job:
    """It holds no path, so that it can be sent to another computer."""

    settings: Settings
    formats: Options = field(default_factory=dict)
    machine: Machine | None = None
    mask: Source | None = None
    paper: Paper | None = None
    length_has_unit: bool = False
    later: Options = field(default_factory=dict)  # only to be kept in a saved result
    exports: bool = True  # if not, the line is only made to suit the formats

    @property
    def manifold(self) -> str | None:
        """The one that is named, by the user or else by the machine."""
        return self.settings.manifold or (self.machine.manifold if self.machine else None)

    def is_set(self, name: str) -> bool:
        return bool(getattr(self.settings, name) != getattr(Settings(), name))

    def refuse_if_set(self, names: tuple[str, ...], reason: str) -> None:
        for name in names:
            if self.is_set(name):
                raise StipplerError(f"{flag(name)} {reason}. Leave it out.")


def make_job(
    settings: Mapping[str, Any],
    formats: Options,
    machine: str | PathLike[str] | None = None,
    mask: Source | None = None,
    later: Options | None = None,
) -> Job:
    """From values as a user gives them, whether as flags or as arguments."""
    host = installed()
    formats = {host.exporters[name].name: options for name, options in formats.items()}
    for name, options in {**formats, **(later or {})}.items():
        checked(host.exporters[name].options, options, partial(flag, name))
    profile = load_machine(machine) if machine else None
    values = checked(Settings, {**settings, "mask": mask and mask.name}, flag)
    if "style" in values:
        style = host.styles[values["style"]]
        # To name the default asks for nothing, so it goes with dots and saved results too.
        values["style"] = None if style is host.styles.default_for("line") else style.name
    ends_in_digit = str(settings.get("length") or 0).strip(" .")[-1:].isdigit()
    has_unit = values.get("length") is not None and not ends_in_digit
    return Job(
        Settings(**values), formats, profile, mask, length_has_unit=has_unit, later=later or {}
    )
