import io
import struct
import zlib

import numpy as np
import pytest
from helpers import letter_f
from PIL import Image, ImageCms
from scipy import ndimage
from stages import darkness_of, read_picture

import stippler
from stippler.common.images import luma
from stippler.contracts.source import Source
from stippler.pipeline.read.sources import open_file

F = letter_f()
GREY = Image.fromarray((F * 255).astype(np.uint8))


def encoded(image, kind="PNG", **options):
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return stream.getvalue()


def shown(data, name="picture.JPG"):
    source = Source(name, data)
    return luma(read_picture(source).on(1))


def png(width, height, depth, colour, rows, **chunks):
    """Pillow cannot write every kind."""
    header = struct.pack(">IIBBBBB", width, height, depth, colour, 0, 0, 0)
    parts = {"IHDR": header, **chunks, "IDAT": zlib.compress(rows), "IEND": b""}
    bodies = [name.encode() + data for name, data in parts.items()]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(b) - 4) + b + struct.pack(">I", zlib.crc32(b)) for b in bodies
    )


def black_on_clear(mode):
    image = Image.new("RGBA", GREY.size)
    image.putalpha(GREY.point(lambda value: 255 - value))
    return image.convert(mode)


KINDS = {
    **{
        kind: encoded(GREY.convert("RGB"), kind) for kind in ("JPEG", "WEBP", "AVIF", "BMP", "TIFF")
    },
    **{mode: encoded(GREY.convert(mode)) for mode in ("1", "P", "L", "RGB")},
    **{mode: encoded(black_on_clear(mode)) for mode in ("RGBA", "LA")},
    "palette alpha": encoded(black_on_clear("RGBA").quantize()),
    "colour key": encoded(GREY.point(lambda value: value // 5), transparency=51),
    "16-bit": encoded(Image.fromarray((F * 65535).astype(np.uint16))),
    "16-bit key": encoded(Image.fromarray((F * 900).astype(np.uint16)), transparency=900),
    "float": encoded(Image.fromarray(F.astype(np.float32)), "TIFF"),
    "float to 255": encoded(Image.fromarray(255 * F.astype(np.float32)), "TIFF"),
    "CMYK": encoded(GREY.convert("CMYK"), "JPEG"),
    "animated": encoded(GREY, "GIF", save_all=True, append_images=[GREY.rotate(180)]),
    "broken profile": encoded(GREY.convert("RGB"), icc_profile=b"nonsense"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_shows_the_same_letter_whatever_its_suffix(kind):
    assert abs(shown(KINDS[kind], "Зима 冬.STL" if kind == "L" else "a.JPG") - F).mean() < 0.01


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(
    ("kind", "dtype"), [("JPEG", np.uint8), ("TIFF", np.uint8), ("TIFF", np.uint16)]
)
def test_all_orientations_come_upright(orientation, kind, dtype):
    stored = [
        F,
        F[:, ::-1],
        F[::-1, ::-1],
        F[::-1],
        F.T,
        np.rot90(F),
        F[::-1, ::-1].T,
        np.rot90(F, -1),
    ]
    exif = Image.Exif()
    exif[0x0112] = orientation
    image = Image.fromarray((stored[orientation - 1] * np.iinfo(dtype).max).astype(dtype))
    assert abs(shown(encoded(image, kind, exif=exif)) - F).mean() < 0.01


def test_middle_greys_and_keys_at_every_depth():
    assert shown(encoded(Image.fromarray(np.full((2, 2), 16384, np.uint16))))[
        0, 0
    ] == pytest.approx(0.25, abs=1e-3)
    assert shown(png(4, 1, 2, 0, b"\0\x1b", tRNS=b"\0\2"))[0] == pytest.approx([0, 1 / 3, 1, 1])
    deep = png(2, 1, 16, 2, b"\0" + b"\x40\x00" * 3 + b"\x80\x00" * 3, tRNS=b"\x80\x00" * 3)
    assert shown(deep)[0] == pytest.approx([0.25, 1], abs=0.01)


def test_a_colour_profile_is_applied():
    # The same profile with red and blue exchanged, and no longer called sRGB.
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"....").replace(b"bXYZ", b"rXYZ").replace(b"....", b"bXYZ")
    swapped = swapped.replace("sRGB".encode("utf-16-be"), "sBGR".encode("utf-16-be"))
    data = encoded(Image.new("RGB", (2, 2), "red"), icc_profile=swapped)
    assert shown(data)[0, 0] == pytest.approx(0.114, abs=0.02)
    assert luma(read_picture(Source("a", data), stored_values=True).colour)[0, 0] == pytest.approx(
        0.299
    )


def test_an_svg_is_drawn_without_what_it_links_to(tmp_path):
    Image.new("L", (8, 8)).save(tmp_path / "black.png")
    logo = f"""<svg xmlns="http://www.w3.org/2000/svg" width="4cm" height="2cm" viewBox="0 0 4 2">
        <rect width="1" height="2"/><image href="{tmp_path}/black.png" x="2" width="2" height="2"/>
        </svg>"""
    found = shown(logo.encode(), "logo.svg")
    assert found.shape[1] == pytest.approx(2 * found.shape[0], rel=0.01)
    assert found.mean() == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (png(60000, 60000, 8, 0, b""), "Scale it down"),
        (KINDS["JPEG"][:700], "damaged"),
        (b"<svg", "not an SVG"),
        (b"hello", "no picture"),
    ],
    ids=["huge", "cut short", "bad svg", "text"],
)
def test_a_bad_picture_gets_a_message(data, words):
    with pytest.raises(stippler.StipplerError, match=words):
        shown(data)


def test_a_large_photograph_is_reduced_as_it_is_read():
    found = shown(encoded(GREY.resize((6000, 4500)), "JPEG"))
    assert found.shape == (1536, 2048) and found.mean() == pytest.approx(F.mean(), abs=0.005)


def darkness(picture, **settings):
    data = (
        picture
        if isinstance(picture, bytes)
        else encoded(Image.fromarray(np.uint8(np.clip(picture, 0, 1) * 255)))
    )
    pixels = read_picture(Source("a.png", data))
    return darkness_of(Source("a.png", data), 3 / pixels.colour.shape[1], **settings)


def test_tone_flags():
    greys = np.array([[0.0, 0.4, 0.8, 1.0]])
    assert darkness(greys, tone="linear")[0] == pytest.approx([1, 0.6, 0.2, 0])
    assert darkness(greys, tone="linear", gamma=2)[0] == pytest.approx([1, 0.36, 0.04, 0])
    assert darkness(greys, tone="linear", invert=True)[0] == pytest.approx([0, 0.4, 0.8, 1])
    assert darkness(greys, tone="linear", white=0.8)[0] == pytest.approx([1, 0.5, 0, 0], abs=1e-6)


def test_invert_keeps_a_clear_background_empty():
    logo = Image.new("RGBA", GREY.size, "white")
    logo.putalpha(black_on_clear("RGBA").getchannel("A"))
    found = darkness(encoded(logo), invert=True)
    assert not found[F == 1].any() and found[F == 0].min() > 0.7


@pytest.mark.parametrize(
    ("paper", "shade", "grain"), [(250 / 255, 0, 0), (0.75, 0.12, 0.02), (0.78, 0.38, 0.01)]
)
def test_auto_tone_drops_grey_uneven_paper_and_specks(paper, shade, grain):
    letter = np.kron(F, np.ones((4, 4)))
    scan = (paper - shade * np.linspace(0, 1, 320)) * (0.3 + 0.7 * letter)
    scan += np.random.default_rng(0).normal(0, grain, scan.shape)
    scan[200, 250] = 0.3
    found = darkness(scan)
    assert not found[ndimage.distance_transform_edt(letter) > 4].any()
    assert found[letter == 0].mean() > 0.85


def test_the_reference_pictures_read_as_a_viewer_shows_them(reference):
    def read(name):
        return luma(read_picture(open_file(reference / "formats" / name)).on(1))

    for folder in ("images", "pngsuite"):
        for path in (reference / "formats" / folder).iterdir():
            assert np.ptp(read(path)) > 1e-3 or path.name == "s01n3p01.png", path.name
    assert abs(read("exif/Landscape_1.jpg") - read("exif/Landscape_6.jpg")).mean() < 0.02
    assert abs(read("images/grey16_be.tif") - read("images/grey16_le.tif")).max() == 0
    assert read("images/rgb8.heic").shape == (128, 128)
    for name in ("tbbn0g04", "tbbn2c16", "tbbn3p08"):
        assert read(f"pngsuite/{name}.png")[0, 0] == 1
