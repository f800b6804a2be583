import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import shapely
import trimesh
from helpers import SAMPLES, ramp
from scipy.spatial import cKDTree
from solids import dense, mesh_of

import stippler
from stippler.testing import example_toolpaths


def solid(toolpath, name="stl", **options):
    return mesh_of(stippler.export(toolpath, name, **options).data, name)


@pytest.mark.parametrize("name", ["stl", "3mf"])
def test_the_tube_is_one_watertight_ring(sculpture, name):
    mesh = solid(sculpture, name)
    assert mesh.is_watertight and mesh.is_winding_consistent and mesh.body_count == 1
    assert mesh.euler_number == 0
    assert mesh.volume == pytest.approx(np.pi * sculpture.length, rel=0.08)
    assert len(solid(sculpture, name, tolerance=0.2).faces) < len(mesh.faces)


def test_the_tube_closes_its_twist():
    angle = np.linspace(0, 2 * np.pi, 900, endpoint=False)
    ring = 20 + 7 * np.cos(3 * angle)
    knot = np.c_[ring * np.cos(2 * angle), ring * np.sin(2 * angle), 7 * np.sin(3 * angle)] + 30
    layer = stippler.Layer(strokes=(np.vstack([knot, knot[:1]]),), curve=knot)
    mesh = solid(stippler.Toolpath(layers=(layer,), size=(60, 60, 60), line_width=4))
    middles = mesh.vertices[mesh.edges_unique].mean(axis=1)
    assert cKDTree(dense(layer.strokes[0], 0.02)).query(middles)[0].min() > 1.87


def test_an_open_flat_wire_is_capped_and_lies_on_the_bed():
    mesh = solid(example_toolpaths()["open"])
    assert mesh.is_volume and mesh.euler_number == 2
    assert mesh.bounds[:, 2] == pytest.approx([0, 1], abs=0.06)


def test_a_sculpture_follows_the_surface_and_keeps_its_limits():
    toolpath = stippler.draw(
        SAMPLES / "duck.stl", size=100, length="2m", line_width=2.5, bend_radius=3
    )
    line, mesh = toolpath.strokes[0], trimesh.load_mesh(SAMPLES / "duck.stl")
    mesh.vertices = (mesh.vertices - mesh.bounds[0]) * 100 / mesh.extents.max()
    surface, points = trimesh.sample.sample_surface(mesh, 100_000, seed=0)[0], dense(line)
    spacing = mesh.area / 2000
    assert toolpath.length == pytest.approx(2000, rel=0.01)
    assert np.percentile(cKDTree(surface).query(points)[0], 99) < 0.15 * spacing
    assert np.percentile(cKDTree(points).query(surface[::10])[0], 99) < 0.7 * spacing
    first, second = cKDTree(points).query_pairs(2.5, output_type="ndarray").T
    assert np.minimum(second - first, len(points) - second + first).max() * 0.1 < 3
    bends = np.linalg.norm(np.diff(line, 2, axis=0), axis=1)
    assert (toolpath.length / len(bends)) ** 2 / bends.max() >= 3


def test_a_wire_that_cannot_fit_is_told_a_length_that_does():
    with pytest.raises(stippler.StipplerError, match="does not fit") as refusal:
        stippler.draw(ramp(), size=60, length="5m", to="stl")
    length = re.search(r'length="(\S+)",', str(refusal.value))[1]
    assert solid(stippler.draw(ramp(), size=60, length=length, to="stl")).is_volume


def test_a_wire_that_runs_into_itself_is_never_written(drawing):
    with pytest.raises(stippler.StipplerError, match="run into itself"):
        stippler.export(replace(drawing, line_width=2), "stl")


@pytest.mark.parametrize("options", [{}, {"base": 3}])
def test_admesh_finds_one_part_and_nothing_to_repair(sculpture, judge, tmp_path, options):
    stippler.save(sculpture, tmp_path / "a.stl", **options)
    text = subprocess.check_output(
        [judge("admesh"), tmp_path / "a.stl"], text=True, errors="replace"
    )
    found = {
        key.strip(): int(count) for key, count in re.findall(r"(?m)^([A-Z][\w ]+): +(\d+)", text)
    }
    assert found["Number of parts"] == 1
    faults = [
        "Total disconnected facets",
        "Degenerate facets",
        "Facets added",
        "Facets reversed",
        "Edges fixed",
        "Backwards edges",
    ]
    assert [found[fault] for fault in faults] == [0] * len(faults)


@pytest.mark.parametrize("thickness", [1.5, 3, 6])
def test_a_base_is_flat_as_thick_as_asked_and_under_the_centre_of_mass(sculpture, thickness):
    mesh = solid(sculpture, base=thickness)
    heights = mesh.triangles[:, :, 2] - mesh.bounds[0, 2]
    sole = shapely.union_all(shapely.polygons(mesh.triangles[~heights.any(axis=1), :, :2]))
    assert sole.contains(shapely.Point(mesh.center_mass[:2]).buffer(10))
    top = abs(heights - thickness).max(axis=1) < 0.01
    assert mesh.area_faces[top].sum() > 0.4 * sole.area and mesh.body_count == 1


def test_a_base_too_thin_for_its_wire_is_thickened_with_a_warning():
    (warning,) = stippler.export(example_toolpaths()["wire"], "stl", base=0.2).warnings
    assert "0.62mm thick" in warning


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("up", ["z", "x"])
def test_a_flat_mesh_gives_a_flat_wire(tmp_path, up):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4")
    toolpath = stippler.draw(tmp_path / "a.obj", size=50, up=up, quality="draft")
    assert sorted(np.ptp(toolpath.strokes[0], axis=0)) == pytest.approx([0, 47.5, 47.5], abs=2.5)
    assert solid(toolpath).is_volume and solid(toolpath).extents.min() < 2.01
