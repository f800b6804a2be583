import numpy as np
import pytest
from helpers import letter_f
from PIL import Image

import stippler


def test_a_path_an_image_an_array_and_a_list_give_the_same_line(tmp_path):
    image = Image.fromarray(np.uint8(255 * letter_f()))
    image.save(tmp_path / "f.png")
    sources = [tmp_path / "f.png", image, image.convert("P"), letter_f(), letter_f().tolist()]
    first, *others = (
        stippler.draw(each, size=20, to=["svg", "dxf"]).strokes[0] for each in sources
    )
    assert all(np.array_equal(first, other) for other in others)


def test_an_array_of_samples_gets_a_line_no_finer_than_they_are():
    points = np.random.default_rng(0).normal(size=(200, 3))
    toolpath = stippler.draw(points, manifold="sphere", quality="draft")
    assert 20 < toolpath.layers[0].native_length < (4 * np.pi * 200) ** 0.5 * 1.01


def test_a_bare_length_that_was_meant_in_metres_is_questioned():
    assert "write 14m" in stippler.draw("uniform", length="14").warnings[0]


@pytest.mark.parametrize(
    "call",
    [
        lambda: stippler.draw(None),
        lambda: stippler.draw(b"bytes"),
        lambda: stippler.draw(np.full((4, 4), np.nan)),
        lambda: stippler.draw(np.zeros((4, 4, 4, 4))),
        lambda: stippler.draw("uniform", manifold="torus", length="2m"),
        lambda: stippler.Paper(lipschitz=-4),
        lambda: stippler.draw(
            "uniform", manifold="sphere", method=stippler.Paper(start=np.ones((9, 2)))
        ),
    ],
)
def test_bad_arguments_raise_our_error(call):
    with pytest.raises(stippler.StipplerError):
        call()
