"""The mesh in one colour, with the line half sunk in it in another."""

from dataclasses import dataclass

from stippler.plugin import Output, Toolpath, plain_text
from stippler_plugins.exporters.on_mesh.ridge import ridge
from stippler_plugins.exporters.on_mesh.seating import seated
from stippler_plugins.exporters.on_mesh.solid import OnMesh, solid_of
from stippler_plugins.exporters.wire.booleans import (
    body_of,
    triangles_of,
    triangles_of_all,
    without_crumbs,
)
from stippler_plugins.exporters.wire.files import Part, components_option, threemf_of_parts
from stippler_plugins.exporters.wire.solids import FacetOptions
from stippler_plugins.exporters.wire.tube import as_chords, tube

BODY_COLOUR, LINE_COLOUR = "#F2EEE4", "#B86633"
NO_STRUTS = "The struts are left out of the inlay, as its mesh holds the line."


@dataclass(frozen=True)
class InlayOptions(FacetOptions):
    components: bool = components_option()


class Inlay(OnMesh[InlayOptions]):
    name = "inlay"
    suffix = ".inlay.3mf"
    description = "It holds the solid mesh and the line half sunk in it, to print in two colours."
    options = InlayOptions

    def export(self, toolpath: Toolpath, options: InlayOptions) -> Output:
        solid, warnings = solid_of(toolpath)
        on = seated(toolpath, solid)
        path, radius = as_chords(on.line, toolpath, options.tolerance), toolpath.line_width / 2
        groove = body_of(tube(path, radius, options.tolerance))
        inlaid = (solid ^ groove) + body_of(ridge(on, path, radius, options.tolerance))
        # Under the mesh the line is cut off level, so that the print stands as the mesh does.
        line = triangles_of(inlaid.trim_by_plane((0, 0, 1), solid.bounding_box()[2]))
        rest = without_crumbs(solid - groove, toolpath.line_width)
        body = triangles_of_all(rest or [solid])
        parts = [Part("body", BODY_COLOUR, body), Part("line", LINE_COLOUR, line)]
        figures = {"triangles": len(body[1]) + len(line[1])}
        data = threemf_of_parts(parts, plain_text(toolpath.title), options.components)
        warnings += [NO_STRUTS] * (toolpath.struts is not None)
        return Output(data, figures, (*warnings, *on.warnings))
