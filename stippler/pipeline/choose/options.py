"""Which machine and options a format gets: those named now, or those that the line carries."""

import contextlib
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from stippler.common.text import listed
from stippler.contracts.choices import Choices, Machine
from stippler.contracts.exporter import Exporter
from stippler.contracts.options import UNSET, checked, declared, flag, without_unset
from stippler.contracts.toolpath import Toolpath
from stippler.errors import StipplerError, blaming
from stippler.host.profiles import is_same_machine, load_machine, nearest_profile
from stippler.host.registry import installed
from stippler.pipeline.data import Format, Request

LONGEST_QUOTE = 100  # characters of a stranger's text that a warning shows


def formats_named(
    names: Sequence[str],
    request: Request,
    dimension: int,
    earlier: Toolpath | None = None,
    beside: Sequence[str] = (),
) -> list[Format]:
    """The named formats. They may inherit options from those `beside` them; see `follows`."""
    machines = [request.machine, *(earlier.choices.machines if earlier else ())]
    present = {*names, *beside, *(each.exporter for each in machines if each)}

    def chosen(name: str, follows: bool = True) -> Format:
        exporter = installed().exporters[name]
        presets = dict(request.thing.options.get(name, {})) if request.thing else {}
        if earlier and request.thing:
            presets |= _saved_by_followers(exporter, earlier)
        if follows and exporter.follows in present:
            with contextlib.suppress(StipplerError):  # the named machine takes another format
                presets |= _inherited(exporter, chosen(exporter.follows, follows=False))
        options = request.options.get(name, {})
        return choose_format(exporter, options, request.machine, dimension, earlier, presets)

    return [chosen(name) for name in names]


def _inherited(follower: Exporter[Any], leader: Format) -> dict[str, Any]:
    """The leader's options that the follower has too, unless they are at the leader's default."""
    values, fields = vars(leader.options), declared(leader.exporter.options)
    shared = fields.keys() & declared(follower.options)
    return {key: values[key] for key in shared if values[key] != fields[key].default}


def _saved_by_followers(leader: Exporter[Any], earlier: Toolpath) -> dict[str, Any]:
    """Options saved with a format that follows this one, as a plaque's plate is for its G-code."""
    exporters, fields = installed().exporters.usable(), declared(leader.options)
    shared: dict[str, Any] = {}
    for name, saved in earlier.choices.options.items():
        if name in exporters and exporters[name].follows == leader.name:
            shared |= {key: each for key, each in saved.items() if key in fields}
    return _as_saved(leader, shared)


def choose_format(
    exporter: Exporter[Any],
    options: Mapping[str, Any],
    named: Machine | None,
    dimension: int,
    earlier: Toolpath | None = None,
    presets: Mapping[str, Any] | None = None,
) -> Format:
    """Options take precedence in this order: `options`, `earlier`, the machine, `presets`."""
    name, choices = exporter.name, earlier.choices if earlier else Choices()
    machine, notes = _machine_for(exporter, named, dimension, earlier)
    typed = checked(exporter.options, options, partial(flag, name))
    kept, before = _as_saved(exporter, choices.options.get(name, {})), choices.machine_for(name)
    kept = without_unset(kept, options)
    if machine and before and not is_same_machine(machine, before):
        # A power or a text that suited one machine may ruin the work on another.
        lost, kept = [key for key in kept if key not in typed], {}
        if lost:
            flags = ", ".join(flag(name, key) for key in lost)
            notes.append(
                f"The line was drawn with {flags} for another machine, so that is not used on "
                f"{machine.name}. Give it again if it suits this one."
            )
    chosen = kept | typed
    values = {
        **(presets or {}),
        **_as_saved(exporter, machine.options if machine else {}),
        **chosen,
    }
    foreign = {
        key: text
        for key, text in choices.foreign.get(name, {}).items()
        if key not in typed and (key in kept or (machine is before and machine is not named))
    }
    if foreign:
        notes.append(foreign_text_warning(name, foreign))
    own = (
        nearest_profile(name, "", machine.options)[1] if machine and not _is_listed(machine) else []
    )
    with blaming(f"The {name} exporter"):
        settled = exporter.options(**values)
    return Format(
        exporter,
        settled,
        machine,
        chosen=chosen,
        typed=frozenset(typed),
        given=frozenset([*chosen, *own]),
        foreign=foreign,
        notes=tuple(notes),
    )


