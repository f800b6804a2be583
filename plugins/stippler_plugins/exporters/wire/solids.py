"""The wire as a solid to print: STL and 3MF, in millimetres."""

import io
import zipfile
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from stippler.plugin import Exporter, Needs, Output, Toolpath, importing, option, plain_text, unit
from stippler_plugins.exporters.fitting.chords import chords_within
from stippler_plugins.exporters.numbers import each_row
from stippler_plugins.exporters.wire.checks import check_one_wire, verified
from stippler_plugins.exporters.wire.tube import THINNEST_BASE, Triangles, tube, with_base

THINNEST = 1.0  # mm; no common printer makes a free-standing wire thinner
FINENESS = 40  # the width over how far chords may stray, within what the solver leaves free
ANYWHERE = np.array([[-np.inf], [np.inf]])
SCHEMAS = "http://schemas.openxmlformats.org/package/2006"
MODEL = "3D/3dmodel.model"
CONTENT_TYPES = f"""<Types xmlns="{SCHEMAS}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"""
RELATIONSHIPS = f"""<Relationships xmlns="{SCHEMAS}/relationships">
<Relationship Target="/{MODEL}" Id="rel0"
 Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"""


@dataclass(frozen=True)
class SolidOptions:
    tolerance: float = option(
        0.05, "How far the facets may stray from a round wire.", unit="mm", low=0.005, high=5
    )
    base: float | None = option(
        None,
        "Stand the wire on a base of this thickness. Default: none.",
        unit="mm",
        low=0.2,
        high=1000,
    )


class Solid(Exporter[SolidOptions]):
    options = SolidOptions

    def needs(self, options: SolidOptions) -> Needs:
        return Needs(dimensions=(3, 2), stock="wire")

    def check(self, toolpath: Toolpath, options: SolidOptions) -> None:
        check_one_wire(toolpath)
        if options.base:
            with importing("manifold3d", "Joining a base"):
                import manifold3d  # noqa: F401

    def export(self, toolpath: Toolpath, options: SolidOptions) -> Output:
        line, figures = verified(toolpath)
        width = toolpath.line_width
        stray = min(options.tolerance, width / FINENESS)
        (line,) = chords_within([line], stray, toolpath.smooth, ANYWHERE)
        mesh = tube(line, width / 2, options.tolerance)
        warnings = []
        if options.base:
            thickness = max(options.base, THINNEST_BASE * width)
            mesh = with_base(mesh, line, width, thickness)
            if thickness > options.base:
                warnings.append(
                    f"--{self.name}-base {options.base:g}mm is too thin to hold this wire, so the "
                    f"base is {thickness:.3g}mm thick."
                )
        if width < THINNEST:
            warnings.append(
                f"A wire of {width:g}mm is too thin for most printers. "
                "Use --line-width 2mm or more."
            )
        figures["triangles"] = len(mesh[1])
        return Output(self.encode(mesh, plain_text(toolpath.title)), figures, tuple(warnings))

    @abstractmethod
    def encode(self, mesh: Triangles, title: str) -> bytes: ...


class Stl(Solid):
    name = "stl"
    suffix = ".stl"
    description = "It holds the line as a solid wire, for a 3D printer."
    default_for = ("sculpture",)

    def encode(self, mesh: Triangles, title: str) -> bytes:
        corners = mesh[0].astype(np.float32)[mesh[1]]
        facets = np.zeros(
            len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")]
        )
        sides = np.diff(corners.astype(float), axis=1)
        facets["normal"], facets["corners"] = unit(np.cross(sides[:, 0], sides[:, 1])), corners
        header = f"stippler, in mm: {title}".encode().ljust(80, b"\0")
        return header + len(facets).to_bytes(4, "little") + facets.tobytes()


class ThreeMf(Solid):
    """Written here because trimesh puts random identifiers and the time into its files."""

    name = "3mf"
    suffix = ".3mf"
    description = "It holds the same solid as stl, in a smaller file that knows its unit."

    def encode(self, mesh: Triangles, title: str) -> bytes:
        # The format asks for a model in the positive octant.
        vertices = mesh[0] - np.minimum(mesh[0].min(axis=0), 0)
        model = (
            '<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">'
            f'<resources><object id="1" type="model" name="{title}"><mesh><vertices>\n'
            + each_row('<vertex x="%.5f" y="%.5f" z="%.5f"/>\n', vertices)
            + "</vertices><triangles>\n"
            + each_row('<triangle v1="%d" v2="%d" v3="%d"/>\n', mesh[1])
            + '</triangles></mesh></object></resources><build><item objectid="1"/></build></model>'
        )
        parts = {"[Content_Types].xml": CONTENT_TYPES, "_rels/.rels": RELATIONSHIPS, MODEL: model}
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name, text in parts.items():
                xml = f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
                archive.writestr(zipfile.ZipInfo(name), xml, zipfile.ZIP_DEFLATED, 3)
        return stream.getvalue()
