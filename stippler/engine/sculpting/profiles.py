"""Profiles: curves on a solid whose shadows are its outline in one view."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from stippler.common.arrays import Array, dots, neighbour_tree, norms, runs
from stippler.common.polylines import (
    area_of,
    distances_along,
    in_steps,
    length_of,
    split_like,
    tangents,
    without_stairs,
)
from stippler.common.progress import still_working
from stippler.engine.sculpting.hull import NEAR, Hull, toll
from stippler.engine.sculpting.loops import Loop, closed
from stippler.engine.shadows import AZIMUTHS, PIXEL, Shadows, View, camera

PROBES, STRAYS = 1200, 0.05  # of a symmetry; and the share whose images may miss the solid
EXACT, ROUGH = 0.01, 0.025  # by so much; twice as many may miss a rough symmetry
ASKEW = 0.6  # the factor on the worth of a view that is not square to the plane of symmetry
MANY_EDGES = 4.0  # the length of rims from which their direction counts in full
STEP, DEPTH_STEP = 0.008, 0.012  # along an outline, and between the depths that are tried
SLANT = 0.6  # the worth of a depth that is kept, as a profile in one plane is easier to bend
OFF_MIDDLE, OFF_EDGE = 0.9, 2.0  # the tolls for leaving the plane of symmetry, and the creases
HOP = 0.03  # a greater change of depth goes round through the solid, if it would cross the air
SMOOTHING = 0.022  # of the depth, which leaves the outline exact
ASIDE, OFF_PLANE = 0.035, 0.012  # from the plane of symmetry: a limb's tip, and its root
LIMB, SHORTEST_LIMB = 2.6, 0.16  # the way round one over the way across its root; and the least


@dataclass(frozen=True, eq=False)
class Mirror:
    """An upright plane of symmetry."""

    normal: Array
    offset: float
    is_exact: bool = False  # if not, it only says how the rings should lie

    def aside(self, points: Array) -> Array:
        return np.asarray(points @ self.normal - self.offset)

    def __call__(self, points: Array) -> Array:
        return np.asarray(points - 2 * self.aside(points)[:, None] * self.normal)

    def of(self, loop: Loop) -> Loop:
        turned = Mirror(self.normal, 0)
        normal, eye = (e if e is None else turned(e[None])[0] for e in (loop.normal, loop.eye))
        return replace(loop, points=self(loop.points), normal=normal, eye=eye)


def mirrors_of(points: Array) -> dict[int, Mirror]:
    """By the azimuth of the level view that looks straight at each."""
    tree, probes, found = neighbour_tree(points[::4]), points[:: len(points) // PROBES + 1], {}
    grain, centre = np.median(tree.query(probes, 2)[0][:, 1]), points.mean(axis=0)
    for azimuth in AZIMUTHS:
        normal = camera(azimuth, 0)[2]
        mirror = Mirror(normal, float(centre @ normal))
        gaps = tree.query(mirror(probes), distance_upper_bound=ROUGH + grain)[0] - grain
        if np.mean(gaps > ROUGH) < 2 * STRAYS:
            found[azimuth] = replace(mirror, is_exact=bool(np.mean(gaps > EXACT) < STRAYS))
    return {azimuth: each for azimuth, each in found.items() if each.is_exact} or found


def telling(view: View) -> float:
    """A large and varied silhouette tells the most."""
    return sum(map(area_of, view.loops)) * length_of(view.loops)


def telling_azimuths(shadows: Shadows, mirrors: dict[int, Mirror], rims: list[Loop]) -> list[int]:
    """The best first. A view should be square to any plane of symmetry, and to straight creases."""
    sides = np.concatenate([np.zeros(0), *(np.diff(e.points, axis=0) @ [1, 1j, 0] for e in rims)])
    grain = np.sum(abs(sides) * np.exp(4j * np.angle(sides))) / max(abs(sides).sum(), MANY_EDGES)

    def worth(azimuth: int) -> float:
        is_square = not mirrors or any((azimuth - each) % 90 == 0 for each in mirrors)
        along_grain = (grain * np.exp(-4j * np.radians(azimuth))).real
        own = telling(shadows.views[AZIMUTHS.index(azimuth)])
        return float(own * (1 if is_square else ASKEW) * np.exp(along_grain))

    return sorted(AZIMUTHS, key=lambda each: -worth(each) * (1 + 0.02 * (each % 90 == 0)))


def exact_outlines(view: View, points: Array) -> list[Array]:
    """The view's loops, moved from between its pixels on to the outermost of these points."""
    loops = [in_steps(each, 2 * PIXEL)[:-1] for each in view.loops]
    if not loops:
        return []
    outwards = np.concatenate([tangents(each)[:, ::-1] * [1, -1] for each in loops])
    seen = points @ view.axes[:2].T
    rows, columns = (view.cells(seen) + 0.5).astype(np.intp)
    seen, places = seen[view.beyond[rows, columns] > -3 * PIXEL], np.concatenate(loops)
    gaps, near = neighbour_tree(places).query(seen)
    heights = np.full(len(places), -PIXEL)
    np.maximum.at(
        heights, near, np.where(gaps < 2 * PIXEL, dots(seen - places[near], outwards[near]), -1)
    )
    moved = split_like(places + heights[:, None] * outwards, loops)
    return [without_stairs(in_steps(closed(each) / PIXEL, 1), 0.7) * PIXEL for each in moved]


