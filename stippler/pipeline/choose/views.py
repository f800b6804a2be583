"""A thing's own formats, which its line suits, and the others that can be views of that line."""

from dataclasses import replace
from functools import partial

from stippler.common.text import listed
from stippler.contracts.choices import Machine
from stippler.contracts.options import checked, declared, flag
from stippler.contracts.toolpath import Toolpath
from stippler.errors import StipplerError
from stippler.host.registry import installed
from stippler.host.things import Thing
from stippler.pipeline.choose.medium import most_demanding
from stippler.pipeline.choose.options import (
    drawn_for,
    formats_named,
    needs_its_own_machine,
    refuse_stray_options,
)
from stippler.pipeline.choose.thing import listed_machines
from stippler.pipeline.data import Format, Formats, Request

MOST_NAMED = 3  # machines that a message lists


def formats_of_thing(
    thing: Thing, request: Request, layouts: tuple[int, ...], earlier: Toolpath | None
) -> Formats:
    names = _own_names(thing, request.machine, earlier)
    request = _with_shared_options(request, [*names, *request.formats])
    refuse_stray_options(request, [*request.formats, *names], partial(_way_to, thing, request))
    for name in request.formats:
        exporter, machine = installed().exporters[name], request.machine
        if machine and machine.exporter != name and needs_its_own_machine(exporter, layouts[0]):
            raise StipplerError(
                f"The machine {machine.name} takes {machine.exporter}, not {name}. "
                f"Use --to {listed(names)}{_way_to(thing, request, name)}."
            )
    first, *others = formats_named(names, request, layouts[0], earlier, request.formats)
    suited = [first, *(each for each in others if set(each.needs.dimensions) & set(layouts))]
    written = formats_named(request.formats, request, layouts[0], earlier, names) or suited
    asked = {each.exporter.name for each in written}
    return Formats(written, [each for each in suited if each.exporter.name not in asked], suited)


def _own_names(thing: Thing, named: Machine | None, earlier: Toolpath | None) -> list[str]:
    machine = named or (drawn_for(earlier) if earlier else None)
    return thing.formats_on(machine.exporter if machine else None)


def _with_shared_options(request: Request, names: list[str]) -> Request:
    """Moves options such as --bends-flip to the format that they follow, so that both agree."""
    exporters, options = installed().exporters, dict(request.options)
    for name, typed in request.options.items():
        if (leader := exporters[name].follows) not in names:
            continue
        kind, own = exporters[leader].options, options.get(leader, {})
        shared = {key: each for key, each in typed.items() if key in declared(kind)}
        values = checked(kind, shared, partial(flag, name))
        for key, each in checked(kind, own, partial(flag, leader)).items():
            if values.get(key, each) != each:
                raise StipplerError(
                    f"{flag(name, key)} and {flag(leader, key)} differ, and both describe one "
                    "object. Leave one out."
                )
        options[leader] = {**shared, **own}
        options[name] = {key: each for key, each in typed.items() if key not in shared}
    return replace(request, options={name: each for name, each in options.items() if each})


def check_holds(
    view: Format, suited: list[Format], thing: Thing, request: Request, earlier: Toolpath | None
) -> None:
    """Refuses a format whose `Needs` are stricter than those that the thing's line meets."""
    needs = view.needs
    drawn = suited
    if earlier and request.machine:  # the line stays what it was made for
        names = _own_names(thing, None, earlier)
        drawn = formats_named(names, replace(request, machine=None), earlier.dimension, earlier)
    medium, is_own = most_demanding(drawn).medium, any(needs == each.needs for each in suited)
    if view.medium.is_solid and view.medium not in [each.medium for each in drawn]:
        reason = f"it needs a line for {view.medium.label}, and this one is for {medium.label}"
    elif (needs.bend_radius or (needs.spacing and "mesh" in thing.inputs)) and not is_own:
        # Room for a tool between the strands matters in a sculpture. A flat wire lies open.
        reason = "it bends the wire in its own way, which needs another line"
    elif (needs.disc or needs.band) and not is_own:
        reason = "it needs a line that is fitted to its own round shape"
    else:
        return
    other = _way_to(thing, request, view.exporter.name, view) or ", or --make something else"
    raise StipplerError(
        f"{view.label} cannot hold the line of --make {thing.name}: {reason}. Use --to "
        f"{listed(e.exporter.name for e in drawn)}{', or draw it anew' if earlier else other}.",
        about=["--to", "--machine"],
    )


def _way_to(thing: Thing, request: Request, format: str, view: Format | None = None) -> str:
    """The end of a sentence that says which machine would give this thing that format, if any."""
    follows = installed().exporters[format].follows
    able = [
        machine.name
        for machine, needs, things in listed_machines(installed())
        if thing.name in things
        if machine.exporter == format
        or (view and machine.exporter == follows and needs.stock == view.needs.stock)
    ]
    if len(able) > MOST_NAMED:
        return ", or name your machine with --machine"
    if able:
        return f", or use --machine {listed(able)}"
    return ", or leave out --machine" * bool(request.machine and format in thing.formats)
