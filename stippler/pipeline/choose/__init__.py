"""The second stage: the manifold, style, formats and medium that a job gets for its input."""

from stippler.contracts.manifold import Manifold
from stippler.errors import StipplerError
from stippler.pipeline.choose.formats import (
    default_use,
    formats_to_suit,
    formats_to_write,
    unwritten_formats,
)
from stippler.pipeline.choose.manifold import choose_manifold
from stippler.pipeline.choose.medium import choose_medium
from stippler.pipeline.choose.style import choose_style, is_flat_picture
from stippler.pipeline.data import Job, Reading, Request
from stippler.pipeline.export import dimension_taken
from stippler.pipeline.medium import Medium


def choose(reading: Reading, request: Request) -> Job:
    manifold = choose_manifold(reading, request)
    layouts, makeable = manifold.layouts, manifold.makeable
    formats = formats_to_write(request, layouts[0], default_use(layouts, makeable))
    for each in formats:
        dimension_taken(each, layouts, makeable, manifold.name)
    unwritten = unwritten_formats(request, layouts[0])
    suited = formats_to_suit(formats, unwritten, layouts, makeable)
    medium = choose_medium(request, suited, manifold)
    _refuse_clashes(request, manifold)
    is_flat = is_flat_picture(reading, manifold)
    _refuse_swelling(request, medium, is_flat)
    style = choose_style(request, manifold, medium, is_flat)
    is_parallel = style.parallel and is_flat and not medium.is_wire and request.is_grown
    if is_parallel:
        medium = medium.for_parallel_strokes(request.settings.coverage)
    return Job(
        request, reading.name, reading.is_mesh, manifold, style, formats, unwritten, suited, medium,
        is_parallel,
    )  # fmt: skip


def _refuse_swelling(request: Request, medium: Medium, is_flat: bool) -> None:
    if not medium.max_width:
        return
    if not is_flat or medium.is_wire:
        request.refuse_if_set(
            ("max_width",), "is for a flat picture, not for a wire, a globe or samples"
        )
    if not request.is_grown:
        request.refuse_if_set(("max_width",), "does not go with --dots or --method paper")


def _refuse_clashes(request: Request, manifold: type[Manifold]) -> None:
    if request.settings.dots:
        request.refuse_if_set(
            ("length", "style", "open", "lift", "method"), "does not go with --dots"
        )
    if request.settings.method == "paper":
        request.refuse_if_set(("style",), "does not go with --method paper")
    if request.length_has_unit and not manifold.physical:
        raise StipplerError(
            f"On {manifold.name}, --length is in the manifold's own unit. Write a bare number."
        )
    start = request.paper.start if request.paper else None
    if start is not None and start.shape[1] != len(manifold.columns):
        raise StipplerError(f"Paper.start needs the columns {', '.join(manifold.columns)}.")
