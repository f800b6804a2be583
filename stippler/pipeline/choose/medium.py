"""What the line is made of, and how wide and how close it lies when the user does not say."""

from dataclasses import replace

from stippler.contracts.manifold import Manifold
from stippler.errors import StipplerError
from stippler.host.settings import Settings
from stippler.pipeline.data import Format, Medium, Request
from stippler.pipeline.scale import USUAL_SIZE, with_size

# Line widths in mm, for a user and a machine that give none.
PEN_WIDTH = 0.3  # a usual fineliner, or the burn of a diode laser
BEAD_WIDTH = 0.6  # one bead of a usual nozzle, with gaps that a slicer does not close
WIRE_WIDTH = 2.0  # a usual craft wire, which resin and powder printers can make too
FLAT_WIRE_WIDTH = 1.2  # a flat wire needs less strength, and a picture needs more detail
FINEST_GLOBE = 1 / 170  # of the diameter; with a thinner line, a globe takes minutes
# The share of black that the line covers.
COVERAGE = 0.8  # any more, and the strokes of a drawing would touch in their bends
PARALLEL_COVERAGE = 0.93  # parallel strokes seldom bend, and leave just a glint between them
PARALLEL_BEAD_COVERAGE = 0.85  # beads that cannot thin need more room, to be kept apart at turns
WIRE_COVERAGE = 0.4  # a sculpture should be seen through
TIGHTEST_BEND = 0.55  # wire diameters; at 0.5, the inside of a bend folds into itself
TURNING_ROOM = 2.5  # bend radii between strands: a U-turn takes 2, and the rest is slack


def choose_medium(
    request: Request, formats: list[Format], manifold: type[Manifold], width: float | None = None
) -> Medium:
    """`width` is for asking what these formats would get at a width that is already settled."""
    settings, needs = request.settings, [each.needs for each in formats]
    kinds = {each.stock.replace("sand", "ink") for each in needs}
    kind = next((each for each in ("wire", "bead", "ink") if each in kinds), "none")
    machines = [request.machine, *(each.machine for each in formats)]
    widths = [width, settings.line_width, *(each.line_width for each in machines if each)]
    width = next(filter(None, widths), None)
    width_is_free = width is None and kind == "none"
    stands = 3 in manifold.layouts and bool(settings.struts or settings.material)
    if settings.bend_radius or stands or (manifold.layouts == (3,) and manifold.makeable):
        kind = "wire"
    width = width or _usual_width(kind, manifold, with_size(request, band=None))
    widest = swelling_to(settings.max_width, width)
    coverage = settings.coverage or (WIRE_COVERAGE if kind == "wire" else COVERAGE)
    spacing = (widest or width) / coverage
    if kind != "wire":
        return Medium(kind, width, spacing, 0.0, width_is_free, widest)
    radius = max(settings.bend_radius or width, *(each.bend_radius for each in needs), 0)
    if radius < TIGHTEST_BEND * width:
        raise StipplerError(
            f"A wire of {width:g}mm cannot bend that tightly without folding into itself. "
            f"Use --bend-radius {TIGHTEST_BEND * width:.3g}mm or more."
        )
    spacing = max(spacing, TURNING_ROOM * radius, *(each.spacing for each in needs))
    width_is_free = width_is_free and not (settings.bend_radius or stands)
    return Medium(kind, width, spacing, radius, width_is_free, widest)


def swelling_to(max_width: float | None, width: float) -> float | None:
    """The greatest width, or None for a line of one width."""
    if max_width is not None and max_width < width:
        raise StipplerError(
            f"--max-width {max_width:g}mm is less than the line's width of {width:g}mm, which it "
            "swells from. Use a wider --max-width, or a thinner --line-width."
        )
    return None if max_width == width else max_width


def for_parallel_strokes(medium: Medium, settings: Settings) -> Medium:
    usual = (
        PARALLEL_BEAD_COVERAGE
        if medium.kind == "bead" and not medium.max_width
        else PARALLEL_COVERAGE
    )
    spacing = (medium.max_width or medium.width) / (settings.coverage or usual)
    return replace(medium, spacing=spacing)


def _usual_width(kind: str, manifold: type[Manifold], settings: Settings) -> float:
    if kind == "wire":
        return WIRE_WIDTH if 3 in manifold.layouts else FLAT_WIRE_WIDTH
    if manifold.layouts[0] == 3:
        return max(PEN_WIDTH, FINEST_GLOBE * max(settings.size or (USUAL_SIZE,)))
    return BEAD_WIDTH if kind == "bead" else PEN_WIDTH


def thinned_for(medium: Medium, spacing: float) -> Medium:
    """A wire that is only looked at gives way to the length that was asked."""
    width = float(f"{WIRE_COVERAGE * spacing:.2g}")
    if medium.kind != "wire" or not medium.width_is_free or width >= medium.width:
        return medium
    return replace(medium, width=width, bend_radius=width, spacing=spacing)
