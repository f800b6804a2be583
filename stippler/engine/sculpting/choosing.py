"""Which loops show a solid best in a given length of wire.

Every loop covers marks: on the outlines of all views, on the surface and on the creases. Covers
add, so one product of a matrix gives what each loop would gain. Loops are taken by gain for length,
and then some are put back and others tried.
"""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree
from stippler.common.progress import still_working
from stippler.engine.sculpting.loops import STEP, Loop
from stippler.engine.sculpting.standing import reach_of, steadiness
from stippler.engine.shadows import COVER, Shadows

# Gains, where covering all outlines counts 1:
SURFACE, CREASES, STANDING = 0.4, 1.0, 0.15
PIECE = 0.013  # is lost for each loop, which is one more piece to bend
TANGLE, BRIDGE = 0.16, 0.08  # are lost for a unit of wire beside other wire; or in a bridge
PATCHES, PATCH_REACH = 400, 0.06  # the marks on the surface, and their kernel's standard deviation
EDGE_REACH, MANY_EDGES = 0.012, 8.0  # likewise on creases; and the length that counts in full
BESIDE = 2.0  # clearances
ROOM, NEARBY = 0.1, 0.3  # wire that is nearer than this counts as up to such a share of a tangle
# The gain for a unit of a length that was asked for, up to this share of it. It grows with that
# length, between these two, so that a longer wire accepts closer rings.
FILLING, FULL, LENGTHS = 0.008, 0.985, (10, 20)
SHORTLIST = 24  # options that are looked at closely in each step
TRIALS, MOST_DROPPED, LENIENCE = 70, 3, 0.02  # the last is the loss that an early trial may bring


class Option(NamedTuple):
    loops: list[Loop]  # one, or one and its mirror image
    bonus: float = 0.0  # a gain that its covers do not show


@dataclass(frozen=True)
class Choice:
    taken: tuple[int, ...]
    length: float  # with the bridges between the loops
    losses: float  # for pieces, tangles and bridges, less the bonuses
    worth: float  # after those


class Chooser:
    """The first option is always taken."""

    def __init__(
        self,
        options: list[Option],
        shadows: Shadows,
        surface: Array,
        edges: Array,
        clearance: float,
    ) -> None:
        self.options, self.clearance = options, clearance
        parts = [[loop.evened().points[:-1] for loop in each.loops] for each in options]
        self.points = [np.concatenate(each) for each in parts]
        self.firsts = [np.cumsum([0, *map(len, each[:-1])]) for each in parts]
        self.left, self.weights = _marks(self.points, shadows, surface, edges)
        self.lengths = np.array([sum(loop.length for loop in each.loops) for each in options])
        self.moments = self.lengths[:, None] * [each.mean(axis=0) for each in self.points]
        self.reaches = np.array([reach_of(each) for each in self.points])
        self.prices = np.array([PIECE * len(each.loops) - each.bonus for each in options])
        for number, each in enumerate(parts):
            if len(each) == 2:
                self.prices[number] += self._tangle(_gaps_between(*each))
        self.gaps: dict[tuple[int, int], Array] = {}

    def best(self, length: float, fills: bool, rng: np.random.Generator) -> list[Loop]:
        """Within this length. If it `fills`, the length was asked for and should be used."""
        self.length, self.filling = length, fills * FILLING * np.clip(length, *LENGTHS)
        best = current = self._filled(self._of((0,)), [], 1)
        for number in range(TRIALS if len(best.taken) > 1 else 0):
            later = rng.permutation(current.taken[1:]).tolist()
            dropped = later[: rng.integers(1, MOST_DROPPED + 1)]
            kept = self._of(tuple(each for each in current.taken if each not in dropped))
            trial = self._filled(kept, dropped[:1], rng.uniform(0.2, 1.2))
            lenience = LENIENCE * (1 - number / TRIALS)
            if trial.length <= length and self._rank(trial) > self._rank(current) - lenience:
                current, best = trial, max(best, trial, key=self._rank)
        return [loop for each in best.taken for loop in self.options[each].loops]

    def _rank(self, choice: Choice) -> float:
        return choice.worth + float(self.filling) * min(choice.length, FULL * self.length)

    def _filled(self, choice: Choice, barred: list[int], thrift: float) -> Choice:
        """Options are ranked by their gain over this power of their length."""
        while True:
            still_working()
            fits = self.lengths <= self.length - choice.length
            fits[[*choice.taken, *barred]] = False
            if not fits.any():
                return choice
            worths = self._worths(choice.taken)
            ranks = (worths - choice.losses - self.prices - choice.worth) / self.lengths**thrift
            shortlist = np.flatnonzero(fits)[np.argsort(-ranks[fits], kind="stable")[:SHORTLIST]]
            trials = {
                (trial.worth - choice.worth) / (trial.length - choice.length) ** thrift: trial
                for each in shortlist.tolist()
                if (trial := self._with(choice, each, worths[each])).length <= self.length
                if self._rank(trial) > self._rank(choice)
            }
            if not trials:
                return choice
            choice = trials[max(trials)]

    def _worths(self, taken: tuple[int, ...]) -> Array:
        """Before losses, of these together with each option."""
        own = list(taken)
        lacking = self.left @ (self.weights * self.left[own].prod(axis=0))
        lengths = self.lengths + self.lengths[own].sum()
        centres = (self.moments + self.moments[own].sum(axis=0)) / lengths[:, None]
        steady = steadiness(np.maximum(self.reaches, self.reaches[own].max(axis=0)), centres)
        return np.asarray(STANDING * steady - lacking)

    def _of(self, taken: tuple[int, ...]) -> Choice:
        own, choice = list(taken), Choice(taken[:1], self.lengths[0], 0, 0)
        for each in taken[1:]:
            choice = self._with(choice, each, 0)
        centre = self.moments[own].sum(axis=0) / self.lengths[own].sum()
        worth = STANDING * steadiness(self.reaches[own].max(axis=0), centre)
        worth -= self.weights @ self.left[own].prod(axis=0)
        return replace(choice, worth=float(worth) - choice.losses)

    def _with(self, choice: Choice, option: int, worth: float) -> Choice:
        """`worth` is that before losses."""
        gaps = functools.reduce(np.minimum, (self._gaps(option, each) for each in choice.taken))
        nearest = np.minimum.reduceat(gaps, self.firsts[option]).tolist()
        bridges = 2 * sum(max(each - self.clearance, 0) for each in nearest)
        losses = choice.losses + self.prices[option] + BRIDGE * bridges + self._tangle(gaps)
        length = choice.length + self.lengths[option] + bridges
        return Choice((*choice.taken, option), length, losses, worth - losses)

    def _tangle(self, gaps: Array) -> float:
        """The loss for points that lie so far from other wire."""
        nearby = NEARBY * float(np.maximum(1 - gaps / ROOM, 0).sum())
        return TANGLE * STEP * (int(np.count_nonzero(gaps < BESIDE * self.clearance)) + nearby)

    def _gaps(self, option: int, other: int) -> Array:
        if (option, other) not in self.gaps:
            self.gaps[option, other] = _gaps_between(self.points[option], self.points[other])
        return self.gaps[option, other]


