"""How long the line is when the user does not say, and lengths as the user types them."""

import math

from stippler.common.units import length_text
from stippler.common.weights import peak_density
from stippler.contracts.manifold import Manifold
from stippler.contracts.targets import Picture, Samples, Target
from stippler.pipeline.medium import Medium
from stippler.pipeline.scale import length_unit, stretch_of

SHORTEST_LINE = 8  # widths or bend radii; a shorter line cannot close without a kink
VIEW_SPACINGS = 800  # the length of a line that is only looked at: enough to show the manifold
# Wire that fills a solid hides itself unless it lies more loosely than on a surface. Its spacing
# grows as this power of the dimensions that lie across it.
LOOSENING = 0.75


def shortest_line(medium: Medium) -> float:
    """The least length, in mm, that can close without a kink."""
    return SHORTEST_LINE * max(medium.width, medium.bend_radius)


def darkest(target: Target) -> float:
    return peak_density(target.darkness) if isinstance(target, Picture) else 1.0


def natural_length(manifold: Manifold, scale: float, medium: Medium, darkest: float) -> float:
    """The length that gives the medium's spacing in black, in the manifold's own unit."""
    if not manifold.makeable:
        share = manifold.support_volume / VIEW_SPACINGS
        return manifold.length_at(share ** (1 / manifold.support_dimension))
    spacing = medium.spacing * (manifold.support_dimension - 1) ** LOOSENING
    return manifold.length_at(spacing / scale / darkest)


def length_for(target: Target, manifold: Manifold, scale: float, medium: Medium) -> float:
    length = natural_length(manifold, scale, medium, darkest(target))
    if not isinstance(target, Samples):
        # Where the layout is squeezed, a line on the manifold covers more of it.
        stretch = stretch_of(manifold)
        return length * float(stretch.prod() / (stretch**2).mean() ** 0.5)
    # A line finer than the samples lie would only crumple round each of them.
    apart = (manifold.support_volume / len(target.points)) ** (1 / manifold.support_dimension)
    return min(length, manifold.length_at(apart))


def as_typed(length: float, manifold: Manifold, scale: float) -> str:
    """Rounded down to three digits, so that a length that is said to fit does."""
    typed = length * length_unit(manifold, scale)
    digit = 10.0 ** (math.floor(math.log10(typed)) - 2)
    typed = math.floor(typed / digit) * digit
    return length_text(typed) if manifold.physical else f"{typed:g}"
