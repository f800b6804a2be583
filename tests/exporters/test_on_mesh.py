"""The line in the mesh that it was drawn on: as an inlay, and as a groove."""

import io
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold
from scipy.spatial import cKDTree
from solids import dense, inlay_parts, mesh_of, overhanging, wire_along

import stippler
from stippler.plugin import Mesh
from stippler.testing import example_toolpaths

SIDE = 30


@pytest.fixture(scope="module")
def cube():
    return stippler.draw(trimesh.creation.box(), size=SIDE, to="inlay", quality="draft")


def with_mesh(toolpath, vertices, faces):
    return replace(toolpath, mesh=Mesh(np.asarray(vertices), np.asarray(faces)))


def test_an_inlay_is_two_named_solids_that_fill_the_mesh_and_need_no_support(cube):
    body, line = (inlay_parts(stippler.export(cube, "inlay").data)[key] for key in ("body", "line"))
    wire = np.pi * cube.length
    assert body.is_volume and line.is_volume and line.body_count == 1
    assert SIDE**3 - body.volume == pytest.approx(wire / 2, rel=0.15)
    assert 0.15 * wire < body.volume + line.volume - SIDE**3 < wire / 2
    assert line.bounds[0, 2] == pytest.approx(body.bounds[0, 2], abs=0.01)
    outside = abs(line.triangles_center - body.bounds.mean(axis=0)).max(axis=1) > SIDE / 2 + 0.05
    areas = line.area_faces * outside
    assert areas.sum() > wire / 2 and areas[overhanging(line, 45)].sum() < 0.03 * areas.sum()


def test_the_components_are_the_same_two_bodies(cube):
    data = stippler.export(cube, "inlay", components=True).data
    bodies = trimesh.load_scene(io.BytesIO(data), "3mf").geometry
    parts = inlay_parts(stippler.export(cube, "inlay").data)
    volumes = [{name: each.volume for name, each in found.items()} for found in (bodies, parts)]
    assert volumes[0] == pytest.approx(volumes[1]) and len(parts) == 2


def test_a_mandrel_has_a_groove_in_which_the_wire_lies_half_deep():
    globe = stippler.draw("uniform", manifold="sphere", size=SIDE, to="mandrel", quality="draft")
    output = stippler.export(globe, "mandrel", play=0.4)
    mesh = mesh_of(output.data)
    assert mesh.is_volume and mesh.body_count == 1 and not output.warnings
    gaps = cKDTree(dense(globe.strokes[0], 0.05)).query(mesh.triangles_center)[0]
    assert 1.1 < gaps.min() < 1.25
    removed = np.pi / 6 * SIDE**3 - mesh.volume
    assert removed == pytest.approx(np.pi * 1.2**2 / 2 * output.figures["cut_length_mm"], rel=0.1)


def test_a_mesh_is_welded_turned_outwards_and_capped(cube):
    corners = cube.mesh.vertices[cube.mesh.faces].reshape(-1, 3)
    corners = corners + np.random.default_rng(0).normal(0, 1e-6, corners.shape)
    faces = np.arange(len(corners)).reshape(-1, 3)
    whole = mesh_of(stippler.export(cube, "mandrel").data).volume
    for kept, is_open in ((faces[:, ::-1], False), (faces[1:], True)):
        output = stippler.export(with_mesh(cube, corners, kept), "mandrel")
        mesh = mesh_of(output.data)
        assert mesh.is_volume and mesh.volume == pytest.approx(whole, rel=0.005)
        assert any("is open" in text for text in output.warnings) == is_open


@pytest.mark.parametrize(("corners", "words"), [(6, "in 6 places"), (60, "cuts through")])
def test_a_groove_through_a_thin_wall_gets_a_warning(corners, words):
    pipe = (
        Manifold.cylinder(20, 15, 15, 90) - Manifold.cylinder(20, 14.2, 14.2, corners)
    ).to_mesh()
    angle = np.linspace(0.3, 0.3 + 2 * np.pi, 400)
    ring = np.c_[15 * np.cos(angle), 15 * np.sin(angle), 10 + 0 * angle].round(6) + [15, 15, 0]
    toolpath = with_mesh(wire_along(ring, 2), pipe.vert_properties + [15, 15, 0], pipe.tri_verts)
    (warning,) = stippler.export(toolpath, "mandrel").warnings
    assert words in warning


def test_an_inlay_says_that_it_has_no_struts():
    wire = example_toolpaths()["wire"]
    tied = replace(wire, struts=wire.strokes[0][None, [75, 375]])
    assert "struts are left out" in stippler.export(tied, "inlay").warnings[0]


def test_a_line_between_two_bodies_gets_a_warning():
    apart = trimesh.creation.box() + trimesh.creation.box().apply_translation([1.6, 0, 0])
    output = stippler.export(stippler.draw(apart, size=45, quality="draft"), "mandrel")
    assert mesh_of(output.data).body_count == 2 and "bridges a gap" in output.warnings[-1]


@pytest.mark.parametrize("name", ["inlay", "mandrel"])
def test_a_mesh_that_is_no_solid_is_refused_with_the_cure(cube, name):
    vertices, faces = cube.mesh.vertices, cube.mesh.faces
    faults = {
        "no mesh to lie on": replace(cube, mesh=None),
        "is a sheet": with_mesh(cube, vertices * [1, 1, 0.001], faces),
        "face inwards": with_mesh(cube, vertices, [faces[0][::-1], *faces[1:]]),
        "does not lie on": with_mesh(cube, vertices / 3, faces),
    }
    for message, toolpath in faults.items():
        with pytest.raises(stippler.StipplerError, match=message):
            stippler.export(toolpath, name)
