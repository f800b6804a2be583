"""A mesh on a printer, by replaying the file."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from helpers import SAMPLES
from machines import beads_of
from scipy.spatial.distance import cdist

import stippler

FILAMENT_AREA = np.pi * 1.75**2 / 4


@pytest.fixture(scope="module")
def cone():
    """30 mm across, so its tip is at X110 Y110 and its rim 15 mm from there."""
    return stippler.draw(trimesh.creation.cone(20, 10), size=30, machine="marlin", quality="draft")


def laid(toolpath, **options):
    """The output, and its beads without the prime line."""
    output = stippler.export(toolpath, "gcode", **options)
    return output, beads_of(output.data)[1:]


def layers_of(bead):
    """Indexed [layer, point, column], for the curved layers. They all pass the same places."""
    returns = np.flatnonzero((bead[:, :2] == bead[0, :2]).all(axis=1))
    return bead[1:].reshape(len(returns) - 1, -1, 5)


def test_every_layer_is_the_whole_line_in_one_extrusion_at_one_feed(cone):
    output, (bead,) = laid(cone, height=2)
    layers = layers_of(bead)
    assert len(layers) == output.figures["layers"] == 7 and not output.warnings
    assert (layers[:, :, :2] == layers[0, :, :2]).all() and len(set(bead[1:, 4])) == 1
    assert (layers[0, :, 2] == 0.2).all()


def test_the_top_follows_the_mesh(cone):
    x, y, z = layers_of(laid(cone, height=2)[1][0])[-1, :, :3].T
    assert np.corrcoef(np.hypot(x - 110, y - 110), z)[0, 1] < -0.97
    assert z.max() == pytest.approx(2, abs=0.03) and z.min() < 0.8


def test_each_bead_gets_the_plastic_that_fills_its_height(cone):
    layers = layers_of(laid(cone, height=2)[1][0])
    heights = np.diff(layers[:, :, 2], axis=0)
    assert heights.min() > 0.015 and heights.max() < 0.302
    assert np.percentile(heights, 1) > 0.075  # thinner only where a layer starts
    heights = (heights[:, 1:] + heights[:, :-1]) / 2
    steps = np.linalg.norm(np.diff(layers[0, :, :2], axis=0), axis=1)
    volumes = (heights * (0.45 - heights) + np.pi * heights**2 / 4) * steps
    assert layers[1:, 1:, 3] * FILAMENT_AREA == pytest.approx(volumes, rel=0.02, abs=5e-5)


@pytest.mark.parametrize("angle", [8, 15])
def test_a_steep_relief_is_flattened_until_the_head_clears_it(cone, angle):
    output, (bead,) = laid(cone, height=8, clear_angle=angle)
    top = layers_of(bead)[-1, 40::3, :3]  # after the ramp at its start
    rises = top[:, 2] - top[:, 2:] - np.tan(np.radians(angle)) * cdist(top[:, :2], top[:, :2])
    assert rises.max() < 0.01 and f"flattened to slopes of {angle}°" in output.warnings[0]
    assert np.ptp(top[:, 2]) > 0.75 * 15 * np.tan(np.radians(angle))


def test_an_open_line_turns_back_without_travelling(cone):
    (layer,) = cone.layers
    layer = replace(layer, strokes=(layer.strokes[0][:400],), closed=False)
    beads = laid(replace(cone, layers=(layer,)), height=1.2)[1]
    assert len(beads) == 5
    for below, above in zip(beads, beads[1:], strict=False):
        assert (above[::-1, :2] == below[:, :2]).all() and (above[::-1, 2] > below[:, 2]).all()


def test_flat_layers_never_overhang(cone):
    beads = np.vstack(laid(cone, height=2, flat_layers=True)[1])
    radii = np.linalg.norm(beads[:, :2] - 110, axis=1)
    reach = [radii[beads[:, 2] == level].max() for level in np.unique(beads[:, 2])]
    assert 9 <= len(reach) <= 10 and reach == sorted(reach, reverse=True)
    assert reach[5] == pytest.approx(7.5, abs=1)


def test_an_independent_model_finds_one_stroke_that_the_head_clears(makeable, tmp_path):
    duck = stippler.draw(SAMPLES / "duck.stl", up="-y", size=40, machine="marlin", quality="draft")
    stippler.save(duck, tmp_path / "a.gcode", height=4, plate=0.4)
    found = makeable("nozzle", tmp_path / "a.gcode")
    assert found["strokes"] == 1 and found["under_cone_mm"] <= 0.1 and found["relief_mm"] > 0.8
