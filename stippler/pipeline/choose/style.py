"""Which style the line is drawn in."""

import copy
from collections.abc import Collection

from stippler.common.text import listed
from stippler.contracts.manifold import Manifold
from stippler.contracts.style import Style
from stippler.errors import StipplerError, blaming
from stippler.host.fields import Field, options_of, style_key
from stippler.host.registry import installed
from stippler.pipeline.data import Request
from stippler.pipeline.medium import Medium


def uses_to_try(request: Request, medium: Medium, conditions: Collection[str]) -> list[str]:
    """The words in `Style.default_for` of the styles that a job gets, the preferred first."""
    settings = request.settings
    in_tone = "drawing" if "swelling" in conditions and "growth" in conditions else "line"
    wants_tone = settings.tone == "linear" or settings.coverage or medium.max_width
    wants_tone = wants_tone or any(field.style for field in _typed_fields(request))
    is_scarce = not medium.can_lift and "flat" in conditions and "growth" in conditions
    return ["shape", in_tone] if is_scarce and not (settings.style or wants_tone) else [in_tone]


def _typed_fields(request: Request) -> list[Field]:
    return [field for field in installed().fields.values() if field.key in request.typed]


def choose_style(
    request: Request, manifold: type[Manifold], medium: Medium, is_flat: bool, use: str
) -> Style:
    styles, name = installed().styles, request.settings.style
    style = styles[name] if name else styles.default_for(use)
    if refusal := _refusal(style, manifold, medium, is_flat):
        able = able_styles(manifold, medium, is_flat)
        raise StipplerError(f"{refusal} Use --style {listed(able)}.")
    if keys := {style_key(style, key): key for key in options_of(style)}:
        style, given = copy.copy(style), request.values.items()
        with blaming(f"The {style.name} style"):
            vars(style)["options"] = style.options(**{keys[k]: v for k, v in given if k in keys})
    return style


def able_styles(manifold: type[Manifold], medium: Medium, is_flat: bool) -> list[str]:
    styles = installed().styles.everything
    return [each.name for each in styles if not _refusal(each, manifold, medium, is_flat)]


def _refusal(style: Style, manifold: type[Manifold], medium: Medium, is_flat: bool) -> str | None:
    if style.traces == "contours" and not is_flat:
        return f"--style {style.name} needs a flat picture."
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
