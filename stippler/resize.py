"""A saved result at another size, on another page or for another tool."""

import dataclasses

import numpy as np

from stippler import sizing
from stippler.arrays import norms
from stippler.formats import Format
from stippler.machines import is_same_machine
from stippler.order import Order
from stippler.placing import Disc, lies_on_its_disc, measured_side, placement_for
from stippler.settings import Settings
from stippler.toolpath import Toolpath, extent_of, margin_of

CHANGEABLE = ("size", "page", "margin", "line_width")


def resized_result(
    saved: Toolpath, order: Order, formats: list[Format]
) -> tuple[Toolpath, list[str]]:
    """With warnings about what changed."""
    settings = order.settings
    fixed = tuple(each.name for each in dataclasses.fields(Settings) if each.name not in CHANGEABLE)
    order.refuse_if_set(fixed, "cannot change a line that is already solved")
    width, warnings = _line_width(saved, settings, formats)
    toolpath, scale = dataclasses.replace(saved, line_width=width), 1.0
    if settings.size or settings.page or settings.margin is not None:
        disc = None
        is_round = saved.dimension == 2 and any(each.needs.disc for each in formats)
        if is_round and not lies_on_its_disc(saved):
            disc = Disc.around(np.concatenate(saved.strokes))
        longest = 2 * disc.radius if disc else float(extent_of(saved).max())
        placement = placement_for(saved, settings, disc, longest)
        toolpath, scale = placement.applied(toolpath), placement.scale
        warnings += [*placement.warnings, *_lost_page(saved.flat or saved, settings)]
    if scale != 1 or width != saved.line_width:
        toolpath = dataclasses.replace(toolpath, warnings=_crowding(toolpath))
    return toolpath, warnings


def _lost_page(saved: Toolpath, settings: Settings) -> list[str]:
    margin = margin_of(saved)
    is_even = np.ptp(margin) < 1e-6
    if settings.page or margin.max() < 1e-6 or (is_even and settings.margin is not None):
        return []
    sides = "x".join(f"{side:g}" for side in saved.size)
    name, value = ("margin", f"{margin[0]:g}") if is_even else ("page", sides)
    return [
        f"The saved {name} is not kept when the size changes. Add --{name} {value}mm to keep it."
    ]


def _line_width(
    saved: Toolpath, settings: Settings, formats: list[Format]
) -> tuple[float, list[str]]:
    """A machine that is new to the line brings its own, unless the user chose one for any."""
    if settings.line_width:
        return settings.line_width, []
    chosen = saved.choices.width_was_chosen
    for each in formats:
        machine = each.machine
        # A wire was solved for its own diameter, which a machine's usual one must not replace.
        if not (machine and machine.line_width) or each.needs.stock == "wire":
            continue
        before = saved.choices.machine_for(machine.exporter)
        is_same = is_same_machine(machine, before) if before else machine.name == saved.machine
        if machine == before or (chosen and (is_same or not saved.machine)):
            continue
        replaced = (
            f"The line was drawn {saved.line_width:g}mm wide, and {machine.name} makes it "
            f"{machine.line_width:g}mm. Add --line-width {saved.line_width:g}mm to keep it."
        )
        return machine.line_width, [replaced] * (chosen and machine.line_width != saved.line_width)
    return saved.line_width, []


def _crowding(toolpath: Toolpath) -> tuple[str, ...]:
    lines = [stroke for stroke in toolpath.layers[0].strokes if len(stroke) > 1]
    if toolpath.dimension != 2 or not lines:
        return ()
    points = np.concatenate([line[1:] for line in lines])
    steps = np.concatenate([norms(np.diff(line, axis=0)) for line in lines])
    cell = max(10 * toolpath.line_width, 8 * float(np.median(steps)))
    _, which = np.unique(np.floor(points / cell) @ [1, 1j], return_inverse=True)
    covered = np.percentile(np.bincount(which, steps), 99) * toolpath.line_width / cell**2
    if covered <= 1.05:
        return ()
    size = measured_side(toolpath) * covered / sizing.COVERAGE
    return (
        f"At this size a line of {toolpath.line_width:g}mm covers the darkest parts to "
        f"{covered:.0%}, so strokes pile up. --size {size:.0f}mm would fit, or draw it anew.",
    )
