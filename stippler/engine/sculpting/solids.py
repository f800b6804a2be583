"""The armature of a solid: its telling profile, and the loops that best complete it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.polylines import area_of
from stippler.contracts.targets import Shape
from stippler.engine.problem import Armature
from stippler.engine.sculpting.choosing import Chooser, Option
from stippler.engine.sculpting.creases import rims
from stippler.engine.sculpting.hull import Hull
from stippler.engine.sculpting.loops import EXACT, SOLE, STEP, Loop, along, grounded, joined
from stippler.engine.sculpting.profiles import (
    Mirror,
    exact_outlines,
    limbs,
    mirrors_of,
    profile,
    telling,
    telling_azimuths,
    twins,
)
from stippler.engine.sculpting.rings import planes_for, rings, soles
from stippler.engine.shadows import AZIMUTHS, VIEWS, Shadows

TOP = len(VIEWS) - 1  # the view from above
LOWEST = 3  # clearances: a lower solid has no level profile
SMALLEST_LOOP = 18  # bend radii: the way round
MOST_SHARE = 16  # the view from above may tell so many times more than the level one
SMALLEST_RING = 10  # times the room that a tool needs; a hole or a twin may be smaller
SURFACE_POINTS = 20_000
SAME = 0.02  # a loop whose mirror image lies so near it is its own image
# A solid is best seen from above if that tells so many times more, or it is so many times wider
# than it is high.
FROM_ABOVE = 2.5
TRIED_VIEWS = 4  # if the most telling profile is too long, the next ones are tried
# Gains as in `choosing`, for what people look for and an outline alone undervalues:
TWIN, SECOND_PROFILE, HOLE = 0.1, 0.07, 0.06
# Losses for a unit of length: of a ring, times one less its sine with the surface, in a plane that
# is square to the profile and in any other; across a limb's root; and out of a loop's plane.
GRAZING, ASLANT, ROOT, WARP = 0.1, 0.35, 0.12, 0.13
LENGTHWISE = 0.05  # likewise for a slim ring, which goes along a body and not round it
MOST_PARTS = 8  # of a view, whose profiles are tried
GOLDEN = 0.618  # of their distance, by which each seed shifts the rings


class Profile(NamedTuple):
    azimuth: int
    loops: list[Loop]  # one for each part
    length: float  # with the bridges between them


class Solid:
    """A mesh, as it is seen from all round."""

    def __init__(self, shape: Shape, clearance: float, bend_radius: float, room: float) -> None:
        """`room` is what the tool that bends the wire needs between two strands."""
        self.clearance, self.shortest = clearance, SMALLEST_LOOP * max(clearance, bend_radius)
        self.smallest_ring = max(self.shortest, SMALLEST_RING * room)
        self.shadows = Shadows.of(shape.points, is_cloud=shape.mesh is None)
        self.hull, self.mirrors = Hull(self.shadows, shape.extent), mirrors_of(shape.points)
        self.surface = shape.points[:: len(shape.points) // SURFACE_POINTS + 1]
        self.points, self.outlines = shape.points, dict[int, list[Array]]()
        self.rims = rims(shape.mesh, self.surface, self.shortest)
        edges = np.concatenate([np.zeros((0, 3)), *(e.evened(STEP / 2).points for e in self.rims)])
        self.edges = edges[np.sort(np.unique(np.rint(edges / STEP), axis=0, return_index=True)[1])]

    def profiles(self, view: int, holes: bool = False) -> list[Loop]:
        """One for each part that this view shows, or for each hole."""
        seen = self.shadows.views[view]
        mirror = self.mirrors.get(AZIMUTHS[view]) if view < len(AZIMUTHS) else None
        mirror = mirror if mirror and mirror.is_exact else None
        if view not in self.outlines:
            self.outlines[view] = exact_outlines(seen, self.points)
        outlines = [each for each in self.outlines[view] if (area_of(each) < 0) == holes]
        return [profile(each, seen, self.hull, mirror, self.edges) for each in outlines]

    def telling(self, length: float) -> Profile:
        """That of the best view which fits in this length, or else the shortest."""
        tried, is_low = [], self.hull.extent[2] < LOWEST * self.clearance
        for azimuth in telling_azimuths(self.shadows, self.mirrors, self.rims)[:TRIED_VIEWS]:
            loops = self.profiles(TOP if is_low else AZIMUTHS.index(azimuth))
            needed = Loop(joined(loops, self.clearance, self.edges)[0]).length if loops else np.inf
            tried.append(Profile(0 if is_low else azimuth, loops, needed))
            if needed <= length:
                break
        return min(tried, key=lambda each: each.length)

    def armature(self, first: Profile, length: float, fills: bool, seed: int) -> Armature:
        """`fills` is as in `Chooser.best`."""
        azimuth, main, _ = first
        options = [
            Option([replace(e, points=grounded(e.points)) for e in loops], bonus)
            for loops, bonus in (Option(main), *self._options(azimuth, main, seed))
        ]
        chooser = Chooser(options, self.shadows, self.surface, self.edges, self.clearance)
        loops = chooser.best(length, fills, np.random.default_rng(seed))
        points, holds = joined(loops, self.clearance, self.edges)
        holds[points[:, 2] < SOLE / 10] += EXACT * along(np.eye(3)[2:])
        level, top = (telling(self.shadows.views[e]) for e in (AZIMUTHS.index(azimuth), TOP))
        # The same profile is seen from the back, and the front is more often the face.
        *sides, height = self.hull.extent
        lies_flat = top > FROM_ABOVE * level or min(sides) > FROM_ABOVE * height
        view = azimuth - 180.0 * (azimuth > 90), 90.0 * float(lies_flat)
        return Armature(points, holds, (view,), self.shadows, self.surface)

    def _options(self, azimuth: int, main: list[Loop], seed: int) -> list[Option]:
        view, hull = AZIMUTHS.index(azimuth), self.hull
        facing, sideways = (self.mirrors.get((azimuth + each) % 180) for each in (0, 90))
        mirror, shift = facing or sideways, (seed * GOLDEN + 0.5) % 1 - 0.5
        loops = [(each, HOLE) for each in self.profiles(view, holes=True)]
        loops += [(each, 0.0) for each in [*self.rims, *soles(hull, self.shortest)]]
        loops += self._from_other_views(view)
        for plane in planes_for(azimuth + 90 * (mirror is not facing), both_ways=not mirror):
            for ring, sine in rings(hull, plane, self.shortest, shift):
                grazing = GRAZING * (1 - sine) if plane.is_square else ASLANT * (1.04 - sine)
                loops.append((ring, -(grazing + LENGTHWISE * _slimness(ring)) * ring.length))
                if plane.is_square:
                    loops += [_as_limb(each, grazing) for each in limbs(ring, hull)]
        pairs = [twins(each, facing, hull) for each in main if facing and facing.is_exact]
        found = [
            Option([twin], TWIN) for each in pairs for twin in each if twin.length > self.shortest
        ]
        for loop, bonus in loops:
            if loop.length > (self.shortest if bonus > 0 else self.smallest_ring):
                found.append(Option(both := _with_image(loop, mirror), bonus * len(both)))
        return found

    def _from_other_views(self, view: int) -> list[tuple[Loop, float]]:
        """The second profiles, across the first and from above, and the limbs that others show."""
        views, found = self.shadows.views, []
        across, *askew = ((view + len(AZIMUTHS) * each // 4) % len(AZIMUTHS) for each in (2, 1, 3))
        for other in (across, TOP, *askew):
            share = min(telling(views[other]) / telling(views[view]), MOST_SHARE)
            for rank, loop in enumerate(self.profiles(other)[:MOST_PARTS]):
                found += [_as_limb(each, 0) for each in limbs(loop, self.hull)]
                if other == across or (other == TOP and share > 1):
                    found.append((loop, SECOND_PROFILE * share**0.5 * (not rank) - _warp(loop)))
        return found


def _as_limb(loop: Loop, grazing: float) -> tuple[Loop, float]:
    """With its bonus. Its last step crosses its root."""
    root = float(np.linalg.norm(loop.points[-1] - loop.points[-2]))
    return loop, -ROOT * root - grazing * loop.length - _warp(loop)


def _spreads(loop: Loop) -> Array:
    """Its points along their principal axes, the shortest first."""
    offsets = loop.points - loop.points.mean(axis=0)
    return np.asarray(offsets @ np.linalg.eigh(offsets.T @ offsets)[1])


def _slimness(loop: Loop) -> float:
    """0 for a ring that is nearly round, and 1 for a slit."""
    _, breadth, length = np.ptp(_spreads(loop), axis=0)
    return max(1 - 2 * float(breadth / length), 0)


def _warp(loop: Loop) -> float:
    """The loss for the way that it goes to and fro across its own plane."""
    return WARP * float(abs(np.diff(_spreads(loop)[:, 0])).sum())


def _with_image(loop: Loop, mirror: Mirror | None) -> list[Loop]:
    if not mirror:
        return [loop]
    image = mirror.of(loop)
    gaps = scipy.spatial.distance.cdist(loop.points, image.points[::8]).min(axis=0)
    return [loop] if gaps.mean() < SAME else [loop, image]
