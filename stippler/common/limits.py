"""Limits on a job, set well above real use. Past one, it is refused at once."""

FILE_BYTES = 1_000_000_000  # as stored, and again when unpacked
LENGTH_MM = 5_000_000
SIZE_MM = 100_000
SPACINGS = 4_000_000  # line length over line spacing, which sets the number of points
DOTS = 500_000
STRUTS = 400
KEPT_TRIANGLES = 1_000_000  # a larger mesh is drawn, but not kept with its line
