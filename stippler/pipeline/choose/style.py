"""Which style the line is drawn in."""

from stippler.common.text import listed
from stippler.contracts.content import Pixels
from stippler.contracts.manifold import Manifold
from stippler.contracts.style import Style
from stippler.errors import StipplerError, blaming
from stippler.host.registry import installed
from stippler.pipeline.data import Reading, Request
from stippler.pipeline.medium import Medium


def is_flat_picture(reading: Reading, manifold: type[Manifold]) -> bool:
    is_picture = isinstance(reading.content, Pixels) or reading.is_mesh
    has_grid = manifold.target_grid is not Manifold.target_grid
    return is_picture and manifold.layouts == (2,) and has_grid and "shape" not in manifold.inputs


def choose_style(
    request: Request, manifold: type[Manifold], medium: Medium, is_flat: bool
) -> Style:
    styles = installed().styles
    use = "drawing" if is_flat and not medium.is_wire and request.is_grown else "line"
    style = styles[request.style] if request.style else styles.default_for(use)
    if refusal := _refusal(style, manifold, medium):
        others = [each.name for each in styles.everything if not _refusal(each, manifold, medium)]
        raise StipplerError(f"{refusal} Use --style {listed(others)}.")
    return style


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
