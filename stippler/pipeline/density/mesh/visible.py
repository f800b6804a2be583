"""The surface that can be seen, counted once.

A mesh may have each face twice, or an inner wall, and a wire round it should not show that.
"""

import itertools
import math

import numpy as np

from stippler.common.arrays import Array, neighbour_tree, unit
from stippler.common.progress import still_working
from stippler.pipeline.density.mesh.surface import Surface

# The directions of view, each used both ways.
VIEWS = unit(np.array([e for e in itertools.product((-1.0, 0, 1), repeat=3) if e > (0, 0, 0)]))
POINTS_A_PIXEL = 8  # in a view, so that no pixel of the nearest surface is empty
REACHES = (0.01, 0.035)  # of the longest side: the bounds on how near two sheets count as one
NEIGHBOURS = 120  # points of one sheet within that reach, if there are so many
PROBES, FIRST_PROBES = 4000, 400
SINGLE = 1.3  # sheets; a crease or chance gives so many to a plain surface
MUCH = 0.2  # of the surface. Where less is hidden or doubled, it is part of the shape


def seen_once(surface: Surface, spacing: float) -> Array:
    """For each point, 0 if it is hidden, and otherwise one over the number of sheets there.

    `spacing` is the wire's, as a share of the longest side.
    """
    points = surface.points
    is_seen = _is_seen(points, math.sqrt(POINTS_A_PIXEL * surface.area / len(points)))
    has_inner_wall = is_seen.mean() < 1 - MUCH
    if not has_inner_wall:
        is_seen[:] = True
    weights, reach = is_seen.astype(float), float(np.clip(spacing, *REACHES))
    # Of an inner wall that lies close behind the outer one, a thin scatter of points is left.
    single = 1 if has_inner_wall else SINGLE
    weights[is_seen] /= _sheets(points[is_seen], surface.area * weights.mean(), reach, single)
    return weights


def _is_seen(points: Array, pixel: float) -> Array:
    is_seen, points = np.zeros(len(points), bool), points.astype(np.float32)
    for view in VIEWS:
        still_working()
        across = unit(np.cross([view], np.eye(3)[abs(view).argmin()]))[0]
        axes = np.array([across, np.cross(view, across), view], np.float32) / np.float32(pixel)
        x, y, depth = axes @ points.T
        row, column = ((each - each.min()).astype(np.intp) for each in (x, y))
        cell = row * (column.max() + 1) + column
        for height in (depth, -depth):
            nearest = np.full(cell.max() + 1, -np.inf, np.float32)
            np.maximum.at(nearest, cell, height)
            is_seen |= height > nearest[cell] - 1
        if is_seen.mean() > 1 - MUCH:
            break
    return is_seen


def _sheets(points: Array, area: float, reach: float, single: float) -> Array | float:
    """How many layers of surface lie within `reach` of each point, judged by the area there.

    Up to `single` count as one.
    """
    alone = len(points) * math.pi * reach**2 / area
    stride = max(int(alone / NEIGHBOURS), 1)
    tree = neighbour_tree(points[::stride])

    def at(count: int) -> tuple[Array, Array]:
        probes = points[:: max(len(points) // count, 1)]
        return probes, tree.query_ball_point(probes, reach, return_length=True) * stride / alone

    if np.mean(at(FIRST_PROBES)[1] > single) < MUCH:
        return 1.0
    probes, sheets = at(PROBES)
    sheets = np.where(sheets > single, sheets, 1)
    return np.asarray(sheets[neighbour_tree(probes).query(points)[1]])
