"""Meshes, scenes and point clouds, turned upright and brought to unit size."""

from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array
from stippler.contracts.content import Mesh
from stippler.errors import StipplerError

# For each upward axis, the turn that makes it z: new coordinates as rows.
UPRIGHT = {
    "z": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "-z": [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    "-y": [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
    "x": [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
    "-x": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
}


def upright(parts: list[Mesh], up: str, name: str) -> list[Mesh]:
    """The parts, with their common bounding box at the origin and 1 long."""
    parts = [part for part in parts if len(part.faces)] or [p for p in parts if len(p.vertices)]
    turn, corners = np.array(UPRIGHT[up], float), []
    for place, part in enumerate(parts):
        if not -1e100 < float(part.vertices.min()) <= float(part.vertices.max()) < 1e100:
            raise StipplerError(f"{name} has coordinates that are not finite. Repair it.")
        parts[place] = replace(part, vertices=_turned(part.vertices, turn))
        corners += _bounds(parts[place])
    if not corners or not np.ptp(corners, axis=0).any():
        raise StipplerError(f"{name} is empty or cut short. Export it again.")
    low, longest = np.min(corners, axis=0), np.ptp(corners, axis=0).max()
    for part in parts:
        part.vertices[:] -= low  # in place, as they may take a gigabyte
        part.vertices[:] /= longest
    return parts


def turned_axis(axis: str, up: str) -> str:
    """What a file's axis is called once the mesh is turned upright by `up`."""
    turned = (np.array(UPRIGHT[up]) @ UPRIGHT[axis][2]).tolist()
    return next(name for name, rows in UPRIGHT.items() if rows[2] == turned)


def mesh_extent(parts: list[Mesh]) -> tuple[float, ...]:
    """The sides of the bounding box of parts that are upright already."""
    return tuple(np.max([_bounds(part)[1] for part in parts], axis=0).tolist())


def _bounds(mesh: Mesh) -> list[Array]:
    """The least and the greatest corner, without vertices that no face uses."""
    used = np.full(len(mesh.vertices), not len(mesh.faces))
    used[mesh.faces] = True
    points = mesh.vertices if used.all() else mesh.vertices[used]
    return [points.min(axis=0), points.max(axis=0)]


def _turned(vertices: Array, turn: Array) -> Array:
    """A new array. The turn only exchanges axes, so no matrix product is needed."""
    turned = np.empty(vertices.shape)
    for axis, row in enumerate(turn):
        turned[:, axis] = vertices[:, abs(row).argmax()]
        turned[:, axis] *= row.sum()
    return turned
