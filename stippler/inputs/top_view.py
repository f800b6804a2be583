"""A mesh seen from above: a shaded picture, and the height of its upward-facing surface."""

import numpy as np
import scipy

from stippler.arrays import Array
from stippler.errors import StipplerError
from stippler.inputs.meshes.body import Body
from stippler.inputs.picture import Pixels
from stippler.inputs.shapes import extent_of, sample_surface

PIXELS = 360
SAMPLES = 1_500_000
LIGHT = np.array([-0.5, 0.5, 0.707])


def top_view(bodies: list[Body], colour: bool, name: str) -> tuple[Pixels, Array]:
    extent = np.array(extent_of(bodies))
    if not len(bodies[0].faces) or extent[:2].min() < 1e-3:
        raise StipplerError(
            f"{name} shows no surface from above. Turn it with --up, or use --manifold space."
        )
    surface = sample_surface(bodies, SAMPLES, name, colour)
    # Sparse samples would leave holes, so a large or many-layered surface gets larger pixels.
    pixel = max(extent[:2].max() / PIXELS, np.sqrt(5 * surface.area / SAMPLES))
    columns, rows = counts = np.maximum(np.rint(extent[:2] / pixel), 1).astype(int)
    x, y = np.minimum((surface.points[:, :2] / extent[:2] * counts).astype(int), counts - 1).T
    cell, z = (rows - 1 - y) * columns + x, surface.points[:, 2]
    heights = np.full(rows * columns, -1.0)
    np.maximum.at(heights, cell, z)
    upward = surface.normals * np.where(surface.normals[:, 2:] < 0, -1, 1)
    # Even the brightest face gets some line, or the shape would have holes.
    shade = 0.75 * np.clip(upward @ LIGHT, 0, 1) ** 1.5
    if surface.lightness is not None:
        shade *= surface.lightness
    lightness = np.ones(rows * columns)
    lightness[cell[z == heights[cell]]] = shade[z == heights[cell]]
    heights, lightness = (
        scipy.ndimage.median_filter(grid.reshape(rows, columns), 3) for grid in (heights, lightness)
    )
    covered = heights >= 0
    if not covered.any():
        raise StipplerError(f"{name} shows only edges from above. Turn it with --up.")
    cliffs = scipy.ndimage.morphological_gradient(heights, 3) > 8 * pixel
    lightness = np.where(cliffs, 0.3 * lightness, lightness)
    nearest = scipy.ndimage.distance_transform_edt(~covered, None, False, True)
    relief = heights[tuple(nearest)] / extent[2] if extent[2] else np.ones_like(heights)
    size = tuple(round(side * 1e6) for side in extent[:2])
    return Pixels(
        lightness[:, :, None].astype(np.float32), covered.astype(np.float32), size
    ), relief