def profile(outline: Array, view: View, hull: Hull, mirror: Mirror | None, edges: Array) -> Loop:
    """The shortest way round the solid that has this outline. It prefers `edges`, which are points.

    If the view looks straight at a `mirror`, it keeps to that plane or to the near side of it.
    """
    still_working()
    eye, seen = view.axes[2], in_steps(outline, STEP)[:-1] @ view.axes[:2]
    middle, reach = hull.extent @ eye / 2, hull.extent @ abs(eye) / 2
    count = int(reach / DEPTH_STEP) + 1
    depths = middle + np.linspace(-reach, reach, 2 * count + 1)
    if mirror:
        depths = mirror.offset + np.linspace(0, middle + reach - mirror.offset, count + 1)
    places = seen[:, None] + depths[:, None] * eye
    beyond = hull.beyond(places)
    tolls = toll(beyond - np.maximum(beyond.min(axis=1, keepdims=True), 0))
    tolls += abs(depths - middle) / 20  # so that ties are settled
    if mirror:
        tolls += OFF_MIDDLE * np.minimum((depths - mirror.offset) / ASIDE, 1)
    if len(edges):
        gaps = neighbour_tree(edges).query(places, distance_upper_bound=2 * DEPTH_STEP)[0]
        tolls += OFF_EDGE * np.clip(gaps / DEPTH_STEP - 1, 0, 1)
    depth = depths[_cheapest_round(tolls, depths)]
    points = closed(seen + depth[:, None] * eye)

    parts, done = [], 0
    for start, stop in runs(abs(np.diff(points @ eye)) > HOP / 2):
        if abs((points[stop] - points[start]) @ eye) > HOP:
            way = hull.way(points[start], points[stop])
            is_direct = distances_along(way)[-1] < 1.1 * np.linalg.norm(way[-1] - way[0])
            parts += [points[done:start], points[start:stop] if is_direct else way[:-1]]
            done = stop
    points = in_steps(np.vstack([*parts, points[done:]]), STEP / 2, axes=3)[:-1]
    soft = scipy.ndimage.gaussian_filter1d(points @ eye, SMOOTHING / (STEP / 2), mode="wrap")
    points += (soft - points @ eye)[:, None] * eye
    return Loop(closed(points), eye if np.ptp(soft) < 2 * DEPTH_STEP else None, eye)


def _cheapest_round(tolls: Array, depths: Array) -> Array:
    """A depth for each point of an outline, by dynamic programming from the surest point."""
    first = int((tolls < tolls.min(axis=1, keepdims=True) + 1).sum(axis=1).argmin())
    tolls, index = np.roll(tolls, -first, axis=0), np.arange(len(depths))
    hops = abs(depths[:, None] - depths)
    lengths, spans = np.hypot(STEP, hops) + SLANT * hops, abs(index[:, None] - index) + 1
    high, low = np.maximum.outer(index, index) + 1, np.minimum.outer(index, index)
    sums = np.pad(np.cumsum(tolls + np.roll(tolls, -1, axis=0), axis=1) / 2, ((0, 0), (1, 0)))
    start = int(tolls[0].argmin())
    costs, choices = np.where(index == start, 0, np.inf), []
    for each, own in zip(sums, np.roll(tolls, -1, axis=0), strict=True):
        totals = costs[:, None] + lengths * (each[high] - each[low]) / spans
        choices.append(totals.argmin(axis=0))
        costs = totals[choices[-1], index] + STEP * (own - 1)
    path = [start]
    for choice in choices[::-1]:
        path.append(choice[path[-1]])
    return np.roll(path[:0:-1], first)


def twins(loop: Loop, mirror: Mirror, hull: Hull) -> list[Loop]:
    """A loop for the mirror image of each leg or ear by which a profile leaves the plane."""
    aside = mirror.aside(loop.points[:-1])
    if aside.min() > ASIDE:
        return [mirror.of(loop)]
    points, aside = (np.roll(e, -aside.argmin(), axis=0) for e in (loop.points[:-1], aside))
    found = []
    for start, stop in runs(aside > max(OFF_PLANE, aside[0] + NEAR)):
        if aside[start:stop].max() > ASIDE:
            limb = mirror(points[start - 1 : stop + 1])
            found.append(Loop(np.vstack([limb, hull.way(limb[-1], limb[0])[1:]]), eye=loop.eye))
    return found


def limbs(loop: Loop, hull: Hull) -> list[Loop]:
    """The stretches of a profile that go round something slender, each closed across its root."""
    points = loop.evened(2 * STEP).points[:-1]
    step, index = loop.length / len(points), np.arange(len(points))
    arcs = (index - index[:, None]) % len(points) * step
    chords = scipy.spatial.distance.cdist(points, points)
    worth = np.where((arcs > SHORTEST_LIMB) & (arcs < loop.length / 2), arcs - LIMB * chords, 0)
    starts, ends = np.nonzero(worth > 0)
    if not len(starts):
        return []
    is_root = hull.beyond((points[starts] + points[ends]) / 2) < 0
    starts, ends, found = starts[is_root], ends[is_root], []
    while len(starts):
        best = worth[starts, ends].argmax()
        own = (starts[best] + np.arange(round(arcs[starts[best], ends[best]] / step) + 1)) % len(
            index
        )
        if norms(points[own] - points[own[0]]).max() > SHORTEST_LIMB / 3:
            found.append(Loop(closed(points[own]), loop.normal))
        # Any other must lie wholly outside this one.
        is_apart = arcs[starts, own[len(own) // 2]] > arcs[starts, ends]
        is_apart &= ~np.isin(starts, own[1:-1]) & ~np.isin(ends, own[1:-1])
        is_apart[best] = False
        starts, ends = starts[is_apart], ends[is_apart]
    return found
