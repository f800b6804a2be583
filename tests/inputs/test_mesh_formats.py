"""What each mesh format can say, read as its author's program shows it."""

import base64
import io
import json
import struct
import sys
import zipfile

import numpy as np
import pytest
import trimesh
from PIL import Image

import stippler
from stippler import limits
from stippler.inputs.mesh import read_mesh
from stippler.inputs.meshes.slicers import painted_filament
from stippler.inputs.shapes import extent_of, sample_surface
from stippler.inputs.source import Source

CUBE, BALL = trimesh.creation.box([2, 2, 2]), trimesh.creation.icosphere(2)
SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]])
HALVES = [[0, 1, 2], [0, 2, 3]]


def source_of(name, data, **beside):
    files = tuple((key.replace("_", "."), each) for key, each in beside.items())
    return Source(name, data.encode() if isinstance(data, str) else data, None, files)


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


def rows(table, prefix=""):
    return "".join(f"{prefix}{' '.join(map(str, row))}\n" for row in table)


def ply(vertices, faces, order="<", head="", colours=None, newline="\n"):
    """With a flag after each face, as Blender and MeshLab add."""
    kind = {"<": "binary_little_endian", ">": "binary_big_endian", "": "ascii"}[order]
    names = ["red", "green", "blue"] * (colours is not None)
    header = (
        f"ply\nformat {kind} 1.0\n{head}element vertex {len(vertices)}\n"
        + rows("xyz", "property double ")
        + "".join(f"property uchar {name}\n" for name in names)
        + f"element face {len(faces)}\nproperty list uint8 int32 vertex_index\n"
        + "property short flags\nelement edge 0\nproperty int vertex1\nend_header\n"
    )
    points = [[*each, *(colours[n:][:1] * 3 if names else [])] for n, each in enumerate(vertices)]
    faces = [[len(face), *face, 7] for face in faces]
    body = (rows(points) + rows(faces)).encode()
    if order:
        body = b"".join(struct.pack(f"{order}3d{len(names)}B", *each) for each in points)
        body += b"".join(struct.pack(f"{order}B{each[0]}ih", *each) for each in faces)
    return header.replace("\n", newline).encode("latin-1") + body


POLYGONS = {
    "U": ([(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)], 7),
    "dart": ([(0, 0), (3, 0), (1, 1), (0, 3)], 3),
    "doubled corner": ([(0, 0), (3, 0), (3, 1), (1, 1), (1, 1), (1, 3), (0, 3)], 5),
    "keyhole": (
        [(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)],
        8,
    ),
}


@pytest.mark.parametrize("kind", ["obj", "off", "ply"])
@pytest.mark.parametrize("name", POLYGONS)
def test_a_concave_face_has_its_own_area(kind, name):
    outline, area = POLYGONS[name]
    for start, step in ((0, 1), (1, 1), (2, -1), (3, -1)):
        points = [(x, 0.6 * y, 0.8 * y) for x, y in outline]
        face = np.roll(range(len(points)), start)[::step]
        data = {
            "obj": rows(points, "v ") + rows([face + 1], "f "),
            "off": f"OFF{len(points)} 1 0\n" + rows([*points, [len(face), *face]]),
            "ply": ply(points, [face]),
        }[kind]
        assert sample_surface(bodies(f"a.{kind}", data), 9, "", False).area * 9 == pytest.approx(
            area
        )


def test_negative_indices_count_from_the_vertices_so_far():
    text = "".join(f"v {x} 0 0\nv {x + 1} 0 0\nv {x} 1 0\nf -3 -2 -1\n" for x in (0, 5))
    assert extent_of(bodies("a.obj", text)) == pytest.approx((1, 1 / 6, 0))


@pytest.mark.parametrize("order", ["<", ">", ""])
@pytest.mark.parametrize("faces", [[[0, 1, 2, 3], [0, 1, 4]], [[0, 1, 4], [0, 1, 2, 3]]])
def test_a_ply_of_mixed_faces_with_any_comment_and_line_end(order, faces):
    head = "comment Jos\xe9's end_header\nobj_info x\n"
    data = ply([*SQUARE, [0, 0, 1]], faces, order, head, newline="\r\n")
    assert sample_surface(bodies("a.ply", data), 9, "", False).area == pytest.approx(1.5)
    with pytest.raises(stippler.StipplerError, match="cut short"):
        bodies("a.ply", data[:-7])


MAPPED = "mtllib a.mtl\n" + rows(SQUARE, "v ") + rows(SQUARE[:, :2], "vt ")
MAPPED += "usemtl my paint\nf -4/-4 -3/-3 -2/-2 -1/-1\n"
GREYS = [51, 204, 204, 51]
STRIPS = rows(np.vstack([SQUARE, SQUARE + [2, 0, 0]]), "v ")


def mapped(statement, **beside):
    material = f"newmtl my paint\nKd 0 0 0\n{statement}\n".encode()
    return source_of("a.obj", MAPPED, a_mtl=material, **beside)


