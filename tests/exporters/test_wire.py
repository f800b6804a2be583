import io
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import shapely
import trimesh
from helpers import SAMPLES, length_of, ramp
from machines import bent_wire, commands
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation
from stippler_plugins.exporters.polylines import at_distances

import stippler
from stippler.testing import example_toolpaths


def solid(toolpath, name="stl", **options):
    return trimesh.load_mesh(io.BytesIO(stippler.export(toolpath, name, **options).data), name)


def dense(line, step=0.1):
    return at_distances(line, np.linspace(0, length_of(line), int(length_of(line) / step)))


def rebuilt(data):
    """The wire from the table alone, by the convention that its notes state."""
    radius = float(re.search(rb"bend_radius_mm: ([\d.]+)", data)[1])
    rows = np.loadtxt(
        [line for line in data.decode().splitlines() if line[0].isdigit()], delimiter=","
    )
    points, heading, normal = [np.zeros(3)], np.array([1.0, 0, 0]), np.array([0, 0, 1.0])
    for straight, rotation, angle, _ in rows:
        points.append(points[-1] + straight * heading)
        normal = Rotation.from_rotvec(rotation * heading, degrees=True).apply(normal)
        centre = points[-1] + radius * np.cross(normal, heading)
        turns = Rotation.from_rotvec(np.outer(np.linspace(0, angle, 13)[1:], normal), degrees=True)
        points.extend(centre + turns.apply(points[-1] - centre))
        heading = turns[-1].apply(heading)
    return np.array(points), rows


def misfit(made, meant):
    """The furthest gap after the best turn and shift. A mirror image cannot be turned to fit."""
    made, meant = dense(made, 0.3), dense(meant, 0.3)
    partners = meant[np.linspace(0, len(meant) - 1, len(made)).astype(int)]
    for _ in range(15):
        centred = made - made.mean(axis=0)
        turn = Rotation.align_vectors(partners - partners.mean(axis=0), centred)[0]
        made = turn.apply(centred) + partners.mean(axis=0)
        gaps, nearest = cKDTree(meant).query(made)
        partners = meant[nearest]
    return gaps.max()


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


def test_a_helix_is_rebuilt_with_its_own_hand():
    angle = np.linspace(0, 6 * np.pi, 600)
    helix = np.c_[20 + 15 * np.cos(angle), 20 + 15 * np.sin(angle), 3 * angle]
    layer = stippler.Layer(strokes=(helix,), curve=helix, closed=False)
    toolpath = stippler.Toolpath(layers=(layer,), size=(40, 40, 60), line_width=1)
    wire, rows = rebuilt(stippler.export(toolpath, "bends").data)
    assert misfit(wire, helix) < 0.6 and (rows[1:-1, 1] > 0).all()
    assert misfit(rebuilt(stippler.export(toolpath, "bends", flip=True).data)[0], helix) > 5


def test_a_sculpture_is_rebuilt_within_the_reported_deviation(sculpture):
    options = {
        "radius": 2.5,
        "min_straight": 2,
        "springback": "5%",
        "springback_offset": 1,
        "grip": 30,
    }
    output = stippler.export(sculpture, "bends", **options)
    wire, rows = rebuilt(output.data)
    assert misfit(wire, sculpture.strokes[0]) < output.figures["deviation_mm"] + 0.3 < 4
    assert length_of(wire) + 30 == pytest.approx(output.figures["cut_length_mm"], rel=1e-3)
    assert np.linalg.norm(wire[-1]) < 0.05
    assert rows[:, 0].min() >= 2 - 1e-3 and rows[:, 2].max() <= 135
    assert rows[:-1, 3] == pytest.approx(1.05 * rows[:-1, 2] + 1, abs=1e-3)


@pytest.mark.parametrize("axes", ["XYZ", "XAB"])
def test_the_bender_makes_the_wire_of_the_table(sculpture, axes):
    meant, rows = rebuilt(stippler.export(sculpture, "bends").data)
    output = stippler.export(sculpture, "gcode", axes=axes)
    wire, straights = bent_wire(output.data, sculpture.bend_radius, axes)
    assert straights == pytest.approx(rows[:, 0], abs=0.002)
    assert np.linalg.norm(wire[-1]) < 0.1 and misfit(wire, meant) < 0.3
    assert length_of(wire) == pytest.approx(output.figures["cut_length_mm"], rel=1e-3)


def test_the_bender_overbends_for_springback(sculpture):
    _, rows = rebuilt(stippler.export(sculpture, "bends", springback=5).data)
    data = stippler.export(sculpture, "gcode", springback=5).data
    angles = [words["Z"] for name, words in commands(data) if name == "G1" and "Z" in words]
    assert angles[::2] == pytest.approx(rows[:-1, 3], abs=1e-3) and not any(angles[1::2])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("up", ["z", "x"])
def test_a_flat_mesh_gives_a_flat_wire(tmp_path, up):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4")
    toolpath = stippler.draw(tmp_path / "a.obj", size=50, up=up, quality="draft")
    assert sorted(np.ptp(toolpath.strokes[0], axis=0)) == pytest.approx([0, 47.5, 47.5], abs=2.5)
    assert solid(toolpath).is_volume and solid(toolpath).extents.min() < 2.01


def test_turns_too_tight_for_the_bender_are_widened():
    toolpath = stippler.draw(
        SAMPLES / "duck.stl", size=60, length="1.2m", line_width=1, quality="draft"
    )
    output = stippler.export(toolpath, "bends", radius=1.5)
    wire, rows = rebuilt(output.data)
    assert rows[:, 0].min() >= 3 - 1e-3 and rows[:, 2].max() <= 135
    assert misfit(wire, toolpath.strokes[0]) < output.figures["deviation_mm"] + 0.3 < 5
