"""The rarer kinds of picture, read as a viewer shows them."""

import base64
import gzip
import io

import numpy as np
import pytest
import resvg_py
import tifffile
from helpers import letter_f
from PIL import Image, PngImagePlugin

import stippler
from stippler.common.images import luma
from stippler.contracts.reader import Wanted
from stippler.contracts.source import Source
from stippler.pipeline.read import read_source

TONES = 0.8 * letter_f() + np.linspace(0, 0.2, 80)


def shown(data):
    reading = read_source(Source("a", data), Wanted(pixels=320))  # small, so that it is quick
    return luma(reading.content.on(1)), list(reading.warnings)


def encoded(values, kind, **options):
    stream = io.BytesIO()
    Image.fromarray(np.uint8(values * 255 + 0.5)).save(stream, kind, **options)
    return stream.getvalue()


def tiff(values, dtype, photometric, full=None, **options):
    full = full or (1 if dtype[0] == "f" else np.iinfo(dtype).max)
    stream, stored = io.BytesIO(), (values * full + 0.5 * (dtype[0] != "f")).astype(dtype)
    tifffile.imwrite(stream, stored, photometric=photometric, **options)
    return stream.getvalue()


def twelve_bits(values):
    bits = np.unpackbits((values * 4095).astype(">u2")[:, :, None].view("u1"), axis=2)[:, :, 4:]
    stream = io.BytesIO(
        tiff(np.packbits(bits.reshape(len(bits), -1), axis=1), "u1", "minisblack", 1)
    )
    with tifffile.TiffFile(stream) as file:
        file.pages.first.tags["BitsPerSample"].overwrite(12)
        file.pages.first.tags["ImageWidth"].overwrite(values.shape[1])
    return stream.getvalue()


BLACK, NONE, DARK = np.zeros_like(TONES), np.zeros((*TONES.shape, 3)), 1 - TONES
RGB, ALPHA = np.dstack([TONES] * 3), {"extrasamples": ["unassalpha"]}
TIFFS = {
    **{
        f"{dtype} {kind}": tiff(values, dtype, kind)
        for dtype in ("u1", "u2", "u4", "f2", "f4", "f8")
        for kind, values in (("minisblack", TONES), ("miniswhite", DARK), ("rgb", RGB))
    },
    **{f"signed {t}": tiff(1.99 * TONES - 1, t, "minisblack") for t in ("i1", "i2", "i4")},
    "32 bits that run to 255": tiff(TONES, "i4", "minisblack", 255),
    "signed, to 255, overshooting": tiff(
        np.where(TONES.min() == TONES, -0.02, TONES), "i2", "minisblack", 255
    ),
    "floats that run to 255": tiff(RGB, "f4", "rgb", 255),
    "a highlight": tiff(np.where(TONES == 1, 6, TONES), "f4", "minisblack"),
    "12 bits": twelve_bits(TONES),
    "big, big-endian": tiff(DARK, "u2", "miniswhite", bigtiff=True, byteorder=">"),
    "LZW in planes": tiff(
        np.array([TONES] * 3), "f4", "rgb", compression="lzw", planarconfig="separate"
    ),
    "turned": tiff(np.rot90(TONES), "u2", "minisblack", extratags=[(274, "H", 1, 6)]),
    "grey with alpha": tiff(np.dstack([BLACK, DARK]), "u2", "minisblack", **ALPHA),
    "white is zero with alpha": tiff(np.dstack([BLACK + 1, DARK]), "u1", "miniswhite", **ALPHA),
    "premultiplied": tiff(
        np.dstack([np.maximum(TONES - 0.1, 0), BLACK + 0.9]),
        "u2",
        "minisblack",
        extrasamples=["assocalpha"],
    ),
    "a spare channel": tiff(
        np.dstack([TONES, BLACK]), "u2", "minisblack", extrasamples=["unspecified"]
    ),
    "CMYK with alpha": tiff(np.dstack([NONE, BLACK + 1, DARK]), "u1", "separated", **ALPHA),
    "deep CMYK": tiff(np.dstack([NONE, DARK]), "u2", "separated"),
}


@pytest.mark.parametrize("name", TIFFS)
def test_every_tiff_shows_the_same_tones(name):
    assert abs(shown(TIFFS[name])[0] - TONES).mean() < 0.01


NOISY = np.clip(
    np.kron(TONES, np.ones((2, 2))) + np.random.default_rng(0).normal(0, 0.05, (120, 160)), 0, 1
)


