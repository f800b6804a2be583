"""The discrepancy between a wire's shadows and the outlines of a solid, in many views.

Each outline is a row of marks. A shadow that runs near a mark covers it, and the discrepancy is the
share of the marks that is left uncovered. Cover saturates, so no mark draws more than one stretch,
and a stretch that is seen within the silhouette costs nothing. The solid's longest side is 1.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree, norms, unit
from stippler.common.level_lines import level_lines
from stippler.common.polylines import (
    area_of,
    in_steps,
    length_of,
    smoothed,
    tangents,
    without_stairs,
)
from stippler.common.progress import still_working

AZIMUTHS = tuple(range(0, 180, 15))  # of the level views, in degrees; 0 looks along +y
RAISED = tuple((each, 30) for each in range(30, 360, 60))  # a sculpture on a table is seen so
VIEWS = (*((each, 0) for each in AZIMUTHS), *RAISED, (0, 90))
RAISED_WEIGHT = 0.35  # of each view that is not level
PIXEL, BORDER = 1 / 220, 0.07  # of a view, and the blank round its silhouette
EDGE = 0.35  # of the blurred silhouette; below a half, so that a part one pixel wide stays
OVERHANG = 0.55  # pixels by which that edge lies outside the true one
SPECK, PINHOLE = 0.08, 0.2  # the way round an island or a hole that is left out
MOST_HOLES, WIDEST_GAP = 3, 16  # more holes in most views are gaps in a cloud; and pixels to close
MARK = 0.012  # between marks
REACH = 0.0085  # the standard deviation of the kernel by which a shadow covers a mark
BENDS = 2.0  # a mark in a tight bend counts so much more, as ears and beaks tell the most
COVER = 3.0  # of a mark that a shadow passes through; exp(-cover) of it is then left
OUTSIDE, LEEWAY = 1.2, 0.005  # the weight on a shadow beyond the outline, and how far it may be


def camera(azimuth: float, elevation: float) -> Array:
    """Rows: the directions right, up and towards the eye. The angles are in degrees."""
    turn, rise = np.radians([azimuth, elevation])
    right = np.array([np.cos(turn), np.sin(turn), 0])
    eye = np.array([right[1] * np.cos(rise), -right[0] * np.cos(rise), np.sin(rise)])
    return np.array([right, np.cross(eye, right), eye])


def _true_outline(loop: Array) -> Array:
    """Without the steps of the pixels, and without the rim by which they overhang."""
    ring = without_stairs(in_steps(loop, 1), 1.3)
    inwards = unit(np.gradient(ring, axis=0))[:, ::-1] * [-1, 1]
    inwards[-1] = inwards[0]
    return np.asarray(smoothed(ring + OVERHANG * inwards, 1))


class View:
    """A silhouette. Its loops go anticlockwise round it, and clockwise round its holes."""

    def __init__(self, points: Array, axes: Array, closing: int) -> None:
        still_working()
        self.axes, seen = axes, (axes[:2] / PIXEL).astype(np.float32) @ points.T
        self.corner = seen.min(axis=1) - BORDER / PIXEL
        columns, rows = (seen - self.corner[:, None]).astype(np.intp)
        blank = round(BORDER / PIXEL)
        solid = np.zeros((rows.max() + blank, columns.max() + blank), np.float32)
        solid[rows, columns] = 1
        blurred = scipy.ndimage.gaussian_filter(scipy.ndimage.grey_closing(solid, closing), 0.8)
        edges = level_lines(blurred, EDGE)
        self.holes = sum(area_of(each) < 0 for each in edges)
        loops = [
            (_true_outline(each) + self.corner) * PIXEL
            for each in edges
            if length_of([each]) * PIXEL > (SPECK if area_of(each) > 0 else PINHOLE)
        ]
        self.loops = sorted(loops, key=area_of, reverse=True)
        # An outline with no length would leave nothing to look up.
        rings = [in_steps(each, MARK)[:-1] for each in self.loops] or [np.eye(2) * BORDER]
        self.marks = np.concatenate(rings)
        self.normals = np.concatenate([tangents(each) for each in rings])[:, ::-1] * [1, -1]
        turns = norms(np.roll(self.normals, 1, axis=0) - np.roll(self.normals, -1, axis=0))
        self.interest = 1 + BENDS * np.minimum(_spread(turns), 1)
        # For each second pixel, the nearest mark, and the distance beyond the outline.
        places = 2 * np.indices(np.add(solid.shape, 1) // 2)[::-1].reshape(2, -1).T + 0.5
        places = (places + self.corner) * PIXEL
        cells = np.rint((self.marks / PIXEL - self.corner - 0.5) / 2).astype(int)
        owner = np.full(np.add(solid.shape, 1) // 2, -1)
        owner[tuple(np.clip(cells[:, ::-1], 0, np.subtract(owner.shape, 1)).T)] = range(len(cells))
        self.nearest = owner[tuple(scipy.ndimage.distance_transform_edt(owner < 0, None, 0, 1))]
        offsets = places - self.marks[self.nearest.ravel()]
        apart = np.sqrt(np.maximum((offsets**2).sum(axis=1) - MARK**2, 0))
        apart = np.maximum(apart, abs((offsets * self.normals[self.nearest.ravel()]).sum(axis=1)))
        self.beyond = np.where(blurred[::2, ::2] > EDGE, -1, 1) * apart.reshape(owner.shape)

    def cells(self, seen: Array) -> Array:
        """The rows and columns in `nearest` and `beyond`, of points as this view sees them."""
        return np.asarray((seen / PIXEL - self.corner - 0.5).T[::-1] / 2)

    def look_up(self, points: Array) -> tuple[Array, Array, Array]:
        """For each point's shadow: the nearest mark, the way outwards, and how far out it lies."""
        seen = points @ self.axes[:2].T
        limits = np.subtract(self.nearest.shape, 1)[:, None]
        rows, columns = np.clip(self.cells(seen) + 0.5, 0, limits).astype(np.intp)
        mark = self.nearest[rows, columns]
        offsets, normals = seen - self.marks.take(mark, 0), self.normals.take(mark, 0)
        height = np.einsum("ij,ij->i", offsets, normals)
        # Near a corner, the outline's own normal no longer points at the shadow.
        coarse = self.beyond[rows, columns]
        return mark, normals, np.where(abs(coarse - height) < 2 * PIXEL, height, coarse)


