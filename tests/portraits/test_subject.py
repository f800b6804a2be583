"""Finding the subject, with the real model, with a matte, and with no model to be had."""

import http.server
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from figures import rendered
from helpers import ROOT, SAMPLES
from PIL import Image

import stippler
from stippler.contracts.content import Pixels
from stippler.host.settings import Settings
from stippler.pipeline.crop import WHOLE
from stippler.pipeline.subject import find_subject, model
from stippler.pipeline.subject.clicks import toggled
from stippler.pipeline.subject.looking import Viewer

PORTRAIT = SAMPLES / "portrait.jpg"
# Places in it, as shares of its width and height.
NOSE, HAIR, COLLAR, SLEEVE = (0.49, 0.44), (0.5, 0.15), (0.5, 0.75), (0.04, 0.96)
WALL = [(0.08, 0.1), (0.92, 0.1), (0.1, 0.45), (0.9, 0.6)]
QUICK = {"size": 60, "line_width": 0.3, "quality": "draft"}


def pixels_of(path):
    return Pixels.from_array(np.asarray(Image.open(path)))


def at(grid, place):
    return grid[int(place[1] * grid.shape[0]), int(place[0] * grid.shape[1])]


def ink_near(toolpath, place, reach=2.5):
    """The share of the paper that is covered within so many mm."""
    points = np.concatenate(toolpath.strokes)
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    centre = np.multiply((place[0], 1 - place[1]), toolpath.size)
    is_near = np.linalg.norm(points[1:] - centre, axis=1) < reach
    return steps[is_near].sum() * toolpath.line_width / (np.pi * reach**2)


@pytest.fixture
def no_model(monkeypatch, tmp_path):
    monkeypatch.setenv(model.FOLDER, str(tmp_path))
    monkeypatch.setattr("stippler.pipeline.subject.looking._described", {})


@pytest.mark.usefixtures("model")
class TestWithTheModel:
    def test_a_person_and_her_nose_are_found(self):
        found = find_subject(pixels_of(PORTRAIT), None, WHOLE, Settings(), "it")
        assert [at(found.matte, each) for each in (NOSE, HAIR, COLLAR, SLEEVE)] == [1] * 4
        assert not any(at(found.matte, each) for each in WALL) and not found.warnings
        ((middle, nose),) = found.faces
        assert nose[:2] == pytest.approx(NOSE, abs=0.025) and 0.15 < middle[2] < 0.24

    def test_a_small_pet_is_cropped_to(self):
        scene = Image.new("RGB", (700, 500), (150, 160, 170))
        scene.paste(Image.open(SAMPLES / "cat.jpg").resize((210, 140)), (420, 300))
        pixels = Pixels.from_array(np.asarray(scene))
        found = find_subject(pixels, None, WHOLE, Settings(crop="face"), "it")
        (left, top), (right, bottom) = found.box * scene.size
        assert 300 < left < 450 and 200 < top < 320 and right > 580 and bottom > 420
        assert found.faces[0][1, :2] * scene.size == pytest.approx((542, 412), abs=15)

    @pytest.mark.parametrize("background, least, most", [("drop", 0, 0), ("fade", 0.08, 0.36)])
    def test_the_background_is_dropped_or_faded(self, background, least, most):
        toolpath = stippler.draw(PORTRAIT, background=background, **QUICK)
        assert all(least <= ink_near(toolpath, each) <= most for each in WALL)
        assert ink_near(toolpath, COLLAR) > 0.7 and len(toolpath.strokes) == 1

    def test_the_subject_turns_with_the_picture(self):
        toolpath = stippler.draw(PORTRAIT, background="drop", rotate=90, mirror=True, **QUICK)
        assert not any(ink_near(toolpath, each[::-1]) for each in WALL)
        assert ink_near(toolpath, COLLAR[::-1]) > 0.7

    def test_an_outline_keeps_to_the_subject_and_goes_round_it(self):
        toolpath = stippler.draw(PORTRAIT, style="outline", background="fade", **QUICK)
        assert not any(ink_near(toolpath, each) for each in WALL)
        assert all(ink_near(toolpath, each) for each in [(0.5, 0.06), (0.22, 0.3), (0.79, 0.25)])

    def test_a_photograph_gives_a_shadow(self):
        toolpath = stippler.draw(SAMPLES / "horse.png", side=PORTRAIT, background="drop")
        _, y, z = toolpath.strokes[0].T / toolpath.size[2]
        head, shoulders = (np.ptp(y[abs(z - height) < 0.03]) for height in (0.75, 0.1))
        assert 0.45 < head < 0.6 and shoulders > 0.8

    def test_a_click_takes_a_thing_away_and_another_brings_it_back(self):
        look = Viewer(pixels_of(PORTRAIT)).look(WHOLE)
        without = toggled(look, look.mask, SLEEVE)
        assert not at(without, SLEEVE) and at(without, NOSE) == at(without, HAIR) == 1
        assert 0.01 < np.mean(look.mask - without) < 0.3 and (without <= look.mask).all()
        again = toggled(look, without, SLEEVE)
        assert at(again, SLEEVE) == 1 and not any(at(again, each) for each in WALL)

    def test_a_click_on_a_patch_that_is_unlike_any_takes_the_thing_round_it(self):
        look = Viewer(pixels_of(PORTRAIT)).look(WHOLE)
        features = look.features.copy()
        at(features, WALL[0])[:] = np.random.default_rng(0).permutation(at(features, WALL[0]))
        added = toggled(replace(look, features=features), look.mask, WALL[0]) - look.mask
        assert added.mean() > 0.03

    def test_a_picture_of_nothing_in_particular_is_not_passed_off_as_a_subject(self):
        gravel = np.random.default_rng(0).random((120, 160))
        try:
            said = find_subject(Pixels.from_array(gravel), None, WHOLE, Settings(), "it").warnings
        except stippler.StipplerError as error:
            said = [str(error)]
        assert "subject" in said[0] and "--mask" in said[0]

    def test_the_model_is_read_from_a_named_folder(self, monkeypatch, tmp_path):
        (tmp_path / model.FILE).symlink_to(model._stored())
        monkeypatch.setenv(model.FOLDER, str(tmp_path))
        monkeypatch.setattr(model, "_hub", lambda: pytest.fail("it turned to the hub"))
        assert model.load_weights()["layernorm.bias"].shape == (384,)


