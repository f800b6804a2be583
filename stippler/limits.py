"""Limits on inputs, set well above real use. Past one, a job is refused at once."""

from stippler.errors import StipplerError

PIXELS = 200_000_000
TRIANGLES = 10_000_000
FILE_BYTES = 1_000_000_000  # as stored, and again when a 3MF or npz is unpacked
METADATA_BYTES = 100_000_000  # of text in a PNG, unpacked
VOXELS = 512**3
LENGTH_MM = 5_000_000
SIZE_MM = 100_000
SPACINGS = 4_000_000  # line length over line spacing, to which the number of points is due
DOTS = 500_000


def check_pixels(name: str, width: int, height: int) -> None:
    if width * height > PIXELS:
        raise StipplerError(
            f"{name} has {width} x {height} pixels, and the limit is {PIXELS // 10**6} million. "
            "Scale it down; 2000 pixels across are plenty."
        )