COLOURED = {
    "16-bit texture": mapped("map_Kd t.png", t_png=texture(np.uint16)),
    "texture options": mapped("map_Kd -s 1 1 1 -clamp on -bm 0.5 C:\\x\\T.PNG", t_png=texture()),
    "texture mirrored and shifted": mapped("map_Kd -s -1 1 -o 0.5 t.png", t_png=texture()),
    "vertex colours to 255": source_of(
        "a.obj",
        rows([[*p, g, g, g] for p, g in zip(SQUARE, GREYS, strict=True)], "v ") + "f 1 2 3 4",
    ),
    "two materials": source_of(
        "a.obj",
        f"mtllib a.mtl\n{STRIPS}usemtl a\nf 1 2 3 4\nusemtl b\nf 5 6 7 8",
        a_mtl=b"newmtl b\nKd 0.8 0.8 0.8\nnewmtl a\nKd 0.2",
    ),
    "ply": source_of("a.ply", ply(SQUARE, HALVES, colours=GREYS)),
    "off": source_of(
        "a.off",
        "COFF\n4 1 0\n"
        + rows([[*p, g, g, g, 255] for p, g in zip(SQUARE, GREYS, strict=True)])
        + "4 0 1 2 3",
    ),
}


@pytest.mark.parametrize("name", COLOURED)
def test_colours(name):
    assert left_and_right(COLOURED[name]) == DARK_LEFT and not COLOURED[name].warnings


def test_a_missing_texture_is_named(tmp_path):
    (tmp_path / "a.obj").write_text(MAPPED)
    (tmp_path / "a.mtl").write_text("newmtl my paint\nmap_Kd gone.png")
    with pytest.raises(stippler.StipplerError, match="no colours.*gone.png"):
        stippler.draw(tmp_path / "a.obj", density="colour")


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
    assert extent_of(found) == pytest.approx((1, 1 / 3, 1 / 3), abs=1e-4)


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
    assert facets(found) == 320 and extent_of(found) == pytest.approx((1, 1 / 3, 1 / 3), abs=1e-3)
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    with pytest.raises(stippler.StipplerError, match="Draco compression.*pip install DracoPy"):
        bodies("a.gltf", text)
    with pytest.raises(stippler.StipplerError, match="meshopt compression.*Export it without"):
        bodies("a.gltf", Gltf().text(PAIR, extensionsRequired=["EXT_meshopt_compression"]))


def mesh_object(number, mesh, attributes="", inside="", triangle=lambda _: ""):
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    faces = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}" {triangle(mesh.vertices[[a, b, c], 0])}/>'
        for a, b, c in mesh.faces
    )
    return (
        f'<object id="{number}" {attributes}>{inside}<mesh><vertices>{points}</vertices>'
        f"<triangles>{faces}</triangles></mesh></object>"
    )


def group(number, *components):
    inside = "".join(f"<component {each}/>" for each in components)
    return f'<object id="{number}"><components>{inside}</components></object>'


def model(resources, *items):
    build = "".join(f"<item {each}/>" for each in items)
    return f"<model><resources>{resources}</resources><build>{build}</build></model>"


def package(root, others=None):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in {"3D/3dmodel.model": root, **(others or {})}.items():
            archive.writestr(name, data)
    return source_of("a.3mf", stream.getvalue())


FIRST, SECOND, THIRD = (f'objectid="{number}"' for number in (1, 2, 3))
ASIDE = 'transform="1 0 0 0 1 0 0 0 1 4 0 0"'
ELSEWHERE = 'p:path="/3D/Objects/b%20c.model"'
BOTH = mesh_object(1, BALL) + mesh_object(2, CUBE)


def prusa(key, value):
    volumes = (
        '<volume firstid="0" lastid="319"/><volume firstid="320" lastid="331">'
        f'<metadata type="volume" key="{key}" value="{value}"/><slic3rpe:shape/></volume>'
    )
    config = {
        "Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>'
    }
    return package(model(mesh_object(1, BALL + CUBE), FIRST), config)


def bambu(subtype):
    parts = f'<part id="1" subtype="normal_part"/><part id="2" subtype="{subtype}"/>'
    others = {
        "3D/Objects/b c.model": model(BOTH),
        "Metadata/model_settings.config": f'<config><object id="3">{parts}</object></config>',
    }
    return package(model(group(3, f"{FIRST} {ELSEWHERE}", f"{SECOND} {ELSEWHERE}"), THIRD), others)


def cura(key, value="True"):
    mark = f'<metadatagroup><metadata name="cura:{key}">{value}</metadata></metadatagroup>'
    objects = mesh_object(1, BALL) + mesh_object(2, CUBE, inside=mark) + group(3, FIRST, SECOND)
    return package(model(objects, THIRD))