@pytest.mark.usefixtures("no_model")
class TestWithNoModel:
    def test_a_heic_has_its_own_matte_which_is_used_only_when_asked_for(self):
        source, inside, outside = ROOT / "tests/data/portrait-matte.heic", (0.3, 0.4), (0.7, 0.8)
        dropped, kept = (stippler.draw(source, background=e, **QUICK) for e in ("drop", "keep"))
        assert ink_near(dropped, inside) and not ink_near(dropped, outside)
        assert ink_near(kept, outside)

    @pytest.mark.parametrize("background", ["drop", "fade"])
    @pytest.mark.parametrize("line", [{}, {"max_width": 0.7, "line_width": 0.15}])
    def test_a_white_subject_on_a_white_wall_gets_its_edge(self, background, line):
        y, x = np.indices((120, 120)) - 59.5
        away = np.hypot(x, y)
        picture = np.clip(away / 20, 0, 1)  # dark only in its middle
        toolpath = stippler.draw(picture, mask=away < 44, background=background, **QUICK | line)
        shown = rendered(toolpath)
        rings = np.hypot(*(np.indices(shown.shape) - 299.5)) / 5
        rim, within = (shown[abs(rings - r) < reach].mean() for r, reach in ((43.3, 0.8), (35, 4)))
        assert rim > within + 0.12

    def test_a_cut_out_is_cropped_to_its_subject(self):
        picture = np.zeros((100, 200, 4))
        picture[20:80, 150:180] = 0.3, 0.3, 0.3, 1
        toolpath = stippler.draw(picture, crop="subject", **QUICK)
        assert toolpath.size == pytest.approx((33, 60), abs=1.5)

    def test_a_frontal_face_on_a_mask_is_cropped_to(self):
        tall = Image.new("RGB", (260, 420), "grey")
        tall.paste(Image.open(PORTRAIT).resize((250, 290)), (5, 0))
        toolpath = stippler.draw(tall, mask=np.ones((4, 4)), crop="face", **QUICK)
        assert 0.7 < toolpath.size[0] / toolpath.size[1] < 1

    def test_the_message_names_the_folder_and_the_cure(self, run, unsolved):
        done = run(PORTRAIT, "--background", "drop")
        assert done.code == 2 and done.err.count("\n") == 1
        assert model.FOLDER in done.err and model.REPOSITORY in done.err

    def test_other_weights_are_refused(self, run, unsolved):
        Path(model.FILE).write_bytes(b"another model")
        assert "checksum" in run(PORTRAIT, "--crop", "face").err

    def test_a_black_mask_is_refused(self, unsolved):
        with pytest.raises(stippler.StipplerError, match="shows no subject"):
            stippler.draw(PORTRAIT, mask=np.zeros((4, 4)), background="fade")


@pytest.mark.parametrize("status, words", [(200, ["Downloading", "checksum"]), (404, ["online"])])
def test_a_download_is_announced_and_checked_and_sends_no_picture(tmp_path, status, words):
    asked = []

    class Hub(http.server.BaseHTTPRequestHandler):
        def do_HEAD(self):
            asked.append(self.path)
            self.send_response(status)
            for header in {
                "Content-Length": 5,
                "ETag": "e",
                "X-Repo-Commit": model.REVISION,
            }.items():
                self.send_header(*header)
            self.end_headers()

        def do_GET(self):
            self.do_HEAD()
            self.wfile.write(b"wrong")

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, args=[0.02], daemon=True).start()
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("HF_", model.FOLDER))}
        own = {"HF_HOME": str(tmp_path), "HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}"}
        command = [sys.executable, "-m", "stippler", PORTRAIT, "--crop", "subject"]
        done = subprocess.run(command, cwd=tmp_path, env=kept | own, capture_output=True, text=True)
        hub.shutdown()
    lines = done.stderr.splitlines()
    assert done.returncode == 2 and all(e in line for e, line in zip(words, lines, strict=True))
    assert set(asked) == {f"/{model.REPOSITORY}/resolve/{model.REVISION}/{model.FILE}"}
