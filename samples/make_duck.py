"""Makes duck.stl by blending ellipsoids, and its shadow. Needs scikit-image."""

from pathlib import Path

import numpy as np
import trimesh
from PIL import Image, ImageDraw
from skimage.measure import marching_cubes

CELL = 3.0  # mm
BLEND = 3.5
PIXEL, BORDER = 0.25, 20  # mm; and pixels round the shadow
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


def shadow(mesh: trimesh.Trimesh) -> Image.Image:
    places = mesh.vertices[:, ::2] * [1, -1] / PIXEL
    places += BORDER - places.min(axis=0)
    picture = Image.new("1", tuple(int(each) + BORDER for each in places.max(axis=0)), 1)
    for corners in places[mesh.faces]:
        ImageDraw.Draw(picture).polygon(corners.ravel().tolist(), fill=0)
    return picture


if __name__ == "__main__":
    solid = duck()
    solid.export(Path(__file__).with_name("duck.stl"))
    shadow(solid).save(Path(__file__).with_name("duck-shadow.png"))
