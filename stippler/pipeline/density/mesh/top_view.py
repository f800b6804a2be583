"""A mesh seen from above: a shaded picture, and the height of its upward-facing surface."""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.contracts.content import Mesh, Pixels
from stippler.errors import StipplerError
from stippler.pipeline.density.mesh.surface import sample_surface
from stippler.pipeline.density.mesh.upright import mesh_extent

PIXELS = 360  # along the longest side: about two to a line spacing at the usual size
SAMPLES = 1_500_000
SAMPLES_A_PIXEL = 5  # at the least, or the picture would have holes
NARROWEST = 1e-3  # of the longest side; a narrower view from above is only an edge
LIGHT = np.array([-0.5, 0.5, 0.707])  # from the upper left, as in a relief map
BRIGHTEST = 0.75  # even the face that looks at the light gets some line
SHADING = 1.5  # the power of the cosine; above 1, slopes darken sooner
CLIFF = 8  # pixels of rise between neighbours, from which an outline is drawn
CLIFF_LIGHTNESS = 0.3  # of what the place would have otherwise


def top_view(bodies: list[Mesh], colour: bool, name: str) -> tuple[Pixels, Array]:
    extent = np.array(mesh_extent(bodies))
    if not len(bodies[0].faces) or extent[:2].min() < NARROWEST:
        raise StipplerError(
            f"{name} shows no surface from above. Turn it with --up, or draw it as a wire."
        )
    surface = sample_surface(bodies, SAMPLES, name, colour)
    # Sparse samples would leave holes, so a large or many-layered surface gets larger pixels.
    pixel = max(extent[:2].max() / PIXELS, np.sqrt(SAMPLES_A_PIXEL * surface.area / SAMPLES))
    columns, rows = counts = np.maximum(np.rint(extent[:2] / pixel), 1).astype(int)
    x, y = np.minimum((surface.points[:, :2] / extent[:2] * counts).astype(int), counts - 1).T
    cell, z = (rows - 1 - y) * columns + x, surface.points[:, 2]
    heights = np.full(rows * columns, -1.0)
    np.maximum.at(heights, cell, z)
    upward = surface.normals * np.where(surface.normals[:, 2:] < 0, -1, 1)
    shade = BRIGHTEST * np.clip(upward @ LIGHT, 0, 1) ** SHADING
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
    cliffs = scipy.ndimage.morphological_gradient(heights, 3) > CLIFF * pixel
    lightness = np.where(cliffs, CLIFF_LIGHTNESS * lightness, lightness)
    nearest = scipy.ndimage.distance_transform_edt(~covered, None, False, True)
    relief = heights[tuple(nearest)] / extent[2] if extent[2] else np.ones_like(heights)
    size = tuple(round(side * 1e6) for side in extent[:2])
    pixels = Pixels(lightness[:, :, None].astype(np.float32), covered.astype(np.float32), size)
    return pixels, relief
