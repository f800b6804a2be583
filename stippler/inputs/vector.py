"""SVG logos, rasterised without opening anything that they link to."""

import resvg_py
from lxml import etree

from stippler.errors import StipplerError
from stippler.inputs.source import Source


def rasterised(source: Source, longest: int) -> bytes:
    """A PNG of the drawing."""
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, load_dtd=False)
    try:
        root = etree.fromstring(source.data, parser)
        for element in root.iter(etree.Element):
            for name, link in element.items():
                # Only links within the file stay. An embedded SVG could hold links of its own.
                inside = link.startswith(
                    ("#", "data:image/png", "data:image/jp", "data:image/webp")
                )
                if name.endswith("href") and not inside:
                    del element.attrib[name]
        text = etree.tostring(root, encoding="unicode")
        return bytes(resvg_py.svg_to_bytes(svg_string=text, width=longest, height=longest, dpi=96))
    except (etree.XMLSyntaxError, ValueError) as error:
        raise StipplerError(
            f"{source.name} is not an SVG that can be drawn ({error}). Export it as PNG."
        ) from None
