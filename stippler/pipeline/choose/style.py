"""Which style the line is drawn in."""

import copy

from stippler.common.text import listed
from stippler.contracts.manifold import Manifold
from stippler.contracts.style import Style
from stippler.errors import StipplerError, blaming
from stippler.host.fields import options_of, style_key
from stippler.host.registry import installed
from stippler.pipeline.data import Request
from stippler.pipeline.medium import Medium


def choose_style(
    request: Request, manifold: type[Manifold], medium: Medium, is_drawing: bool
) -> Style:
    styles, name = installed().styles, request.settings.style
    style = styles[name] if name else styles.default_for("drawing" if is_drawing else "line")
    if refusal := _refusal(style, manifold, medium):
        raise StipplerError(f"{refusal} Use --style {listed(able_styles(manifold, medium))}.")
    if keys := {style_key(style, key): key for key in options_of(style)}:
        style, given = copy.copy(style), request.values.items()
        with blaming(f"The {style.name} style"):
            vars(style)["options"] = style.options(**{keys[k]: v for k, v in given if k in keys})
    return style


def able_styles(manifold: type[Manifold], medium: Medium) -> list[str]:
    styles = installed().styles.everything
    return [each.name for each in styles if not _refusal(each, manifold, medium)]


def _refusal(style: Style, manifold: type[Manifold], medium: Medium) -> str | None:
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
