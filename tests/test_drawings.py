"""What the line looks like."""

import numpy as np
import pytest
from helpers import READERS, is_simple, letter_f, ramp, svg_lines
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage
from stippler_plugins.exporters.polylines import at_distances

import stippler


def along(toolpath, step=0.1):
    lines = toolpath.strokes
    lengths = [np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines]
    return np.concatenate(
        [at_distances(line, np.arange(0, n, step)) for line, n in zip(lines, lengths, strict=True)]
    )


def under(values, toolpath):
    """A picture-sized grid's value under each tenth of a millimetre of line."""
    x, y = (along(toolpath) / toolpath.size).T
    return ndimage.map_coordinates(
        values,
        [(1 - y) * values.shape[0] - 0.5, x * values.shape[1] - 0.5],
        order=0,
        mode="nearest",
    )


def turning(line):
    return abs(np.diff(np.unwrap(np.angle(np.diff(line, axis=0) @ [1, 1j]))))


def islands():
    picture = np.ones((200, 200))
    picture[70:130, 70:130] = picture[3:9, 3:9] = picture[190:196, 100:106] = picture[
        4:10, 188:194
    ] = 0
    return picture


def test_the_line_follows_the_tones(drawing):
    found = np.histogram(along(drawing)[:, 0], 4, (0, 80))[0]
    wanted = (1 - ramp()).reshape(48, 4, 16).sum(axis=(0, 2))
    assert found / found.sum() == pytest.approx(wanted / wanted.sum(), abs=0.005)


@pytest.mark.parametrize(("grey", "coverage"), [(0, None), (0.5, None), (0, 0.4)])
def test_the_default_length_covers_as_much_as_the_picture_is_dark(grey, coverage):
    toolpath = stippler.draw(
        np.full((8, 8), grey), size=30, line_width=0.5, coverage=coverage, tone="linear"
    )
    assert toolpath.length * 0.5 / 900 == pytest.approx((1 - grey) * (coverage or 0.93), rel=0.01)
    assert not toolpath.warnings


def test_over_inking_names_a_length_that_fits():
    (warning,) = stippler.draw("uniform", size=20, line_width=1, length=800).warnings
    assert "200%" in warning and 'length="320mm"' in warning


def test_far_islands_get_their_share_by_short_bridges():
    picture = islands()
    toolpath = stippler.draw(picture, size=100, length=1500, tone="linear")
    label, count = ndimage.label(ndimage.binary_dilation(picture == 0, iterations=1))
    found = np.bincount(under(label, toolpath), minlength=count + 1) * 0.1
    shares = (
        np.bincount(label.ravel(), 1 - picture.ravel()) / (1 - picture).sum() * (1500 - found[0])
    )
    assert (found[1:] > 0.7 * shares[1:]).all()
    assert found[0] < 1.1 * 2 * (43 + 30 + 42)


def test_islands_of_a_few_line_spacings_keep_their_share_in_the_far_corners():
    picture = np.ones((400, 400))
    picture[140:260, 140:260] = 0
    picture[5:10, 5:10] = picture[5:11, 385:391] = picture[385:393, 5:13] = picture[
        200:207, 20:27
    ] = 0
    toolpath = stippler.draw(picture, size=200, length=3500, tone="linear")
    label, count = ndimage.label(ndimage.binary_dilation(picture == 0))
    found = np.bincount(under(label, toolpath), minlength=count + 1)[1:]
    inks = np.bincount(label.ravel(), 1 - picture.ravel())[1:]
    assert (found / found.sum() > 0.7 * inks / inks.sum()).all()


def test_lift_drops_the_bridges():
    toolpath = stippler.draw(islands(), size=100, length=1500, tone="linear", lift=True)
    assert len(toolpath.strokes) >= 4
    assert under(ndimage.distance_transform_edt(islands()), toolpath).max() < 3


def test_one_part_needs_no_bridge():
    comb = np.ones((120, 120))
    comb[10:30, 10:110] = 0
    comb[30:110, (np.arange(120) - 10) % 18 < 10] = 0
    comb[:, :10] = comb[:, 110:] = 1
    toolpath = stippler.draw(comb, size=100, length=3500, tone="linear")
    assert under(ndimage.distance_transform_edt(comb), toolpath).max() < 2


