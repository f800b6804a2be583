"""Pictures of every kind, as a viewer shows them."""

import re

from stippler.plugin import Pixels, Reader, Source, Wanted
from stippler_plugins.readers.pictures import pdf, raster
from stippler_plugins.readers.pictures.markup import is_markup

SEARCHED = 1 << 20  # bytes of markup within which an SVG's root must open


class Raster(Reader):
    """It also tries any unclaimed file, as some of Pillow's formats have no sure mark."""

    name = "raster"
    suffixes = (".png", ".jpg", ".jpeg", ".webp", ".avif", ".heic", ".bmp", ".tif", ".tiff", ".gif")
    default_for = ("unknown",)

    def recognises(self, source: Source) -> bool:
        return source.data.startswith(raster.MARKS)

    def read(self, source: Source, wanted: Wanted) -> Pixels:
        return raster.read(source, wanted)


class Pdf(Reader):
    name = "pdf"
    suffixes = (".pdf",)

    def recognises(self, source: Source) -> bool:
        return pdf.is_pdf(source.data)

    def read(self, source: Source, wanted: Wanted) -> Pixels:
        if not self.recognises(source):  # it is misnamed or damaged
            return raster.read(source, wanted)
        return pdf.read(source, wanted)


class Svg(Reader):
    name = "svg"
    suffixes = (".svg",)

    def recognises(self, source: Source) -> bool:
        if not is_markup(source.data):
            return False
        return bool(re.search(rb"<(\w+:)?svg", source.data[:SEARCHED].replace(b"\0", b"")))

    def read(self, source: Source, wanted: Wanted) -> Pixels:
        if not is_markup(source.data):  # it is misnamed or damaged
            return raster.read(source, wanted)
        from stippler_plugins.readers.pictures import svg  # its libraries are slow to import

        return svg.read(source, wanted)
