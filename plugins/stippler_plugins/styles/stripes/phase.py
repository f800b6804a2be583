"""A wave whose zeros are stripes of a given spacing and direction.

After Knöppel, Crane, Pinkall and Schröder, Stripe Patterns on Surfaces (2015). Each cell holds a
unit complex number, whose phase advances by π from one line to the next. Where the spacing and
the direction cannot both be kept, a stripe ends.
"""

import numpy as np

from stippler.plugin import Array
from stippler_plugins.styles.stripes.sheet import Sheet

LEVELS = 5  # each with cells half as wide as the last
SWEEPS, LAST_SWEEPS = 48, 12  # a level; the last only smooths what the others found
INERTIA = 0.5  # a cell's own weight beside each neighbour's; with none, a chequer would never fade
PIN = 4.0  # the weight of an outline, likewise
PINNED = 1.0  # local spacings inside an outline


def wave(sheet: Sheet, density: Array, across: Array, depth: Array) -> Array:
    """From -1 to 1 in each cell. `across` is from `directions`, and the others from `Ground`."""
    shapes = [
        tuple(max(-(-count // 2**level), 2) for count in density.shape) for level in range(LEVELS)
    ]
    phase, normal = np.ones(shapes[-1], np.complex64), np.ones(shapes[-1], np.complex64)
    for level, shape in reversed(list(enumerate(shapes))):
        inked = sheet.resized(depth > 0, shape)
        rate = np.pi * sheet.resized(density * (depth > 0), shape) / np.maximum(inked, 1e-3)
        before, normal = normal, _turn(np.angle(sheet.resized(across, shape)) / 2)
        phase = _refined(sheet, phase, before, normal, rate)
        pinned = inked * _pinned(sheet, sheet.resized(depth, shape), normal, rate)
        sweeps = SWEEPS if level else LAST_SWEEPS
        phase = _relaxed(sheet, phase, normal, rate, inked, pinned, sweeps)
    return np.asarray(phase.real)


def _pinned(sheet: Sheet, depth: Array, normal: Array, rate: Array) -> Array:
    """The pull that puts the first line half a spacing inside an outline which it runs along."""
    facing = (sheet.slope(depth) * normal.conj()).real
    is_near = (depth * rate < np.pi * PINNED) | (depth < sheet.sides(depth).max())
    weight = PIN * np.minimum(np.square(facing**2), 1) * is_near
    return np.asarray(-weight * _turn(rate * depth * np.sign(facing)))


def _refined(sheet: Sheet, phase: Array, coarse_normal: Array, normal: Array, rate: Array) -> Array:
    """The phase on finer cells, each carried on from the coarse cell that it lies in."""
    parents, offsets = [], []
    for length, old, new in zip(sheet.extent, phase.shape, rate.shape, strict=True):
        centres = (np.arange(new) + 0.5) / new
        parents.append((centres * old).astype(int))
        offsets.append(((centres - (parents[-1] + 0.5) / old) * length).astype(np.float32))
    finer = phase[np.ix_(*parents)]
    np.conjugate(finer, out=finer, where=(coarse_normal[np.ix_(*parents)] * normal.conj()).real < 0)
    advance = rate * (normal.real * offsets[0][:, None] + normal.imag * offsets[1])
    return np.asarray(finer * _turn(advance))


def _turn(angles: Array) -> Array:
    turns = np.empty(angles.shape, np.complex64)
    turns.real, turns.imag = np.cos(angles), np.sin(angles)
    return turns


def _relaxed(
    sheet: Sheet, phase: Array, normal: Array, rate: Array, inked: Array, pinned: Array, sweeps: int
) -> Array:
    """Each cell takes the mean of what its four neighbours expect of it."""
    links = []
    for axis, side in enumerate(sheet.sides(rate).tolist()):
        # Where two normals point opposite ways, the one's phase runs backwards for the other.
        sign = np.where((normal * np.roll(normal, -1, axis).conj()).real < 0, -1, 1).astype(
            np.float32
        )
        along = rate * (normal.imag if axis else normal.real)
        weight = np.minimum(inked, np.roll(inked, -1, axis))
        if not sheet.wraps[axis]:
            np.moveaxis(weight, axis, 0)[-1] = 0
        forwards = weight * _turn((along + sign * np.roll(along, -1, axis)) * (side / 2))
        links.append((axis, sign, forwards, forwards.conj()))
    for _ in range(sweeps):
        total = INERTIA * phase + pinned
        for axis, sign, forwards, backwards in links:
            ahead = np.roll(phase, -1, axis)
            ahead.imag *= sign
            ahead *= backwards
            total += ahead
            sent = phase * forwards
            sent.imag *= sign
            total += np.roll(sent, 1, axis)
        phase = total * (1 / (abs(total) + 1e-12))
    return phase
