"""Pictures of every kind, as a viewer shows them."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from stippler import limits
from stippler.arrays import Array
from stippler.errors import StipplerError, importing
from stippler.inputs import jpeg, pdf, tiff
from stippler.inputs.colour_profiles import in_srgb
from stippler.inputs.source import ARRAY_MARK, RASTER_MARKS, TIFF_MARKS, Source, read_array

LONGEST = 2048  # pixels; finer detail than any line within the limits can show
FORMATS = ("PNG", "JPEG", "WEBP", "AVIF", "BMP", "GIF", "PPM", "ICO", "JPEG2000", "TGA")
DEEP_MODES = ("I", "F", "I;16", "I;16L", "I;16B", "I;16N")


@dataclass(frozen=True, eq=False)
class Pixels:
    """Values from 0 to 1, top row first."""

    colour: Array  # one channel or three
    alpha: Array | None = None
    size: tuple[int, ...] = ()  # width and height before any resizing

    def on(self, stock: float) -> Array:
        """The colour, laid on white (1) or black (0)."""
        if self.alpha is None:
            return self.colour
        laid: Array = stock + (self.colour - stock) * self.alpha[:, :, None]
        return laid


def luma(colour: Array) -> Array:
    if colour.shape[2] == 1:
        return colour[:, :, 0]
    red, green, blue = colour.transpose(2, 0, 1)
    # Written round green, so that a grey keeps its value exactly.
    grey: Array = green + 0.299 * (red - green) + 0.114 * (blue - green)
    return grey


def resized(values: Array, shape: tuple[int, ...]) -> Array:
    """A grid of numbers at another number of rows and columns."""
    if values.shape[:2] == shape[:2]:
        return values
    if values.ndim == 3:
        return np.dstack([resized(channel, shape) for channel in values.transpose(2, 0, 1)])
    image = Image.fromarray(np.ascontiguousarray(values, np.float32))
    return np.array(image.resize((shape[1], shape[0]), Image.Resampling.BILINEAR))


def fitted(shape: tuple[int, ...], longest: float) -> tuple[int, ...]:
    return tuple(max(round(side * longest / max(shape[:2])), 1) for side in shape[:2])


def from_array(array: Array, name: str) -> Pixels:
    """Rows of grey, RGB or RGBA. Floats run from 0 to 1, and integers over their type's range."""
    values = np.atleast_3d(array).astype(np.float32)
    if not np.isfinite(values).all():
        raise StipplerError(f"{name} has values that are not finite. Replace them with numbers.")
    top = float(values.max())
    if array.dtype in (np.uint8, np.uint16) or array.dtype.str == ">u2":
        values /= np.iinfo(array.dtype).max
    elif top > 1.5:  # the type does not tell the range, so take the usual one that holds it
        values /= next((full for full in (255, 65535) if top <= full), top)
    values = resized(
        np.clip(values, 0, 1), fitted(values.shape, min(max(array.shape[:2]), LONGEST))
    )
    if values.shape[2] in (2, 4):
        return Pixels(values[:, :, :-1], values[:, :, -1], array.shape[1::-1])
    return Pixels(values, None, array.shape[1::-1])


def read_picture(source: Source, as_stored: bool = False) -> Pixels:
    """`as_stored` ignores the colour profile of an RGB picture."""
    if source.data.startswith(ARRAY_MARK):
        return from_array(read_array(source), source.name)
    if is_markup(source.data):
        from stippler.inputs.vector import rasterised

        source = Source(source.name, rasterised(source, LONGEST))
    try:
        with _our_limits(), warnings.catch_warnings(action="ignore"):
            return _decode(_open(source), source, as_stored)
    except (OSError, ValueError, SyntaxError, EOFError, RuntimeError, IndexError) as error:
        reason = "" if isinstance(error, UnidentifiedImageError) else f" ({error})"
        raise StipplerError(
            f"{source.name} is damaged, or is no picture or mesh that stippler knows{reason}. "
            "Save it again as PNG or JPEG, or as STL."
        ) from None


def is_markup(data: bytes) -> bool:
    return data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


@contextmanager
def _our_limits() -> Iterator[None]:
    """In place of Pillow's, which refuse large photographs and long editing histories."""
    from PIL import PngImagePlugin as png

    theirs = Image.MAX_IMAGE_PIXELS, png.MAX_TEXT_CHUNK, png.MAX_TEXT_MEMORY
    Image.MAX_IMAGE_PIXELS = None
    png.MAX_TEXT_CHUNK = png.MAX_TEXT_MEMORY = limits.METADATA_BYTES
    try:
        yield
    finally:
        Image.MAX_IMAGE_PIXELS, png.MAX_TEXT_CHUNK, png.MAX_TEXT_MEMORY = theirs


def _open(source: Source) -> Image.Image:
    data, formats = source.data, list(FORMATS)
    if data.startswith(TIFF_MARKS):
        return tiff.opened(source)
    if not data.startswith(RASTER_MARKS) and b"%PDF-" in data[:1024]:
        return pdf.first_page(source, LONGEST)
    if data[4:8] == b"ftyp" and b"avif" not in data[8:32]:
        with importing("pi-heif", "Reading HEIC"):
            import pi_heif

        pi_heif.register_heif_opener()
        formats = ["HEIF"]
    image = Image.open(io.BytesIO(data), formats=formats)
    limits.check_pixels(source.name, image.width, image.height)
    if image.format == "JPEG":
        return Image.open(io.BytesIO(jpeg.completed(data)), formats=["JPEG"])
    return image


def _decode(image: Image.Image, source: Source, as_stored: bool) -> Pixels:
    sides = sorted(image.size)
    reduced = fitted(image.size, min(sides[1], LONGEST))
    image.draft(None, (reduced[0], reduced[1]))  # JPEG can skip the detail while it decodes
    key = image.info.get("transparency")
    if image.format == "PNG" and key is not None and image.mode in ("L", "RGB"):
        image.info["transparency"] = _key_in_8_bits(key, depth=source.data[24])
    profile = image.info.get("icc_profile")
    ImageOps.exif_transpose(image, in_place=True)
    size = tuple(sides if image.width < image.height else sides[::-1])
    if image.mode in DEEP_MODES:
        # Pillow's own conversion would clip these to white.
        values = np.asarray(image)
        grey = from_array(values, source.name).colour
        alpha = None if key is None else resized((values != key).astype(np.float32), grey.shape)
        return Pixels(grey, alpha, size)
    if image.has_transparency_data:
        image = image.convert("RGBA")
    elif image.mode not in ("L", "RGB", "CMYK"):
        image = image.convert("L" if image.mode == "1" else "RGB")
    width, height = fitted(size, max(reduced))
    image = image.resize((width, height), Image.Resampling.BILINEAR, reducing_gap=2)
    if profile and image.mode in (("CMYK",) if as_stored else ("CMYK", "RGB", "RGBA")):
        image = in_srgb(image, profile)
    if image.mode == "CMYK":
        image = image.convert("RGB")
    return replace(from_array(np.asarray(image), source.name), size=size)


def _key_in_8_bits(key: int | tuple[int, ...], depth: int) -> int | tuple[int, ...]:
    """Pillow scales a PNG's pixels to 8 bits, but not the colour that marks them transparent."""
    if isinstance(key, tuple):
        return tuple(part >> 8 for part in key) if depth == 16 else key
    return key * 255 // (2**depth - 1) if key < 2**depth else key
