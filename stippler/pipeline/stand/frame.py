"""How a wire gives under its own weight: a linear frame of round beams, held at its feet.

A load is a force and its moment about the origin, and a move is a shift and a turn about the
origin. In these six numbers the flexibilities of a chain of beams simply add, so the wire needs
only running sums. Each strut adds six unknowns, the load that it carries (the force method).
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree, norms, unit
from stippler.common.polylines import distances_along, is_closed
from stippler.common.progress import still_working
from stippler.contracts.toolpath import STRUT_WIDTH

GRAVITY = 9.81  # N on a kilogram
FOOT = 1.5  # diameters above the lowest centre line: a base, or glue, holds the wire up to here
NODES_A_WIDTH, MOST_NODES, FEWEST_NODES = 1.5, 20_000, 16


@dataclass(frozen=True)
class Material:
    label: str
    modulus: float  # Young's, in MPa
    poisson: float
    density: float  # kg/mm³


MATERIALS = {
    "pla": Material("PLA", 3.5e3, 0.36, 1.24e-6),
    "resin": Material("resin", 2.0e3, 0.35, 1.18e-6),
    "aluminium": Material("aluminium", 69e3, 0.33, 2.7e-6),
    "copper": Material("copper", 117e3, 0.34, 8.96e-6),
    "steel": Material("steel", 200e3, 0.3, 7.85e-6),
}


def _flexibilities(starts: Array, ends: Array, width: float, material: Material) -> Array:
    """For each straight beam, the 6 × 6 matrix from the load on its end to that end's move."""
    lengths, along = norms(ends - starts)[:, None, None], unit(ends - starts)
    axial = along[:, :, None] * along[:, None]
    across = np.eye(3) - axial
    area, moment = np.pi * width**2 / 4, np.pi * width**4 / 64
    # About its middle, a beam's shifts and turns are independent.
    own = np.zeros((len(starts), 6, 6))
    own[:, :3, :3] = axial / area + across * lengths**2 / (12 * moment)
    own[:, 3:, 3:] = (axial * (1 + material.poisson) + across) / moment
    to_middle = np.tile(np.eye(6), (len(starts), 1, 1))
    to_middle[:, 3:, :3] = np.cross((starts + ends)[:, None] / 2, np.eye(3))
    return np.asarray(to_middle.mT @ own @ to_middle * lengths / material.modulus)


def _nodes(line: Array, width: float) -> Array:
    """At even steps. A closed line then starts and ends at its lowest, which is held."""
    along = distances_along(line)
    count = int(np.clip(NODES_A_WIDTH * along[-1] / width, FEWEST_NODES, MOST_NODES))
    at = np.linspace(0, along[-1], count + 1)
    if is_closed(line):
        at = (at + along[line[:, 2].argmin()]) % along[-1]
    return np.column_stack([np.interp(at, along, axis) for axis in line.T])


