"""The mesh in one colour, with the line half sunk in it in another."""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.plugin import (
    Array,
    Exporter,
    Needs,
    Output,
    Toolpath,
    is_closed,
    neighbour_tree,
    norms,
    option,
    plain_text,
    unit,
)
from stippler_plugins.exporters.on_mesh.seating import Seated, seated
from stippler_plugins.exporters.on_mesh.solid import check_has_solid, solid_of
from stippler_plugins.exporters.wire.booleans import (
    body_of,
    triangles_of,
    triangles_of_all,
    without_crumbs,
)
from stippler_plugins.exporters.wire.files import Part, threemf_for_prusa, threemf_of_components
from stippler_plugins.exporters.wire.solids import FacetOptions
from stippler_plugins.exporters.wire.tube import Triangles, as_chords, tube

OVERHANG = np.radians(33)  # from upright; slicers begin to add supports at 35° to 45°
# The angles to the surface that a flank may take. The first keeps it clear of the mesh's faces.
FLANKS = np.radians(np.arange(6, 90, 2))
EASING = 9  # points of the seated line over which a flank changes, about two widths
PROUD = 0.08  # mm that even its edge stands out, or facets would bury it; a bead bridges that
BODY_COLOUR, LINE_COLOUR = "#F2EEE4", "#B86633"


@dataclass(frozen=True)
class InlayOptions(FacetOptions):
    components: bool = option(
        False,
        "Write the two bodies as 3MF components, for Bambu Studio, OrcaSlicer and Cura. "
        "Otherwise they are written as PrusaSlicer's parts.",
    )


def _flanks(outwards: Array, sideways: Array, closed: bool) -> Array:
    """At each point, the steepest angle at which the ridge can rise on this side."""
    downwards = -(outwards[:, 2:] * np.cos(FLANKS) + sideways[:, 2:] * np.sin(FLANKS))
    allowed = np.logical_and.accumulate(downwards < np.sin(OVERHANG), axis=1).sum(axis=1)
    mode = "wrap" if closed else "nearest"
    least = scipy.ndimage.minimum_filter1d(FLANKS[np.maximum(allowed - 1, 0)], EASING, mode=mode)
    return np.asarray(scipy.ndimage.uniform_filter1d(least, EASING, mode=mode))


def _ridge(on: Seated, toolpath: Toolpath, tolerance: float) -> Triangles:
    """A tube whose lower flank is pared to a slope that needs no support, where it sticks out."""
    line, radius = as_chords(on.line, toolpath, tolerance), toolpath.line_width / 2
    (vertices, faces), closed = tube(line, radius, tolerance), is_closed(line)
    headings = unit(np.gradient(on.line, axis=0))
    across = unit(np.cross(on.normals, headings))
    outwards, line = np.cross(headings, across), line[: -1 if closed else None]
    near = neighbour_tree(on.line).query(line)[1]
    offsets = vertices.reshape(len(line), -1, 3) - line[:, None]
    sideways, heights = (np.einsum("ijk,ik->ij", offsets, e[near]) for e in (across, outwards))
    pared = heights
    for side in (-1, 1):
        slopes = np.tan(_flanks(outwards, side * across, closed))[near, None]
        pared = np.minimum(pared, PROUD + slopes * np.maximum(radius - side * sideways, 0))
    moves = norms(on.normals)[near, None] * (pared - heights)
    return vertices + (moves[:, :, None] * outwards[near, None]).reshape(-1, 3), faces


class Inlay(Exporter[InlayOptions]):
    name = "inlay"
    suffix = ".inlay.3mf"
    description = "It holds the solid mesh and the line half sunk in it, to print in two colours."
    options = InlayOptions

    def needs(self, options: InlayOptions) -> Needs:
        return Needs(dimensions=(3,), stock="wire")

    def check(self, toolpath: Toolpath, options: InlayOptions) -> None:
        check_has_solid(toolpath)

    def export(self, toolpath: Toolpath, options: InlayOptions) -> Output:
        solid, warnings = solid_of(toolpath)
        on = seated(toolpath, solid)
        ridge = body_of(_ridge(on, toolpath, options.tolerance))
        # Under the mesh the line is cut off level, so that the print stands as the mesh does.
        line = triangles_of(ridge.trim_by_plane((0, 0, 1), solid.bounding_box()[2]))
        rest = without_crumbs(solid - ridge, toolpath.line_width)
        body = triangles_of_all(rest or [solid])
        parts = [Part("body", BODY_COLOUR, body), Part("line", LINE_COLOUR, line)]
        figures = {"triangles": len(body[1]) + len(line[1])}
        write = threemf_of_components if options.components else threemf_for_prusa
        data = write(parts, plain_text(toolpath.title))
        return Output(data, figures, (*warnings, *on.warnings))
