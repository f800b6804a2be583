"""Esri ASCII grids of heights, read as hill-shaded pictures."""

import re

import numpy as np

from stippler.plugin import Pixels, Reader, Source, StipplerError, Wanted, hookimpl

MARK = re.compile(rb"(\xef\xbb\xbf)?\s*ncols\s+\d", re.IGNORECASE)  # Windows may add a BOM
KEYS = {"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize"}
NO_DATA = -9999.0  # the format's default
SUN = (-0.5, 0.5, 0.5**0.5)  # east, north, up: lit from the top left, hills do not look hollow


class Terrain(Reader):
    name = "terrain"
    suffixes = (".asc",)

    def recognises(self, source: Source) -> bool:
        # The suffix is not enough, as point clouds and PGP keys have it too.
        return MARK.match(source.data) is not None

    def read(self, source: Source, wanted: Wanted) -> Pixels:
        damaged = f"{source.name} is not a whole Esri ASCII grid"
        words, header = source.text().lower().split(), {}
        try:
            while words and words[0] in KEYS | {"nodata_value"}:
                header[words[0]], words = float(words[1]), words[2:]
            rows, columns, cell = int(header["nrows"]), int(header["ncols"]), header["cellsize"]
            heights = np.array(words, dtype=float)
        except KeyError as key:
            raise StipplerError(f"{damaged}: its header lacks {key}. Export it again.") from None
        except (ValueError, IndexError, OverflowError):
            raise StipplerError(f"{damaged}: a value is not a number. Export it again.") from None
        if heights.size != rows * columns:
            count = f"{heights.size} heights for {columns} x {rows} cells"
            raise StipplerError(f"{damaged}: it has {count}. Export it again.")
        if min(rows, columns) < 2 or not cell > 0:
            raise StipplerError("Slopes need 2 x 2 cells and a positive cellsize. Mend the header.")

        heights[heights == header.get("nodata_value", NO_DATA)] = np.nan
        # The first row is the northernmost. NaN spreads to the cells beside a hole.
        south, east = np.gradient(heights.reshape(rows, columns), cell)
        light = (SUN[2] - SUN[0] * east + SUN[1] * south) / np.sqrt(1 + east**2 + south**2)
        known = np.isfinite(light) & np.isfinite(heights).reshape(rows, columns)
        grey = np.where(known, light, 1).clip(0, 1)
        return Pixels.from_array(np.dstack([grey, grey, grey, known]), source.name)


@hookimpl
def stippler_readers() -> list[Terrain]:
    return [Terrain()]
