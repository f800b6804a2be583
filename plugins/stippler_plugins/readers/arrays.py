"""NumPy's files: a picture or a volume in a .npy, and a saved result in a .npz."""

import contextlib
import io
import math
import re

import numpy as np

from stippler.plugin import (
    Array,
    Pixels,
    Reader,
    Source,
    StipplerError,
    Toolpath,
    Voxels,
    Wanted,
    read_saved,
)
from stippler_plugins.readers import input_limits
from stippler_plugins.readers.signatures import ZIP_MARK, names_in


class Npy(Reader):
    name = "npy"
    suffixes = (".npy",)

    def recognises(self, source: Source) -> bool:
        return source.data.startswith(b"\x93NUMPY")

    def read(self, source: Source, wanted: Wanted) -> Pixels | Voxels:
        values = _values(source)
        # No real volume is only three or four cells deep: that is a picture's colours.
        if values.ndim == 2 or values.shape[2:] in ((3,), (4,)):
            return Pixels.from_array(values, source.name, wanted.pixels)
        if values.ndim != 3:
            raise StipplerError(f"{source.name} has {values.ndim} axes. Give 2 (a picture) or 3.")
        return Voxels(values)


def _values(source: Source) -> Array:
    shape = re.search(rb"'shape': \(([\d, ]*)\)", source.data[:1024])
    if shape and math.prod(map(int, re.findall(rb"\d+", shape[1]))) > input_limits.VOXELS:
        raise StipplerError(
            f"{source.name} has over {input_limits.VOXELS:,} values. Use a coarser grid."
        )
    with contextlib.suppress(ValueError, EOFError, SyntaxError):
        values: Array = np.lib.format.read_array(io.BytesIO(source.data), allow_pickle=False)
        if values.dtype.kind in "biuf" and values.size:
            return values
    raise StipplerError(f"{source.name} is not a whole array of real numbers. Save it again.")


class Npz(Reader):
    name = "npz"
    suffixes = (".npz",)

    def recognises(self, source: Source) -> bool:
        is_named = source.suffix in self.suffixes and source.data.startswith(ZIP_MARK)
        return is_named or "header.npy" in names_in(source)

    def read(self, source: Source, wanted: Wanted) -> Toolpath:
        return read_saved(source)
