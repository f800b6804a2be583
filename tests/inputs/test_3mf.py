"""3MF: what is built, without a slicer's helpers, and in which colours."""

import io
import zipfile

import numpy as np
import pytest
from small_meshes import (
    BALL,
    CUBE,
    DARK_LEFT,
    facets,
    left_and_right,
    source_of,
    texture,
)
from stages import read_mesh
from stippler_plugins.readers import input_limits
from stippler_plugins.readers.meshes.slicers import painted_filament

import stippler
from stippler.pipeline.density.mesh.upright import mesh_extent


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
    assert facets(found) == 332 and mesh_extent(found) == pytest.approx((1, 1 / 3, 1 / 3))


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
    monkeypatch.setattr(input_limits, "TRIANGLES", 1000)
    copies = mesh_object(1, CUBE) + group(2, *[FIRST] * 10) + group(3, *[SECOND] * 10)
    with pytest.raises(stippler.StipplerError, match="Decimate"):
        read_mesh(package(model(copies, THIRD)), None, False)


def test_a_mesh_too_large_for_the_memory_says_so(tmp_path, monkeypatch):
    (tmp_path / "a.3mf").write_bytes(BALL_ALONE["not built"].data)
    monkeypatch.setattr(np, "cross", lambda *_: np.empty(2**58, np.uint8))
    with pytest.raises(stippler.StipplerError, match="a.3mf needs more memory.*decimate"):
        stippler.draw(tmp_path / "a.3mf")
