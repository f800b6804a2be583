"""`stippler calibrate`: a test card in place of a solved line."""

from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.units import size_text
from stippler.contracts.options import declared
from stippler.contracts.toolpath import Layer, Toolpath
from stippler.errors import StipplerError, blaming
from stippler.host.registry import installed
from stippler.pipeline.card.patches import Axis, Patches
from stippler.pipeline.choose.formats import choose_formats, formats_asked
from stippler.pipeline.choose.medium import choose_medium
from stippler.pipeline.choose.options import refuse_stray_options
from stippler.pipeline.data import Format, Formats, Request, Result, band_of
from stippler.pipeline.export import checked_view, export_one
from stippler.pipeline.medium import Medium
from stippler.pipeline.scale import with_size

TITLE = "test card"
BORDER = 1.0  # mm, so that the marks lie wholly on the page

Trial = dict[str, float]  # the options that one patch is made with


def make_card(request: Request) -> Result:
    plane = installed().manifolds.default_for("picture")
    wraps = installed().manifolds[request.manifold].wraps if request.manifold else plane.wraps
    usable = ("line_width", "size") if any(wraps) else ("line_width",)
    request.refuse_if_set(request.typed.keys() - usable, "does not go with a test card")
    formats, unwritten = formats_asked(request, 2)
    refuse_stray_options(request, [each.exporter.name for each in formats])
    formats = formats or choose_formats(request, (2,), True, plane.name).written
    meant = formats + unwritten
    for each in meant:
        if each.medium.is_wire or each.needs.disc or each.exporter.keeps_choices:
            raise StipplerError(
                f"There is no test card for {each.label}. It is for tools that mark or print, "
                "as in: stippler calibrate --machine grbl-laser"
            )
    medium = choose_medium(request, meant, plane)
    varied = next((each for each in meant if _trials(each)), None)
    parts = _parts(Patches(medium.width), medium.is_solid, varied)
    card = _on_page(
        [strokes for _, strokes in parts], medium.width, _way_round(request, meant, wraps)
    )
    whole = replace(card, layers=(replace(card.layers[0], strokes=card.strokes),))
    _check_room(whole, formats)
    trials = [trial for trial, _ in parts]
    outputs = {
        (each.exporter.name, ""): export_one(
            whole, each, (card, trials) if each is varied else None
        )
        for each in formats
    }
    return Result(whole, request, Formats(formats, unwritten, meant), outputs, [])


def _way_round(request: Request, formats: list[Format], wraps: tuple[bool, ...]) -> float:
    """The circumference of the object that the machine turns, or 0."""
    size = with_size(request, band_of(formats, (2,), wraps)).size
    if any(wraps) and not size:
        raise StipplerError("This machine turns an object. Give the way round it with --size.")
    return size[0] if size and any(wraps) else 0.0


def _check_room(card: Toolpath, formats: list[Format]) -> None:
    """An exporter would advise a smaller --size, which a card does not have."""
    for each in formats:
        try:
            checked_view(card, each)
        except StipplerError as error:
            if _takes_one_stroke(card, each):
                raise StipplerError(
                    f"There is no test card for {each.label}, as it cannot lift. Measure its "
                    "track, and give that as --line-width."
                ) from None
            if "--size" not in error.about or any(e.endswith("-offset") for e in error.about):
                raise
            raise StipplerError(
                f"The card of {size_text(card.size)} does not fit this machine. Check the bed or "
                "the area in its profile, or use a thinner --line-width."
            ) from None


def _takes_one_stroke(card: Toolpath, format: Format) -> bool:
    joined = replace(card.layers[0], strokes=(np.concatenate(card.strokes),))
    try:
        checked_view(replace(card, layers=(joined,)), format)
    except StipplerError:
        return False
    return True


def _trials(format: Format) -> dict[str, list[float]]:
    """The option values to try on the card. There are none once the user has chosen both."""
    with blaming(f"The {format.exporter.name} exporter"):
        trials = {key: list(each) for key, each in format.exporter.trials(format.options).items()}
    return {} if trials.keys() <= format.typed else trials


def _parts(
    patches: Patches, is_bead: bool, varied: Format | None
) -> list[tuple[Trial, list[Array]]]:
    """The card's strokes, grouped by their options. The first group has the usual ones."""
    strokes, bottom = patches.of_spacings(is_bead)
    if varied is None:
        return [({}, strokes)]
    trials, about = _trials(varied), declared(varied.exporter.options)
    across, down = (Axis(values, about[key].unit or "") for key, values in trials.items())
    labels, grid = patches.of_trials(
        across, down, patches.width / Medium.parallel_coverage, bottom + 0.8
    )
    cells = [(dict(zip(trials, pair, strict=True)), [patch]) for pair, patch in grid.items()]
    return [({}, strokes + labels), *cells]


def _on_page(parts: list[list[Array]], width: float, way_round: float) -> Toolpath:
    """The card with a layer for each part. On a round object, the page goes once round it."""
    points = np.concatenate([stroke for strokes in parts for stroke in strokes])
    extent = np.ptp(points, axis=0) + 2 * max(BORDER, width)
    if 0 < way_round < extent[0]:
        raise StipplerError(
            f"The card is {extent[0]:.0f} mm wide, and does not go round this object. Use a "
            "larger object and its --size, or a thinner --line-width."
        )
    size = np.array([way_round or extent[0], extent[1]])
    shift = (size - points.min(axis=0) - points.max(axis=0)) / 2
    layers = tuple(
        Layer(strokes=tuple(each + shift for each in strokes), curve=points + shift, closed=False)
        for strokes in parts
    )
    sides = tuple(size.tolist())
    return Toolpath(layers=layers, size=sides, line_width=width, smooth=False, title=TITLE)
