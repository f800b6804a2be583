import io
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from helpers import letter_f
from PIL import Image
from stages import target_of

import stippler
from stippler.api.inputs import as_source


def test_a_path_an_image_an_array_and_a_list_give_the_same_line(tmp_path):
    image = Image.fromarray(np.uint8(255 * letter_f()))
    image.save(tmp_path / "f.png")
    sources = [tmp_path / "f.png", image, image.convert("P"), letter_f(), letter_f().tolist()]
    first, *others = (
        stippler.draw(each, size=10, to=["svg", "dxf"], quality="draft").strokes[0]
        for each in sources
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
        lambda: stippler.draw([]),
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


def test_the_version_is_the_commands(run):
    assert run("--version").out.split() == ["stippler", stippler.__version__]
    assert re.match(r"\d+\.\d+", stippler.__version__)


def test_a_result_shows_itself_as_a_picture_and_stays_a_toolpath(drawing):
    for each in (drawing, replace(drawing, title="a"), pickle.loads(pickle.dumps(drawing))):
        picture = np.asarray(Image.open(io.BytesIO(each._repr_png_())))
        assert 255 - picture[:, :200].mean() > 2 * (255 - picture[:, -200:].mean())  # the ramp
        assert isinstance(each, stippler.Toolpath) and len(repr(each)) < 80


@pytest.mark.filterwarnings("error", "default::pytest.PytestUnraisableExceptionWarning")
def test_numpy_scalars_are_as_good_as_pythons():
    plain = {"size": (30, 20), "line_width": 0.5, "seed": 3, "invert": True, "quality": "draft"}
    scalars = {"size": np.array([30, 20]), "line_width": np.float16(0.5), "seed": np.uint8(3)}
    scalars |= {"invert": np.True_, "quality": np.str_("draft")}
    one, other = (stippler.draw(letter_f(), **each) for each in (plain, scalars))
    assert stippler.export(one, "npz").data == stippler.export(other, "npz").data
    laser = stippler.export(
        one, "gcode", machine="grbl-laser", power=np.float32(50), arcs=np.False_
    )
    assert b"S500" in laser.data and b"G2 " not in laser.data
    assert stippler.Paper(penalty=np.float32(0.5), points=np.int64(9)).points == 9


@pytest.mark.filterwarnings("error", "default::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("columns", [2, 3])
def test_a_list_of_points_is_drawn_where_they_lie(columns):
    points = np.random.default_rng(0).random((200, columns)) * [4, 2, 2][:columns] - 7
    one, other = (
        stippler.draw(each, size=60, quality="draft") for each in (points.tolist(), points)
    )
    assert one.size == pytest.approx((60, 30, 30)[:columns], rel=0.03)
    assert np.array_equal(one.strokes[0], other.strokes[0])
    assert stippler.draw([(0, 0), (2, 0), (2, 1), (0, 1)], size=60).size == (60, 30)


@pytest.mark.filterwarnings("error", "default::pytest.PytestUnraisableExceptionWarning")
def test_a_trimesh_is_drawn_as_its_file_is_and_left_as_it_was(tmp_path):
    box, quick = trimesh.creation.box([4, 2, 1]), {"size": 40, "quality": "draft"}
    box.export(tmp_path / "box.stl")
    before, filed = box.vertices.copy(), stippler.draw(tmp_path / "box.stl", **quick)
    assert np.array_equal(stippler.draw(box, **quick).strokes[0], filed.strokes[0])
    assert np.array_equal(box.vertices, before)
    scene = trimesh.Scene(box)
    scene.add_geometry(box, transform=trimesh.transformations.translation_matrix([0, 0, 1]))
    assert stippler.draw(scene, **quick).size == (40, 20, 20)
    assert stippler.draw(trimesh.PointCloud(box.sample(2000)), **quick).size == (40, 20, 10)


@pytest.mark.parametrize("kind", ["vertex", "face", "texture"])
def test_a_trimesh_keeps_its_colours(kind):
    ball = trimesh.creation.icosphere(2)
    if kind == "texture":
        uv = 0.5 + 0.49 * ball.vertices[:, :2]
        ball.visual = trimesh.visual.TextureVisuals(uv, image=Image.fromarray(np.uint8([[0, 255]])))
    else:
        places = ball.vertices if kind == "vertex" else ball.triangles_center
        setattr(ball.visual, f"{kind}_colors", np.uint8(np.where(places[:, :1] < 0, [0] * 3, 255)))
    shape = target_of(as_source(ball, paint=True), density="colour")
    x = shape.points[:, 0]
    assert shape.weights[x < 0.3].mean() > 2.5 * shape.weights[x > 0.7].mean()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"line_width": -1}, "line_width: -1 is too small"),
        (
            {"size": 300, "to": "gcode"},
            'Use size="210mm" or less, or use bed for a larger machine.',
        ),
        ({"dots": 9, "lift": True}, "lift=True does not go with dots."),
        ({"to": {"gcode": {"feeed": 1}}}, "feeed is not known. Did you mean feed?"),
        ({"to": {"gcode": {"gcode_feed": 1}}}, "gcode_feed is not known. Did you mean feed?"),
        ({"invert": "no"}, "invert: 'no' should be true or false"),
        ({"manifold": "space"}, 'use manifold="plane", "cylinder", "torus" or "sphere".'),
        ({"mask": "my--size 5 --x.png"}, "Cannot read my--size 5 --x.png"),
    ],
)
def test_errors_name_arguments(settings, words):
    with pytest.raises(stippler.StipplerError) as refusal:
        stippler.draw(letter_f(), **settings)
    assert words in str(refusal.value) and ("mask" in settings or "--" not in str(refusal.value))


def test_the_callers_own_exception_stops_a_drawing_unchanged():
    with pytest.raises(ZeroDivisionError):
        stippler.draw(letter_f(), size=20, progress=lambda _: 1 / 0)
