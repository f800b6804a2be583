"""Small shapes, and measures of what was read, for the tests of every mesh format."""

import io

import numpy as np
import pytest
import trimesh
from PIL import Image
from stages import read_mesh

from stippler.pipeline.density.mesh.surface import sample_surface
from stippler.pipeline.read.sources import StoredFile

CUBE, BALL = trimesh.creation.box([2, 2, 2]), trimesh.creation.icosphere(2)
SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]])


def source_of(name, data, **beside):
    files = {key.replace("_", "."): each for key, each in beside.items()}
    return StoredFile(name, data.encode() if isinstance(data, str) else data, packed=files)


def bodies(name, data):
    return read_mesh(source_of(name, data), "z", False)


def facets(found):
    return sum(len(body.faces) for body in found)


def left_and_right(source):
    """The mean lightness of the outer fifth at each side."""
    surface = sample_surface(read_mesh(source, "z", True), 20_000, "", True)
    x = surface.points[:, 0]
    return [surface.lightness[side].mean() for side in (x < 0.2, x > 0.8)]


def texture(dtype=np.uint8):
    """A fifth as light as white on the left, and four fifths on the right."""
    stream = io.BytesIO()
    Image.fromarray((np.array([[0.2, 0.8]]) * np.iinfo(dtype).max).astype(dtype)).save(
        stream, "PNG"
    )
    return stream.getvalue()


DARK_LEFT, DARK_RIGHT = (pytest.approx(each, abs=0.07) for each in ([0.2, 0.8], [0.8, 0.2]))
