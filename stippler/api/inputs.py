"""What a Python program may draw, as a source for the pipeline."""

import contextlib
import io
import sys
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from stippler.common.arrays import Array
from stippler.common.images import luma
from stippler.contracts.content import Mesh, Paint, Pixels
from stippler.contracts.source import Source
from stippler.errors import StipplerError
from stippler.host.registry import installed
from stippler.pipeline.read.sources import InMemory, open_file, open_named

FEWEST_POINTS = 10  # rows; a smaller array is taken for a picture, unless it is a list of tuples
PLAIN_COLUMNS = {2: ("x", "y"), 3: ("x", "y", "z")}


def as_source(given: Any, manifold: str | None = None, paint: bool = False) -> Source:
    """`manifold` is the one that was named, and `paint` asks for a mesh's colours."""
    if isinstance(given, str):
        return open_named(given)
    if isinstance(given, PathLike | Image.Image):
        return as_picture(given)
    trimesh = sys.modules.get("trimesh")  # if it is not imported, this is no mesh of its kind
    if trimesh and isinstance(given, trimesh.Trimesh | trimesh.PointCloud | trimesh.Scene):
        parts = given.dump() if isinstance(given, trimesh.Scene) else [given]
        kinds = trimesh.Trimesh | trimesh.PointCloud  # a scene may hold paths too
        return InMemory("mesh", content=[_mesh(e, paint) for e in parts if isinstance(e, kinds)])
    values = _as_array(given)
    columns = _sample_columns(given, values, manifold)
    return _table(values, columns) if columns else as_picture(values)


def as_picture(given: Any) -> Source:
    """A file, an image or an array that is never taken for points."""
    if isinstance(given, str | PathLike):
        return open_file(Path(fspath(given)))
    stream = io.BytesIO()
    if isinstance(given, Image.Image):
        # Through a file, which keeps its palette, transparency and orientation.
        given.save(stream, "PNG" if given.mode == "P" else "TIFF", exif=given.getexif())
        return Source("picture", stream.getvalue())
    np.save(stream, _as_array(given))
    return Source("array", stream.getvalue())


def _as_array(given: Any) -> Array:
    with contextlib.suppress(ValueError):  # rows of different lengths
        values = np.asarray(given)
        if values.dtype.kind in "biuf" and values.size and values.ndim in (2, 3):
            return values
    raise StipplerError(
        "This cannot be drawn. Give a path, a Pillow image, a Trimesh, or an array or list of "
        "numbers with two or three axes."
    )


def _sample_columns(given: Any, values: Array, manifold: str | None) -> tuple[str, ...]:
    """The names of the array's columns, if it holds points."""
    is_tuples = isinstance(given, list) and all(isinstance(row, tuple) for row in given)
    if values.ndim != 2 or (len(values) < FEWEST_POINTS and not is_tuples):
        return ()
    if manifold is None:
        return () if values.dtype in (np.uint8, bool) else PLAIN_COLUMNS.get(values.shape[1], ())
    columns = installed().manifolds[manifold].columns
    is_table = values.shape[1] - len(columns) in (0, 1)
    return (*columns, "weight")[: values.shape[1]] if is_table else ()


def _table(values: Array, columns: tuple[str, ...]) -> Source:
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values).all(axis=1)))
        raise StipplerError(f"Point {row} is not finite. Leave it out, or give it numbers.")
    stream = io.BytesIO()
    np.savetxt(stream, values, "%s", ",", header=",".join(columns), comments="")
    return Source("samples.csv", stream.getvalue())


def _mesh(part: Any, paint: bool) -> Mesh:
    faces = np.asarray(getattr(part, "faces", ()), int).reshape(-1, 3)
    return Mesh(np.asarray(part.vertices), faces, _paint(part.visual, faces) if paint else None)


def _paint(visual: Any, faces: Array) -> Paint | None:
    if visual.kind == "texture":
        material = visual.material
        image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
        if image is None or visual.uv is None:
            return Paint(np.full(faces.shape, _lightness([material.main_color])[0]))
        texture = luma(Pixels.from_array(np.asarray(image.convert("RGB"))).colour)
        uv = np.asarray(visual.uv)[faces]
        return Paint(np.ones(faces.shape), (texture,), np.zeros(len(faces), int), uv)
    if visual.kind == "face":
        return Paint(np.repeat(_lightness(visual.face_colors)[:, None], 3, axis=1))
    if visual.kind is None or not len(visual.vertex_colors):
        return None
    lightness = _lightness(visual.vertex_colors)
    return Paint(lightness[faces] if len(faces) else lightness)


def _lightness(colours: Any) -> Array:
    """The luma of rows of red, green, blue and alpha that run from 0 to 255."""
    return np.asarray(luma(np.asarray(colours)[None, :, :3] / np.float32(255))[0])