BALL_ALONE = {
    **{
        kind: prusa("volume_type", kind)
        for kind in ("SupportBlocker", "SupportEnforcer", "ParameterModifier", "NegativeVolume")
    },
    "old modifier": prusa("modifier", "1"),
    **{kind: bambu(kind) for kind in ("support_blocker", "modifier_part", "negative_part")},
    **{key: cura(key) for key in ("anti_overhang_mesh", "cutting_mesh", "infill_mesh")},
    "support": package(
        model(mesh_object(1, BALL) + mesh_object(2, CUBE, 'type="support"'), FIRST, SECOND)
    ),
    "not printable": package(model(BOTH, FIRST, f'{SECOND} printable="0"')),
    "not built": package(model(BOTH, FIRST)),
}


@pytest.mark.parametrize("name", BALL_ALONE)
def test_a_slicers_helpers_are_not_drawn(name):
    source = BALL_ALONE[name]
    assert facets(read_mesh(source, None, False)) == 320
    assert bool(source.warnings) == ("negative" in name.lower() or name == "not printable")


def test_real_parts_are_all_drawn_once_from_every_model_file():
    for source in (
        prusa("volume_type", "ModelPart"),
        bambu("normal_part"),
        cura("infill_mesh", "False"),
    ):
        assert facets(read_mesh(source, None, False)) == 332
    root = model(mesh_object(1, BALL), FIRST, f"{SECOND} {ELSEWHERE} {ASIDE}")
    found = read_mesh(package(root, {"3D/Objects/b c.model": model(BOTH)}), None, False)
    assert facets(found) == 332 and extent_of(found) == pytest.approx((1, 1 / 3, 1 / 3))


def painted(resources, triangle, attributes="", others=None):
    return package(model(resources + mesh_object(1, BALL, attributes, "", triangle), FIRST), others)


COLOURED_3MF = {
    "base materials": painted(
        '<basematerials id="5"><base displaycolor="#333333FF"/><base displaycolor="#CCCCCC"/>'
        "</basematerials>",
        lambda x: 'p1="1"' * int(x.mean() > 0),
        'pid="5" pindex="0"',
    ),
    "colour group": painted(
        '<m:colorgroup id="5"><m:color color="#333333"/><m:color color="#cccccc"/></m:colorgroup>',
        lambda x: 'pid="5" p1="{}" p2="{}" p3="{}"'.format(*(x > 0) * 1),
    ),
    "texture": painted(
        '<m:texture2d id="4" path="/3D/t.png"/><m:texture2dgroup id="5" texid="4">'
        '<m:tex2coord u="0.2" v="0.5"/><m:tex2coord u="0.8" v="0.5"/></m:texture2dgroup>',
        lambda x: f'pid="5" p1="{int(x.mean() > 0)}"',
        others={"3D/t.png": texture()},
    ),
    "painted in Bambu Studio": painted(
        "",
        lambda x: 'paint_color="0C"' * int(x.mean() > 0),
        others={
            "Metadata/project_settings.config": '{"filament_colour": ["#333333", "", "#CCCCCC"]}'
        },
    ),
    "painted in PrusaSlicer": painted(
        "",
        lambda x: 'slic3rpe:mmu_segmentation="8"' * int(x.mean() > 0),
        others={
            "Metadata/Slic3r_PE.config": '; extruder_colour = "";#CCCCCC\n'
            "; filament_colour = #333333;#000000"
        },
    ),
}


@pytest.mark.parametrize("name", COLOURED_3MF)
def test_the_colours_of_a_3mf(name):
    assert left_and_right(COLOURED_3MF[name]) == DARK_LEFT


def test_a_partly_painted_triangle_takes_its_commonest_filament():
    assert [painted_filament(each) for each in ("4", "1C", "88403", "00083")] == [1, 4, 2, 0]


def test_a_3mf_that_contains_itself_or_multiplies_is_refused(monkeypatch):
    with pytest.raises(stippler.StipplerError, match="contains itself"):
        read_mesh(package(model(group(1, FIRST), FIRST)), None, False)
    monkeypatch.setattr(limits, "TRIANGLES", 1000)
    copies = mesh_object(1, CUBE) + group(2, *[FIRST] * 10) + group(3, *[SECOND] * 10)
    with pytest.raises(stippler.StipplerError, match="Decimate"):
        read_mesh(package(model(copies, THIRD)), None, False)


@pytest.mark.parametrize(("face", "count"), [("f 1 2 3", 101), ("f 1 2 3 4", 51)])
def test_an_obj_past_the_limit_is_refused_before_it_is_parsed(monkeypatch, face, count):
    monkeypatch.setattr(limits, "TRIANGLES", 100)
    with pytest.raises(stippler.StipplerError, match="Decimate"):
        bodies("a.obj", "v would be refused as broken\n" + f"{face}\n" * count)


def test_a_mesh_too_large_for_the_memory_says_so(tmp_path, monkeypatch):
    (tmp_path / "a.3mf").write_bytes(BALL_ALONE["not built"].data)
    monkeypatch.setattr(np, "cross", lambda *_: np.empty(2**58, np.uint8))
    with pytest.raises(stippler.StipplerError, match="a.3mf needs more memory.*decimate"):
        stippler.draw(tmp_path / "a.3mf")
