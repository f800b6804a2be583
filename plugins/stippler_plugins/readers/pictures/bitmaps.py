"""Any picture but an SVG, which may hold one of these in turn."""

from stippler.plugin import Pixels, Source, Wanted
from stippler_plugins.readers.pictures import pdf, raster


def read_bitmap(source: Source, wanted: Wanted) -> Pixels:
    if pdf.is_pdf(source.data):
        return pdf.read(source, wanted)
    return raster.read(source, wanted)