@dataclass(frozen=True, eq=False)
class Shadows:
    views: list[View]  # as `VIEWS` lists them
    firsts: Array  # the number of each view's first mark, and then that of all marks
    weights: Array  # of the marks; they add up to 1

    @classmethod
    def of(cls, points: Array, is_cloud: bool) -> "Shadows":
        """Of points that lie all over a solid. Only a cloud of points may have gaps."""
        some = points[:: max(len(points) // 2000, 1)]
        spread = np.median(neighbour_tree(some).query(some, 2)[0][:, 1])
        closing = 3 if spread * np.sqrt(len(some) / len(points)) < PIXEL / 2.5 else 5
        points = points.astype(np.float32)
        while True:
            views = [View(points, camera(*each), closing) for each in VIEWS]
            is_sparse = is_cloud and np.median([each.holes for each in views]) > MOST_HOLES
            if not is_sparse or closing > WIDEST_GAP:
                break
            closing = 2 * closing + 1
        counts = [len(each.marks) for each in views]
        shares = np.array([RAISED_WEIGHT if elevation else 1 for _, elevation in VIEWS])
        weights = np.concatenate([each.interest / each.interest.sum() for each in views])
        weights *= np.repeat(shares / shares.sum(), counts)
        return cls(views, np.cumsum([0, *counts]), weights)

    def look_up(self, points: Array) -> tuple[Array, Array, Array]:
        """As a view's, indexed by view and point, with the way outwards as a direction in space."""
        marks, normals, heights = zip(*(each.look_up(points) for each in self.views), strict=True)
        outwards = [each @ view.axes[:2] for each, view in zip(normals, self.views, strict=True)]
        return np.array(marks) + self.firsts[:-1, None], np.array(outwards), np.array(heights)

    def covers(self, points: Array, step: float, owner: Array) -> Array:
        """For each of several wires, how much it covers each mark. `owner` numbers their points."""
        parts = []
        for view in self.views:
            still_working()
            mark, _, height = view.look_up(points)
            size = len(view.marks)
            sums = np.bincount(owner * size + mark, _kernel(height, step), (owner[-1] + 1) * size)
            parts.append(sums.astype(np.float32).reshape(-1, size))
        return _spread(np.hstack(parts))


def _kernel(heights: Array, step: float) -> Array:
    return np.asarray(COVER * step / MARK * np.exp(-((heights / REACH) ** 2) / 2))


def _spread(covers: Array) -> Array:
    """The kernel's reach along the outline."""
    return np.asarray(scipy.ndimage.convolve1d(covers, [0.25, 0.5, 0.25], mode="wrap"))


class ShadowDiscrepancy:
    """As an attraction, while each point stays near its mark. `scale` is its value with no wire."""

    def __init__(self, shadows: Shadows, points: Array, step: float, scale: float) -> None:
        self.marks, outwards, self.heights = shadows.look_up(points)
        self.outwards = np.ascontiguousarray(outwards.transpose(2, 0, 1))
        self.home, self.step, self.weights = points, step, scale * shadows.weights
        self.outside = OUTSIDE * self.weights[self.marks] * step / MARK / REACH**2

    def __call__(self, points: Array, masses: Array) -> tuple[float, Array, Array]:
        heights = self.heights + np.einsum("kvi,ik->vi", self.outwards, points - self.home)
        covers, beyond = _kernel(heights, self.step), np.maximum(heights - LEEWAY, 0)
        sums = np.bincount(self.marks.ravel(), covers.ravel(), len(self.weights))
        lacking = self.weights * np.exp(-_spread(sums))
        slopes = _spread(lacking)[self.marks] * covers * heights / REACH**2
        slopes += 2 * self.outside * beyond
        value = float(lacking.sum() + np.sum(self.outside * beyond**2))
        return value, np.zeros_like(masses), np.einsum("kvi,vi->ik", self.outwards, slopes)
