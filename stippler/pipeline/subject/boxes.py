"""The parts of a picture that `--crop subject` and `--crop face` keep, as shares of its sides."""

import numpy as np

from stippler.common.arrays import Array, norms
from stippler.common.images import fitted, resized

# In widths of the face, from its middle:
HEAD = np.array([[-1.15, -1.3], [1.15, 1.55]])  # the corners of head and shoulders
ROUND_HEAD = np.array([[-1.3, -1.25], [1.3, 1.35]])  # likewise within a circle or an oval
HAIR = np.array([[-1.5, -1.9], [1.5, 0.2]])  # where hair, hats and ears are looked for
HEADROOM = 0.12
WHOLE_FACE = 0.6  # the radius that a --shape should not cut
BORDER = 0.05  # of the subject's longest side, all round it
RUNS_OFF = 0.1  # of an edge of the picture, along which the subject is then cut off
PIXELS = 256  # along the longest side


def round_subject(mask: Array, shape: str) -> Array:
    mask = resized(mask, fitted(mask.shape, PIXELS))
    return _within(_bordered(mask), mask.shape, shape)


def round_faces(faces: list[Array], mask: Array, shape: str) -> Array:
    mask = resized(mask, fitted(mask.shape, PIXELS))
    points, corners = np.argwhere(mask > 0.5)[:, ::-1] + 0.5, []
    for face in faces:
        middle, width = face[0, :2] * mask.shape[::-1], 2 * face[0, 2] * mask.shape[1]
        low, high = middle + width * HAIR
        hair = points[((points > low) & (points < high)).all(axis=1)]
        corners += [middle + width * (HEAD if shape == "rectangle" else ROUND_HEAD)]
        corners += [hair - HEADROOM * width, hair + HEADROOM * width]
    every = np.vstack(corners)
    # A pet's head has no shoulders under it, and often nothing else.
    every = np.clip(every, *_bordered(mask))
    box = np.array([every.min(axis=0), every.max(axis=0)])
    if len(faces) == 1:  # one shoulder must not push it to the side
        box[:, 0] = middle[0] + abs(box[:, 0] - middle[0]).max() * np.array([-1, 1])
    return _within(box, mask.shape, shape)


def holding(box: Array, faces: list[Array], mask: Array, is_cut_out: bool) -> Array:
    """The box of a circle or an oval, moved and widened to hold every face.

    It holds all of a subject that will stand alone too. For that, it may reach beyond the picture.
    """
    mask = resized(mask, fitted(mask.shape, PIXELS)) > 0.5
    sides, turn = np.array(mask.shape[::-1]), np.linspace(0, 2 * np.pi, 16)
    is_whole = is_cut_out and max(e.mean() for e in (*mask[[0, -1]], *mask.T[[0, -1]])) < RUNS_OFF
    ring = 2 * sides[0] * WHOLE_FACE * np.c_[np.cos(turn), np.sin(turn)]
    rims = [(each[0, :2] * sides + each[0, 2] * ring).clip(0, sides) for each in faces]
    points, (low, high) = np.vstack([np.argwhere(mask & is_whole)[:, ::-1], *rims]), box * sides
    centre, radii = (low + high) / 2, (high - low) / 2
    if norms((points - centre) / radii).max(initial=0) <= 1:
        return box
    centre = (centre + (points.min(axis=0) + points.max(axis=0)) / 2) / 2
    if is_whole or len(faces) > 1:
        radii = radii * max(norms((points - centre) / radii).max() + BORDER, 1)
    else:  # a close-up looks better with its brow cut than with a flat side
        centre = np.clip(centre, radii, sides - radii)
    return np.asarray(np.array([centre - radii, centre + radii]) / sides)


def _bordered(mask: Array) -> Array:
    points = np.argwhere(mask >= mask.max() / 2)[:, ::-1] + 0.5
    low, high = points.min(axis=0), points.max(axis=0)
    room = BORDER * (high - low).max() + 1
    return np.array([low - room, high + room])


def _within(box: Array, grid: tuple[int, ...], shape: str) -> Array:
    """Cut to the picture. A circle's square is moved onto it instead, and keeps to the top."""
    sides = np.array(grid[::-1])
    box = np.clip(box, 0, sides)
    if shape == "circle":
        side = min((box[1] - box[0]).max(), sides.min())
        corner = box.mean(axis=0) - side / 2
        corner = np.clip([corner[0], min(corner[1], box[0, 1])], 0, sides - side)
        box = np.array([corner, corner + side])
    return np.asarray(box / sides)
