"""How a wire sags, and the struts and the base that hold it."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import trimesh
from helpers import SAMPLES
from PIL import Image
from scipy.spatial import cKDTree
from solids import dense, mesh_of, wire_along

import stippler
from stippler.testing import example_toolpaths


@pytest.fixture(scope="module")
def tied():
    return stippler.draw(SAMPLES / "duck.stl", struts="auto", quality="draft")


def sag_of(toolpath, material="pla"):
    return stippler.export(replace(toolpath, material=material), "struts").figures["sag_mm"]


@pytest.mark.parametrize(
    ("material", "modulus", "density"), [("pla", 3500, 1.24), ("steel", 200_000, 7.85)]
)
def test_a_gallows_sags_as_beam_theory_says(material, modulus, density):
    height, arm, held = 200, 150, 1.5
    corners = np.array([[0, 0, 0], [0, 0, height + held], [arm, 0, height + held]])
    # The weight of a millimetre of a wire 1 mm thick, over its bending stiffness.
    softness = 9.81e-6 * density * 16 / modulus
    down, out = arm**4 / 8 + arm**3 * height / 2, arm**2 * height**2 / 4
    sag = sag_of(wire_along(dense(corners), 1), material)
    assert sag == pytest.approx(softness * np.hypot(down, out), rel=0.01)


def test_a_few_short_struts_hold_the_duck(tied):
    loose = stippler.export(replace(tied, struts=None), "stl")
    assert loose.figures["sag_mm"] > 3 and 'struts="auto"' in loose.warnings[-1]
    text = stippler.export(tied, "struts").data
    ends = np.loadtxt(io.BytesIO(text), delimiter=",", skiprows=1).reshape(-1, 2, 3)
    assert sag_of(tied) <= 1.5 and len(ends) <= 40
    assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).max() <= 15
    assert cKDTree(dense(tied.strokes[0])).query(ends)[0].max() < 0.06


def test_an_independent_frame_sags_as_much(tied, makeable, tmp_path):
    line, struts = tmp_path / "a.csv", tmp_path / "a.struts.csv"
    stippler.save(tied, line, "csv")
    stippler.save(tied, struts, "struts")
    found = makeable("sag", line, "--diameter", 2, "--struts", struts)
    assert found["sag_mm"] == pytest.approx(sag_of(tied), rel=0.25) and found["sag_mm"] <= 1.5


def test_each_strut_is_part_of_the_one_solid(tied):
    output = stippler.export(tied, "stl", tolerance=0.2)
    mesh = mesh_of(output.data)
    assert mesh.is_volume and mesh.body_count == 1
    assert mesh.euler_number == -2 * len(tied.struts)  # each adds a handle to the ring
    assert not any("own weight" in text for text in output.warnings)


def test_a_saved_line_gains_loses_and_scales_its_struts(tied, tmp_path, unsolved):
    stippler.save(tied, saved := tmp_path / "a.npz")
    assert stippler.draw(saved, struts="none").struts is None
    one, larger = stippler.draw(saved, struts=1), stippler.draw(saved, size=300)
    assert len(one.struts) == 1 and sag_of(one) > sag_of(tied)
    assert larger.struts == pytest.approx(2 * tied.struts)
    assert larger.mesh.vertices == pytest.approx(2 * tied.mesh.vertices)
    assert len(stippler.draw(saved, struts="auto", material="steel").struts) < len(tied.struts)


def test_a_material_is_remembered_only_if_it_was_chosen(run):
    trimesh.creation.box().export("a.stl")
    words = ("a.stl", "--size", 30, "--struts", 1, "--quality", "draft", "--style", "maze")
    for flags, material in (([], "pla"), (["--material", "copper"], "copper")):
        bent = run(*words, "--to", "bends,npz", *flags)
        assert f"material {flags[1] if flags else 'aluminium'}" in bent.out
        assert f"material {material}" in run("a-line.npz", "--to", "stl").out
    assert "sag" in run(*words, "--to", "struts").out


def test_python_is_told_that_struts_belong_to_draw():
    with pytest.raises(stippler.StipplerError, match="Give it to draw"):
        stippler.export(example_toolpaths()["wire"], "stl", struts="auto")


def test_the_picture_shows_the_struts_and_can_show_the_far_side_as_it_is():
    def darkness(toolpath, **options):
        data = stippler.export(toolpath, "png", pixels=200, view="top", **options).data
        return 255 - np.asarray(Image.open(io.BytesIO(data)).convert("L"), int)

    wire = example_toolpaths()["wire"]
    across = replace(wire, struts=wire.strokes[0][None, [75, 375]])
    assert darkness(wire)[70:130, 70:130].max() < 10 < 80 < darkness(across)[70:130, 70:130].max()
    faded, true = darkness(wire), darkness(wire, true_view=True)
    assert np.percentile(true[true > 20], 25) > 1.3 * np.percentile(faded[true > 20], 25)


def test_a_ball_is_warned_that_it_rolls_unless_it_has_a_base():
    def rolls(mesh, **options):
        toolpath = stippler.draw(mesh, size=30, quality="draft")
        return any("rolls" in text for text in stippler.export(toolpath, "stl", **options).warnings)

    egg = trimesh.creation.icosphere(3).apply_scale([1, 1, 1.5])
    assert rolls(egg) and not rolls(egg, base=3) and not rolls(trimesh.creation.box([3, 3, 2]))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([SAMPLES / "duck.stl", "--struts", "many"], "not auto, none or a whole number"),
        ([SAMPLES / "duck.stl", "--struts", "401"], "up to 400"),
        ([SAMPLES / "duck.stl", "--material", "gold"], "steel"),
        (["f.png", "--struts", "auto"], "--struts is for a 3D wire"),
        (["f.png", "--material", "pla"], "--material is for a 3D wire"),
    ],
)
def test_struts_that_cannot_be_are_refused_before_solving(run, unsolved, words, message):
    done = run(*words)
    assert done.code == 2 and message in done.err and not list(Path().glob("*-line.*"))
