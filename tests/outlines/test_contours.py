"""`--style outline`: what each kind of picture gives."""

import numpy as np
import pytest
import shapely
from figures import LOOPS, PAGE, RING, STAR, STROKES, TEE, beyond, drawn, picture_of
from helpers import SAMPLES, reference_figures, svg_lines
from PIL import Image
from scipy import ndimage

import stippler


def outline(source, **settings):
    return stippler.draw(source, **{"style": "outline", "size": PAGE, **settings})


def assert_traces(toolpath, wanted, reach=0.3, slack=0.01):
    assert beyond(wanted, drawn(toolpath), reach) <= slack * wanted.length
    assert beyond(drawn(toolpath), wanted, reach) <= slack * wanted.length
    assert toolpath.length == pytest.approx(wanted.length, rel=0.03)


def test_a_silhouette_gives_its_boundary_and_its_hole_in_one_even_closed_line():
    toolpath = outline(picture_of(STAR))
    (line,) = toolpath.strokes
    assert np.array_equal(line[0], line[-1]) and beyond(STAR.boundary, drawn(toolpath), 0.3) < 3
    # The one bridge is the shortest, and is taken there and back.
    assert toolpath.length == pytest.approx(STAR.length + 2 * 13, rel=0.015)
    steps = np.linalg.norm(np.diff(toolpath.layers[0].curve, axis=0), axis=1)
    assert np.percentile(steps, 1) > 0.95 * np.percentile(steps, 99)
    assert_traces(outline(picture_of(STAR), lift=True), STAR.boundary)


def test_the_stairs_of_coarse_pixels_are_not_drawn():
    disc = shapely.Point(50, 50).buffer(40, 64)
    toolpath = outline(picture_of(disc, pixels=100).point(lambda grey: 255 * (grey > 127)))
    assert toolpath.length == pytest.approx(disc.length, rel=0.01)
    (line,) = toolpath.strokes
    assert np.std(np.linalg.norm(line - line.mean(axis=0), axis=1)) < 0.15


@pytest.mark.parametrize("width", [0.25, 1, 2.5])
def test_line_art_gives_each_centre_line_once_and_whole(width):
    toolpath = outline(picture_of(STROKES.buffer(width / 2)), lift=True)
    assert_traces(toolpath, STROKES, reach=0.25 + width / 4)
    assert len(toolpath.strokes) == 4


def test_without_lifting_only_what_one_stroke_must_is_retraced():
    picture = picture_of(TEE.buffer(0.5))
    assert outline(picture).length == pytest.approx(2 * TEE.length, rel=0.03)
    opened = outline(picture, open=True)
    assert opened.length == pytest.approx(TEE.length + 17, rel=0.03)
    assert not opened.layers[0].closed
    (ring,) = outline(picture_of(RING.buffer(0.5)), open=True).strokes
    assert 0.3 < np.linalg.norm(ring[0] - ring[-1]) < 2
    assert outline(picture_of(LOOPS.buffer(0.5)), open=True).length < 1.03 * LOOPS.length


def test_a_solid_shape_keeps_its_boundary_where_a_stroke_leaves_it():
    disc, string = shapely.Point(50, 70).buffer(20), shapely.LineString([(50, 50), (60, 8)])
    toolpath = outline(picture_of(disc | string.buffer(0.3)), lift=True)
    assert_traces(toolpath, disc.exterior | string, reach=0.5, slack=0.02)


def test_a_logo_gives_the_edge_between_two_colours_once_and_each_pen_its_own():
    left, right = shapely.box(10, 30, 50, 70), shapely.box(50, 30, 90, 70)
    dot = shapely.Point(50, 12).buffer(7)
    logo = picture_of((left, "#d02020"), (right, "#20a040"), (dot, "#d02020"), mode="RGB")
    assert_traces(outline(logo, lift=True), left.exterior | right.exterior | dot.exterior, 0.5)
    red, green = outline(logo, lift=True, inks="red,green").layers
    assert beyond(dot.exterior, drawn(red), 0.5) == 0
    assert np.concatenate(green.strokes)[:, 0].min() > 49


