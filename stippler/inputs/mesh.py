"""Meshes, scenes and point clouds, read through trimesh."""

import io
import logging
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from stippler import limits
from stippler.arrays import Array
from stippler.errors import StipplerError
from stippler.inputs.mesh_text import tidied
from stippler.inputs.source import Source, check_unpacked_size, read_bytes

# For each upward axis, the turn that makes it z: new coordinates as rows.
UPRIGHT = {
    "z": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "-z": [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    "-y": [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
    "x": [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
    "-x": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
}


@dataclass(frozen=True, eq=False)
class Body:
    """One placed part. A point cloud has no faces."""

    vertices: Array
    faces: Array
    visual: Any


class Neighbours(trimesh.resolvers.Resolver):
    """Gives a mesh the files in its own folder, and no others."""

    def __init__(self, source: Source) -> None:
        self.folder = source.folder and source.folder.resolve()
        self.found = dict(source.companions)

    def get(self, name: str) -> bytes:
        if name not in self.found:
            relative = name.strip().replace("\\", "/")
            # Exporters often record the absolute path that a texture had on their machine.
            for candidate in (relative, relative.replace("%20", " "), Path(relative).name):
                path = self.folder and (self.folder / candidate).resolve()
                if path and self.folder in path.parents and path.is_file():
                    self.found[name] = read_bytes(path)
                    break
            else:
                raise FileNotFoundError(f"it needs {name}, which is not in its folder")
        return self.found[name]

    def write(self, name: str, data: Any) -> None:
        raise PermissionError("a mesh may not write files")

    def namespaced(self, namespace: str) -> "Neighbours":
        return self

    def keys(self) -> list[str]:
        return list(self.found)


def _scene(source: Source, neighbours: Neighbours, materials: bool) -> trimesh.Scene:
    kind = source.mesh_format
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        if kind == "3mf":
            check_unpacked_size(source)
        with warnings.catch_warnings(action="ignore"):
            return trimesh.load_scene(
                io.BytesIO(tidied(source)),
                file_type=kind,
                resolver=neighbours,
                process=False,
                skip_materials=not materials,
            )
    except (StipplerError, MemoryError):
        raise
    except Exception as error:  # trimesh's many readers raise whatever they run into
        raise StipplerError(
            f"{source.name} is not a whole {str(kind).upper()} file ({error}). Export it again."
        ) from None


def companions(source: Source, materials: bool) -> tuple[tuple[str, bytes], ...]:
    """The other files that reading this mesh takes."""
    neighbours = Neighbours(source)
    if materials or source.mesh_format == "gltf":
        _scene(source, neighbours, materials)
    return tuple(neighbours.found.items())


def read_mesh(source: Source, up: str | None, materials: bool) -> list[Body]:
    """The parts, upright, with their common bounding box at the origin and 1 long."""
    scene = _scene(source, Neighbours(source), materials)
    turn = np.array(UPRIGHT[up or ("y" if source.mesh_format in ("glb", "gltf") else "z")], float)
    placed = [scene.graph[node] for node in scene.graph.nodes_geometry]
    parts = [(matrix, scene.geometry[name]) for matrix, name in placed]
    solids = [pair for pair in parts if isinstance(pair[1], trimesh.Trimesh) and len(pair[1].faces)]
    parts = solids or [pair for pair in parts if len(getattr(pair[1], "vertices", ()))]
    if sum(len(part.faces if solids else part.vertices) for _, part in parts) > limits.TRIANGLES:
        raise StipplerError(
            f"{source.name} has over {limits.TRIANGLES:,} triangles or points. Decimate it first."
        )
    bodies, corners = [], []
    for matrix, part in parts:
        vertices = np.asarray(part.vertices)
        faces = np.asarray(part.faces) if solids else np.zeros((0, 3), int)
        if vertices.shape[1:] != (3,) or not 0 <= faces.min(initial=0) <= faces.max(
            initial=0
        ) < len(vertices):
            raise StipplerError(f"{source.name} names vertices that it lacks. Export it again.")
        if not (np.abs(vertices).max() < 1e100 and np.isfinite(matrix).all()):
            raise StipplerError(f"{source.name} has coordinates that are not finite. Repair it.")
        vertices = (vertices @ matrix[:3, :3].T + matrix[:3, 3]) @ turn.T
        used = (
            vertices[np.bincount(faces.ravel(), minlength=len(vertices)) > 0]
            if solids
            else vertices
        )
        corners += [used.min(axis=0), used.max(axis=0)]
        bodies.append(Body(vertices, faces, getattr(part, "visual", None)))
    if not corners or not np.ptp(corners, axis=0).any():
        raise StipplerError(f"{source.name} is empty or cut short. Export it again.")
    low, longest = np.min(corners, axis=0), np.ptp(corners, axis=0).max()
    return [Body((body.vertices - low) / longest, body.faces, body.visual) for body in bodies]
