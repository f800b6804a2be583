import json
import zipfile

import numpy as np
import pytest
import trimesh
from PIL import Image
from stages import read_mesh, target_of
from stippler_plugins.readers import input_limits

import stippler
from stippler.api.inputs import as_source
from stippler.common import limits
from stippler.contracts.source import Source
from stippler.pipeline.density.mesh.shapes import shape_of_mesh
from stippler.pipeline.density.mesh.upright import mesh_extent
from stippler.pipeline.read import portable
from stippler.pipeline.read.sources import open_file
from stippler.pipeline.request import make_request

BOX = trimesh.creation.box([4, 2, 1])
SQUARE = "v 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nf 1 2 3 4\n"
TEXTURED = (
    "mtllib a.mtl\nusemtl m\n"
    + SQUARE[:-10]
    + "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"
)


def exported(mesh, kind):
    data = mesh.export(file_type=kind)
    return data.encode() if isinstance(data, str) else data


def shape(source, density="surface", up=None):
    return shape_of_mesh(read_mesh(source, up, density == "colour"), density, source.name)


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "obj", "ply", "off", "3mf", "glb"])
def test_every_format_gives_the_box_whatever_its_suffix(kind):
    found = shape(Source("box.bin", exported(BOX, kind)))
    assert found.extent == pytest.approx((1, 0.25, 0.5) if kind == "glb" else (1, 0.5, 0.25))
    assert found.volume == pytest.approx(28 / 16)