@pytest.mark.parametrize(
    "options", [{}, {"progressive": True}, {"restart_marker_rows": 1}], ids=str
)
def test_a_jpeg_may_lack_its_end_marker_but_not_its_rows(options):
    whole = encoded(np.dstack([NOISY] * 3), "JPEG", **options)
    for data in (whole[:-2], whole + b"more \xff\xd8 data"):
        assert np.array_equal(shown(data)[0], shown(whole)[0])
    cuts = [whole[: len(whole) * tenths // 10] for tenths in (3, 6, 9)]
    if "progressive" not in options:
        cuts += [whole[: len(whole) // 2] + whole[-2:], whole[:-40]]
    if "restart_marker_rows" in options:
        cuts.append(whole[: whole.index(b"\xff\xd3")])
    for data in cuts:
        with pytest.raises(stippler.StipplerError, match="damaged"):
            shown(data)


def test_a_jpeg_that_ends_in_middle_grey_is_whole():
    grey = np.full((40, 40), 128 / 255)
    assert shown(encoded(grey, "JPEG"))[0] == pytest.approx(grey, abs=0.01)


def test_a_png_with_a_long_editing_history():
    info = PngImagePlugin.PngInfo()
    info.add_itxt("XML:com.adobe.xmp", "<rdf:li/>" * 300_000, zip=True)
    assert abs(shown(encoded(TONES, "PNG", pnginfo=info))[0] - TONES).max() < 0.01


def test_a_pdf_gives_its_first_page():
    second = Image.new("L", (9, 9))
    found, warnings = shown(encoded(TONES, "PDF", save_all=True, append_images=[second]))
    small = np.asarray(Image.fromarray(found).resize((80, 60), Image.Resampling.BOX))
    assert abs(small - TONES).mean() < 0.02 and warnings == [
        "Only the first of its 2 pages is drawn."
    ]
    with pytest.raises(stippler.StipplerError, match="not a whole PDF"):
        shown(encoded(TONES, "PDF")[:300])


def svg(inside, width=80, height=60):
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width}" height="{height}">{inside}</svg>'
    ).encode()


def image(data, kind, size='width="80" height="60"'):
    return svg(
        f'<image {size} xlink:href="data:{kind};base64,{base64.encodebytes(data).decode()}"/>'
    )


EMBEDDED = {
    **{
        kind: image(encoded(TONES, kind), f"image/{kind.lower()}")
        for kind in ("GIF", "BMP", "TIFF")
    },
    "mislabelled, at its own size": image(encoded(TONES, "JPEG"), "image/png", ""),
    "svg": image(image(encoded(TONES, "GIF"), "image/gif"), "image/svg+xml"),
    "zipped": gzip.compress(image(encoded(TONES, "PNG"), "image/png")),
    "10 MB": image(encoded(TONES, "PNG") + bytes(9_000_000), "image/png"),
}


@pytest.mark.parametrize("name", EMBEDDED)
def test_any_picture_within_an_svg_is_drawn(name):
    found, warnings = shown(EMBEDDED[name])
    assert found.mean() == pytest.approx(TONES.mean(), abs=0.01) and not warnings


@pytest.mark.parametrize(
    ("inside", "words"),
    [
        ('<image width="80" height="60" href="{black}"/>', "black.png, which is left out"),
        ('<use xlink:href="other.svg#a"/>', "other.svg"),
        ('<image width="80" height="60" href="data:image/png;base64,AAAA"/>', "cannot be read"),
        ("<flowRoot><flowPara>words</flowPara></flowRoot>", "flowed text"),
        ("nested", "black.png, which is left out"),
    ],
)
def test_what_an_svg_cannot_show_is_named(tmp_path, inside, words):
    Image.new("L", (8, 8)).save(black := tmp_path / "black.png")
    data = svg(inside.format(black=black))
    if inside == "nested":
        data = image(svg(f'<image width="80" height="60" href="{black}"/>'), "image/svg+xml")
    found, (warning,) = shown(data)
    assert found.min() == 1 and words in warning
    (tmp_path / "a.svg").write_bytes(data)
    with pytest.raises(stippler.StipplerError, match=f"^a.svg: .*{words}.*blank"):
        stippler.draw(tmp_path / "a.svg", tone="linear")


@pytest.mark.parametrize(
    "style",
    [
        "fill:rgb(0 0 0 / 40%)",
        "--a:#999;--b:var(--a);fill:var(--b)",
        "fill:var(--c, #999)",
        "fill:#999;fill:color(display-p3 0.6 0.6 0.6)",
    ],
)
def test_newer_css_colours(style):
    found, warnings = shown(svg(f'<rect width="80" height="60" style="{style}"/>'))
    assert found.mean() == pytest.approx(0.6, abs=0.01) and not warnings
    assert "oklch()" in shown(svg('<rect width="9" height="9" fill="oklch(1 0 0)"/>'))[1][0]


def test_text_needs_no_namespace_and_may_have_a_line_height():
    wanted = lettering('font-family="serif"')[0]
    text = '<text y="45" style="font: 40px/1.2 serif">Hill</text>'
    assert np.array_equal(shown(f'<svg width="80" height="60">{text}</svg>'.encode())[0], wanted)


def lettering(attributes, before="", text="Hill"):
    return shown(svg(f'{before}<text y="45" font-size="40" {attributes}>{text}</text>'))


def test_text_is_drawn_in_a_font_of_its_family():
    generic = {
        kind: lettering(f'font-family="{kind}"') for kind in ("sans-serif", "serif", "monospace")
    }
    assert all(found.mean() < 0.97 for found, _ in [*generic.values(), lettering("")])
    if any(warnings for _, warnings in generic.values()):
        pytest.skip("no usual font is installed")
    for kind, font, (found, warnings) in [
        ("sans-serif", "Absent-Bold", lettering('font-family="Absent-Bold"')),
        (
            "serif",
            "Absent Garamond 3",
            lettering('style="font-family:Absent Garamond 3;fill:#000"'),
        ),
        (
            "serif",
            "Absent",
            lettering('class="a"', "<style>.a {font: 40px 'Absent', serif}</style>"),
        ),
        ("monospace", "Absent Mono", lettering("font-family=\"'Absent Mono'\"")),
    ]:
        assert np.array_equal(found, generic[kind][0]), font
        assert len(warnings) == 1 and f"font {font} is not installed" in warnings[0]
    assert not lettering('font-family="serif"', '<path style="font-family:Absent" d="M0 0"/>')[1]


def test_text_is_drawn_with_no_font_installed_and_lacking_letters_are_named(monkeypatch):
    draw = resvg_py.svg_to_bytes
    monkeypatch.setattr(
        resvg_py, "svg_to_bytes", lambda **given: draw(**given, skip_system_fonts=True)
    )
    found, (fonts, letters) = lettering("", text="Hi冬")
    assert found.mean() < 0.97 and "No usual font" in fonts and "letters 冬." in letters


def oblong(kind, dpi, **options):
    """A disc, on a square page whose pixels are twice as high as they are wide."""
    y, x = np.mgrid[-1:1:60j, -1:1:120j]
    if kind == "deep":
        stream = io.BytesIO()
        tifffile.imwrite(stream, np.uint16(np.hypot(x, y) > 0.8) * 65535, resolution=dpi)
        return stream.getvalue()
    return encoded(np.hypot(x, y) > 0.8, kind, dpi=dpi, **options)


@pytest.mark.parametrize("kind", ["TIFF", "deep", "PNG", "JPEG", "BMP"])
def test_two_resolutions_give_a_round_disc(kind):
    found, _ = shown(oblong(kind, (200, 100)))
    assert found.shape == (120, 120) and abs(found - found.T).mean() < 0.02
    assert shown(oblong(kind, (72, 1)))[0].shape == (60, 120), "that is a mistake, and no fax"


@pytest.mark.parametrize("kind", ["JPEG", "WEBP", "AVIF"])
def test_two_resolutions_may_be_in_the_exif_alone(kind):
    exif = Image.Exif()
    exif[282], exif[283] = 200, 100
    assert shown(oblong(kind, (0, 0), exif=exif))[0].shape == (120, 120)


@pytest.mark.parametrize("kind", ["TIFF", "JPEG"])
def test_oblong_pixels_turn_with_their_picture(kind):
    exif = Image.Exif()
    exif[274] = 6
    assert shown(oblong(kind, (150, 100), exif=exif))[0].shape == (120, 90)


def in_high_range(tones, curve):
    """With white at 203 nits."""
    nits = 203 * np.where(tones < 0.04045, tones / 12.92, ((tones + 0.055) / 1.055) ** 2.4)
    if curve == 16:
        power = (nits / 1e4) ** (2610 / 16384)
        return ((3424 + 2413 * 32 * power) / (4096 + 2392 * 32 * power)) ** (2523 / 32)
    scene = (nits / 1000) ** (1 / 1.2)
    bright = 0.17883277 * np.log(np.maximum(12 * scene - 0.28466892, 1e-9)) + 0.55991073
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), bright)


