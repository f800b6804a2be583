"""Kinds of file that people try and stippler does not read, each with what to export instead."""

import re

from stippler.errors import StipplerError
from stippler.inputs.source import PICTURE_MARKS, TIFF_MARKS, Source

MESH, DRAWING, PICTURE = "STL or 3MF", "SVG or PDF", "PNG or JPEG"
RAW = "a camera's raw file"
# What it is, what to export, its suffixes, and what its first bytes match.
KINDS = [
    ("a STEP model", MESH, "step stp", rb"\W*ISO-10303-21"),
    ("an IGES model", MESH, "iges igs", None),
    ("a COLLADA (DAE) model", "GLB or STL", "dae", rb"(?s)\W*<.*<COLLADA|<COLLADA"),
    ("an AMF model", MESH, "amf", rb"(?s)\W*<.*<amf[ >]|<amf[ >]"),
    ("an FBX model", "GLB or STL", "fbx", rb"Kaydara FBX|; FBX"),
    ("a Blender project", "GLB or STL", "blend", rb"BLENDER"),
    ("a USD scene", "GLB or STL", "usd usda usdc usdz", rb"#usda|PXR-USDC"),
    ("a VRML or X3D scene", "GLB or STL", "wrl x3d", rb"#VRML|#X3D"),
    ("a CAD program's own file", MESH, "3ds 3dm skp f3d fcstd sldprt ipt scad", None),
    ("a DXF drawing", DRAWING, "dxf", rb"(?s)\s*(999\s.*?)?\b0\s+SECTION\s|AutoCAD Binary DXF"),
    ("a DWG drawing", DRAWING, "dwg", rb"AC10\d\d\0"),
    ("PostScript (EPS)", DRAWING, "eps ps", rb"%!PS|\xc5\xd0\xd3\xc6"),
    ("a drawing program's own file", DRAWING, "cdr afdesign lbrn lbrn2 emf wmf", None),
    ("a Photoshop (PSD) document", PICTURE, "psd psb", rb"8BPS\0"),
    ("a painting program's own file", PICTURE, "xcf kra procreate", rb"gimp xcf"),
    ("a JPEG XL picture", PICTURE, "jxl", rb"\0\0\0\x0cJXL "),
    ("an OpenEXR picture", PICTURE, "exr", rb"v/1\x01"),
    (RAW, PICTURE, "dng cr2 cr3 nef arw orf raf rw2", None),
]
MODEL_SUFFIXES = {
    each for _, export, names, _ in KINDS if "STL" in export for each in names.split()
}


def refuse_foreign(source: Source, suffix: str | None = None) -> None:
    """By its content, or by its suffix if the content is not plainly something that is read."""
    head = source.data[:2048]
    is_known = (
        head.startswith(PICTURE_MARKS) or b"<svg" in head or Source("", source.data).mesh_format
    )
    for name, export, suffixes, mark in KINDS:
        named = (suffix or source.suffix) in suffixes.split()
        # Most raw files pass for a TIFF, whose first picture is only a small preview.
        disguised = named and name == RAW and head.startswith(TIFF_MARKS)
        if disguised or (not is_known and (named or (mark and re.match(mark, head)))):
            raise StipplerError(
                f"{source.name} is {name}, which stippler does not read. Export it as {export}."
            )
