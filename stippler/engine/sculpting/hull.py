"""The visual hull: all that lies within the silhouette in every view.

It is a closed solid even if the mesh is an open scan, a cloud of points or a heap of parts.
"""

import itertools

import numpy as np
import scipy

from stippler.common.arrays import Array, norms
from stippler.common.progress import still_working
from stippler.engine.shadows import Shadows

CELL, BORDER = 0.016, 3  # of its grid; and the cells round the solid
NEAR = 0.004  # what lies so far outside still counts as within
AIR = 0.0012  # each such distance further out makes a way count its length once more
MOST_AIR = 12.0  # times its length
DETOUR = 0.22  # how far a way within the solid may go beyond the box round its ends
NEIGHBOURS = np.array([e for e in itertools.product((-1, 0, 1), repeat=3) if e > (0, 0, 0)])


class Hull:
    def __init__(self, shadows: Shadows, extent: tuple[float, ...]) -> None:
        self.extent = np.array(extent)
        shape = np.ceil(self.extent / CELL).astype(int) + 2 * BORDER + 1
        self.origin = (self.extent - CELL * (shape - 1)) / 2
        places = (self.origin + CELL * np.indices(shape).reshape(3, -1).T).astype(np.float32)
        heights, near = np.full(len(places), -np.inf), np.arange(len(places))
        for view in shadows.views:
            still_working()
            cells = view.cells(places[near] @ view.axes[:2].T.astype(np.float32))
            found = scipy.ndimage.map_coordinates(view.beyond, cells, order=1, mode="nearest")
            heights[near] = np.maximum(heights[near], found)
            near = near[heights[near] < 2 * CELL]
        self.heights = heights.reshape(shape)

    def beyond(self, points: Array) -> Array:
        """How far outside these points lie; below 0 within. The last axis holds x, y and z."""
        cells = np.moveaxis((points - self.origin) / CELL, -1, 0)
        found: Array = scipy.ndimage.map_coordinates(self.heights, cells, order=1, cval=2 * CELL)
        return found

    def outwards(self, points: Array) -> Array:
        """The gradient of `beyond`."""
        steps = points[:, None] + CELL * np.vstack([np.eye(3), -np.eye(3)])
        heights = self.beyond(steps)
        return np.asarray((heights[:, :3] - heights[:, 3:]) / (2 * CELL))

    def way(self, start: Array, end: Array) -> Array:
        """A short polyline between two points, which keeps within the solid where it can."""
        straight = np.linspace(start, end, int(np.linalg.norm(end - start) / CELL) + 3)
        if self.beyond(straight).max() < 2 * NEAR:
            return straight
        ends = np.rint((np.array([start, end]) - self.origin) / CELL).astype(int)
        ends = np.clip(ends, 0, np.subtract(self.heights.shape, 1))
        low = np.maximum(ends.min(axis=0) - round(DETOUR / CELL), 0)
        box = self.heights[tuple(map(slice, low, ends.max(axis=0) + round(DETOUR / CELL) + 1))]
        is_open = box < CELL
        first, last = ends - low
        is_open[tuple(np.linspace(first, last, 2 * len(straight)).round().astype(int).T)] = True
        cells, number = np.argwhere(is_open), np.full(np.add(box.shape, 2), -1, np.int32)
        number[tuple(cells.T + 1)] = np.arange(len(cells))
        others = number[tuple(np.moveaxis(cells[:, None] + NEIGHBOURS + 1, -1, 0))]
        one, way = np.nonzero(others >= 0)
        other, tolls = others[one, way], toll(box[is_open] - CELL / 3)
        costs = (tolls[one] + tolls[other]) * norms(NEIGHBOURS.astype(float))[way]
        graph = scipy.sparse.csr_matrix((costs, (one.astype(np.int32), other)), (len(cells),) * 2)
        path = shortest_path(graph, number[*first + 1], number[*last + 1], directed=False)
        inner = cells[path]
        return np.vstack([start, self.origin + CELL * (inner[1:-1] + low), end])


def toll(beyond: Array) -> Array:
    """What a unit of length counts, so far outside the solid."""
    return np.asarray(1 + np.clip((beyond - NEAR) / AIR, 0, MOST_AIR))


def shortest_path(graph: "scipy.sparse.csr_matrix", start: int, end: int, directed: bool) -> Array:
    """Its vertices, from start to end."""
    before = scipy.sparse.csgraph.dijkstra(graph, directed, start, return_predecessors=True)[1]
    path = [end]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path[::-1])
