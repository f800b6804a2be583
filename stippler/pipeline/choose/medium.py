"""Which medium a job gets, and how wide and how close its line lies when the user does not say."""

from stippler.contracts.manifold import Manifold
from stippler.errors import StipplerError
from stippler.pipeline.data import Format, Request
from stippler.pipeline.medium import Medium, Wire
from stippler.pipeline.scale import USUAL_SIZE, with_size

CRAFT_WIRE = 2.0  # mm, for a line in space; resin and powder printers can make it too
FINEST_GLOBE = 1 / 170  # of the diameter; with a thinner line, a globe takes minutes
TIGHTEST_BEND = 0.55  # wire diameters; at 0.5, the inside of a bend folds into itself
TURNING_ROOM = 2.5  # bend radii between strands: a U-turn takes 2, and the rest is slack


def most_demanding(formats: list[Format]) -> Format:
    """The format that decides the line, when it must suit them all."""

    def demands(format: Format) -> tuple[float, ...]:
        return format.medium.strictness, format.needs.disc, format.needs.spacing, not format.is_view

    return max(formats, key=demands)


def choose_medium(
    request: Request, formats: list[Format], manifold: type[Manifold], width: float | None = None
) -> Medium:
    """The medium that suits all these formats. `width` overrides every other line width."""
    settings, needs = request.settings, [each.needs for each in formats]
    machines = [request.machine, *(each.machine for each in formats)]
    widths = [width, settings.line_width, *(each.line_width for each in machines if each)]
    width = next(filter(None, widths), request.usual("line_width"))
    stands = 3 in manifold.layouts and bool(settings.struts or settings.material)
    is_bent = (bool(settings.bend_radius) or stands) and not request.thing
    is_free = width is None and not is_bent and all(each.is_view for each in formats)
    is_sculpture = manifold.layouts == (3,) and manifold.makeable
    kind = Wire if is_bent or is_sculpture else most_demanding(formats).medium
    width = width or _usual_width(kind, manifold, request)
    widest = swelling_to(settings.max_width, width)
    spacing = (widest or width) / (settings.coverage or kind.coverage)
    if not kind.is_wire:
        return kind(width, spacing, widest)
    radius = max(settings.bend_radius or width, *(each.bend_radius for each in needs), 0)
    if radius < TIGHTEST_BEND * width:
        raise StipplerError(
            f"A wire of {width:g}mm cannot bend that tightly without folding into itself. "
            f"Use --bend-radius {TIGHTEST_BEND * width:.3g}mm or more."
        )
    spacing = max(spacing, TURNING_ROOM * radius, *(each.spacing for each in needs))
    return Wire(width, spacing, widest, radius, is_free)


def swelling_to(max_width: float | None, width: float) -> float | None:
    """The greatest width, or None for a line of one width."""
    if max_width is not None and max_width < width:
        raise StipplerError(
            f"--max-width {max_width:g}mm is less than the line's width of {width:g}mm, which it "
            "swells from. Use a wider --max-width, or a thinner --line-width."
        )
    return None if max_width == width else max_width


def _usual_width(kind: type[Medium], manifold: type[Manifold], request: Request) -> float:
    if kind.is_wire and 3 in manifold.layouts:
        return CRAFT_WIRE
    if manifold.layouts[0] == 3:
        size = with_size(request, band=None).size or (USUAL_SIZE,)
        return max(Medium.usual_width, FINEST_GLOBE * max(size))
    return kind.usual_width
