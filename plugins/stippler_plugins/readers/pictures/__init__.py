"""Pictures of every kind, as a viewer shows them."""

import re

from stippler.plugin import Pixels, Reader, Source, Wanted
from stippler_plugins.readers.pictures import raster
from stippler_plugins.readers.signatures import is_markup

SEARCHED = 1 << 20  # bytes of markup within which an SVG's root must open


def read_picture(source: Source, wanted: Wanted) -> Pixels:
    """By its content, as a file may be misnamed, and a mesh's texture has no reader of its own."""
    if not is_markup(source.data):
        return raster.read(source, wanted)
    from stippler_plugins.readers.pictures import svg  # its libraries are slow to import

    return svg.read(source, wanted)


class PictureReader(Reader):
    def read(self, source: Source, wanted: Wanted) -> Pixels:
        return read_picture(source, wanted)


class Raster(PictureReader):
    """It also tries any unclaimed file, as some of Pillow's formats have no reliable signature."""

    name = "raster"
    suffixes = (".png", ".jpg", ".jpeg", ".webp", ".avif", ".heic", ".bmp", ".tif", ".tiff", ".gif")
    default_for = ("unknown",)

    def recognises(self, source: Source) -> bool:
        return source.data.startswith(raster.MARKS)


class Pdf(PictureReader):
    name = "pdf"
    suffixes = (".pdf",)

    def recognises(self, source: Source) -> bool:
        return raster.is_pdf(source.data)


class Svg(PictureReader):
    name = "svg"
    suffixes = (".svg",)

    def recognises(self, source: Source) -> bool:
        if not is_markup(source.data):
            return False
        return bool(re.search(rb"<(\w+:)?svg", source.data[:SEARCHED].replace(b"\0", b"")))
