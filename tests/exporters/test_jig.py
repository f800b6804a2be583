"""The blocks are read back from the file, and a wire is laid into each."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import shapely
import trimesh
from helpers import SAMPLES
from solids import dense, mesh_of, misfit, overhanging, top_of, wire_along
from stippler_plugins.exporters import jig

import stippler
from stippler.plugin import lettered

RADIUS, PLAY, PLATE = 1, 0.3, 2
BALL = trimesh.creation.icosphere(1, RADIUS).vertices


@dataclass
class Block:
    mesh: trimesh.Trimesh
    wire: np.ndarray  # its centre line, where it should lie in the groove


def blocks_of(toolpath, **options):
    """The writer is asked only where it means each wire to lie."""
    meant, make = [], jig.block_for

    def spy(path, *rest):
        block = make(path, *rest)
        meant.append(path + [0, 0, PLATE + RADIUS + PLAY / 2] - block.bounding_box()[:3])
        return block

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jig, "block_for", spy)
        meshes = mesh_of(stippler.export(toolpath, "jig", **options).data).split(
            only_watertight=False
        )
    # As a page is read.
    meshes = sorted(meshes, key=lambda each: (-each.bounds[1, 1].round(1), each.bounds[0, 0]))
    return [
        Block(mesh, dense(path, 0.5) + mesh.bounds[0])
        for mesh, path in zip(meshes, meant, strict=True)
    ]


@pytest.fixture(scope="module")
def duck():
    return stippler.draw(SAMPLES / "duck.stl", size=70, to="jig", quality="draft")


@pytest.fixture(scope="module")
def blocks(duck):
    return blocks_of(duck)


def air_under(block, shift=(0, 0, 0)):
    """At each point of the wire, how far it is above all of the block that lies under it."""
    skin = (block.wire[:, None] + shift + BALL).reshape(-1, 3)
    return (skin[:, 2] - top_of(block.mesh, skin[:, :2])).reshape(-1, len(BALL)).min(axis=1)


def test_each_block_is_a_solid_that_lies_flat_and_needs_no_support(blocks):
    assert len(blocks) > 2
    for block in blocks:
        mesh = block.mesh
        assert mesh.is_volume and mesh.bounds[0, 2] == pytest.approx(0, abs=1e-3)
        assert mesh.area_faces[overhanging(mesh, 10)].sum() < 0.1


def test_each_piece_fits_its_groove_and_lifts_straight_out(blocks):
    walls = []
    for block in blocks:
        assert air_under(block).min() > 0
        assert (air_under(block, (0, 0, -1)) < 0).all(), "the groove carries all of the wire"
        across = np.cross(np.gradient(block.wire, axis=0), [0, 0, 1])
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        walls += [air_under(block, side * across[:, None]) < 0 for side in (-1, 1)]
    assert np.concatenate(walls).mean() > 0.95, "it has a wall on either side"


def test_the_pieces_rebuild_the_line(duck, blocks):
    line, (starts, lengths) = dense(duck.strokes[0]), np.transpose(duck.pieces)
    assert np.r_[starts, duck.length] == pytest.approx(np.r_[0, lengths.cumsum()])
    parts = np.split(line, np.rint(starts[1:] / duck.length * len(line)).astype(int))
    assert all(misfit(block.wire, part) < 0.4 for block, part in zip(blocks, parts, strict=True))


def test_each_block_has_a_peg_at_the_start_and_its_number(blocks):
    for number, block in enumerate(blocks, 1):
        corners, start = block.mesh.triangles, block.wire[0]
        is_level = np.ptp(corners[:, :, 2], axis=1) < 0.01
        peg = corners[is_level & (abs(corners[:, 0, 2] - start[2] - 5.15) < 0.1)]
        assert np.linalg.norm(peg[:, :, :2] - start[:2], axis=2).min() < RADIUS + PLAY + 0.2
        raised = corners[is_level & (abs(corners[:, 0, 2] - 2.8) < 0.01), :, :2]
        area = shapely.area(shapely.polygons(raised)).sum()
        strokes = shapely.MultiLineString(lettered(f"{number}.", 5.9))
        assert area == pytest.approx(strokes.buffer(0.55).area, rel=0.05)


def test_a_long_wire_is_cut_to_fit_the_bed():
    along = np.linspace(0, 200, 500)
    wave = wire_along(np.c_[along, 10 + 8 * np.sin(along / 8), 1 + along / 20], 2)
    sides = [block.mesh.extents.max() for block in blocks_of(wave, bed=80)]
    assert 3 <= len(sides) <= 5 and 60 < max(sides) <= 80


def test_the_default_duck_needs_few_blocks():
    assert len(stippler.draw(SAMPLES / "duck.stl", to="jig").pieces) <= 20


def test_the_page_never_shows_the_pieces_of_another_format_unannounced(run):
    saved = Path(__file__).parents[1] / "data" / "version-4.npz"  # it was drawn for a jig
    both = run(saved, "--to", "jig,bends,html", "--bends-nose", 20)
    assert "Previews show the pieces of --to jig, and --to bends" in both.err
    for formats, is_cut in (("html", True), ("bends,html", False)):
        assert run(saved, "--to", formats, "-o", "a").code == 0
        assert ("Cut list" in Path("a.html").read_text("utf-8")) == is_cut


def test_a_plain_stl_may_have_a_jigs_name(run):
    assert run("f.png", "--size", 30, "--to", "stl", "-o", "a.jig.stl").code == 0
    assert [path.name for path in Path().glob("*.stl")] == ["a.jig.stl"]
