"""Kinds of file that people try and stippler does not read, each with what to export instead."""

import re
import shlex

from stippler.contracts.source import Source
from stippler.errors import StipplerError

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
SLICED = (".gcode", ".bgcode", ".gco", ".gx")
MODEL_SUFFIXES = {
    f".{each}" for _, export, names, _ in KINDS if "STL" in export for each in names.split()
}


def refuse_unsupported(source: Source, name: str, is_recognised: bool = False) -> None:
    """Refuses a known kind by its content or suffix, unless a reader recognises the content."""
    is_sliced = source.name.lower().endswith(SLICED) or source.data.startswith(b"GCDE")
    if is_sliced and not is_recognised:
        raise StipplerError(
            f"{name} is G-code, which holds no picture. If your slicer made it, this takes your "
            f"printer from it: stippler machines --from {shlex.quote(source.name)}"
        )
    for kind, export, suffixes, mark in KINDS:
        is_named = source.suffix[1:] in suffixes.split()
        is_marked = mark and re.match(mark, source.data[:2048])
        # Most raw files pass for a TIFF, whose first picture is only a small preview.
        is_disguised = is_named and kind == RAW and source.data.startswith((b"II", b"MM"))
        if is_disguised or (not is_recognised and (is_named or is_marked)):
            raise StipplerError(
                f"{name} is {kind}, which stippler does not read. Export it as {export}."
            )
