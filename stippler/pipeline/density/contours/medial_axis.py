"""The boundary of a figure, and the centres of the discs that fit within it. Lengths are in pixels.

The centres are the vertices of the boundary's Voronoi diagram, so they lie between the pixels.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.common.arrays import Array, norms
from stippler.common.level_lines import level_lines, values_at
from stippler.common.polylines import in_steps, length_of

STEP = 1.5  # between the boundary's points; a stroke must be about as wide
MOST_POINTS = 60_000  # beyond which the step grows, to bound the time
# A link of the axis lies between two points of the boundary. If the way round from one to the other
# is hardly longer than the way across, it only points at a bump (Ogniewicz's chord residual).
LEAST_DETOUR = 3.0
JITTER = 1e-3  # four points on one circle would make a diagram that is slow to find


@dataclass(frozen=True, eq=False)
class Axis:
    loops: list[Array]  # of the boundary; each repeats its first point
    discs: Array  # rows of x, y and a radius
    touched: Array  # for each disc, three points of the boundary, numbered through all loops
    links: Array  # pairs of neighbouring discs along the axis
    part: Array  # for each disc, the number of the connected shape that it lies in


def medial_axis(field: Array, level: float) -> Axis | None:
    """Of the parts where the field is above this level, or None if there are none."""
    loops = level_lines(field, level)
    step = max(STEP, length_of(loops) / MOST_POINTS)
    loops = [each for loop in loops if len(each := in_steps(loop, step)) > 4]
    if not loops:
        return None
    counts = np.array([len(loop) for loop in loops])
    owner, points = np.repeat(np.arange(len(loops)), counts), np.concatenate(loops)
    used = np.setdiff1d(np.arange(len(points)), np.cumsum(counts) - 1)
    points = points + np.random.default_rng(0).normal(0, JITTER, points.shape)
    mesh = scipy.spatial.Delaunay(points[used])
    corners = used[mesh.simplices]
    centres = _circumcentres(points[corners])
    is_inside = ((centres > 0) & (centres < field.shape[::-1])).all(axis=1)
    is_inside &= values_at(field, centres) > level
    if not is_inside.any():
        return None

    one, side = np.nonzero(mesh.neighbors > np.arange(len(corners))[:, None])
    links = np.column_stack([one, mesh.neighbors[one, side]])
    a, b = (corners[one, (side + turn) % 3] for turn in (1, 2))
    round_about = np.minimum(abs(a - b), counts[owner[a]] - 1 - abs(a - b)) * step
    detour = np.where(owner[a] == owner[b], round_about - norms(points[a] - points[b]), np.inf)
    links = links[is_inside[links].all(axis=1) & (detour > LEAST_DETOUR)]

    discs = np.column_stack([centres, norms(centres - points[corners[:, 0]])])[is_inside]
    label = scipy.ndimage.label(field > level, np.ones((3, 3)))[0]
    cells = discs[:, 1::-1].astype(int).T
    near = [label[tuple(np.clip(cells + np.reshape(by, (2, 1)), 0, np.c_[label.shape].T - 1))]
            for by in ((0, 0), (0, 1), (1, 0), (0, -1), (-1, 0))]  # fmt: skip
    part = np.where(near[0] > 0, near[0], np.max(near, axis=0))
    return Axis(loops, discs, corners[is_inside], (np.cumsum(is_inside) - 1)[links], part)


def _circumcentres(triangles: Array) -> Array:
    first, *others = (triangles @ [1, 1j]).T
    a, b = (each - first for each in others)
    twice_area = (a.conj() * b).imag
    centres = first + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * twice_area + 1e-12)
    return np.column_stack([centres.real, centres.imag])
