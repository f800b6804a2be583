"""Makes duck.stl by blending ellipsoids. Needs scikit-image."""

from pathlib import Path

import numpy as np
import trimesh
from skimage.measure import marching_cubes

CELL = 3.0  # mm
BLEND = 3.5
PARTS = [  # centre and radii; the duck looks along +x
    ((0, 0, 24), (48, 35, 28)),
    ((24, 0, 30), (28, 27, 25)),
    ((-42, 0, 42), (15, 14, 13)),
    ((-54, 0, 56), (8, 8, 12)),
    ((-4, 30, 32), (27, 9, 14)),
    ((-4, -30, 32), (27, 9, 14)),
    ((26, 0, 76), (23, 21, 22)),
    ((53, 0, 71), (18, 12, 5)),
]


def duck() -> trimesh.Trimesh:
    low = np.array([-75.0, -51.0, -7.0])
    grid = np.stack(np.mgrid[0:54, 0:35, 0:38], axis=-1) * CELL + low
    distances = [
        (np.linalg.norm((grid - at) / radii, axis=-1) - 1) * min(radii) for at, radii in PARTS
    ]
    blended = -BLEND * np.log(np.exp(-np.array(distances) / BLEND).sum(axis=0))
    vertices, faces, _, _ = marching_cubes(np.maximum(blended, -grid[..., 2]), 0)
    return trimesh.Trimesh(vertices * CELL + low, faces)


if __name__ == "__main__":
    duck().export(Path(__file__).with_name("duck.stl"))
