"""Bitmaps and rendered PDF pages: upright, in sRGB, and reduced to what a line can show."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from stippler.plugin import Array, Pixels, Source, StipplerError, Wanted, importing
from stippler_plugins.readers import input_limits
from stippler_plugins.readers.pictures import colour_spaces, jpeg, pdf, tiff
from stippler_plugins.readers.signatures import is_packed

MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"RIFF", *tiff.MARKS)
FORMATS = ("PNG", "JPEG", "WEBP", "AVIF", "BMP", "GIF", "PPM", "ICO", "JPEG2000", "TGA")
DEEP_MODES = ("I", "F", "I;16", "I;16L", "I;16B", "I;16N")
RESOLUTIONS = ("resolution", "jfif_density", "aspect", "dpi")  # Pillow's keys, with a unit or none
NEARLY_SQUARE, MOST_OBLONG = 1.02, 4.2  # a pixel's sides beyond these are rounding, or a mistake
PORTRAIT_MATTE = "urn:com:apple:photo:2018:aux:portraiteffectsmatte"  # in an iPhone's HEIC
QUARTER_TURNS = (5, 6, 7, 8)  # of the EXIF orientations


def is_pdf(data: bytes) -> bool:
    is_other = data.startswith(MARKS) or is_packed(data)
    return b"%PDF-" in data[:1024] and not is_other


def read(source: Source, wanted: Wanted) -> Pixels:
    if is_pdf(source.data):
        pixels = _pixels(pdf.first_page(source, wanted.pixels), source, wanted)
        return replace(pixels, strokes=partial(pdf.strokes, source.data))
    try:
        with _our_limits(), tiff.quietly(), warnings.catch_warnings(action="ignore"):
            image = _open(source)
            mattes = image.info.get("aux", {}).get(PORTRAIT_MATTE)
            pixels = _pixels(image, source, wanted)
            return _with_matte(pixels, source, mattes[0]) if mattes else pixels
    except (OSError, ValueError, SyntaxError, EOFError, RuntimeError, IndexError) as error:
        reason = "" if isinstance(error, UnidentifiedImageError) else f" ({error})"
        raise StipplerError(
            f"{source.name} is damaged, or is no picture or mesh that stippler knows{reason}. "
            "Save it again as PNG or JPEG, or as STL."
        ) from error


@contextmanager
def _our_limits() -> Iterator[None]:
    """In place of Pillow's, which refuse large photographs and long editing histories."""
    from PIL import PngImagePlugin as png

    theirs = Image.MAX_IMAGE_PIXELS, png.MAX_TEXT_CHUNK, png.MAX_TEXT_MEMORY
    Image.MAX_IMAGE_PIXELS = None
    png.MAX_TEXT_CHUNK = png.MAX_TEXT_MEMORY = input_limits.METADATA_BYTES
    try:
        yield
    finally:
        Image.MAX_IMAGE_PIXELS, png.MAX_TEXT_CHUNK, png.MAX_TEXT_MEMORY = theirs


def _open(source: Source) -> Image.Image:
    data, formats = source.data, list(FORMATS)
    if data.startswith(tiff.MARKS):
        return tiff.opened(source)
    if data[4:8] == b"ftyp" and b"avif" not in data[8:32]:
        with importing("pi-heif", "Reading HEIC"):
            import pi_heif

        pi_heif.register_heif_opener()
        formats = ["HEIF"]
    image = Image.open(io.BytesIO(data), formats=formats)
    input_limits.check_pixels(source.name, image.width, image.height)
    if image.format == "JPEG":
        return Image.open(io.BytesIO(jpeg.completed(data)), formats=["JPEG"])
    return image


def _with_matte(pixels: Pixels, source: Source, number: int) -> Pixels:
    """The picture is of use without it, so one that is damaged or does not fit is left out."""
    import pi_heif

    try:
        image = pi_heif.open_heif(io.BytesIO(source.data)).get_aux_image(number)
        input_limits.check_pixels(source.name, *image.size)
        matte = Pixels.from_array(np.asarray(image.to_pillow().convert("L"))).colour[:, :, 0]
    except (ValueError, RuntimeError, EOFError, StipplerError):
        return pixels
    aspects = [each.shape[0] / each.shape[1] for each in (matte, pixels.colour)]
    return replace(pixels, matte=matte) if max(aspects) < NEARLY_SQUARE * min(aspects) else pixels


