"""Our own small network, which reads a subject and its faces from DINOv2's features.

`tests/training/subject_head.py` made its weights.
"""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file

from stippler.common.arrays import Array

WEIGHTS = Path(__file__).with_name("head.safetensors")
CELLS = 4  # along a patch, for the subject and the noses
DILATIONS = (1, 2, 4, 1)  # of its convolutions, in patches


@dataclass(frozen=True, eq=False)
class Scores:
    """Grids over the picture. Odds are logarithms, so 0 is an even chance."""

    subject: Array  # the odds in each cell
    nose: Array  # likewise, though they mean nothing off a face
    face: Array  # the odds in each patch
    middles: Array  # the x and y of the middle of that face, in patches
    widths: Array  # and its width


@functools.cache
def _weights() -> dict[str, Array]:
    return {name: each.astype(np.float32) for name, each in load_file(WEIGHTS).items()}


def cell_centres(shape: tuple[int, ...]) -> Array:
    """The x and y of each."""
    return np.asarray(np.indices(shape[::-1]).T + 0.5)


def score(patches: Array, whole: Array) -> Scores:
    weights, (rows, columns) = _weights(), patches.shape[:2]

    def linear(name: str, values: Array) -> Array:
        matrix = weights[f"{name}.weight"]
        return np.asarray(values @ matrix.reshape(len(matrix), -1).T + weights[f"{name}.bias"])

    state = (linear("patch", patches) + linear("whole", whole) / 4) / 4
    for number, step in enumerate(DILATIONS):
        active = np.maximum(state, 0)
        padded = np.pad(active, [(step, step), (step, step), (0, 0)])
        around = np.lib.stride_tricks.sliding_window_view(padded, (2 * step + 1,) * 2, (0, 1))
        state += linear(f"near.{number}", around[..., ::step, ::step].reshape(rows, columns, -1))
        state += linear(f"far.{number}", active.mean(axis=(0, 1)))
    found = linear("out", np.maximum(state, 0))
    cells = found[:, :, :-4].reshape(rows, columns, 2, CELLS, CELLS).transpose(2, 0, 3, 1, 4)
    subject, nose = cells.reshape(2, rows * CELLS, columns * CELLS)
    widths, places = np.exp(found[:, :, -1]), cell_centres((rows, columns))
    middles = places + found[:, :, -3:-1] * widths[:, :, None]
    return Scores(subject, nose, found[:, :, -4], middles, widths)
