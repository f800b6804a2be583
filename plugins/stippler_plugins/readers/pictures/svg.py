"""SVG logos, rasterised without opening anything that they link to."""

import base64
import copy
import gzip
import io
import tempfile
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np
from PIL import Image

from stippler.plugin import Pixels, Source, StipplerError, Wanted, importing
from stippler_plugins.readers import input_limits
from stippler_plugins.readers.pictures import css, curves, raster
from stippler_plugins.readers.signatures import GZIP_MARK, is_markup

with importing("lxml", "Reading SVG"):
    from lxml import etree
with importing("svgelements", "Reading SVG"):
    from stippler_plugins.readers.pictures import strokes
with importing("resvg-py", "Reading SVG"):
    import resvg_py

    from stippler_plugins.readers.pictures.fonts import Fonts

SHOWS_ITS_LINK = ("image", "feImage", "use")
DEEPEST = 4  # SVG files within each other
UNDRAWN = {
    "flowRoot": "Its flowed text is left out. Convert that to paths or to plain text.",
    "foreignObject": "The HTML within it is left out. Export it as PDF or PNG to draw that too.",
}


def read(source: Source, wanted: Wanted) -> Pixels:
    png, root = _rasterised(source, wanted.pixels)
    pixels = raster.read(Source(source.name, png), wanted)
    return replace(pixels, strokes=partial(curves.of_svg, root))


def _rasterised(source: Source, longest: int) -> tuple[bytes, Any]:
    """A PNG of the drawing, and its tree with the widths that its strokes were given."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            fonts = Fonts(Path(folder), source.warnings)
            root = _self_contained(source.data, fonts)
            given = copy.deepcopy(root)
            strokes.restate(root, longest, source.warnings)
            text = etree.tostring(root, encoding="unicode")
            size: dict[str, Any] = {"width": longest, "height": longest, "dpi": 96}
            return bytes(resvg_py.svg_to_bytes(svg_string=text, **size, **fonts.options)), given
    except (etree.XMLSyntaxError, ValueError) as error:
        raise StipplerError(
            f"{source.name} is not an SVG that can be drawn ({error}). Export it as PNG."
        ) from None


def _self_contained(data: bytes, fonts: Fonts, depth: int = 0) -> Any:
    # Without huge_tree, an embedded picture of 10 MB is refused.
    parser = etree.XMLParser(
        resolve_entities="internal", no_network=True, load_dtd=False, huge_tree=True
    )
    root, warnings = etree.fromstring(data, parser), fonts.warnings
    if root.tag == "svg":  # as cut from a web page, where it needs no namespace
        root.set("xmlns", "http://www.w3.org/2000/svg")
    css.restate(root, warnings)
    fonts.settle(root)
    for element in root.iter(etree.Element):
        tag = etree.QName(element).localname
        has_text = tag in UNDRAWN and "".join(element.itertext()).strip()
        if has_text and not element.getparent().tag.endswith("switch"):  # which offers another
            warnings.append(UNDRAWN[tag])
        for name, link in element.items():
            if not name.endswith("href") or link.lstrip().startswith("#"):
                continue
            del element.attrib[name]
            if tag in SHOWS_ITS_LINK and link.lstrip().startswith("data:"):
                _embed(element, name, link, fonts, depth)
            elif tag in SHOWS_ITS_LINK and link.strip():
                warnings.append(
                    f"It links to {link[:100]}, which is left out, as links are not followed. "
                    "Embed that in the SVG, or export the drawing as PNG."
                )
    return root


def _embed(element: Any, name: str, link: str, fonts: Fonts, depth: int) -> None:
    """Put the picture back in a form that resvg shows. It leaves out the others without a word."""
    about, _, text = link.partition(",")
    try:
        data = unquote_to_bytes(text)
        data = base64.b64decode(data + b"==") if "base64" in about.lower() else data
        if data.startswith(GZIP_MARK):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(input_limits.METADATA_BYTES)
        if not is_markup(data):
            kind, data = "png", _as_png(data, element)
        elif depth < DEEPEST:
            root = _self_contained(data, fonts, depth + 1)
            if etree.QName(root).localname != "svg":
                raise ValueError(root.tag)
            kind, data = "svg+xml", etree.tostring(root)
        else:
            raise ValueError("too deep")
    except (StipplerError, etree.XMLSyntaxError, ValueError, OSError, EOFError, zlib.error):
        fonts.warnings.append(
            "A picture within it cannot be read, and is left out. Embed that as PNG."
        )
        return
    element.set(name, f"data:image/{kind};base64,{base64.b64encode(data).decode()}")


def _as_png(data: bytes, element: Any) -> bytes:
    pixels = raster.read(Source("picture", data), Wanted())
    if element.get("width") is None and element.get("height") is None:
        # The picture's own size then counts, and reading may have reduced it.
        element.attrib.update({"width": str(pixels.size[0]), "height": str(pixels.size[1])})
    channels = [pixels.colour] if pixels.alpha is None else [pixels.colour, pixels.alpha]
    values = (np.clip(np.dstack(channels), 0, 1) * 255 + 0.5).astype(np.uint8)
    stream = io.BytesIO()
    image = Image.fromarray(values[:, :, 0] if values.shape[2] == 1 else values)
    image.save(stream, "PNG", compress_level=1)
    return stream.getvalue()
