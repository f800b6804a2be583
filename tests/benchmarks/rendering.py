"""Pictures of exported solids and of replayed prints, for the docs."""

import numpy as np
import scipy.ndimage
from PIL import Image
from scipy.spatial.transform import Rotation

LIGHT = np.array([-0.45, 0.55, 0.7])
COPPER, IVORY, BLUE = np.array([[0.78, 0.43, 0.21], [0.95, 0.92, 0.85], [0.5, 0.66, 0.84]])
SIDE = 1600  # pixels; the picture is then halved, which smooths its edges


def _nearest_faces(corners, shape):
    """The triangle that each pixel sees, or -1. Corners are x and y in pixels, and a height."""
    front, seen = np.full(shape, -np.inf).ravel(), np.full(shape, -1).ravel()
    low = np.ceil(corners[:, :, :2].min(axis=1)).astype(int)
    boxes = 2 ** np.ceil(np.log2(np.ptp(corners[:, :, :2], axis=1) + 1)).astype(int)
    sides = corners[:, 1:] - corners[:, :1]
    faces_us = np.linalg.det(sides[:, :, :2]) > 1e-9
    for box in np.unique(boxes, axis=0):
        alike = np.flatnonzero((boxes == box).all(axis=1) & faces_us)
        for faces in np.array_split(alike, len(alike) * box.prod() // 2**21 + 1):
            places = low[faces, None] + np.indices(box).reshape(2, -1).T
            shares = (places - corners[faces, :1, :2]) @ np.linalg.inv(sides[faces, :, :2])
            inside = (shares.min(axis=2) >= -1e-9) & (shares.sum(axis=2) <= 1 + 1e-9)
            heights = (corners[faces, :1, 2] + (shares * sides[faces, None, :, 2]).sum(2))[inside]
            pixels = np.ravel_multi_index(places[inside].T, shape)
            np.maximum.at(front, pixels, heights)
            won = front[pixels] == heights
            seen[pixels[won]] = faces[np.nonzero(inside)[0][won]]
    return seen.reshape(shape), front.reshape(shape)


def _picture(colours, normals, heights):
    """From arrays that are indexed [x, y]. Hollows are darker, as they are in daylight."""
    hit = np.isfinite(heights)
    level = np.where(hit, heights, heights[hit].min())
    hollow = np.clip((scipy.ndimage.gaussian_filter(level, 8) - level) / 25, 0, 0.45)
    lit = (0.4 + 0.62 * np.maximum(normals @ LIGHT, 0)) * (1 - hollow)
    pixels = np.where(hit[..., None], np.clip(colours * lit[..., None], 0, 1), 1)
    return Image.fromarray(np.rot90(pixels * 255).astype(np.uint8)).reduce(2)


def solids(meshes, colours, azimuth=25, elevation=20):
    turn = Rotation.from_euler("zx", [-azimuth, elevation - 90], degrees=True).as_matrix()
    corners = np.vstack([each.triangles for each in meshes]) @ turn.T
    corners -= corners.min(axis=(0, 1))
    corners = 10 + corners * SIDE / corners[:, :, :2].max()
    seen, heights = _nearest_faces(corners, tuple(corners.max(axis=(0, 1))[:2].astype(int) + 12))
    normals = np.vstack([each.face_normals for each in meshes]) @ turn.T
    paints = np.repeat(colours, [len(each.faces) for each in meshes], axis=0)
    return _picture(paints[seen], normals[seen], heights)


def beads(path, width):
    """A nozzle's path from above, with a colour for the height of each bead's top."""
    along = np.r_[0, np.linalg.norm(np.diff(path[:, :2], axis=0), axis=1).cumsum()]
    scale = SIDE / np.ptp(path[:, :2], axis=0).max()
    at = np.arange(0, along[-1], 2 / scale)
    points = (np.column_stack([np.interp(at, along, e) for e in path.T]) - path.min(axis=0)) * scale
    radius = width / 2 * scale
    pixels = (points[:, :2] + 2 * radius).astype(int)
    tops = np.full(pixels.max(axis=0) + int(2 * radius), -np.inf)
    np.maximum.at(tops, tuple(pixels.T), points[:, 2])
    squares = 1 - ((np.indices((2 * int(radius) + 1,) * 2) - int(radius)) ** 2).sum(0) / radius**2
    dome = 0.4 * radius * np.sqrt(np.maximum(squares, 0))
    tops = scipy.ndimage.grey_dilation(tops, footprint=squares > 0, structure=dome)
    level = np.maximum(tops, 0)
    normals = np.dstack([*np.negative(np.gradient(level)), np.ones_like(level)])
    share = np.interp(level, np.percentile(level[level > 0], [2, 100]), [0, 1])
    colours = 0.45 * COPPER + (1.3 * COPPER - 0.45 * COPPER) * share[..., None]
    return _picture(colours, normals / np.linalg.norm(normals, axis=2, keepdims=True), tops)