def _pixels(image: Image.Image, source: Source, wanted: Wanted) -> Pixels:
    sides, tall = sorted(image.size), _pixel_height(image)
    codes = colour_spaces.codes_of(source.data)
    image.draft(None, _within(image.size, wanted.pixels))  # JPEG can decode at a lower scale
    key = image.info.get("transparency")
    if image.format == "PNG" and key is not None and image.mode in ("L", "RGB"):
        image.info["transparency"] = _key_in_8_bits(key, depth=source.data[24])
    profile = None if codes else image.info.get("icc_profile")
    ImageOps.exif_transpose(image, in_place=True)
    width, height = sides if image.width < image.height else sides[::-1]
    size = round(width * max(1 / tall, 1)), round(height * max(tall, 1))
    reduced = _within(size, wanted.pixels)
    from_array = partial(Pixels.from_array, name=source.name, pixels=wanted.pixels)
    if image.mode in DEEP_MODES:
        # Pillow's own conversion would clip these to white.
        values = np.asarray(image)
        grey = from_array(values).colour
        alpha = None if key is None else from_array(values != key).colour[:, :, 0]
        grey = colour_spaces.in_usual_range(grey, *codes) if codes else grey
        alpha = None if alpha is None else _resized(alpha, reduced)
        return Pixels(_resized(grey[:, :, 0], reduced)[:, :, None], alpha, size)
    if image.has_transparency_data:
        image = image.convert("RGBA")
    elif image.mode not in ("L", "RGB", "CMYK"):
        image = image.convert("L" if image.mode == "1" else "RGB")
    image = image.resize(reduced, Image.Resampling.BILINEAR, reducing_gap=2)
    if profile and image.mode in (("CMYK",) if wanted.stored_values else ("CMYK", "RGB", "RGBA")):
        image = colour_spaces.in_srgb(image, profile)
    if image.mode == "CMYK":
        image = image.convert("RGB")
    pixels = replace(from_array(np.asarray(image)), size=size)
    if codes:
        return replace(pixels, colour=colour_spaces.in_usual_range(pixels.colour, *codes))
    return pixels


def _pixel_height(image: Image.Image) -> float:
    """Over its width, once upright. A fax has fewer pixels to the inch one way than the other."""
    exif = image.getexif()
    stated: list[Any] = [*map(image.info.get, RESOLUTIONS), tuple(map(exif.get, tiff.RESOLUTIONS))]
    for pair in filter(None, stated):
        if all(isinstance(each, Real) and float(each) > 0 for each in pair):
            ratio = float(pair[0]) / float(pair[1])
            if NEARLY_SQUARE < max(ratio, 1 / ratio) <= MOST_OBLONG:
                return 1 / ratio if exif.get(tiff.ORIENTATION) in QUARTER_TURNS else ratio
    return 1


def _resized(values: Array, sides: tuple[int, int]) -> Array:
    image = Image.fromarray(np.ascontiguousarray(values, np.float32))
    return np.array(image.resize(sides, Image.Resampling.BILINEAR))


def _within(size: tuple[int, ...], longest: int) -> tuple[int, int]:
    """The width and height, reduced until neither is over `longest`."""
    longest = min(longest, max(size))
    width, height = (max(round(side * longest / max(size)), 1) for side in size)
    return width, height


def _key_in_8_bits(key: int | tuple[int, ...], depth: int) -> int | tuple[int, ...]:
    """Pillow scales a PNG's pixels to 8 bits, but not the colour that marks them transparent."""
    if isinstance(key, tuple):
        return tuple(part >> 8 for part in key) if depth == 16 else key
    return key * 255 // (2**depth - 1) if key < 2**depth else key