def _gaps_between(points: Array, others: Array) -> Array:
    squares = scipy.spatial.distance.cdist(others[::2], points, "sqeuclidean")
    return np.asarray(np.sqrt(squares.min(axis=0)))


def _marks(
    options: list[Array], shadows: Shadows, surface: Array, edges: Array
) -> tuple[Array, Array]:
    """The share of each mark that each option's points leave uncovered, and the marks' weights."""
    points = np.concatenate(options)
    owner = np.repeat(np.arange(len(options)), [len(each) for each in options])
    patches = surface[:: len(surface) // PATCHES + 1]
    covers = [shadows.covers(points, STEP, owner), _covers(patches, points, owner, PATCH_REACH)]
    weights = [shadows.weights, np.full(len(patches), SURFACE / len(patches))]
    if len(edges):
        # A few creases on a round form are only the seams of its mesh, or holes in a scan.
        weight = CREASES * min(len(edges) * STEP / MANY_EDGES, 1) ** 2
        covers.append(_covers(edges, points, owner, EDGE_REACH))
        weights.append(np.full(len(edges), weight / len(edges)))
    return np.exp(-np.minimum(np.hstack(covers), 8)), np.concatenate(weights, dtype=np.float32)


def _covers(marks: Array, points: Array, owner: Array, reach: float) -> Array:
    """As `Shadows.covers`, for marks in space."""
    gaps, mark = neighbour_tree(marks).query(points, distance_upper_bound=4 * reach)
    is_near, size = np.isfinite(gaps), len(marks)
    amounts = np.exp(-((gaps[is_near] / reach) ** 2) / 2) * COVER * STEP / (2.5 * reach)
    sums = np.bincount((owner * size + mark)[is_near], amounts, (owner[-1] + 1) * size)
    pairs = neighbour_tree(marks).sparse_distance_matrix(
        neighbour_tree(marks), 3 * reach, output_type="ndarray"
    )
    kernel = scipy.sparse.csr_matrix(
        (np.exp(-((pairs["v"] / reach) ** 2) / 2), (pairs["i"], pairs["j"])), (size, size)
    )
    return np.asarray((kernel @ sums.reshape(-1, size).T).T, np.float32)
