"""A watertight tube round a line."""

import math

import numpy as np

from stippler.plugin import Array, Toolpath, distances_along, dots, is_closed, unit
from stippler_plugins.exporters.fitting.chords import chords_within

Triangles = tuple[Array, Array]  # vertices, and triangles wound anticlockwise from outside
FEWEST_SIDES = 6  # of the tube, however coarse the tolerance
FINENESS = 40  # the width over how far chords may stray, within what the solver leaves free
ANYWHERE = np.array([[-np.inf], [np.inf]])


def joined(meshes: list[Triangles]) -> Triangles:
    """Listed as one mesh, though they stay separate bodies."""
    firsts = np.cumsum([0, *(len(vertices) for vertices, _ in meshes)])
    faces = [faces + first for (_, faces), first in zip(meshes, firsts, strict=False)]
    return np.vstack([vertices for vertices, _ in meshes]), np.vstack(faces)


def as_chords(line: Array, toolpath: Toolpath, tolerance: float) -> Array:
    """A stretch of the toolpath's line, in as few steps as a solid needs."""
    stray = min(tolerance, toolpath.line_width / FINENESS)
    return chords_within([line], stray, toolpath.smooth, ANYWHERE)[0]


def _normals(line: Array, tangents: Array, closed: bool) -> Array:
    """A normal at each point that turns as little as it can (a rotation-minimising frame)."""
    axes = np.eye(3)[np.argmin(abs(tangents), axis=1)]
    first = unit(np.cross(tangents, axes))
    second = np.cross(tangents, first)
    # Carry each point's arbitrary normal to the next by the least rotation, and note its angle.
    before, after = tangents[:-1], tangents[1:]
    share = dots(first[:-1], after) / (1 + dots(before, after))
    carried = first[:-1] - share[:, None] * (before + after)
    angles = np.r_[0, np.cumsum(np.arctan2(dots(carried, second[1:]), dots(carried, first[1:])))]
    if closed:
        along = distances_along(line)
        angles -= ((angles[-1] + np.pi) % (2 * np.pi) - np.pi) * along / along[-1]
    normals: Array = np.cos(angles)[:, None] * first + np.sin(angles)[:, None] * second
    return normals


def tube(line: Array, radius: float, tolerance: float) -> Triangles:
    """A closed line needs no caps; an open one gets flat ends."""
    closed, heading = is_closed(line), unit(np.diff(line, axis=0))
    ends = heading[[-1, 0]] if closed else heading[[0, -1]]
    tangents = unit(np.vstack([ends[0], heading]) + np.vstack([heading, ends[1]]))
    normals = _normals(line, tangents, closed)
    sides = max(math.ceil(np.pi / math.acos(max(1 - tolerance / radius, 0))), FEWEST_SIDES)
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    rings = (
        np.cos(angles) * normals[:, None] + np.sin(angles) * np.cross(tangents, normals)[:, None]
    )
    vertices = (line[:, None] + radius * rings)[: -1 if closed else None].reshape(-1, 3)
    here = np.arange((len(line) - 1) * sides)
    beside = here - here % sides + (here + 1) % sides
    above, diagonal = (here + sides) % len(vertices), (beside + sides) % len(vertices)
    faces = [np.column_stack([here, beside, diagonal]), np.column_stack([here, diagonal, above])]
    if not closed:
        fan = np.column_stack(
            [np.zeros(sides - 2, int), np.arange(1, sides - 1), np.arange(2, sides)]
        )
        faces += [fan[:, ::-1], fan + len(vertices) - sides]
    return vertices, np.concatenate(faces)
