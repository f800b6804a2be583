"""The closed curves of which an armature is made, and how they become one wire."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from stippler.common.arrays import Array, dots, neighbour_tree, norms, unit
from stippler.common.polylines import distances_along, in_steps, smoothed, tangents

STEP = 0.012  # between a loop's points, while loops are chosen
# How firmly a point keeps its place:
EXACT = 1.0  # across an outline or an edge that it draws, and on the ground
FLAT = 0.3  # in the plane of its loop
# Of the longest side: wire below the one is laid on the ground, and wire above the other stays.
SOLE, ANKLE = 0.011, 0.06
# In clearances:
FINE = 0.4  # between the points of the joined wire
OPENING = 0.85  # to each side of the place where two loops are joined
NEAR = 1.5  # places that are so much further apart than the nearest may be joined as well
BRIDGE, ON_EDGE = 4, 8.0  # a wider gap is bridged along a crease, which is worth so much
LANE, PARALLEL = 1.1, 0.85  # between stretches that lie side by side; and their least cosine
# Joints that lie low are hardly seen, and joints that lie together leave long stretches whole.
HIGH, SCATTERED = 1.0, 2.5  # the costs of a unit of height, and of distance from the last joint


@dataclass(frozen=True, eq=False)
class Loop:
    points: Array  # the first is repeated
    normal: Array | None = None  # of its plane, if it is a section
    eye: Array | None = None  # the direction from which it draws an outline
    is_edge: bool = False  # whether it draws creases, and so is exact from all sides

    @cached_property
    def length(self) -> float:
        return float(distances_along(self.points)[-1])

    def evened(self, step: float = STEP, sigma: float = 0) -> "Loop":
        """`sigma` is the length over which it is smoothed."""
        points = in_steps(self.points, step, axes=3)
        return replace(self, points=smoothed(points, sigma / step) if sigma else points)

    def holds(self) -> Array:
        """As in `Armature`, for all points but the last."""
        ahead = tangents(self.points[:-1])
        if self.is_edge:
            return np.asarray(EXACT * (np.eye(3) - along(ahead)))
        holds = np.zeros((len(ahead), 3, 3))
        if self.eye is not None:
            holds += EXACT * along(np.cross(ahead, self.eye))
        return holds if self.normal is None else holds + FLAT * along(self.normal[None])


def along(directions: Array) -> Array:
    """The matrices that keep only the part of a vector along each direction."""
    return np.asarray(directions[:, :, None] * directions[:, None])


def closed(ring: Array) -> Array:
    return np.vstack([ring, ring[:1]])


def grounded(points: Array) -> Array:
    """With what is nearly on the ground pressed on to it, so that the wire does not rock."""
    sunk = SOLE * np.cos(np.pi / 2 * np.clip((points[:, 2] - SOLE) / (ANKLE - SOLE), 0, 1)) ** 2
    return np.column_stack([points[:, :2], np.maximum(points[:, 2] - sunk, 0)])


def joined(loops: list[Loop], clearance: float, edges: Array) -> tuple[Array, Array]:
    """The points and holds of one closed wire through all the loops. Bridges prefer `edges`."""
    fine = [each.evened(FINE * clearance) for each in loops]
    return spliced([(each.points[:-1], each.holds()) for each in fine], clearance, edges)


def spliced(
    rings: list[tuple[Array, Array]], clearance: float, edges: Array
) -> tuple[Array, Array]:
    wire, *others = (np.hstack([points, holds.reshape(-1, 9)]) for points, holds in rings)
    joints = np.zeros((0, 3))
    while others:
        tree = neighbour_tree(wire[:, :3])
        gaps = [tree.query(each[::4, :3])[0].min() for each in others]
        nearest = others.pop(int(np.argmin(np.maximum(gaps, clearance))))
        wire = _spliced(wire, nearest, joints, clearance, edges)
        joints = np.vstack([joints, wire[0, :3]])
    wire = in_steps(closed(wire), FINE * clearance, axes=3)[:-1]
    return wire[:, :3], wire[:, 3:].reshape(-1, 3, 3)


def _beside(ring: Array, wire: "scipy.spatial.cKDTree", clearance: float) -> Array:
    """Where it runs along the wire, it keeps to its own inner side, or the two would twist."""
    gaps, near = wire.query(ring)
    ahead = tangents(ring)
    is_along = (gaps < LANE * clearance) & (abs(dots(ahead, tangents(wire.data)[near])) > PARALLEL)
    # Its inside lies on the same hand all the way round.
    facing = np.cross(ring - ring.mean(axis=0), ahead).sum(axis=0)
    inwards = unit(np.cross(facing, ahead))
    shifts = is_along * np.maximum(LANE * clearance - dots(ring - wire.data[near], inwards), 0)
    shifts = scipy.ndimage.maximum_filter1d(shifts, round(2 / FINE), mode="wrap")
    moves = scipy.ndimage.gaussian_filter1d(shifts[:, None] * inwards, 1.5 / FINE, 0, mode="wrap")
    return np.asarray(ring + moves)


def _spliced(wire: Array, loop: Array, joints: Array, clearance: float, edges: Array) -> Array:
    """Both are opened where they meet, and each end goes on into the other. It starts there."""
    half = min(round(OPENING / FINE), len(loop) // 4)
    tree = neighbour_tree(wire[:, :3])
    loop = np.hstack([_beside(loop[:, :3], tree, clearance), loop[:, 3:]])
    gaps, near = tree.query(loop[:, :3])
    headings = tangents(loop[:, :3]), tangents(wire[:, :3])[near]
    # A sharp corner has no room for an opening.
    bends = sum(1 - dots(np.roll(e, half, axis=0), np.roll(e, -half, axis=0)) for e in headings)
    costs = np.maximum(gaps / clearance, NEAR) * 2 + bends
    costs += HIGH * loop[:, 2]
    if len(joints):
        costs += SCATTERED * neighbour_tree(joints).query(loop[:, :3])[0]
    if len(edges) and gaps.min() > BRIDGE * clearance:
        middles = (loop + wire[near])[:, :3] / 2
        costs += ON_EDGE * (neighbour_tree(edges).query(middles)[0] > clearance)
    at = int(costs.argmin())
    wire, loop = (
        np.roll(e, -i, axis=0)[half : 1 - half or None] for e, i in ((wire, near[at]), (loop, at))
    )

    def links(way: Array) -> float:
        return float(norms((way[[0, -1]] - wire[[-1, 0]])[:, :3]).sum())

    loop = min(loop, loop[::-1], key=links)
    parts = []
    for part, following in ((wire, loop), (loop, wire)):
        count = int(np.linalg.norm(following[0, :3] - part[-1, :3]) / (FINE * clearance))
        link = np.linspace(part[-1, :3], following[0, :3], count + 2)[1:-1]
        parts += [part, np.pad(link, ((0, 0), (0, 9)))]
    return np.roll(np.vstack(parts), len(link) // 2 + 1, axis=0)
