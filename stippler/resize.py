"""A saved result at another size, on another page or for another tool."""

import dataclasses

import numpy as np

from stippler import layout, sizing
from stippler.arrays import norms
from stippler.formats import Format
from stippler.order import Order
from stippler.settings import Settings
from stippler.toolpath import Toolpath, extent_of

CHANGEABLE = ("size", "page", "margin", "line_width")


def resized_result(saved: Toolpath, order: Order, formats: list[Format]) -> Toolpath:
    settings = order.settings
    fixed = tuple(each.name for each in dataclasses.fields(Settings) if each.name not in CHANGEABLE)
    order.refuse_if_set(fixed, "cannot change a line that is already solved")
    toolpath, scale = saved, 1.0
    if settings.size or settings.page or settings.margin is not None:
        scale, page = sizing.fit_layouts(saved, settings, float(extent_of(saved).max()))
        toolpath = layout.on_page(saved, scale, page)
    # A wire was solved for its own diameter, which a machine's usual one must not replace.
    tools = [each.machine for each in formats if each.needs.stock != "wire"]
    widths = [settings.line_width, *(tool.line_width for tool in tools if tool), saved.line_width]
    toolpath = dataclasses.replace(toolpath, line_width=next(filter(None, widths)))
    if scale == 1 and toolpath.line_width == saved.line_width:
        return toolpath
    return dataclasses.replace(toolpath, warnings=_crowding(toolpath))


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
    size = extent_of(toolpath).max() * covered / sizing.COVERAGE
    return (
        f"At this size a line of {toolpath.line_width:g}mm covers the darkest parts to "
        f"{covered:.0%}, so strokes pile up. --size {size:.0f}mm would fit, or draw it anew.",
    )
