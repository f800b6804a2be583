"""What a machine's exporter tells a preview must be what its file does."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import apart, replay

import stippler
from stippler.host.profiles import load_machine
from stippler.host.registry import installed
from stippler.pipeline.choose.options import choose_format


def told(toolpath, machine, **options):
    profile = load_machine(machine)
    exporter = installed().exporters[profile.exporter]
    settled = choose_format(exporter, options, profile, 2).options
    return exporter.bed_corners(toolpath, settled), exporter.planned_speeds(toolpath, settled)


def held(paths, feed):
    """The time at the full feed, over that at these speeds."""
    steps = [np.linalg.norm(np.diff(each[:, :2], axis=0), axis=1) for each in paths]
    minutes = sum((step / each[1:, 2]).sum() for step, each in zip(steps, paths, strict=True))
    return 100 * sum(map(np.sum, steps)) / feed / minutes


@pytest.mark.parametrize("machine", ["grbl-laser", "linuxcnc", "marlin-pen"])
def test_the_speeds_lie_on_the_line_and_add_up_to_the_files_time(drawing, machine):
    (path,) = told(drawing, machine, feed=6000)[1]
    figures = stippler.export(drawing, "gcode", machine=machine, feed=6000).figures
    assert apart(path[:, :2], drawing.strokes[0]) < 0.1 and path[:, 2].max() <= 6000.01
    assert held([path], 6000) == pytest.approx(figures["feed_held_percent"], abs=1.5)
    assert figures["feed_held_percent"] < 90


def test_a_mugs_speeds_stay_on_its_page_and_do_not_stop_at_the_seam():
    mug = stippler.draw(np.full((9, 27), 0.6), machine="grbl-rotary", size=30, quality="draft")
    bed, paths = told(mug, "grbl-rotary")
    across = np.concatenate(paths)[:, 0]
    assert bed is None and across.min() >= 0 and across.max() <= 30
    figures = stippler.export(mug, "gcode").figures
    assert held(paths, 1500) == pytest.approx(figures["feed_held_percent"], abs=0.5)


@pytest.mark.parametrize(
    ("machine", "options", "bed"),
    [
        ("grbl-laser", {"offset": "45x30"}, [[0, 0], [400, 400]]),
        ("grbl-laser", {"origin": "back-right"}, [[-400, -400], [0, 0]]),
        ("marlin", {}, [[0, 0], [220, 220]]),
    ],
)
def test_the_line_lies_on_the_bed_as_in_the_file(drawing, machine, options, bed):
    file = stippler.export(drawing, "gcode", machine=machine, **options).data
    start = replay(file).strokes()[-1][0]
    assert told(drawing, machine, **options)[0] - drawing.strokes[0][0] == pytest.approx(
        bed - start, abs=0.01
    )


def test_an_axidraw_starts_at_the_top_left_and_turns_an_upright_page(drawing):
    assert told(drawing, "axidraw")[0].tolist() == [[0, 60 - 218], [300, 60]]
    upright = replace(drawing, size=(80, 100))
    assert told(upright, "axidraw")[0].tolist() == [[80 - 218, 100 - 300], [80, 100]]