def test_a_logo_is_still_one_as_a_poor_jpeg_and_on_dark_ground(tmp_path):
    square, dot = shapely.box(60, 55, 90, 90), shapely.Point(25, 70).buffer(15)
    small = shapely.MultiPolygon([shapely.box(x, 15, x + 7, 25) for x in range(10, 90, 12)])
    picture_of((square, "blue"), (dot, "gold"), small, mode="RGB").save(
        tmp_path / "a.jpg", quality=50
    )
    assert_traces(outline(tmp_path / "a.jpg", lift=True), (square | dot | small).boundary, 0.5)
    assert_traces(
        outline(picture_of(STAR).point(lambda grey: 255 - grey), lift=True), STAR.boundary
    )


def test_a_cartoon_gives_the_centre_of_its_black_line_and_not_the_edge_of_its_fill():
    disc = shapely.Point(50, 50).buffer(35, 64)
    cartoon = picture_of((disc, "orange"), disc.exterior.buffer(1.2), mode="RGB")
    assert_traces(outline(cartoon, lift=True), disc.exterior)


def photograph():
    """A bright disc in front of a dim bar, on a grainy and unevenly lit ground."""
    rng, (y, x) = np.random.default_rng(0), np.mgrid[:300, :300] / 3
    grain = ndimage.gaussian_filter(rng.normal(size=x.shape), 1)
    grey = (
        0.55 + x / 1000 + 0.03 * grain / grain.std() - 0.3 * (abs(y - 80) < 7) * (abs(x - 50) < 35)
    )
    grey[np.hypot(x - 50, y - 40) < 22] = 0.97
    return grey, shapely.Point(50, 60).buffer(22).exterior, shapely.box(15, 13, 85, 27)


def test_a_photograph_gives_its_strongest_contour_first_and_not_its_grain():
    grey, disc, bar = photograph()
    short, usual = outline(grey, length=145), outline(grey, lift=True)
    assert beyond(disc, drawn(short), 1) < 3 and short.length <= 146
    assert beyond(disc | bar.exterior, drawn(usual), 1.5) < 0.1 * bar.length
    assert beyond(drawn(usual), disc | bar.exterior, 1.5) < 0.1 * usual.length


def test_line_that_is_left_over_shades_the_darkest_part_first():
    grey, disc, bar = photograph()
    toolpath = outline(grey, length=1500, quality="draft")
    (line,) = toolpath.strokes
    assert toolpath.length == pytest.approx(1500, rel=0.02) and np.array_equal(line[0], line[-1])
    assert beyond(disc, drawn(toolpath), 1) < 3
    assert shapely.contains_xy(bar.buffer(1), line).mean() > 0.8


def test_a_length_that_line_art_cannot_use_is_told():
    toolpath = outline(picture_of(RING.buffer(0.3)), length="1m")
    assert toolpath.length == pytest.approx(RING.length, rel=0.02)
    assert any("is only 100mm long" in each for each in toolpath.warnings)


def test_a_masked_subject_gets_its_edge_and_nothing_beyond_it():
    subject = shapely.Point(50, 50).buffer(38)
    mask = picture_of(subject).point(lambda grey: 255 - grey)
    toolpath = outline(photograph()[0], mask=mask)
    assert beyond(subject.exterior, drawn(toolpath), 0.5) < 1
    assert subject.buffer(0.1).contains(drawn(toolpath))


@pytest.mark.parametrize(
    "picture", [np.full((50, 50), 0.5), np.tile(np.linspace(0.2, 0.8, 200), (150, 1))]
)
def test_a_picture_with_no_contours_is_refused_with_the_cure(picture):
    with pytest.raises(stippler.StipplerError, match="has no contours .* another style"):
        outline(picture)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"manifold": "sphere"}, "flat picture"), ({"max_width": 1}, "one width")],
)
def test_what_it_cannot_draw_is_refused_with_the_styles_that_can(settings, cause):
    with pytest.raises(stippler.StipplerError, match=f"{cause}.*flow"):
        outline(picture_of(STAR), **settings)


