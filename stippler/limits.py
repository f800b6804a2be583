"""Limits on inputs, set well above real use. Past one, a job is refused at once."""

PIXELS = 200_000_000
TRIANGLES = 10_000_000
FILE_BYTES = 1_000_000_000  # as stored, and again when a 3MF or npz is unpacked
VOXELS = 512**3
LENGTH_MM = 5_000_000
SIZE_MM = 100_000
SPACINGS = 4_000_000  # line length over line spacing, to which the number of points is due
DOTS = 500_000