@pytest.mark.parametrize("curve", [16, 18], ids=["PQ", "HLG"])
@pytest.mark.parametrize("kind", ["AVIF", "PNG"])
def test_high_range_curves_are_converted(kind, curve):
    steps = np.kron([[0, 0.25, 0.5, 0.75, 1]], np.ones((16, 16)))
    stored = np.dstack([in_high_range(steps, curve)] * 3)
    if kind == "PNG":
        about = PngImagePlugin.PngInfo()
        about.add(b"cICP", bytes([9, curve, 0, 1]))
        data = encoded(stored, kind, pnginfo=about)
    else:
        head, mark, rest = encoded(stored, kind, quality=100).partition(b"colrnclx")
        data = head + mark + bytes([0, 9, 0, curve]) + rest[4:]
    assert abs(shown(data)[0] - steps).max() < 0.02


def test_a_damaged_tiff_is_refused_in_silence_by_one_decoder(capfd, monkeypatch):
    monkeypatch.setattr(tifffile, "TiffFile", lambda *_: pytest.fail("a second decoder got it"))
    data = bytearray(encoded(np.dstack([TONES] * 3), "TIFF", compression="tiff_lzw"))
    data[40:120] = b"\xff" * 80
    with pytest.raises(stippler.StipplerError, match="damaged"):
        shown(bytes(data))
    assert not capfd.readouterr().err
