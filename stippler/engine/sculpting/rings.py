"""Rings: plane sections of a solid, which can be bent flat."""

import itertools
from typing import NamedTuple

import numpy as np

from stippler.common.arrays import Array, unit
from stippler.common.level_lines import level_lines
from stippler.common.polylines import in_steps, length_of, smoothed, split_like
from stippler.common.progress import still_working
from stippler.engine.sculpting.hull import CELL, Hull
from stippler.engine.sculpting.loops import SOLE, STEP, Loop
from stippler.engine.shadows import camera

APART = 0.045  # between parallel sections
TILTS = range(0, 180, 15)  # of the planes that are square to the profile, from upright
TURNS = (0, 30, 45, 60)  # of the upright planes, from the profile's
SMOOTHING = 0.02
# The least mean sine between a plane and the surface. A flatter cut only grazes the solid.
LEAST_SINE, LEAST_IF_ASLANT = 0.7, 0.88
CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))


class Plane(NamedTuple):
    normal: Array
    is_square: bool  # to the profile, and level or upright


def planes_for(azimuth: int, both_ways: bool) -> list[Plane]:
    """The ways to cut. With a mirror, those that turn one way stand for their images too."""
    right, up, _ = camera(azimuth, 0)
    tilted = [np.cos(tilt) * right + np.sin(tilt) * up for tilt in np.radians(TILTS)]
    turns = {*TURNS, *(-each for each in TURNS if both_ways)}
    normals = tilted + [camera(azimuth + each, 0)[2] for each in sorted(turns)]
    is_square = (np.array(normals) @ np.array([right, up]).T).max(axis=1) > 0.999
    return list(map(Plane, normals, is_square.tolist()))


def rings(hull: Hull, plane: Plane, shortest: float, shift: float) -> list[tuple[Loop, float]]:
    """Each with its mean sine. The planes are `shift` of their distance from the middle."""
    normal, least = plane.normal, LEAST_SINE if plane.is_square else LEAST_IF_ASLANT
    heights = (CORNERS * hull.extent) @ normal
    count = int(np.ptp(heights) / APART / 2)
    offsets = heights.mean() + APART * (np.arange(-count, count + 1) + shift)
    found = sections(hull, normal, offsets, shortest)
    if not found:
        return []
    probes = [each.points[::3] for each in found]
    slants = unit(hull.outwards(np.concatenate(probes))) @ normal
    sines = [float(each.mean()) for each in split_like(np.sqrt(1 - slants**2 + 1e-9), probes)]
    return [(each, sine) for each, sine in zip(found, sines, strict=True) if sine > least]


def soles(hull: Hull, shortest: float) -> list[Loop]:
    """Round what the solid stands on."""
    return sections(hull, np.eye(3)[2], SOLE * np.array([0.9]), shortest)


def sections(hull: Hull, normal: Array, offsets: Array, shortest: float) -> list[Loop]:
    still_working()
    across = unit(np.cross([normal], np.eye(3)[abs(normal).argmin()]))
    axes = np.vstack([across, np.cross(normal, across)])
    corners = (CORNERS * hull.extent) @ axes.T
    low = corners.min(axis=0) - 2 * CELL
    shape = np.ceil(np.ptp(corners, axis=0) / CELL).astype(int) + 5
    plane = (low + CELL * (np.indices(shape).T + 0.5)) @ axes
    found = []
    for offset in offsets.tolist():
        depths = 1 - hull.beyond(plane + offset * normal)
        for line in level_lines(depths, 1):
            if length_of([line]) * CELL > shortest:
                flat = smoothed(in_steps(low + CELL * line, STEP), SMOOTHING / STEP)
                found.append(Loop(flat @ axes + offset * normal, normal))
    return found
