"""What a line is made of. Each medium has its own width, spacing and limits. Lengths are in mm."""

from dataclasses import dataclass, replace
from typing import ClassVar

from stippler.engine.problem import Problem

COVERAGE = 0.8  # the share of black that is covered; with more, strokes would touch in their bends
BEAD_CLEARANCE = 0.9  # of its width: round-sided beads touch at about this distance
BEAD_ROOM = 1.15  # widths of spacing; beads that lie closer have no room to be parted


@dataclass(frozen=True)
class Medium:
    """Ink, a burn or a cut: a mark that may lie over itself."""

    width: float
    spacing: float  # between stretches in black, when no length is given
    max_width: float | None = None  # of a line that swells; `width` is then its least
    bend_radius: float = 0.0
    width_is_free: bool = False  # nobody asked for this width, and no machine depends on it

    name: ClassVar[str] = "ink"  # as in `Needs.stock`
    label: ClassVar[str] = "a pen or a laser"  # completes "a line for" in messages
    strictness: ClassVar[int] = 0  # a line solved for this medium also suits any of a lower number
    is_solid: ClassVar[bool] = False  # whether two stretches cannot share a place
    is_wire: ClassVar[bool] = False
    can_lift: ClassVar[bool] = True
    usual_width: ClassVar[float] = 0.3  # a fineliner, or the burn of a diode laser
    coverage: ClassVar[float] = COVERAGE
    parallel_coverage: ClassVar[float] = 0.93  # parallel strokes seldom bend, so they lie closer
    # The share of the distance to the next stretch that a swelling line may take. Marks overlap a
    # little, or black would show every uneven gap.
    fill: ClassVar[float] = 1.15
    # In widths, between the two lanes of a contour that is taken twice. With none, it is retraced.
    lane_gap: ClassVar[float] = 0.0
    if_touching: ClassVar[tuple[str, ...]] = ()  # the warning if stretches may touch

    @property
    def width_ratio(self) -> float:
        """The line's least width over its greatest."""
        return self.width / (self.max_width or self.width)

    def for_parallel_strokes(self, coverage: float | None) -> "Medium":
        usual = Medium.parallel_coverage if self.max_width else self.parallel_coverage
        return replace(self, spacing=(self.max_width or self.width) / (coverage or usual))

    def for_spacing(self, spacing: float) -> "Medium":
        """The medium to use if --length gives this spacing."""
        return self

    def limited(self, problem: Problem, spacing: float, scale: float) -> Problem:
        """Adds the clearance and bend radius to a problem whose unit is `scale` mm."""
        return problem


class Sand(Medium):
    name, label, can_lift = "sand", "a sand table", False


class Bead(Medium):
    name, label, strictness, is_solid = "bead", "a printer's nozzle", 1, True
    usual_width = 0.6  # one bead of a usual nozzle, with gaps that a slicer does not close
    parallel_coverage = 0.85  # beads of one width need room to be kept apart at turns
    fill = 0.97  # beads must not overlap, even where the G-code's chords stray
    lane_gap = 1.05
    if_touching = ("Beads may touch in places. A lower --coverage gives them room.",)

    def limited(self, problem: Problem, spacing: float, scale: float) -> Problem:
        if spacing <= BEAD_ROOM * self.width:
            return problem
        # The widths of a bead that swells are fitted later, so its thinnest must fit in full.
        share = 1 if self.max_width else BEAD_CLEARANCE
        return replace(problem, clearance=share * self.width / scale)


class Wire(Medium):
    name, label, strictness, is_solid, is_wire, can_lift = "wire", "wire", 2, True, True, False
    usual_width = 1.2  # when it lies flat, as it needs little strength and a picture needs detail
    coverage = 0.4  # a sculpture should be seen through
    lane_gap = 1.2

    def for_spacing(self, spacing: float) -> Medium:
        """A wire that is only looked at gets thinner, so that the length fits."""
        width = float(f"{self.coverage * spacing:.2g}")
        if not self.width_is_free or width >= self.width:
            return self
        return replace(self, width=width, bend_radius=width, spacing=spacing)

    def limited(self, problem: Problem, spacing: float, scale: float) -> Problem:
        return replace(problem, clearance=self.width / scale, bend_radius=self.bend_radius / scale)


# By `Needs.stock`. A line that is only shown or stored is shown as ink.
MEDIA = {"none": Medium, **{each.name: each for each in (Medium, Sand, Bead, Wire)}}