def test_the_styles_differ_and_stay_closed_and_uncrossed():
    y, x = np.mgrid[:80, :80]
    stripes = 0.35 + 0.25 * np.sin(y / 6) + 0 * x
    lines = {}
    for style in ("maze", "coral", "flow", "tsp"):
        toolpath = stippler.draw(stripes, size=60, length=1700, tone="linear", style=style)
        (lines[style],) = svg_lines(stippler.export(toolpath, "svg").data)
        assert is_simple(lines[style]) and np.allclose(lines[style][0], lines[style][-1])
        assert toolpath.length == pytest.approx(1700, rel=0.01)
    bending = {style: turning(line[:-1]).sum() for style, line in lines.items()}
    assert bending["coral"] > 1.2 * bending["maze"] > 1.2**2 * bending["flow"]
    assert np.median(turning(lines["tsp"][:-1])) > 0.5
    sideways, upright = abs(np.diff(lines["flow"], axis=0)).sum(axis=0)
    assert sideways > 2 * upright


def test_inks_are_in_register():
    picture = np.ones((40, 80, 3))
    picture[:, :20], picture[:, 30:50], picture[:, 60:] = (1, 0, 0), (0, 0, 1), (0, 0, 0)
    toolpath = stippler.draw(picture, size=80, line_width=1, inks="red, blue,black", tone="linear")
    for layer, (left, right) in zip(toolpath.layers, [(0, 20), (30, 50), (60, 80)], strict=True):
        (line,) = layer.strokes
        assert np.array_equal(line[0], line[-1])
        assert (line[:, 0].min(), line[:, 0].max()) == pytest.approx((left, right), abs=1)
    assert [layer.name for layer in toolpath.layers] == ["red", "blue", "black"]


def test_a_mask_says_where_to_draw():
    toolpath = stippler.draw(np.zeros((30, 40)), mask=1 - letter_f(), size=80, line_width=0.8)
    assert under(ndimage.distance_transform_edt(letter_f()), toolpath).max() < 2


def test_dots_are_visited_in_a_short_order():
    toolpath = stippler.draw("uniform", size=100, dots=900)
    points = np.concatenate(toolpath.strokes)
    assert np.linalg.norm(np.diff(points, axis=0), axis=1).sum() < 1.12 * 900 * 100 / 30


ODD = {
    "one pixel": np.zeros((1, 1)),
    "checkerboard": np.indices((201, 201)).sum(axis=0) % 2,
    "noise": np.random.default_rng(0).random((100, 100)),
    "grey 250": np.maximum(letter_f() * 250, 30).astype(np.uint8),
}


@pytest.mark.parametrize("tone", ["auto", "linear"])
@pytest.mark.parametrize("name", ODD)
def test_odd_pictures_give_a_line(name, tone):
    toolpath = stippler.draw(ODD[name], size=25, tone=tone, quality="draft")
    (line,) = toolpath.strokes
    assert np.array_equal(line[0], line[-1]) and is_simple(line)
    assert line.min() >= 0 and (line <= toolpath.size).all()


@pytest.mark.parametrize("tone", ["auto", "linear"])
def test_pictures_too_small_for_the_line_get_a_message(tone):
    with pytest.raises(stippler.StipplerError, match="only 0.03 mm across"):
        stippler.draw(np.zeros((1, 5000)), tone=tone)
    with pytest.raises(stippler.StipplerError, match="almost nothing"):
        stippler.draw(np.pad(np.zeros((1, 1)), 500, constant_values=1), tone=tone)


@pytest.mark.parametrize("length", [10, 40, 150])
def test_a_line_too_short_to_fill_the_picture_keeps_its_length(length):
    assert stippler.draw("uniform", size=60, length=length).length == pytest.approx(
        length, rel=0.01
    )


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    arrays(np.uint8, st.tuples(st.integers(2, 7), st.integers(2, 7))).filter(
        lambda a: a.min() < 200
    ),
    st.integers(150, 900),
    st.sampled_from(["maze", "coral", "flow", "tsp"]),
)
def test_any_density_gives_a_closed_line_of_the_length_asked_in_every_format(
    picture, length, style
):
    toolpath = stippler.draw(
        picture, size=60, length=length, style=style, tone="linear", quality="draft"
    )
    for name, read in READERS.items():
        options = {"machine": "grbl-laser"} if name == "gcode" else {}
        line = read(stippler.export(toolpath, name, **options).data)
        assert np.isfinite(line).all() and np.allclose(line[0], line[-1]), name
        assert line.min() > -0.02 and (line < np.add(toolpath.size, 0.02)).all(), name
        assert np.linalg.norm(np.diff(line, axis=0), axis=1).sum() == pytest.approx(
            length, rel=0.01
        )
    assert is_simple(svg_lines(stippler.export(toolpath, "svg").data)[0])
