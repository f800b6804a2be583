"""What `--size` means for a line, which depends on its manifold."""

from stippler.contracts.manifold import Manifold
from stippler.contracts.toolpath import Toolpath, extent_of
from stippler.host.registry import installed


def goes_round(manifold: type[Manifold] | None) -> bool:
    """Whether it is a flat sheet whose left and right edges meet, as round a mug."""
    return manifold is not None and manifold.layouts == (2,) and manifold.wraps == (True, False)


def size_setting(toolpath: Toolpath) -> float:
    """The `--size` that gives this toolpath: the way round a cylinder, or else its longest side."""
    extent, manifold = extent_of(toolpath), installed().manifolds.usable().get(toolpath.manifold)
    return float(extent[0] if goes_round(manifold) else extent.max())
