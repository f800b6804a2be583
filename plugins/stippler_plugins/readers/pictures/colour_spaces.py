"""Conversion to sRGB, from an ICC profile or from the PQ and HLG curves of HDR (ITU-R BT.2100)."""

import io
import re

import numpy as np
from PIL import Image

from stippler.plugin import Array

PQ, HLG, WIDE_COLOURS = 16, 18, 9  # the codes of ITU-T H.273 for two curves and for BT.2020
WHITE_NITS = 203  # of paper or a white shirt, by ITU-R BT.2408
HLG_NITS, HLG_GAMMA = 1000, 1.2  # of the screen that HLG is meant for
FROM_WIDE = np.array(
    [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]], np.float32
)
PEAK_PERCENTILE = 99.5  # brighter glints are clipped
SEARCHED = 1 << 16  # bytes; the codes come before the pixels


def in_srgb(image: Image.Image, profile: bytes) -> Image.Image:
    """Colours as an embedded ICC profile means them."""
    from PIL import ImageCms

    try:
        own = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if "srgb" in ImageCms.getProfileDescription(own).lower():
            return image
        mode = "RGBA" if image.mode == "RGBA" else "RGB"
        srgb = ImageCms.createProfile("sRGB")
        return ImageCms.profileToProfile(image, own, srgb, outputMode=mode) or image
    except (OSError, ImageCms.PyCMSError):
        return image  # as viewers do with a profile that is damaged or does not fit


def codes_of(data: bytes) -> tuple[int, int] | None:
    """Those of its colours and its curve, if an AVIF, HEIC or PNG file is HDR."""
    head, found = data[:SEARCHED], None
    if data[4:8] == b"ftyp":
        # The first is the picture's own. A later one may be that of a gain map.
        box = re.search(rb"(?s)colr(?:nclx\0(.)\0(.)|prof|rICC)", head)
        found = box if box and box[1] else None
    elif data.startswith(b"\x89PNG"):
        found = re.search(rb"(?s)\0\0\0\x04cICP(.)(.)", head.partition(b"IDAT")[0])
    return (found[1][0], found[2][0]) if found and found[2][0] in (PQ, HLG) else None


def in_usual_range(colour: Array, primaries: int, curve: int) -> Array:
    """Rows of pixels from 0 to 1. Highlights above white are rolled off, as Reinhard's are."""
    light = (_pq_nits(colour) if curve == PQ else _hlg_nits(colour)) / WHITE_NITS
    if primaries == WIDE_COLOURS and colour.shape[2] == 3:
        light = np.maximum(light @ FROM_WIDE.T, 0)
    brightest = light.max(axis=2, keepdims=True)
    peak = max(float(np.percentile(brightest, PEAK_PERCENTILE)), 1)
    light = np.minimum(light * (1 + brightest / peak**2) / (1 + brightest), 1)
    encoded = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.asarray(encoded)


def _pq_nits(signal: Array) -> Array:
    power = signal ** (1 / 78.84375)
    share = np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)
    return np.asarray(10_000 * share ** (1 / 0.1593017578125))


def _hlg_nits(signal: Array) -> Array:
    bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    scene = np.where(signal <= 0.5, signal**2 / 3, bright)
    return np.asarray(HLG_NITS * scene * scene.mean(axis=2, keepdims=True) ** (HLG_GAMMA - 1))
