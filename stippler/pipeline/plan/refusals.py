"""Lines that are too small, too fine or too crowded to be made, and what would fit instead."""

from collections.abc import Sequence

from stippler.common import limits
from stippler.contracts.manifold import Manifold
from stippler.contracts.targets import Target
from stippler.engine.solve import degree_needed
from stippler.errors import StipplerError
from stippler.host.settings import Settings
from stippler.pipeline.data import Job, PlannedLine
from stippler.pipeline.medium import COVERAGE, Medium
from stippler.pipeline.plan.lengths import as_typed, darkest, shortest_line
from stippler.pipeline.scale import length_unit

NARROWEST_INPUT = 2  # line widths: room for the line to go out and come back
WIRE_ROOM = 1.5  # diameters between centre lines, below which no wire can wind
SHORTEST_WIRE = 7  # bend radii: a circle of wire, and a little more
SHORTER_WIRE = 0.7  # of a length that did not fit: the most that a message then suggests
ROUNDING_ROOM = 1.02  # on a least length that is suggested, as its text is rounded down
OVER_INKED = 1.005  # the cover of black from which the warning reads as over 100 %


def check_room(
    manifold: Manifold, scale: float, length: float, job: Job, hints: Sequence[str]
) -> None:
    """Refuses an input too small for its line. `length` is the default, and `hints` say why."""
    medium, settings = job.medium, job.settings
    sides = sorted(side * scale for side in manifold.extent)
    is_asked = settings.length or settings.dots
    width, name = medium.max_width or medium.width, "max" if medium.max_width else "line"
    if sides[-2] < NARROWEST_INPUT * width:
        cause = f"is only {sides[-2]:.2g} mm across"
    elif length * scale < shortest_line(medium) / 2 and not is_asked:
        cause = "has almost nothing to draw"
    else:
        return
    cure = "Crop it, or use" if "picture" in manifold.inputs and not job.is_mesh else "Use"
    refusal = (
        f"For a line of {width:g}mm, the input {cause} at this size. "
        f"{cure} a larger --size or a thinner --{name}-width."
    )
    raise StipplerError(" ".join([*hints, refusal]))


def check_solvable(line: PlannedLine, scale: float, medium: Medium, settings: Settings) -> None:
    problem, manifold = line.problem, line.manifold
    length, dimension = problem.length, manifold.support_dimension
    excess = degree_needed(manifold, problem) / manifold.max_degree
    if problem.dots:
        if excess > 1:
            raise StipplerError(
                f"{problem.dots} dots are too dense to solve here. "
                f"Use --dots {int(problem.dots / excess**dimension)} or fewer."
            )
        return
    spacing = manifold.spacing(length)
    room = max(WIRE_ROOM * medium.width, medium.bend_radius) / scale
    is_too_short = length * scale < SHORTEST_WIRE * medium.bend_radius
    if medium.is_wire and (spacing < room or is_too_short):
        raise wire_misfit(length, line, scale, medium, settings)
    excess = max(excess, (length / spacing / limits.SPACINGS) ** (1 / dimension))
    if excess > 1:
        allowed = limits.LENGTH_MM / length_unit(manifold, scale)
        longest = min(length / excess ** (dimension - 1), allowed)
        cure = "" if settings.length else ", a wider --line-width or a smaller --size"
        raise StipplerError(
            f"A line of {as_typed(length, manifold, scale)} is too fine to solve for this input. "
            f"Use --length {as_typed(longest, manifold, scale)} or less{cure}."
        )


def wire_misfit(
    length: float, line: PlannedLine, scale: float, medium: Medium, settings: Settings
) -> StipplerError:
    manifold = line.manifold
    easy = max(line.usual_length, ROUNDING_ROOM * shortest_line(medium) / scale)
    if length * scale >= SHORTEST_WIRE * medium.bend_radius:
        easy = min(easy, SHORTER_WIRE * length)
    cure = "Use a thinner --line-width or a larger --size."
    if settings.length:
        cure = (
            f"Use --length {as_typed(easy, manifold, scale)}, a thinner --line-width or a larger "
            "--size, or leave the length to stippler."
        )
    return StipplerError(
        f"{as_typed(length, manifold, scale)} of {medium.width:g}mm wire with bends of "
        f"{medium.bend_radius:g}mm does not fit this shape. {cure}"
    )


def crowded_contours(job: Job) -> StipplerError:
    medium = job.medium
    return StipplerError(
        f"The contours of {job.name} lie too close for {medium.width:g}mm wire with bends of "
        f"{medium.bend_radius:g}mm. Use a thinner --line-width, a larger --size or another --style."
    )


def over_inking(line: PlannedLine, target: Target, scale: float, medium: Medium) -> list[str]:
    manifold, length = line.manifold, line.problem.length
    covered = medium.width / (manifold.spacing(length) * scale) / max(darkest(target), 1)
    if line.problem.dots or covered < OVER_INKED or not manifold.makeable:
        return []
    fitting = as_typed(length / line.share * COVERAGE / covered, manifold, scale)
    return [
        f"This length covers the darkest parts to {covered:.0%}, so strokes pile up. "
        f"--length {fitting} or --line-width {medium.width * COVERAGE / covered:.2g}mm would fit."
    ]
