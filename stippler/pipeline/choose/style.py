"""Which style the line is drawn in."""

import copy
from collections.abc import Collection

from stippler.common.text import listed
from stippler.contracts.manifold import Manifold
from stippler.contracts.style import Style
from stippler.errors import StipplerError, blaming
from stippler.host.fields import Field, options_of, style_key
from stippler.host.registry import installed
from stippler.pipeline.data import Format, Request
from stippler.pipeline.medium import Medium


def uses_to_try(
    request: Request, medium: Medium, conditions: Collection[str], formats: list[Format]
) -> list[str]:
    """The words in `Style.default_for` of the styles that a job gets, the preferred first."""
    settings = request.settings
    if request.side:
        return ["shape"]
    in_tone = "drawing" if "swelling" in conditions and "growth" in conditions else "line"
    wants_tone = settings.tone == "linear" or settings.coverage or medium.max_width
    wants_tone = wants_tone or any(field.style for field in _typed_fields(request))
    wants_tone = wants_tone or ("solid" in conditions and request.is_set("density"))
    # A format that needs room for a tool between the strands is one that bends the wire.
    is_bent = "solid" in conditions and any(each.needs.spacing for each in formats)
    is_scarce = not medium.can_lift and ("flat" in conditions or is_bent) and request.is_grown
    return ["shape", in_tone] if is_scarce and not (settings.style or wants_tone) else [in_tone]


def _typed_fields(request: Request) -> list[Field]:
    return [field for field in installed().fields.values() if field.key in request.typed]


def choose_style(
    request: Request,
    manifold: type[Manifold],
    medium: Medium,
    conditions: Collection[str],
    use: str,
) -> Style:
    styles, name = installed().styles, request.settings.style
    style = styles[name] if name else styles.default_for(use)
    if refusal := _refusal(style, manifold, medium, conditions):
        able = able_styles(manifold, medium, conditions)
        raise StipplerError(f"{refusal} Use --style {listed(able)}.")
    if keys := {style_key(style, key): key for key in options_of(style)}:
        style, given = copy.copy(style), request.values.items()
        with blaming(f"The {style.name} style"):
            vars(style)["options"] = style.options(**{keys[k]: v for k, v in given if k in keys})
    return style


def able_styles(manifold: type[Manifold], medium: Medium, conditions: Collection[str]) -> list[str]:
    styles = installed().styles.everything
    return [each.name for each in styles if not _refusal(each, manifold, medium, conditions)]


def _refusal(
    style: Style, manifold: type[Manifold], medium: Medium, conditions: Collection[str]
) -> str | None:
    if style.traces == "contours" and not ("flat" in conditions or "solid" in conditions):
        return f"--style {style.name} needs a flat picture, or a mesh as a wire in space."
    if style.traces != "contours" and "side" in conditions:
        return f"--style {style.name} draws tones, and --side needs outlines."
    if style.traces == "contours" and medium.max_width:
        return f"--style {style.name} has one width, and --max-width needs tones."
    if style.corners and (manifold.dimension != 2 or medium.is_wire):
        return f"--style {style.name} has corners, so it is for drawings only."
    if style.corners and medium.max_width:
        return f"--style {style.name} has corners, and --max-width needs a smooth line."
    try:
        with blaming(f"The {style.name} style"):
            style.check(manifold)
    except StipplerError as error:
        return str(error)
    return None
