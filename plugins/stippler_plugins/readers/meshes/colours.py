"""A mesh's colours as lightness, and the other files that give them."""

import numpy as np

from stippler.plugin import Array, Source, StipplerError, Wanted, luma
from stippler_plugins.readers.pictures import read_picture

UNTEXTURED = -1  # in `Paint.texture_of`
FLOAT_WHITE = 1.5  # colours up to this run to 1; exporters overshoot a little when they interpolate


def grey(colours: Array) -> Array:
    """The lightness of rows of red, green and blue, which run to 1, 255 or 65535."""
    colours = np.asarray(colours, np.float32)[:, :3]
    top = colours.max(initial=0)
    full = 1 if top < FLOAT_WHITE else 255 if top <= 255 else 65535
    return np.asarray(luma(np.clip(colours / full, 0, 1)[None])[0])


def colour_file(source: Source, name: str) -> bytes | None:
    """A file that only gives colours, so that the mesh can do without it."""
    data = source.companion(name)
    if data is None:
        source.warnings.append(
            f"It takes colours from {name}, which is not in its folder. Put that file there."
        )
    return data


def read_texture(source: Source, name: str, data: bytes | None = None) -> Array | None:
    """The lightness of this file, or of these bytes from within the mesh."""
    data = colour_file(source, name) if data is None else data
    if data is None:
        return None
    try:
        return luma(read_picture(Source(name, data), Wanted()).colour)
    except StipplerError:
        source.warnings.append(
            f"Its texture {name} cannot be read, and is left out. Save that as PNG or JPEG."
        )
        return None
