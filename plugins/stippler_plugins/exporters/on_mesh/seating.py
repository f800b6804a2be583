"""A line moved onto a solid's surface, which the solver only keeps it near."""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.plugin import (
    Array,
    StipplerError,
    Toolpath,
    dots,
    is_closed,
    length_text,
    neighbour_tree,
    norms,
    still_working,
    unit,
    weighted_choice,
)
from stippler_plugins.exporters.polylines import evenly
from stippler_plugins.exporters.wire.booleans import Body, triangles_of
from stippler_plugins.exporters.wire.checks import verified

# In line widths:
SAMPLES_APART, STEP = 0.25, 0.2  # on the surface, and along the line
NEAR, FAR = 1.0, 1.5  # a point is moved all the way if it is this near, and not at all from here
EASING = 0.6  # the length over which the moves are blurred, so that edges make no kinks
SEATED = 0.4  # the centre line's distance from the surface, up to which it is well sunk in it
FEWEST_SAMPLES, MOST_SAMPLES = 20_000, 2_000_000
# Shares of the line that are off the surface:
NOTICEABLE, HOPELESS = 0.005, 0.5


@dataclass(frozen=True, eq=False)
class Seated:
    line: Array
    normals: Array  # of the surface, at each point; shorter where the line leaves it
    warnings: list[str]


def _samples(solid: Body, apart: float) -> tuple[Array, Array]:
    vertices, faces = triangles_of(solid)
    corners, rng = vertices[faces], np.random.default_rng(0)
    crosses = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    count = int(np.clip(solid.surface_area() / apart**2, FEWEST_SAMPLES, MOST_SAMPLES))
    face = weighted_choice(norms(crosses), count, rng)
    shares = rng.dirichlet((1, 1, 1), count)
    return np.einsum("ij,ijk->ik", shares, corners[face]), unit(crosses)[face]


def seated(toolpath: Toolpath, solid: Body) -> Seated:
    width, closed = toolpath.line_width, is_closed(toolpath.strokes[0])
    line = evenly(verified(toolpath)[0], STEP * width)[: -1 if closed else None]
    points, normals = _samples(solid, SAMPLES_APART * width)
    still_working()
    tree = neighbour_tree(points)

    def eased(rows: Array) -> Array:
        mode = "wrap" if closed else "nearest"
        return np.asarray(scipy.ndimage.gaussian_filter1d(rows, EASING / STEP, axis=0, mode=mode))

    gaps, near = tree.query(line)
    held = np.clip((FAR - gaps / width) / (FAR - NEAR), 0, 1)[:, None]
    line = line + eased(held * dots(points[near] - line, normals[near])[:, None] * normals[near])
    outwards = eased(held * normals[near])
    gaps, near = tree.query(line)
    is_off = (abs(dots(points[near] - line, normals[near])) > SEATED * width) | (gaps > FAR * width)
    if is_off.mean() > HOPELESS:
        raise StipplerError(
            "Most of this line does not lie on the mesh's surface. Draw it anew with "
            "--density surface, and a longer --length if you gave one."
        )
    off = (
        f"{length_text(round(is_off.mean() * toolpath.length))} of the line is not on the surface, "
        "as it bridges a gap, cuts a corner or runs inside. Check those places in your slicer."
    )
    if closed:
        line, outwards = np.vstack([line, line[:1]]), np.vstack([outwards, outwards[:1]])
    return Seated(line, outwards, [off] * bool(is_off.mean() > NOTICEABLE))
