"""How much work each `--quality` asks for, and the degree of the basis that follows."""

from dataclasses import dataclass, replace

from stippler.contracts.manifold import Manifold
from stippler.engine.tour import MOST_PASSES


@dataclass(frozen=True)
class Effort:
    points: float  # to a line spacing
    waves: float  # to a line spacing, at the highest degree
    rounds: int
    evaluations: int  # a round
    screen: float  # waves to a line spacing below which the last round's kernel is damped
    start: float = 1.0  # the start's share of the length; a longer one leaves less to grow
    passes: int = MOST_PASSES  # of uncrossing, a round
    fine: int = 3  # points of the finished curve for each that was optimised


EFFORTS = {
    "draft": Effort(1.25, 0.95, rounds=2, evaluations=7, screen=0.05, start=1.2, passes=1, fine=2),
    "normal": Effort(1.6, 1.1, rounds=6, evaluations=13, screen=0.02),
    "fine": Effort(2.0, 1.3, rounds=8, evaluations=25, screen=0.015),
}
FIRST_SCREEN = 0.15  # waves to a line spacing below which the first round's kernel is damped
LOWEST_DEGREE = 4.0  # a lower one could not tell a short line from a point
# For a surface in space, the grid takes all the time, so points are cheap; and wire bends gently.
SPACE_POINTS, SPACE_ROUNDS = 2, 2  # a factor on the points, and rounds to add
SHORT = 3000  # line spacings; a shorter line is so cheap that it gets more work than was asked
SHORT_POINTS, SHORT_ROUNDS = 1.5, 2  # both are factors


def effort_for(manifold: Manifold, length: float, quality: str) -> Effort:
    effort = EFFORTS[quality]
    if manifold.support_dimension < manifold.dimension:
        points, rounds = SPACE_POINTS * effort.points, effort.rounds + SPACE_ROUNDS
        return replace(effort, points=points, rounds=rounds, passes=MOST_PASSES)
    if length < SHORT * manifold.spacing(length):
        points, rounds = SHORT_POINTS * effort.points, SHORT_ROUNDS * effort.rounds
        return replace(effort, points=points, rounds=rounds)
    return effort


def degree_for(manifold: Manifold, waves: float, spacing: float) -> float:
    """The degree whose functions make this many waves in this spacing."""
    return max(waves * manifold.base_wavelength / spacing, LOWEST_DEGREE)
