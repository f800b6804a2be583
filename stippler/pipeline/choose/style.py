"""Which style the line is drawn in."""

from stippler.common.text import listed
from stippler.contracts.manifold import Manifold
from stippler.contracts.style import Style
from stippler.errors import StipplerError, blaming
from stippler.host.registry import installed
from stippler.pipeline.data import Job, Medium


def choose_style(job: Job, manifold: type[Manifold], medium: Medium) -> Style:
    styles = installed().styles
    style = styles[job.settings.style] if job.settings.style else styles.default_for("line")
    if refusal := _refusal(style, manifold, medium):
        others = [each.name for each in styles.everything if not _refusal(each, manifold, medium)]
        raise StipplerError(f"{refusal} Use --style {listed(others)}.")
    return style


def _refusal(style: Style, manifold: type[Manifold], medium: Medium) -> str | None:
    if style.corners and (manifold.dimension != 2 or medium.kind == "wire"):
        return f"--style {style.name} has corners, so it is for drawings only."
    try:
        with blaming(f"The {style.name} style"):
            style.check(manifold)
    except StipplerError as error:
        return str(error)
    return None
