"""What the mesh readers share in building a part."""

from dataclasses import replace

import numpy as np

from stippler.plugin import Array, Mesh, StipplerError

NO_FACES = np.zeros((0, 3), int)


def transformed(mesh: Mesh, matrix: Array) -> Mesh:
    return replace(mesh, vertices=mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3])


def check_indices(name: str, indices: Array, count: int) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        raise StipplerError(f"{name} names vertices that it lacks. Export it again.")
