"""What `--side` asks of the rest of a request."""

from dataclasses import replace

from stippler.common.text import listed
from stippler.errors import StipplerError
from stippler.host.registry import installed
from stippler.host.things import usable_things
from stippler.pipeline.choose.conditions import holds_a_sculpture, makes_sculptures
from stippler.pipeline.data import Request

BOX = (300.0, 300.0, 150.0)  # mm: both outlines have one height, and a word may be far wider


def for_two_shadows(request: Request) -> Request:
    """With the usual size. Refuses a thing or a manifold that has no wire in space."""
    if not makes_sculptures(request.thing):
        able = listed(each.name for each in usable_things() if makes_sculptures(each))
        raise StipplerError(f"--side makes a wire in space. Use --make {able}.", about=["--side"])
    if request.manifold and not holds_a_sculpture(installed().manifolds[request.manifold]):
        flag = "--manifold" if request.settings.manifold else "--machine"
        raise StipplerError(f"--side makes a wire in space. Leave out {flag}.")
    if request.usual("size") or request.settings.size:
        return request
    return replace(request, presets={**request.presets, "size": BOX})