def _is_listed(machine: Machine) -> bool:
    return machine.name in installed().machines.claims


def _as_saved(exporter: Exporter[Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Validates stored options, as they may have come from a file."""
    values = {key: UNSET if value is None else value for key, value in options.items()}
    return checked(exporter.options, values, lambda key: f"The saved {flag(exporter.name, key)}")


def drawn_for(toolpath: Toolpath) -> Machine | None:
    carried = [each for each in toolpath.choices.machines if each.name == toolpath.machine]
    if carried or toolpath.machine not in installed().machines.claims:
        return next(iter(carried), None)
    return load_machine(toolpath.machine)


def needs_its_own_machine(exporter: Exporter[Any], dimension: int) -> bool:
    """Whether its machines differ so much that the default cannot stand in for one named."""
    return dimension in exporter.default_machines and len(exporter.machines) > 1


def _machine_for(
    exporter: Exporter[Any], named: Machine | None, dimension: int, earlier: Toolpath | None
) -> tuple[Machine | None, list[str]]:
    """This format's machine, and warnings. A default never replaces a named one in silence."""
    name, default = exporter.name, exporter.default_machines.get(dimension)
    meant = named or (drawn_for(earlier) if earlier else None)
    if meant and meant.exporter == name:
        return meant, []
    ambiguous = needs_its_own_machine(exporter, dimension)
    if earlier and not (named and ambiguous) and (carried := earlier.choices.machine_for(name)):
        return carried, []
    if earlier and earlier.machine and meant is None:  # version 1 kept only a profile's name
        lost = f"This line was drawn for {earlier.machine}. Name it with --machine."
        if default:
            raise StipplerError(lost)
        return None, [lost] * (exporter.needs(exporter.options()).stock != "none")
    if not (meant and default):
        return load_machine(default) if default else None, []
    mismatch = f"The machine {meant.name} takes {meant.exporter}, not {name}."
    if ambiguous:
        raise StipplerError(
            f"{mismatch} Use --to {meant.exporter}, or name a machine for {name}, "
            f"such as --machine {default}."
        )
    return load_machine(default), [f"{mismatch} The {name} file is for {default}."]


def foreign_text_warning(format: str, texts: Mapping[str, str]) -> str:
    """Short texts are quoted. A slicer's start would fill the screen, so it is only named."""
    brought = "; ".join(f"{key} = {text!r}" for key, text in texts.items())
    if len(brought) > LONGEST_QUOTE:
        brought = f"its {listed(texts, 'and')}"
    return (
        f"This saved result brings text of its own for the {format} file: {brought}, so read the "
        "file before you run it, unless that is yours."
    )


def refuse_stray_options(
    request: Request, names: Collection[str], cure_for: Callable[[str], str] | None = None
) -> None:
    """Refuses options of formats other than `names`, unless a saved result will store them.

    `cure_for` gives the advice for a format that --to alone cannot add to this job.
    """
    exporters, machine = installed().exporters, request.machine
    used, takes = [exporters[name] for name in names], machine and machine.exporter
    strays = request.options.keys() - names - {e.follows for e in used if e.follows == takes}
    if not strays or any(each.keeps_choices for each in used):
        return
    exporter = exporters[min(strays)]
    format, key = exporter.name, next(iter(request.options[exporter.name]))
    meant = [flag(each.name, key) for each in used if key in declared(each.options)]
    cure = f", or write {listed(meant)}" if meant else ""
    if cure_for:
        raise StipplerError(
            f"{flag(format, key)} is for {format} files, and this job writes none. "
            f"Leave it out{cure}{cure_for(format)}."
        )
    if machine and takes != format and exporter.default_machines and len(exporter.machines) > 1:
        raise StipplerError(
            f"{flag(format, key)} is for {format} files, and the machine {machine.name} takes "
            f"{takes}. Leave it out{cure}."
        )
    other = " or a --machine" if exporter.machines and not (request.formats or machine) else ""
    raise StipplerError(f"{flag(format, key)} needs --to {format}{other}. Add that{cure}.")
