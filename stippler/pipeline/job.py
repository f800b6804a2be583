"""Checks what the user asked for, as far as that can be done without the input."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from typing import Any

from stippler.contracts.options import checked, flag
from stippler.contracts.source import Source
from stippler.host.profiles import load_machine
from stippler.host.registry import installed
from stippler.host.settings import Settings
from stippler.pipeline.data import Job, Options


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
    style = host.styles[values["style"]].name if "style" in values else None
    if style:
        # The style for any line goes with dots and saved results too, where it asks for nothing.
        values["style"] = None if style == host.styles.default_for("line").name else style
    ends_in_digit = str(settings.get("length") or 0).strip(" .")[-1:].isdigit()
    has_unit = values.get("length") is not None and not ends_in_digit
    return Job(
        Settings(**values),
        formats,
        profile,
        mask,
        length_has_unit=has_unit,
        later=later or {},
        style=style,
    )
