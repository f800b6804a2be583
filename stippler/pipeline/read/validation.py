"""Checks what a reader returns, so that a bug in it is reported and never drawn."""

from typing import Any

import numpy as np

from stippler.contracts.content import Mesh, Pixels, Voxels
from stippler.contracts.targets import Samples
from stippler.contracts.toolpath import Toolpath

SLACK = 1e-3  # by which rounding may carry a pixel beyond 0 or 1


def validated(content: Any) -> Pixels | list[Mesh] | Voxels | Samples | Toolpath:
    """The content as NumPy arrays. Raises `TypeError` or `ValueError` with the broken rule."""
    if isinstance(content, Pixels):
        return _pixels(content)
    if isinstance(content, Samples):
        return _samples(content)
    if isinstance(content, Voxels):
        _require(np.ndim(content.density) == 3, "voxels have three axes")
        return Voxels(np.asarray(content.density))
    if isinstance(content, Toolpath):
        return content
    parts = content if isinstance(content, list | tuple) else [content]
    if not all(isinstance(part, Mesh) for part in parts):
        raise TypeError(
            f"it returned {type(content).__name__}, not Pixels, Mesh, Voxels or Samples"
        )
    return [_mesh(part) for part in parts]


def _require(holds: object, rule: str) -> None:
    if not holds:
        raise ValueError(rule)


def _pixels(pixels: Pixels) -> Pixels:
    colour = np.asarray(pixels.colour, np.float32)
    alpha = None if pixels.alpha is None else np.asarray(pixels.alpha, np.float32)
    _require(
        colour.ndim == 3 and colour.size and colour.shape[2] in (1, 3),
        "pixels have rows, columns and one channel or three; see Pixels.from_array",
    )
    _require(alpha is None or alpha.shape == colour.shape[:2], "alpha has a value for each pixel")
    matte = None if pixels.matte is None else np.asarray(pixels.matte, np.float32)
    _require(matte is None or (matte.ndim == 2 and matte.size), "a matte has rows and columns")
    for values in (each for each in (colour, alpha, matte) if each is not None):
        _require(
            -SLACK <= values.min() <= values.max() <= 1 + SLACK,
            "pixels run from 0 to 1; see Pixels.from_array",
        )
    return Pixels(colour, alpha, pixels.size, pixels.strokes, matte)


def _mesh(mesh: Mesh) -> Mesh:
    vertices, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    _require(not vertices.size or vertices.shape[1:] == (3,), "vertices are rows of x, y and z")
    if not faces.size:
        return Mesh(vertices, paint=mesh.paint)
    _require(faces.shape[1:] == (3,) and faces.dtype.kind in "iu", "faces are rows of 3 indices")
    _require(0 <= faces.min() <= faces.max() < len(vertices), "faces name vertices that exist")
    return Mesh(vertices, faces, mesh.paint)


def _samples(samples: Samples) -> Samples:
    points, weights = np.asarray(samples.points, float), np.asarray(samples.weights, float)
    _require(
        weights.ndim == 1 and points.shape == (len(weights), len(samples.columns)),
        "samples have a weight for each row of points, and a name for each column",
    )
    _require(np.isfinite(points).all() and np.isfinite(weights).all(), "samples are finite")
    return Samples(points, weights, tuple(samples.columns))
