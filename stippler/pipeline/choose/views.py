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
from stippler.pipeline.choose.medium import strictest
from stippler.pipeline.choose.options import drawn_for, formats_named, refuse_stray_options
from stippler.pipeline.data import Format, Formats, Request
from stippler.pipeline.medium import MEDIA


def formats_of_thing(
    thing: Thing, request: Request, layouts: tuple[int, ...], earlier: Toolpath | None
) -> Formats:
    names = _own_names(thing, request.machine, earlier)
    request = _with_shared_options(request, names)
    refuse_stray_options(request, [*request.formats, *names])
    first, *others = formats_named(names, request, layouts[0], earlier)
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
                    "machine. Leave one out."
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
    medium, is_own = strictest(drawn), any(needs == each.needs for each in suited)
    if MEDIA[needs.stock].strictness > medium.strictness:
        reason = f"it needs a line for {needs.stock}, and this one is for {medium.name}"
    elif (needs.spacing or needs.bend_radius) and not is_own:
        reason = "it bends the wire in its own way, which needs another line"
    elif (needs.disc or needs.band) and not is_own:
        reason = "it needs a line that is fitted to its own round shape"
    else:
        return
    cure = f"Use --to {listed(each.exporter.name for each in drawn)}"
    if earlier:
        cure += ", or draw it anew"
    elif view.machine and thing.machine and not request.machine:
        cure += ", or name your machine with --machine"
    else:
        cure += ", or --make something else"
    raise StipplerError(
        f"{view.label} cannot hold the line of --make {thing.name}: {reason}. {cure}.",
        about=["--to", "--machine"],
    )
