"""Classic TSP art, for comparison: weighted Voronoi dots, then a Lin-Kernighan tour.

python classic_tsp.py PICTURE DOTS SECONDS OUT.svg
"""

import sys
from pathlib import Path

import fast_tsp
import numpy as np
from PIL import Image
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

SIZE, PIXELS, LLOYD_STEPS = 200, 1024, 30


def dots(picture, count):
    """A tour lays down ink as the root of the dots' density, so that is the darkness squared."""
    grey = Image.open(picture).convert("L").resize((PIXELS, PIXELS), Image.Resampling.BILINEAR)
    density = (1 - np.asarray(grey).ravel() / 255) ** 2
    pixels = (np.indices((PIXELS, PIXELS))[::-1].reshape(2, -1).T + 0.5) * SIZE / PIXELS
    total = np.cumsum(density)
    points = pixels[np.searchsorted(total, (np.arange(count) + 0.5) * total[-1] / count)]
    weights = density + 1e-12
    for _ in range(LLOYD_STEPS):
        owner = cKDTree(points).query(pixels, workers=-1)[1]
        sums = [np.bincount(owner, weights * values, count) for values in (*pixels.T, 1)]
        points = np.where(
            sums[2][:, None] > 0, np.transpose(sums[:2]) / (sums[2][:, None] + 1e-300), points
        )
    return points


def shortest_tour(points, seconds):
    """For points in mm, on a picture of `SIZE`."""
    distances = np.vstack(
        [np.rint(200 * cdist(row[None], points)).astype(np.uint16) for row in points]
    )
    return points[fast_tsp.find_tour(distances, seconds)]


if __name__ == "__main__":
    picture, count, seconds, out = sys.argv[1:]
    tour = shortest_tour(dots(picture, int(count)), float(seconds))
    path = "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in tour) + "Z"
    Path(out).write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{SIZE}mm" height="{SIZE}mm" '
        f'viewBox="0 0 {SIZE} {SIZE}"><path d="{path}" fill="none" stroke="black"/></svg>'
    )
