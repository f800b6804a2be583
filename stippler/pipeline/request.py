"""Checks what the user asked for, as far as that can be done without the input."""

import re
from collections.abc import Mapping
from functools import partial
from os import PathLike
from typing import Any

from stippler.common import limits
from stippler.contracts.options import checked, flag, says_unset
from stippler.contracts.source import Source
from stippler.errors import StipplerError
from stippler.host.profiles import load_machine
from stippler.host.registry import installed
from stippler.host.settings import Settings
from stippler.pipeline.crop import check_crop
from stippler.pipeline.data import Options, Request


def _struts(value: object) -> str | None:
    """The word auto, or a whole number in digits."""
    if value is None:
        return None
    text = "0" if says_unset(value) else str(value).strip().lower()
    if text == "auto":
        return text
    if re.fullmatch("[0-9]{1,9}", text) and int(text) <= limits.STRUTS:
        return str(int(text))
    raise StipplerError(
        f"--struts: {value!r} is not auto, none or a whole number up to {limits.STRUTS}."
    )


def make_request(
    settings: Mapping[str, Any],
    formats: Options,
    machine: str | PathLike[str] | None = None,
    mask: Source | None = None,
    later: Options | None = None,
) -> Request:
    """From values as a user gives them, whether as flags or as arguments."""
    host = installed()
    formats = {host.exporters[name].name: options for name, options in formats.items()}
    for name, options in {**formats, **(later or {})}.items():
        checked(host.exporters[name].options, options, partial(flag, name))
    profile = load_machine(machine) if machine else None
    given = {**settings, "mask": mask and mask.name, "struts": _struts(settings.get("struts"))}
    values = checked(Settings, given, flag)
    if "crop" in values:
        check_crop(values["crop"])
    style = host.styles[values["style"]].name if "style" in values else None
    if style:
        # The style for any line goes with dots and saved results too, where it asks for nothing.
        values["style"] = None if style == host.styles.default_for("line").name else style
    ends_in_digit = str(settings.get("length") or 0).strip(" .")[-1:].isdigit()
    has_unit = values.get("length") is not None and not ends_in_digit
    return Request(
        Settings(**values),
        formats,
        profile,
        mask,
        length_has_unit=has_unit,
        later=later or {},
        style=style,
    )
