"""Machine profiles: TOML files that preset an exporter's options, and a few settings."""

import contextlib
import shlex
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

from stippler.common.files import read_bytes
from stippler.common.text import decoded
from stippler.contracts.choices import Machine
from stippler.contracts.exporter import Output
from stippler.contracts.options import checked, declared
from stippler.contracts.source import Source
from stippler.errors import StipplerError, blaming
from stippler.host.registry import Registry, installed
from stippler.host.settings import Settings


def load_machine(name: str | PathLike[str]) -> Machine:
    """A machine by its name, or from the user's own file."""
    path = Path(name)
    if str(path) not in installed().machines.claims:
        if path.suffix or path.is_file():
            return _read(path)
        if Path(f"{path}.toml").is_file():
            raise StipplerError(
                f"Unknown machine {str(path)!r}. For your own file, write {path}.toml."
            )
    machine = _listed(installed(), str(path))
    return replace(machine, options=dict(machine.options))


@lru_cache(maxsize=64)  # every format of every job asks, some for all the machines
def _listed(host: Registry, name: str) -> Machine:
    path = host.machines[name]
    return replace(_read(path), name=path.stem)


def usable_machines(names: Iterable[str] | None = None) -> list[Machine]:
    """These listed machines, or all, less the broken ones. `stippler machines` reports those."""
    machines = []
    for name in installed().machines.claims if names is None else names:
        with contextlib.suppress(StipplerError):
            machines.append(load_machine(name))
    return machines


def _read(path: Path) -> Machine:
    return parse_profile(decoded(read_bytes(path), path.name), path)


def profile_from(source: Source) -> Output:
    """A validated profile from the first exporter that understands this file."""
    refusals = []
    for exporter in installed().exporters.everything:
        try:
            with blaming(f"The {exporter.name} exporter"):
                output = exporter.profile_from(source)
            if output:
                parse_profile(output.data.decode(), Path(source.name))
                return output
        except StipplerError as error:
            refusals.append(error)
    raise refusals[-1] if refusals else StipplerError(f"No plugin reads {source.name} for that.")


def parse_profile(text: str, path: Path) -> Machine:
    """`path` only gives it its name."""
    try:
        profile = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        command = f"stippler machines --from {shlex.quote(path.name)} > mine.toml"
        sliced = f"If a slicer wrote it, use: {command}"
        cure = "Mend that line." if path.suffix.lower() == ".toml" else sliced
        raise StipplerError(f"{path.name} is not valid TOML: {error}. {cure}") from None
    texts = {key: _text(profile, key, path) for key in ("extends", "exporter", "description")}
    base = Machine("", "")
    if texts["extends"]:
        try:
            installed().machines[texts["extends"]]  # so that there can be no cycle
        except StipplerError as error:
            raise StipplerError(f"{path.name} can extend only a listed machine. {error}") from None
        base = load_machine(texts["extends"])
    exporters, format = installed().exporters, texts["exporter"] or base.exporter
    exporter = exporters[format] if format else exporters.default_for("profile")
    manifold = base.manifold
    # An exporter's own option of that name comes first.
    if "manifold" in profile and "manifold" not in declared(exporter.options):
        try:
            manifold = installed().manifolds[_text(profile, "manifold", path)].name
        except StipplerError as error:
            raise StipplerError(f"The key 'manifold' in {path.name}: {error}") from None

    def label(key: str) -> str:
        return f"The key {key!r} in {path.name}"

    usual = {"line_width": profile.pop("line_width", base.line_width), "size": base.size}
    if "size" not in declared(exporter.options):
        usual["size"] = profile.pop("size", base.size)
    usual = checked(Settings, usual, label)
    options = checked(exporter.options, base.options | profile, label)
    return Machine(
        path.name,
        exporter.name,
        texts["description"],
        usual.get("line_width"),
        options,
        manifold,
        usual.get("size"),
    )


def _text(profile: dict[str, Any], key: str, path: Path) -> str:
    """Taken out of the profile, so that only the exporter's options remain."""
    text = profile.pop(key, "")
    if not isinstance(text, str):
        raise StipplerError(f"{key} in {path.name} should be text, in quotes.")
    return text


def nearest_profile(format: str, name: str, options: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The installed profile that these options are most like, and the keys in which they differ.

    A profile of the same name is the one to be like. With no profile, it is the defaults.
    """
    host = installed()
    defaults = {key: e.default for key, e in declared(host.exporters[format].options).items()}
    profiles = usable_machines([name] if name in host.machines.claims else None)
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
