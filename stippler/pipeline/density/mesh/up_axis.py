"""`--up auto`: the likeliest way up, by a file's kind and by how its mesh would stand."""

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree
from stippler.contracts.content import Mesh
from stippler.pipeline.density.mesh.surface import sample_surface
from stippler.pipeline.density.mesh.upright import UPRIGHT, turned_axis

SAMPLES, PROBES = 12_000, 600
# Weights in an axis's score. Nearly every file has y or z up, and most follow their format's usage.
HABIT, Y_OR_Z, FOOTING, MIRRORED = 0.3, 0.75, 0.7, -0.7
FEET = 0.012  # of the longest side: points this near the ground touch it
FIRM = 0.25  # of the half-width: a stability margin this large gets the full score
MIRROR_SLACK = 0.012  # of the longest side, within which a point meets its mirror image
LIKENESS = (0.7, 0.95)  # shares of such points, from no symmetry to a plain one


def likeliest_up(parts: list[Mesh], up: str, habit: str, name: str) -> tuple[str, bool]:
    """The file's likeliest up axis, and whether the choice matters, as it does not for a ball.

    The parts are turned by `up` already, and are 1 long.
    """
    if len(parts[0].faces):
        points = sample_surface(parts, SAMPLES, name, colour=False).points
    else:
        points = np.concatenate([part.vertices for part in parts])
        points = points[:: max(len(points) // SAMPLES, 1)]
    mirrored = _symmetries(points)
    scores = {}
    for axis in UPRIGHT:
        turn = np.array(UPRIGHT[turned_axis(axis, up)], float)
        # A creature is mirrored from side to side. A box is so every way, which says nothing.
        sideways = mirrored[abs(turn[2]).argmax()] - mirrored.min()
        scores[axis] = HABIT * (axis == habit) + Y_OR_Z * (axis in ("y", "z", habit))
        scores[axis] += FOOTING * _footing(points @ turn.T) + MIRRORED * sideways
    return max(scores, key=scores.__getitem__), bool(mirrored.min() < 0.5)


def _symmetries(points: Array) -> Array:
    """For each axis, from 0 to 1: how like its mirror image across that axis the shape is."""
    tree, probes = neighbour_tree(points), points[:: max(len(points) // PROBES, 1)]
    slack = MIRROR_SLACK + np.median(tree.query(probes, 2)[0][:, -1].clip(max=1))
    middle, shares = (points.min(axis=0) + points.max(axis=0)) / 2, []
    for flip in np.eye(3):
        images = probes + 2 * flip * (middle - probes)
        shares.append(np.mean(tree.query(images, distance_upper_bound=2 * slack)[0] < slack))
    return np.asarray(np.interp(shares, LIKENESS, (0, 1)))


def _footing(points: Array) -> float:
    """From 0 to 1: how far inside its support polygon the centroid lies, with z up."""
    feet = points[points[:, 2] < points[:, 2].min() + FEET, :2]
    try:
        sides = scipy.spatial.ConvexHull(feet).equations
    except (scipy.spatial.QhullError, ValueError):  # it stands on a point or an edge
        return 0.0
    room = -float((sides @ [*points[:, :2].mean(axis=0), 1]).max())
    return float(np.clip(room / (FIRM * np.ptp(points[:, :2], axis=0).min() / 2), 0, 1))