class Wire:
    """The wire alone. Its feet cut it into spans, of which only the first and last may be free.

    Loads and moves are indexed [node, component, case].
    """

    def __init__(self, line: Array, width: float, material: Material) -> None:
        self.width, self.material, self.nodes = width, material, _nodes(line, width)
        self.arms = self.nodes - self.nodes.mean(axis=0)
        self.beams = _flexibilities(self.arms[:-1], self.arms[1:], width, material)
        self.is_held = self.nodes[:, 2] < self.nodes[:, 2].min() + FOOT * width
        self.feet = np.flatnonzero(self.is_held)
        self.span = np.cumsum(self.is_held)  # of each node, and of the beam that leaves it
        self.sums = np.concatenate([np.zeros((1, 6, 6)), np.cumsum(self.beams, axis=0)])
        self.span_stiffness = np.zeros((len(self.feet) + 1, 6, 6))
        self.span_stiffness[1:-1] = np.linalg.inv(self._from_foot_to_foot(self.beams))
        halves = self.weight_of(norms(np.diff(self.nodes, axis=0)), width) / 2
        self.weights = np.r_[halves, 0] + np.r_[0, halves]

    def _from_foot_to_foot(self, values: Array) -> Array:
        """The sum of the beams' values over each span that is held at both ends."""
        return np.asarray(np.add.reduceat(values[: self.feet[-1]], self.feet[:-1]))

    def weight_of(self, lengths: Array, width: float) -> Array:
        return np.asarray(GRAVITY * self.material.density * np.pi * width**2 / 4 * lengths)

    def loads(self, forces: Array) -> Array:
        return np.hstack([forces, np.cross(self.arms, forces)])[:, :, None]

    def shifts(self, moves: Array) -> Array:
        """The nodes' displacements in the first load case."""
        return np.asarray(moves[:, :3, 0] + np.cross(moves[:, 3:, 0], self.arms))

    def moves(self, loads: Array) -> Array:
        carried = -np.cumsum(loads, axis=0)
        reactions = np.zeros((len(self.feet) + 1, *loads.shape[1:]))
        reactions[-1] = -carried[-1]
        gaps = self._from_foot_to_foot(self.beams @ carried[:-1])
        reactions[1:-1] = -self.span_stiffness[1:-1] @ gaps
        moves = np.zeros_like(loads)
        np.cumsum(self.beams @ (carried[:-1] + reactions[self.span[:-1]]), axis=0, out=moves[1:])
        return np.asarray(moves - moves[self.feet[0]])

    def flexibility_between(self, pairs: Array) -> Array:
        """How far each pair of nodes parts under opposite loads."""

        def within_span(first: Array, second: Array, span: Array) -> Array:
            chain = self.sums[np.maximum(first, second)] - self.sums[np.minimum(first, second)]
            return np.asarray(chain - chain @ self.span_stiffness[span] @ chain)

        spans = self.span[pairs]
        feet = self.feet[np.maximum(spans - 1, 0)]
        apart = sum(within_span(feet[:, end], pairs[:, end], spans[:, end]) for end in (0, 1))
        together = within_span(pairs[:, 0], pairs[:, 1], spans[:, 0])
        return np.where((spans[:, 0] == spans[:, 1])[:, None, None], together, apart)

    def strut_flexibility(self, pairs: Array) -> Array:
        starts, ends = self.arms[pairs.T]
        return _flexibilities(starts, ends, STRUT_WIDTH * self.width, self.material)


def parting(moves: Array, pairs: Array) -> Array:
    """The move of each pair's second node, less that of its first."""
    return np.asarray(moves[pairs[:, 1]] - moves[pairs[:, 0]])


class Frame:
    """The wire with struts, each between a pair of its nodes."""

    def __init__(self, wire: Wire) -> None:
        self.wire, self.pairs = wire, np.zeros((0, 2), int)
        self.factor = np.zeros((0, 0))  # Cholesky's, of the flexibility at the struts

    def _pulled(self, loads: Array, pairs: Array, pulls: Array) -> Array:
        loads = loads.copy()
        np.add.at(loads, pairs[:, 1], pulls)
        np.add.at(loads, pairs[:, 0], -pulls)
        return loads

    def opposite_loads(self, pair: Array) -> Array:
        """Six cases: a unit of each component on the second node, against the first."""
        return self._pulled(np.zeros((len(self.wire.nodes), 6, 6)), pair[None], np.eye(6)[None])

    def add(self, pair: Array) -> None:
        moves = self.wire.moves(self.opposite_loads(pair))
        shared = parting(moves, self.pairs).reshape(-1, 6)
        row = scipy.linalg.solve_triangular(self.factor, shared, lower=True, check_finite=False).T
        own = (parting(moves, pair[None]) + self.wire.strut_flexibility(pair[None]))[0]
        corner = np.linalg.cholesky(own - row @ row.T)
        self.factor = np.block([[self.factor, np.zeros_like(shared)], [row, corner]])
        self.pairs = np.vstack([self.pairs, pair])

    def moves(self, loads: Array) -> Array:
        gaps = parting(self.wire.moves(loads), self.pairs)
        pulls = scipy.linalg.cho_solve(
            (self.factor, True), -gaps.reshape(-1, loads.shape[2]), check_finite=False
        )
        return self.wire.moves(self._pulled(loads, self.pairs, pulls.reshape(gaps.shape)))

    def weight(self) -> Array:
        wire = self.wire
        lengths = norms(parting(wire.nodes, self.pairs))
        halves = np.repeat(wire.weight_of(lengths, STRUT_WIDTH * wire.width) / 2, 2)
        weights = wire.weights + np.bincount(self.pairs.ravel(), halves, len(wire.nodes))
        return wire.loads(np.outer(weights, [0, 0, -1]))

    def sag(self) -> float:
        """The greatest shift under its own weight."""
        return float(norms(self.wire.shifts(self.moves(self.weight()))).max())


def frame_with(wire: Wire, struts: Array | None) -> Frame:
    """`struts` holds the two ends of each, which go to the nearest nodes."""
    frame = Frame(wire)
    for pair in () if struts is None else neighbour_tree(wire.nodes).query(struts)[1]:
        still_working()
        if pair[0] != pair[1]:
            frame.add(pair)
    return frame
