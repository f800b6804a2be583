"""Machine profiles: TOML files that preset one exporter's options and the line's width."""

import contextlib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stippler.choices import Machine
from stippler.errors import StipplerError
from stippler.host import installed
from stippler.inputs.source import decoded, read_bytes
from stippler.options import checked, declared
from stippler.settings import Settings


def load_machine(name: str | Path) -> Machine:
    """A machine by its name, or from the user's own file."""
    path = Path(name)
    listed = str(name) in installed().machines.claims or not (path.suffix or path.is_file())
    if listed:
        path = installed().machines[str(name)]
    try:
        profile = tomllib.loads(decoded(read_bytes(path), path.name))
    except tomllib.TOMLDecodeError as error:
        raise StipplerError(f"{path.name} is not valid TOML: {error}. Mend that line.") from None
    texts = {key: profile.pop(key, "") for key in ("extends", "exporter", "description")}
    for key, text in texts.items():
        if not isinstance(text, str):
            raise StipplerError(f"{key} in {path.name} should be text, in quotes.")
    base = Machine("", "gcode")
    if texts["extends"]:
        installed().machines[texts["extends"]]  # only a listed machine, so there can be no cycle
        base = load_machine(texts["extends"])
    exporter = installed().exporters[texts["exporter"] or base.exporter]

    def label(key: str) -> str:
        return f"The key {key!r} in {path.name}"

    width = checked(Settings, {"line_width": profile.pop("line_width", base.line_width)}, label)
    options = checked(exporter.options, base.options | profile, label)
    return Machine(
        path.stem if listed else path.name,
        exporter.name,
        texts["description"],
        width.get("line_width"),
        options,
    )


def nearest_profile(format: str, name: str, options: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The installed profile that these options are most like, and the keys in which they differ.

    A profile of the same name is the one to be like. With no profile, it is the defaults.
    """
    host = installed()
    defaults = {key: each[1] for key, each in declared(host.exporters[format].options).items()}
    profiles = []
    for each in [name] if name in host.machines.claims else host.machines.claims:
        with contextlib.suppress(StipplerError):  # another plugin's broken profile
            profiles.append(load_machine(each))
    models = {each.name: defaults | each.options for each in profiles if each.exporter == format}
    differences = {
        name: [key for key, value in model.items() if options.get(key, defaults[key]) != value]
        for name, model in (models or {"": defaults}).items()
    }
    return min(differences.items(), key=lambda each: len(each[1]))


def is_same_machine(one: Machine, other: Machine) -> bool:
    """A profile may be edited between runs, but two machines may also share a file's name."""
    if one == other:
        return True
    if (one.name, one.exporter) != (other.name, other.exporter):
        return False
    first, second = (nearest_profile(e.exporter, e.name, e.options)[0] for e in (one, other))
    return first == second
