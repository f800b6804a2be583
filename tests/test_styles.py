"""What a style is given: its options, and the mesh."""

import numpy as np
import pytest
from helpers import DUCK

import stippler
from stippler.pipeline.choose import choose
from stippler.pipeline.density import find_density
from stippler.pipeline.read import read
from stippler.pipeline.read.sources import open_file
from stippler.pipeline.request import make_request

QUICK = ("--quality", "draft")


@pytest.mark.parametrize("angle", [0, 90, -30])
def test_the_flow_angle_turns_the_strokes_where_nothing_leads_them(angle):
    grey = 0.45 + 0.1 * np.random.default_rng(0).random((90, 90))
    line = stippler.draw(grey, size=25, flow_angle=angle, tone="linear", quality="draft")
    (points,) = line.strokes
    steps = (np.diff(points, axis=0) @ [1, 1j])[abs(points[1:] - 12.5).max(axis=1) < 7]
    usual = (steps**2 / abs(steps)).sum() / abs(steps).sum() / np.exp(2j * np.radians(angle))
    assert abs(usual) > 0.8 and abs(np.degrees(np.angle(usual))) / 2 < 8


def test_a_styles_option_that_does_nothing_gets_a_warning(run):
    words = ("f.png", "--size", 12, *QUICK, "--flow-angle", 10)
    assert (
        "--flow-angle has no effect here, as the style is maze"
        in run(*words, "--style", "maze").err
    )
    assert not run(*words, "-o", "a.npz").err
    assert "--flow-angle cannot change a line" in run("a.npz", "--flow-angle", 20).err
    with pytest.raises(stippler.StipplerError, match="Did you mean flow_angle"):
        stippler.draw("f.png", flow_angel=3)


def test_a_style_is_handed_the_mesh():
    request = make_request({})
    reading = read(open_file(DUCK), request)
    job = choose(reading, request)
    manifold = job.manifold(find_density(reading, job).targets[0])
    mesh = manifold.target_mesh()
    assert len(mesh.faces) == len(reading.content[0].faces)
    assert mesh.vertices.max(axis=0) == pytest.approx(manifold.extent, abs=1e-5)
