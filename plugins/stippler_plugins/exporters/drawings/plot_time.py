"""How long an AxiDraw takes at its driver's default settings. Units are mm and seconds."""

import numpy as np

from stippler.plugin import Toolpath, dots, norms
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.ramps import move_times

SPEED, ACCELERATION = 50.2, 762.0  # with the pen down
TRAVEL_SPEED, TRAVEL_ACCELERATION = 150.6, 1143.0
CORNERING = 0.0508  # the junction deviation
CHORDS = 0.05  # how far the driver's chords stray from a curve
LIFTING = 0.38  # to lower the pen, start, stop and raise it again


def plot_seconds(toolpath: Toolpath) -> float:
    """Without the time that it waits for a pen."""
    strokes = [e for layer in toolpath.layers for e in fitting.fit_chords(toolpath, CHORDS, layer)]
    points = np.concatenate(strokes)[:, :2]
    steps = np.diff(points, axis=0)
    is_travel = np.zeros(len(steps), bool)
    is_travel[np.cumsum([len(each) for each in strokes[:-1]], dtype=int) - 1] = True
    lengths = np.maximum(norms(steps), 1e-9)
    cosines = dots(steps[1:], steps[:-1]) / (lengths[1:] * lengths[:-1])
    halves = np.sqrt(np.clip((1 + cosines) / 2, 0, 1))  # the cosine of half of each turn
    corners = np.minimum(ACCELERATION * CORNERING * halves / (1 - halves + 1e-12), SPEED**2)
    limits = np.r_[0, corners * ~(is_travel[1:] | is_travel[:-1]), 0][: len(points)]
    speeds = np.where(is_travel, TRAVEL_SPEED, SPEED)
    accelerations = np.where(is_travel, TRAVEL_ACCELERATION, ACCELERATION)
    moving = float(move_times(lengths, limits, speeds**2, accelerations).sum())
    return moving + LIFTING * len(strokes)
