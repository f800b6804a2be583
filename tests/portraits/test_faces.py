"""What a face gets with no model: its own levels, strokes across it, and a warning."""

import re

import numpy as np
import pytest
from figures import rendered
from helpers import SAMPLES
from PIL import Image
from stages import darkness_of

import stippler
from stippler.api.inputs import as_source
from stippler.pipeline.check import check
from stippler.pipeline.choose import choose
from stippler.pipeline.density import find_density
from stippler.pipeline.density.picture.portrait import portrait_levels
from stippler.pipeline.plan import make_plan
from stippler.pipeline.read import read
from stippler.pipeline.request import make_request
from stippler.pipeline.subject.boxes import holding, round_faces, round_subject

PORTRAIT = SAMPLES / "portrait.jpg"
FACE = np.array([[0.5, 0.5, 0.25], [0.5, 0.55, 0.25]])


def head(skin, eyes):
    y, x = np.indices((200, 200))
    picture = skin + 0.06 * (x / 200 - 0.5)
    picture[np.hypot(abs(x - 100) - 20, y - 85) < 9] = eyes
    return picture.astype(np.float32)


@pytest.mark.parametrize("skin, eyes", [(0.08, 0.25), (0.4, 0.6), (0.82, 0.93)])
@pytest.mark.parametrize("invert", [False, True])
def test_eyes_stand_out_more_on_any_skin(skin, eyes, invert):
    before = 1 - head(skin, eyes) if invert else head(skin, eyes)
    after = portrait_levels(before, None, [FACE], invert)
    steps = [float(each[85, 80] - each[115, 80]) for each in (before, after)]
    assert steps[1] / steps[0] > 1.2 and np.array_equal(after[0, :9], before[0, :9])


def test_dark_skin_stays_darker_than_pale_skin():
    cheeks = [
        portrait_levels(head(e, 0.95), None, [FACE], False)[115, 100] for e in (0.1, 0.4, 0.8)
    ]
    assert (np.diff(cheeks) > 0.15).all() and cheeks[0] > 0.15 and cheeks[2] < 0.75


def test_a_light_line_is_dense_round_an_eye_in_shadow():
    lit = np.where(np.arange(200) < 100, 0.12, 0.7) * (1 - head(0.1, 0.8))
    after = portrait_levels(lit.astype(np.float32), None, [FACE], True)
    eye, cheek, lit_cheek = after[85, 80], after[115, 75], after[115, 125]
    assert 0.35 < cheek < lit_cheek - 0.1 and eye < cheek - 0.12


def test_a_circle_cuts_no_face_and_no_subject_that_stands_alone():
    mask = np.zeros((100, 200), np.float32)
    mask[5:80, 20:50] = mask[5:80, 150:180] = 1
    faces = [np.array([[x, 0.2, 0.05]] * 2) for x in (0.175, 0.825)]

    def reach(point, faces, is_cut_out):
        box = holding(round_subject(mask, "circle"), faces, mask, is_cut_out) * [200, 100]
        width, height = box[1] - box[0]
        assert width == pytest.approx(height)
        return np.linalg.norm(point - box.mean(axis=0)) / (width / 2)

    assert reach((25, 10), faces, False) < 1 < reach((25, 10), [], False)
    assert reach((20, 80), [], True) < 1


def test_a_crop_to_a_head_with_no_body_leaves_no_room_for_one():
    mask = np.zeros((200, 200), np.float32)
    mask[70:130, 70:130] = 1
    box = round_faces([np.array([[0.5, 0.5, 0.15]] * 2)], mask, "rectangle")
    assert box == pytest.approx(np.array([[0.33] * 2, [0.67] * 2]), abs=0.01)


def test_strokes_cross_the_face_unless_an_angle_is_asked_for():
    def tilt_on_cheeks(**more):
        toolpath = stippler.draw(PORTRAIT, size=70, quality="draft", **more)
        line = toolpath.strokes[0] / toolpath.size
        steps = np.diff(toolpath.strokes[0], axis=0) @ [1, 1j]
        on_face = (abs(line[1:] - [0.5, 0.57]) < [0.1, 0.07]).all(axis=1)
        return np.degrees(np.angle(np.sum(steps[on_face] ** 2 / abs(steps[on_face]))) / 2)

    assert abs(tilt_on_cheeks()) < 12 and tilt_on_cheeks(flow_angle=50) > 25


def test_a_small_face_is_warned_of_with_cures_that_work(unsolved):
    def warnings(**settings):
        request = make_request({"quality": "draft", **settings})
        reading = read(as_source(PORTRAIT), request)
        job = choose(reading, request)
        return check(make_plan(find_density(reading, job), job))

    (text,) = warnings(size=30)
    size, width = (re.search(rf"--{each} (\S+mm)", text)[1] for each in ("size", "line-width"))
    assert "too few lines" in text and "--crop" not in text
    assert not warnings(size=size) and not warnings(size=30, line_width=width)
    assert not warnings(size=30, style="outline")
    assert not warnings(size=60) and "too few lines" in warnings(size=60, invert=True)[0]
    assert "--lift" in warnings(size=60, inks="black,tan")[0] and not warnings(size=60, inks="2")


def test_the_palest_part_of_a_dark_picture_keeps_its_detail():
    y, x = np.indices((300, 300))
    picture = 0.1 + 0.4 * x / 300
    picture[138:162, 138:162] = 0.56 + 0.04 * np.sign(np.sin(x[138:162, 138:162] / 2))
    darkness = darkness_of(as_source(picture), 1 / 400)
    middle = len(darkness) // 2
    assert np.ptp(darkness[middle, middle - 25 : middle + 25]) > 0.08


def test_a_sky_that_fades_to_white_has_no_torn_hole_and_a_white_ground_stays_blank():
    y, x = np.indices((150, 200))
    land = np.where(y > 90, 0.1 + 0.5 * x / 200, 1.0)
    sky = np.minimum(land, 1.04 - np.hypot(x - 100, y - 60) / 350).clip(0, 1)
    holed, blank = (rendered(stippler.draw(e, size=60, quality="draft")) for e in (sky, land))
    assert holed[150:210, 270:330].mean() > 0.08 and not blank[:240].any()


def test_no_face_is_imagined_in_a_silhouette_or_a_cat():
    for name in ("horse.png", "cat.jpg"):
        assert not stippler.draw(Image.open(SAMPLES / name), size=15, quality="draft").warnings
