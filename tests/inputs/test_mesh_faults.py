"""Meshes as people really have them: doubled, on their side, with strays or cut short."""

import numpy as np
import pytest
import trimesh
from helpers import SAMPLES
from stages import target_of

import stippler
from stippler.contracts.source import Source

BALL = trimesh.creation.icosphere(3)
BOWL = BALL.submesh([np.flatnonzero(BALL.triangles_center[:, 2] < 0.2)], append=True)


def as_file(meshes, kind="obj"):
    data = trimesh.util.concatenate(meshes).export(file_type=kind)
    return Source(f"a.{kind}", data.encode() if isinstance(data, str) else data)


def inner(mesh, scale):
    return trimesh.Trimesh(mesh.vertices * scale, mesh.faces[:, ::-1], process=False)


@pytest.mark.parametrize(
    ("mesh", "scales"),
    [(BALL, [1]), (BALL, [1] * 9), (BALL, [0.97]), (BALL, [0.7]), (BOWL, [1]), (BOWL, [0.985])],
    ids=["two-sided", "ten copies", "shell", "hollow", "two-sided bowl", "thin bowl"],
)
def test_the_same_visible_shape_gets_the_same_wire(mesh, scales):
    one, many = (
        target_of(as_file([mesh, *more])) for more in ([], [inner(mesh, each) for each in scales])
    )
    assert many.volume == pytest.approx(one.volume, rel=0.1)
    radii = np.linalg.norm(many.points - 0.5, axis=1)
    assert np.average(radii, weights=many.weights) > 0.49


def test_a_doubled_part_gets_no_more_wire_than_a_single_one():
    other = BALL.copy().apply_translation([3, 0, 0])
    shape = target_of(as_file([BALL, inner(BALL, 1), other]))
    assert np.average(shape.points[:, 0] < 0.5, weights=shape.weights) == pytest.approx(
        0.5, abs=0.04
    )


def splats(opacity):
    """A ball that is dark on one side, and 15 far strays."""
    points = np.vstack([BALL.vertices, np.random.default_rng(0).normal(0, 12, (15, 3))])
    shade = np.where(points[:, :1] > 0, -1.7, 1.7).repeat(3, axis=1)
    rows = np.column_stack([points, shade, [4] * len(BALL.vertices) + [opacity] * 15])
    names = ["x", "y", "z", "f_dc_0", "f_dc_1", "f_dc_2", "opacity"]
    head = "".join(f"property float {name}\n" for name in names)
    head = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(rows)}\n{head}end_header\n"
    return head.encode() + rows.astype("<f4").tobytes()


def test_transparent_splats_are_left_out_and_colours_are_read():
    shape = target_of(Source("a.ply", splats(-6)), density="colour")
    assert np.ptp(shape.points, axis=0) == pytest.approx([1, 1, 1], abs=0.02)
    is_dark = shape.points[:, 0] > 0.55
    assert shape.weights[is_dark].mean() > 2 * shape.weights[~is_dark].mean()


@pytest.mark.parametrize("kind", ["ply", "stl"])
def test_far_strays_get_a_warning(run, tmp_path, kind):
    speck = trimesh.creation.box([0.02] * 3).apply_translation([9, 0, 0])
    data = splats(4) if kind == "ply" else as_file([BALL, speck], kind).data
    (tmp_path / f"a.{kind}").write_bytes(data)
    done = run(f"a.{kind}", "--size", 150, "--quality", "draft", "--to", "csv")
    assert done.code == 0 and "lie far from the rest" in done.err
    done = run(f"a.{kind}", "--size", 12)
    assert done.code == 2 and "error: A few points lie far" in done.err and "Crop" not in done.err


def animal():
    """With z up: on four legs, and with a head at one end."""
    parts = [
        trimesh.creation.capsule(2, 0.6).apply_transform(TURNS["x"]).apply_translation([0, 0, 1.6])
    ]
    parts += [trimesh.creation.icosphere(2, 0.5).apply_translation([1.6, 0, 2.4])]
    for x, y in ((-0.9, -0.35), (-0.9, 0.35), (0.9, -0.35), (0.9, 0.35)):
        parts.append(trimesh.creation.cylinder(0.15, 1.4).apply_translation([x, y, 0.7]))
    return trimesh.util.concatenate(parts)


TURNS = {
    "z": np.eye(4),
    "y": trimesh.transformations.rotation_matrix(-np.pi / 2, [1, 0, 0]),
    "x": trimesh.transformations.rotation_matrix(np.pi / 2, [0, 1, 0]),
}


@pytest.mark.parametrize("kind", ["obj", "stl", "glb"])
@pytest.mark.parametrize("up", ["y", "z"])
@pytest.mark.parametrize("name", ["duck", "animal"])
def test_up_auto_stands_a_mesh_up_whatever_its_format(name, up, kind):
    mesh = trimesh.load(SAMPLES / "duck.stl") if name == "duck" else animal()
    source = as_file([mesh.copy().apply_transform(TURNS[up])], kind)
    found, meant = (target_of(source, up=each) for each in ("auto", up))
    assert found.extent == pytest.approx(mesh.extents / mesh.extents.max())
    assert found.points.mean(axis=0) == pytest.approx(meant.points.mean(axis=0), abs=1e-3)


def test_the_default_stays_and_a_hint_comes_only_if_it_seems_wrong(tmp_path):
    def drawn(mesh, **settings):
        mesh.export(tmp_path / "a.obj")
        return stippler.draw(tmp_path / "a.obj", size=30, quality="draft", **settings)

    lying = animal().apply_transform(TURNS["y"])
    usual = drawn(lying)
    assert usual.size == pytest.approx(30 * lying.extents / lying.extents.max())
    assert 'up="y" would stand it up' in usual.warnings[0]
    assert not (drawn(lying, up="z").warnings or drawn(animal()).warnings or drawn(BALL).warnings)


@pytest.mark.parametrize("normal", ["-1.#IND00", "nan", "1,5"])
def test_a_normal_that_is_no_number_is_passed_over_in_silence(normal, caplog, capfd):
    text = as_file([BALL], "stl_ascii").data.decode().split("\n")
    text[1] = f"facet normal {normal} {normal} {normal}"
    assert target_of(Source("a.stl", "\n".join(text).encode())).extent == pytest.approx((1, 1, 1))
    assert not caplog.records and not capfd.readouterr().err


@pytest.mark.parametrize("head", [b"\0" * 80, b"solid a".ljust(80), b"\0a".ljust(80)])
def test_a_binary_stl_that_is_cut_short_says_so(head):
    data = head + as_file([BALL], "stl").data[80:30_000]
    with pytest.raises(stippler.StipplerError, match="cut short.*598 of its 1280 triangles"):
        target_of(Source("a.stl", data))
