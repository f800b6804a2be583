"""A wave whose zeros are stripes of a given spacing and direction.

After Knöppel, Crane, Pinkall and Schröder, Stripe Patterns on Surfaces (2015). Each cell holds a
unit complex number, whose phase advances by π from one line to the next. Where the spacing and
the direction cannot both be kept, a stripe ends.
"""

import numpy as np

from stippler.plugin import Array, still_working
from stippler_plugins.styles.stripes.sheet import Sheet

# Jacobi sweeps by multigrid level, finest first. That one only smooths what the others found.
SWEEPS = (4, 24, 48, 48, 48)
INERTIA = 0.5  # a cell's own weight, a neighbour's being 1; it damps the checkerboard mode
PIN = 4.0  # the weight of an outline, likewise
PINNED = 1.0  # local spacings inside an outline


def wave(sheet: Sheet, density: Array, across: Array, depth: Array) -> Array:
    """From -1 to 1 in each cell. `across` is from `directions`, and the others from `Ground`."""
    shapes = [
        tuple(max(-(-count // 2**level), 2) for count in density.shape)
        for level in range(len(SWEEPS))
    ]
    phase, normal = np.ones(shapes[-1], np.complex64), np.ones(shapes[-1], np.complex64)
    for level, shape in reversed(list(enumerate(shapes))):
        inked = sheet.resized(depth > 0, shape)
        rate = np.pi * sheet.resized(density * (depth > 0), shape) / np.maximum(inked, 1e-3)
        before, normal = normal, _turn(np.angle(sheet.resized(across, shape)) / 2)
        phase = _refined(sheet, phase, before, normal, rate)
        pinned = inked * _pinned(sheet, sheet.resized(depth, shape), normal, rate)
        links = [_Links(sheet, axis, normal, rate, inked) for axis in range(2)]
        phase = _relaxed(phase, links, pinned, SWEEPS[level])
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


class _Links:
    """Between each cell and the next along one axis."""

    def __init__(self, sheet: Sheet, axis: int, normal: Array, rate: Array, inked: Array) -> None:
        # Where two normals point opposite ways, the one's phase runs backwards for the other.
        sign = np.copysign(np.float32(1), (normal * np.roll(normal, -1, axis).conj()).real)
        along = rate * (normal.imag if axis else normal.real)
        weight = np.minimum(inked, np.roll(inked, -1, axis))
        if not sheet.wraps[axis]:
            np.moveaxis(weight, axis, 0)[-1] = 0
        half_side = float(sheet.sides(rate)[axis]) / 2
        self.axis, self.signs = axis, (1 + 1j * sign).view(np.float32)
        self.forwards = weight * _turn((along + sign * np.roll(along, -1, axis)) * half_side)
        self.backwards = self.forwards.conj()

    def add_expected(self, phase: Array, total: Array) -> None:
        """Add what each cell's two neighbours expect of it."""
        ahead, sent = np.roll(phase, -1, self.axis), phase * self.forwards
        for numbers in (ahead.view(np.float32), sent.view(np.float32)):
            numbers *= self.signs
        ahead *= self.backwards
        total += ahead
        total, sent = total.swapaxes(0, self.axis), sent.swapaxes(0, self.axis)
        total[1:] += sent[:-1]
        total[0] += sent[-1]


def _relaxed(phase: Array, links: list[_Links], pinned: Array, sweeps: int) -> Array:
    """Each cell takes the mean of what its four neighbours expect of it."""
    for _ in range(sweeps):
        still_working()
        total = INERTIA * phase
        total += pinned
        for each in links:
            each.add_expected(phase, total)
        total *= 1 / (abs(total) + 1e-12)
        phase = total
    return phase
