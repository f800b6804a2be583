"""TIFF. Pillow reads the plain kinds; tifffile reads deep ones and those with extra channels."""

import contextlib
import ctypes
import io
import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image, _imaging

from stippler.plugin import Array, Source, importing
from stippler_plugins.readers import input_limits
from stippler_plugins.readers.pictures.colour_spaces import in_srgb

MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
BITS, ORIENTATION, SAMPLE_FORMAT, PROFILE = 258, 274, 339, 34675  # tags
RESOLUTIONS = (282, 283)
OPTIONAL_PACKINGS = ("lzma", "zstd", "webp")  # Pillow may be built without them
WHITE_IS_ZERO, PALETTE = 0, 3  # photometric interpretations
MODES = {WHITE_IS_ZERO: "L", 1: "L", 2: "RGB", PALETTE: "RGB", 5: "CMYK"}
PREMULTIPLIED, STRAIGHT = 1, 2  # the kinds of extra channel that are alpha
MOST_CHANNELS = 5  # CMYK and alpha
OVERSHOOT = 1.25  # resampling leaves values a little below black and above white
FLOAT_WHITE = 1.5  # floats up to this run from 0 to 1
BRIGHTEST = 32  # a highlight, as a multiple of white, in floats that otherwise run to 1


def opened(source: Source) -> Image.Image:
    """Only one library decodes a file, as data that one finds damaged may crash the other."""
    if image := _plain(source):
        return image
    with importing("tifffile", "Reading this kind of TIFF"):
        import tifffile

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    with tifffile.TiffFile(io.BytesIO(source.data)) as file:
        page = file.pages.first
        input_limits.check_pixels(source.name, page.imagewidth, page.imagelength)
        if page.photometric not in MODES or page.size > MOST_CHANNELS * input_limits.PIXELS:
            raise ValueError("its colours are not grey, RGB or CMYK")
        # As planes, depth, rows, columns and channels, whichever of them it has.
        stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]
        channels = [channel for plane in stored for channel in plane.transpose(2, 0, 1)]
        composed = _composed(page, channels)
        # It is turned upright later, like any other picture.
        composed.getexif()[ORIENTATION] = page.tags.valueof(ORIENTATION, 1)
        stated = (page.tags.valueof(tag, (1, 1)) for tag in RESOLUTIONS)
        composed.info["resolution"] = tuple(count / (unit or 1) for count, unit in stated)
    return composed


def _plain(source: Source) -> Image.Image | None:
    """Not yet decoded, if it is of a kind that Pillow reads rightly wherever it is installed."""
    try:
        image: Any = Image.open(io.BytesIO(source.data), formats=["TIFF"])
    except (OSError, ValueError, SyntaxError):
        return None
    input_limits.check_pixels(source.name, image.width, image.height)
    unsigned = set(image.tag_v2.get(SAMPLE_FORMAT, (1,))) == {1}
    is_usual = image.info.get("compression") not in OPTIONAL_PACKINGS
    return image if unsigned and is_usual and max(image.tag_v2.get(BITS, (1,))) <= 8 else None


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """libtiff prints its complaints to the terminal, and Pillow raises an error all the same."""
    try:
        set_handler = ctypes.CDLL(_imaging.__file__).TIFFSetErrorHandler
    except (OSError, AttributeError):  # it is linked in, as on Windows
        yield
        return
    set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
    before = set_handler(None)
    try:
        yield
    finally:
        set_handler(before)


def _range(values: Array, bits: int) -> tuple[float, float]:
    """The stored values of black and of white."""
    top = float(values.max())
    if values.dtype.kind == "f":
        if not np.isfinite(values).all():
            raise ValueError("it has values that are not finite")
        # Highlights may pass 1, but in a picture that runs to 255 hardly anything is below 1.
        tones, highlights = np.sum((values > 0) & (values < 1)), np.sum(values > FLOAT_WHITE)
        if top <= FLOAT_WHITE or (top < BRIGHTEST and tones > highlights):
            return 0, 1
        return 0, next((full for full in (255, 65535) if top <= OVERSHOOT * full), top)
    signed = values.dtype.kind == "i"
    most = 2 ** (bits - signed) - 1
    if signed and -float(values.min()) > (OVERSHOOT - 1) * top:
        return -most - 1, most
    # Pillow and NumPy write ordinary pictures in these types without filling their range.
    usual = (255, 65535) if signed or bits > 16 else ()
    return 0, next((full for full in usual if full < most and top <= OVERSHOOT * full), most)


def _scaled(values: Array, black: float, white: float) -> Array:
    return np.asarray(np.clip((values.astype(np.float32) - black) / (white - black), 0, 1))


def _bytes(values: Array) -> Image.Image:
    return Image.fromarray((values * 255 + 0.5).astype(np.uint8))


def _composed(page: Any, channels: list[Array]) -> Image.Image:
    mode, bits = MODES[page.photometric], int(np.max(page.bitspersample))
    count = 1 if page.photometric == PALETTE else len(mode)
    if len(channels) < count:
        raise ValueError("it lacks channels")
    extras = zip(page.extrasamples, channels[count:], strict=False)
    kind, alpha = next((e for e in extras if e[0] in (PREMULTIPLIED, STRAIGHT)), (None, None))
    opacity = None if alpha is None else _scaled(alpha, *_range(alpha, bits))
    if page.photometric == PALETTE:
        colours, limit = [row[channels[0]] for row in page.colormap], (0.0, 65535.0)
    else:
        colours = channels[:count]
        limit = _range(np.array(colours), bits)
    bands = []
    for colour in colours:
        values = _scaled(colour, *limit)
        if kind == PREMULTIPLIED and opacity is not None:
            values = np.minimum(values / np.maximum(opacity, 1e-6), 1)
        values = 1 - values if page.photometric == WHITE_IS_ZERO else values
        if mode == "L" and opacity is None:
            return Image.fromarray(values)  # at its full depth
        bands.append(_bytes(values))
    image, profile = Image.merge(mode, bands), page.tags.valueof(PROFILE)
    if mode == "CMYK":
        image = (in_srgb(image, profile) if profile else image).convert("RGB")
    elif profile:
        image.info["icc_profile"] = profile
    if opacity is not None:
        image.putalpha(_bytes(opacity))
    return image
