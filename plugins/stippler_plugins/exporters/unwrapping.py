"""A line on a cylinder, joined again where the seam cut it, for a machine that turns its work."""

from dataclasses import replace

import numpy as np

from stippler.plugin import Array, Layer, Toolpath, extent_of, margin_of
from stippler_plugins.exporters.polylines import widths_beside

SAME = 1e-6  # of the way round: nearer ends are one point


def has_seam(toolpath: Toolpath) -> bool:
    return any(toolpath.wraps[:1])


def way_round(toolpath: Toolpath) -> float:
    """A picture with a seam goes once round. Any other lies on a page that does."""
    return float(extent_of(toolpath)[0]) if has_seam(toolpath) else toolpath.size[0]


def unwrapped(toolpath: Toolpath) -> Toolpath:
    """Its strokes run on beyond the sides of the page, by as many turns as they make."""
    if not has_seam(toolpath):
        return toolpath
    return replace(
        toolpath, layers=tuple(_joined(each, way_round(toolpath)) for each in toolpath.layers)
    )


def _joined(layer: Layer, period: float) -> Layer:
    pieces = widths_beside(layer.strokes, layer.widths) if layer.widths else layer.strokes
    runs: list[list[Array]] = []
    for piece in pieces:
        if runs and len(piece) > 1:
            end = runs[-1][-1][-1]
            onward = near_turn(piece, 0, end[0], period)
            if abs(onward[0] - end)[:2].max() < SAME * period:
                runs[-1].append(onward[1:])
                continue
        runs.append([piece])
    lines = [np.concatenate(run) for run in runs]
    for line in lines:
        if abs(line[-1] - line[0])[:2].max() < SAME * period:
            line[-1] = line[0]
    widths = tuple(line[:, 2] for line in lines) if layer.widths else None
    return replace(layer, strokes=tuple(line[:, :2] for line in lines), widths=widths)


def near_turn(rows: Array, axis: int, place: float, period: float) -> Array:
    """Moved along this axis by whole turns, until it starts as near to `place` as it can."""
    moved = rows.copy()
    moved[:, axis] += period * round((place - rows[0, axis]) / period)
    return moved


def wrapped(rows: Array, toolpath: Toolpath) -> list[Array]:
    """Back on the page, and so cut at the seam."""
    period = way_round(toolpath)
    turns = np.floor((rows[:, 0] - margin_of(toolpath)[0]) / period)
    return np.split(rows - np.outer(turns, [period, 0, 0]), np.flatnonzero(np.diff(turns)) + 1)