def test_its_svg_has_few_curves_where_it_retraces_and_stays_on_the_line():
    toolpath = outline(picture_of(STROKES.buffer(0.5)))
    data = stippler.export(toolpath, "svg").data
    assert data.count(b"C") < toolpath.length
    assert beyond(shapely.LineString(*svg_lines(data)), drawn(toolpath), 0.1) == 0


def test_a_thin_stroke_in_a_tone_drawing_is_crisp_and_keeps_a_lasers_feed():
    disc = shapely.Point(72, 26).buffer(9)
    toolpath = stippler.draw(picture_of(STROKES.buffer(0.3) | disc), size=PAGE, quality="draft")
    (line,) = toolpath.strokes
    assert beyond(STROKES, drawn(toolpath), 0.25) < 2
    assert (drawn(toolpath) & disc).length == pytest.approx(0.93 * disc.area / 0.3, rel=0.1)
    on_loops = shapely.contains_xy(LOOPS.buffer(0.5), line)
    assert shapely.distance(LOOPS, shapely.points(line[on_loops])).mean() < 0.17
    output = stippler.export(toolpath, "gcode", machine="grbl-laser")
    assert output.figures["feed_held_percent"] > 95


def test_no_thin_shape_is_lost_for_touching_a_traced_stroke():
    bars = shapely.MultiPolygon([shapely.box(x, 30, x + 1.3, 60) for x in range(20, 80, 8)])
    rule = shapely.box(5, 29.8, 95, 30.2)
    toolpath = stippler.draw(picture_of(rule, (bars, "#bbb")), size=PAGE, quality="draft")
    assert beyond(bars.boundary | rule.boundary, drawn(toolpath), 1) < 0.03 * bars.length


def test_a_dithered_picture_is_still_drawn_as_tones():
    grey = np.tile(np.linspace(40, 250, 150), (100, 1)).astype(np.uint8)
    plain, dithered = (
        stippler.draw(each, size=30, quality="draft")
        for each in (grey, Image.fromarray(grey).convert("1"))
    )
    assert drawn(dithered).is_simple and dithered.length == pytest.approx(plain.length, rel=0.3)


def test_a_masked_photograph_in_tones_has_a_smooth_rim_and_no_crossing():
    subject = shapely.Point(50, 50).buffer(38, 64)
    mask = picture_of(subject).point(lambda grey: 255 - grey)
    toolpath = stippler.draw(photograph()[0], mask=mask, size=50, quality="draft")
    rim = shapely.Point(25, 25).buffer(19 - 0.15, 64).exterior
    assert beyond(rim, drawn(toolpath), 0.1) < 0.02 * rim.length and drawn(toolpath).is_simple


def test_photographed_handwriting_takes_little_more_than_its_strokes(reference):
    note = reference.parent / "faults" / "shaded_note.jpg"
    # In two lanes, as a drawing of tones had it, this took 2.58 m.
    assert stippler.draw(note, style="outline").length < 0.65 * 2580


@pytest.mark.parametrize(
    ("name", "against"),
    [
        ("data/photos/horse.png",) * 2,
        ("data/photos/duck_silhouette.png",) * 2,
        ("faults/horse_outline.png", "data/photos/horse.png"),
    ],
)
def test_a_flat_wire_is_its_subjects_outline(reference, tmp_path, name, against):
    toolpath = stippler.draw(reference.parent / name, make="flat-wire", size=200, line_width=1.5)
    stippler.save(toolpath, tmp_path / "a.csv")
    found = reference_figures(
        "views.py", "shadow", tmp_path / "a.csv", reference.parent / against, "--view", "top"
    )
    assert found["traced"] >= 0.97 and found["stray"] < 0.03 and found["length_mm"] <= 1300


@pytest.mark.parametrize(
    "settings", [{"manifold": "torus"}, {"make": "egg"}, {"make": "mug", "size": 60}]
)
def test_it_keeps_a_shape_on_what_goes_round(settings):
    horse = SAMPLES / "horse.png"
    one, other = (
        np.concatenate(
            stippler.draw(horse, style=style, quality="draft", **{"size": 25, **settings}).strokes
        )
        for style in ("outline", "maze")
    )
    for extreme in (np.min, np.max):
        assert extreme(one, axis=0) == pytest.approx(extreme(other, axis=0), abs=0.6)
