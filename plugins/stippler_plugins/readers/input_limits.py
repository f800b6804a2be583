"""Limits on inputs, set well above real use. Past one, a file is refused before it is decoded."""

from stippler.plugin import StipplerError

PIXELS = 200_000_000
TRIANGLES = 10_000_000
VOXELS = 512**3
METADATA_BYTES = 100_000_000  # of text in a PNG or a picture in an SVG, unpacked


def check_pixels(name: str, width: int, height: int) -> None:
    if width * height > PIXELS:
        raise StipplerError(
            f"{name} has {width} x {height} pixels, and the limit is {PIXELS // 10**6} million. "
            "Scale it down; 2000 pixels across are plenty."
        )


def check_count(name: str, count: int) -> None:
    if count > TRIANGLES:
        raise StipplerError(
            f"{name} has over {TRIANGLES:,} triangles or points. Decimate it first."
        )
