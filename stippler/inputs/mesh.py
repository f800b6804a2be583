"""Meshes, scenes and point clouds, upright and at unit size."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stippler.arrays import Array
from stippler.errors import StipplerError
from stippler.inputs.meshes import gltf, obj, off, ply, stl, threemf
from stippler.inputs.meshes.body import Body, check_count
from stippler.inputs.meshes.neighbours import Neighbours
from stippler.inputs.source import Source

# Each takes the source, its neighbouring files, and whether colours are wanted.
READERS: dict[str, Callable[[Source, Neighbours, bool], list[Body]]] = {
    "stl": stl.read,
    "obj": obj.read,
    "ply": ply.read,
    "off": off.read,
    "glb": gltf.read,
    "gltf": gltf.read,
    "3mf": threemf.read,
}
# For each upward axis, the turn that makes it z: new coordinates as rows.
UPRIGHT = {
    "z": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "-z": [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    "-y": [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
    "x": [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
    "-x": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
}


def _bodies(source: Source, neighbours: Neighbours, coloured: bool) -> list[Body]:
    kind = str(source.mesh_format)
    try:
        with np.errstate(all="ignore"):  # what is not finite gets its own message later
            return READERS[kind](source, neighbours, coloured)
    except (StipplerError, MemoryError):
        raise
    except Exception as error:  # a damaged file may break a reader at any point
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise StipplerError(
            f"{source.name} is not a whole {kind.upper()} file ({reason}). Export it again."
        ) from error


def companions(source: Source, coloured: bool) -> tuple[tuple[str, bytes], ...]:
    """The other files that reading this mesh takes."""
    neighbours = Neighbours(source)
    if coloured or source.mesh_format in ("gltf", "glb"):
        _bodies(source, neighbours, coloured)
    return tuple(neighbours.found.items())


def read_mesh(source: Source, up: str | None, coloured: bool) -> list[Body]:
    """The parts, upright, with their common bounding box at the origin and 1 long."""
    parts = _bodies(source, Neighbours(source), coloured)
    parts = [part for part in parts if len(part.faces)] or [p for p in parts if len(p.vertices)]
    check_count(source.name, sum(len(part.faces) or len(part.vertices) for part in parts))
    turn = np.array(UPRIGHT[up or ("y" if source.mesh_format in ("glb", "gltf") else "z")], float)
    corners = []
    for place, part in enumerate(parts):
        if not -1e100 < float(part.vertices.min()) <= float(part.vertices.max()) < 1e100:
            raise StipplerError(f"{source.name} has coordinates that are not finite. Repair it.")
        parts[place] = replace(part, vertices=_turned(part.vertices, turn))
        corners += parts[place].bounds()
    if not corners or not np.ptp(corners, axis=0).any():
        raise StipplerError(f"{source.name} is empty or cut short. Export it again.")
    low, longest = np.min(corners, axis=0), np.ptp(corners, axis=0).max()
    for part in parts:
        part.vertices[:] -= low  # in place, as they may take a gigabyte
        part.vertices[:] /= longest
    return parts


def _turned(vertices: Array, turn: Array) -> Array:
    """A new array. The turn only exchanges axes, so no matrix product is needed."""
    turned = np.empty(vertices.shape)
    for axis, row in enumerate(turn):
        turned[:, axis] = vertices[:, abs(row).argmax()]
        turned[:, axis] *= row.sum()
    return turned
