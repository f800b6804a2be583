"""OBJ, PLY and OFF: polygons, indices and colours, as their author's program shows them."""

import struct

import numpy as np
import pytest
from small_meshes import DARK_LEFT, SQUARE, bodies, left_and_right, source_of, texture
from stippler_plugins.readers import input_limits

import stippler
from stippler.pipeline.density.mesh.surface import sample_surface
from stippler.pipeline.density.mesh.upright import mesh_extent

HALVES = [[0, 1, 2], [0, 2, 3]]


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
    assert mesh_extent(bodies("a.obj", text)) == pytest.approx((1, 1 / 6, 0))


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


@pytest.mark.parametrize(("face", "count"), [("f 1 2 3", 101), ("f 1 2 3 4", 51)])
def test_an_obj_past_the_limit_is_refused_before_it_is_parsed(monkeypatch, face, count):
    monkeypatch.setattr(input_limits, "TRIANGLES", 100)
    with pytest.raises(stippler.StipplerError, match="Decimate"):
        bodies("a.obj", "v would be refused as broken\n" + f"{face}\n" * count)