def test_up_turns_without_mirroring():
    corner = trimesh.Trimesh(
        [[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]], [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
    )
    for up, height in {"x": 1, "-x": 1, "y": 2, "-y": 2, "z": 3, "-z": 3}.items():
        (body,) = read_mesh(Source("a.ply", exported(corner, "ply")), up, False)
        assert body.vertices[height, 2] - body.vertices[0, 2] == pytest.approx(
            height / (-3 if "-" in up else 3)
        )
        assert trimesh.Trimesh(body.vertices, body.faces).volume > 0


def test_stl_quirks():
    binary = b"solid binary".ljust(80) + exported(BOX, "stl")[80:]
    assert shape(Source("a.STL", binary)).volume == pytest.approx(28 / 16)
    two = (
        exported(BOX, "stl_ascii")
        + b"\n"
        + exported(BOX.copy().apply_translation([6, 0, 0]), "stl_ascii")
    )
    assert shape(Source("a.stl", two.upper().decode().encode("utf-16"))).volume == pytest.approx(
        0.56
    )


@pytest.mark.parametrize(
    "text",
    [
        SQUARE.replace(" ", "\t"),
        "\ufeff" + SQUARE.replace("\n", " # c\r"),
        "mtllib gone.mtl\n" + SQUARE,
    ],
)
def test_obj_as_people_save_it(text):
    assert shape(Source("a.obj", text.encode())).volume == pytest.approx(0.5)


def test_instances_keep_their_transforms():
    scene = trimesh.Scene()
    scene.add_geometry(BOX, "one", "box")
    scene.graph.update(
        "two", matrix=trimesh.transformations.scale_and_translate(2, [10, 0, 0]), geometry="box"
    )
    found = shape(Source("a.glb", exported(scene, "glb")), up="z")
    assert found.extent == pytest.approx((1, 0.25, 0.125))
    assert np.mean(found.points[:, 0] > 0.4) == pytest.approx(0.8, abs=0.01)


def test_dark_colours_and_edges_draw_more_wire():
    ball = trimesh.creation.icosphere(3)
    ball.visual.vertex_colors = np.where(ball.vertices[:, :1] < 0, [0, 0, 0, 255], 255).astype(
        np.uint8
    )
    cloud = trimesh.PointCloud(ball.vertices, ball.visual.vertex_colors)
    for mesh, kind in ((ball, "ply"), (ball, "glb"), (cloud, "ply")):
        found = shape(Source(f"a.{kind}", exported(mesh, kind)), "colour")
        assert found.dimension == 2
        assert (
            found.weights[found.points[:, 0] < 0.4].mean()
            > 2.5 * found.weights[found.points[:, 0] > 0.6].mean()
        )
    cube = shape(Source("a.stl", exported(trimesh.creation.box(), "stl")), "curvature")
    to_edge = 0.5 - np.median(abs(cube.points - 0.5), axis=1)
    assert cube.weights[to_edge < 0.02].mean() > 2 * cube.weights[to_edge > 0.2].mean()


def test_volumes():
    ball = shape(Source("a.stl", exported(trimesh.creation.icosphere(3), "stl")), "volume")
    assert ball.dimension == 3 and ball.volume == pytest.approx(np.pi / 6, rel=0.05)
    values = np.zeros((10, 5, 5))
    values[:2, :, 4] = 1
    slab = target_of(as_source(values))
    assert slab.points.min(axis=0) == pytest.approx([0, 0, 0.4], abs=0.01)
    assert stippler.draw(np.ones((5, 5, 5)), size=30, quality="draft").size == (30, 30, 30)


@pytest.mark.parametrize("inside", [True, False])
def test_a_texture_is_read_from_the_meshs_folder_only(tmp_path, inside):
    folder = tmp_path / "mesh"
    folder.mkdir()
    Image.fromarray(np.uint8([[0, 255]])).save((folder if inside else tmp_path) / "t.png")
    (folder / "a.mtl").write_text(f"newmtl m\nmap_Kd {'' if inside else '../'}t.png\n")
    (folder / "a.obj").write_text(TEXTURED)
    source = open_file(folder / "a.obj")
    if not inside:
        with pytest.raises(stippler.StipplerError, match="no colours"):
            shape(source, "colour")
        return
    found = shape(portable(source, make_request({"density": "colour"}, {})), "colour")
    assert (found.weights[found.points[:, 0] < 0.49] == 1).all() and found.weights.min() < 0.5


def test_a_gltf_buffer_is_read_from_its_folder_only(tmp_path):
    (tmp_path / "in").mkdir()
    for name, data in trimesh.exchange.gltf.export_gltf(BOX, merge_buffers=True).items():
        (tmp_path / name).write_bytes(data)
    assert shape(open_file(tmp_path / "model.gltf")).volume == pytest.approx(28 / 16)
    model = json.loads((tmp_path / "model.gltf").read_text())
    name = model["buffers"][0]["uri"]
    for uri in (f"../{name}", str(tmp_path / name)):
        model["buffers"][0]["uri"] = uri
        (tmp_path / "in" / "a.gltf").write_text(json.dumps(model))
        with pytest.raises(stippler.StipplerError, match="not in its folder"):
            shape(open_file(tmp_path / "in" / "a.gltf"))


BAD = {
    "empty.obj": b"# nothing\n",
    "flat.obj": b"v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n",
    "nan.obj": SQUARE.replace("2 1 0", "2 nan 0").encode(),
    "comma.obj": SQUARE.replace("2 1 0", "2,5 1 0").encode(),
    "index.obj": SQUARE.replace("3 4", "3 9").encode(),
    "nan.stl": exported(BOX, "stl")[:96] + b"\xff" * 4 + exported(BOX, "stl")[100:],
    **{
        f"cut {kind}.{kind[:3]}": exported(BOX, kind)[:-45]
        for kind in ("stl", "stl_ascii", "ply", "glb", "3mf", "off")
    },
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_mesh_gets_a_message_with_its_name(name):
    with pytest.raises(stippler.StipplerError, match=name):
        shape(Source(name, BAD[name]))


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(input_limits, "TRIANGLES", 11)
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(stippler.StipplerError, match="Decimate"):
        shape(Source("a.obj", exported(BOX, "obj")))
    for name in ("a.3mf", "a.npz"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("big", bytes(20_000))
        with pytest.raises(stippler.StipplerError, match="unpacks"):
            stippler.draw(tmp_path / name)


def test_the_reference_meshes(reference):
    triangles = {
        "ascii_two_solids.stl": 32,
        "binary_solid_header.STL": 704,
        "quads_missing_mtl.obj": 2880,
        "inches.3mf": 2208,
        "nested_transforms.glb": 36,
        "textured_transforms.glb": 3624,
        "mixed_polygons.obj": 372,
        "binary.stl": 260,
        "vertex_colours.glb": 48,
    }
    for path in (reference / "formats" / "meshes").iterdir():
        bodies = read_mesh(open_file(path), None, False)
        assert sum(len(body.faces) for body in bodies) == triangles.get(path.name, 0), path.name
        assert shape_of_mesh(bodies, "surface", path.name).volume > 0
        if path.name == "inches.3mf":
            assert mesh_extent(bodies) == pytest.approx((1, 0.5, 0.275))
