"""glTF: the ways in which it stores and places a shape."""

import base64
import json
import sys

import numpy as np
import pytest
from small_meshes import (
    BALL,
    CUBE,
    DARK_RIGHT,
    SQUARE,
    bodies,
    facets,
    left_and_right,
    source_of,
    texture,
)

import stippler
from stippler.pipeline.density.mesh.surface import sample_surface
from stippler.pipeline.density.mesh.upright import mesh_extent


class Gltf:
    def __init__(self):
        self.json = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": [], "buffers": []}

    def view(self, data, **more):
        uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
        self.json["buffers"].append({"byteLength": len(data), "uri": uri})
        number = len(self.json["bufferViews"])
        self.json["bufferViews"].append({"buffer": number, "byteLength": len(data), **more})
        return number

    def accessor(self, values, dtype="f4", pad=0, **more):
        values = np.array(values, dtype).reshape(len(values), -1)
        stored = np.pad(values, ((0, 0), (0, pad)))
        width = values.shape[1]
        about = {
            "bufferView": self.view(
                stored.tobytes(), **{"byteStride": stored[0].nbytes} if pad else {}
            ),
            "componentType": {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "f4": 5126}[dtype],
            "count": len(values),
            "type": {1: "SCALAR", 16: "MAT4"}.get(width, f"VEC{width}"),
        }
        self.json["accessors"].append(about | more)
        return len(self.json["accessors"]) - 1

    def text(self, nodes, primitive=None, **more):
        cube = {"attributes": {"POSITION": self.accessor(CUBE.vertices)}}
        cube["indices"] = self.accessor(CUBE.faces.ravel(), "u2")
        meshes = [{"primitives": [cube | (primitive or {})]}]
        return json.dumps(self.json | {"nodes": nodes, "meshes": meshes} | more)


PAIR = [{"mesh": 0}, {"mesh": 0, "translation": [4, 0, 0]}]


def quantised(dtype):
    file, points = Gltf(), CUBE.vertices * np.iinfo(dtype).max
    positions = file.accessor(points, dtype, pad=1, normalized=True)
    return file.text(PAIR, {"attributes": {"POSITION": positions}})


def sparse():
    file, right = Gltf(), np.flatnonzero(CUBE.vertices[:, 0] > 0)
    changes = {
        "count": 4,
        "indices": {"bufferView": file.view(right.astype("u1").tobytes()), "componentType": 5121},
        "values": {"bufferView": file.view(np.float32(CUBE.vertices[right] * [5, 1, 1]).tobytes())},
    }
    positions = file.accessor(CUBE.vertices, sparse=changes)
    return file.text(PAIR[:1], {"attributes": {"POSITION": positions}})


def instanced():
    file = Gltf()
    copies = {"attributes": {"TRANSLATION": file.accessor([[0, 0, 0], [4, 0, 0]])}}
    return file.text([{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": copies}}])


def morphed():
    file = Gltf()
    targets = [{"POSITION": file.accessor(CUBE.vertices * [4, 0, 0])}]
    return file.text([{"mesh": 0, "weights": [0.5]}], {"targets": targets})


def skinned():
    file, joints = Gltf(), np.pad(CUBE.vertices[:, :1] > 0, ((0, 0), (0, 3)))
    attributes = {
        "POSITION": file.accessor(CUBE.vertices),
        "JOINTS_0": file.accessor(joints, "u1"),
        "WEIGHTS_0": file.accessor([[1, 0, 0, 0]] * 8),
    }
    nodes = [{"mesh": 0, "skin": 0, "scale": [1, 9, 1]}, {}, {"translation": [4, 0, 0]}]
    return file.text(nodes, {"attributes": attributes}, skins=[{"joints": [1, 2]}])


THREE_TIMES_AS_LONG = {
    "16-bit": quantised("i2"),
    "8-bit": quantised("i1"),
    "sparse": sparse(),
    "instances": instanced(),
    "morph": morphed(),
    "skin": skinned(),
    "under a camera, turned, in the second scene": Gltf().text(
        [
            {"camera": 0, "children": [1], "rotation": [0, 0, 0.5**0.5, 0.5**0.5]},
            {"mesh": 0, "scale": [1, 3, 1]},
            {"mesh": 0, "translation": [0, 0, 9]},
        ],
        scenes=[{"nodes": [2]}, {"nodes": [0]}],
        scene=1,
    ),
}


@pytest.mark.parametrize("name", THREE_TIMES_AS_LONG)
def test_gltf_shapes(name):
    found = bodies("no suffix", THREE_TIMES_AS_LONG[name])
    assert mesh_extent(found) == pytest.approx((1, 1 / 3, 1 / 3), abs=1e-4)


@pytest.mark.parametrize(("mode", "order"), [(5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
def test_gltf_strips_and_fans_with_a_shifted_quantised_texture(mode, order):
    file = Gltf()
    attributes = {
        "POSITION": file.accessor(SQUARE),
        "TEXCOORD_1": file.accessor(SQUARE[:, :2] * 65535, "u2", normalized=True),
    }
    use = {"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": {"offset": [0.5, 0]}}}
    text = file.text(
        PAIR[:1],
        {
            "attributes": attributes,
            "indices": file.accessor(order, "u1"),
            "mode": mode,
            "material": 0,
        },
        materials=[{"pbrMetallicRoughness": {"baseColorTexture": use}}],
        textures=[{"source": 0}],
        images=[{"bufferView": file.view(texture())}],
    )
    assert sample_surface(bodies("a.gltf", text), 9, "", False).area == pytest.approx(1)
    assert left_and_right(source_of("a.gltf", text)) == DARK_RIGHT


def test_draco_is_read_or_named_and_meshopt_is_named(monkeypatch):
    draco, file = pytest.importorskip("DracoPy"), Gltf()
    view = file.view(draco.encode(BALL.vertices * [3, 1, 1], BALL.faces))
    file.json["accessors"].append({"componentType": 5126, "count": 162, "type": "VEC3"})
    packed = {"KHR_draco_mesh_compression": {"bufferView": view, "attributes": {"POSITION": 0}}}
    text = file.text(PAIR[:1], {"attributes": {"POSITION": 0}, "extensions": packed})
    found = bodies("a.gltf", text)
    assert facets(found) == 320 and mesh_extent(found) == pytest.approx((1, 1 / 3, 1 / 3), abs=1e-3)
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    with pytest.raises(stippler.StipplerError, match="Draco compression.*pip install DracoPy"):
        bodies("a.gltf", text)
    with pytest.raises(stippler.StipplerError, match="meshopt compression.*Export it without"):
        bodies("a.gltf", Gltf().text(PAIR, extensionsRequired=["EXT_meshopt_compression"]))
