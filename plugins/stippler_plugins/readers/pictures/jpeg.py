"""Telling a JPEG that lacks only its end marker from one that lacks rows."""

import io

from PIL import Image

END = b"\xff\xd9"
FILLER = b"\x5a\xa5\x3c" * 20  # arbitrary scan data, with no marker in it


def _decoded(data: bytes, in_full: bool = False) -> Image.Image:
    """Unless `in_full`, at an eighth of the size, which is quick."""
    image = Image.open(io.BytesIO(data), formats=["JPEG"])
    if not in_full:
        image.draft(None, (1, 1))
    image.load()
    return image


def completed(data: bytes) -> bytes:
    """With an end marker. Raises `ValueError` if the decoder would have to make rows up."""
    body = data.removesuffix(END)
    if END in data[data.rfind(b"\xff\xda") :] and len(body) == len(data):
        return data  # it is ended, and other data follows, as a phone's moving picture does
    small = _decoded(body + END)
    corner = small.crop((small.width - 1, small.height - 1, *small.size)).tobytes()
    # A decoder that meets the end too early fills the rest with middle grey.
    if len(body) < len(data) and not set(corner) <= {127, 128}:
        return data
    # Appended bytes change the picture only if scan data is missing. A progressive JPEG needs the
    # end marker, and is decoded in full, as its last scans change only fine detail.
    progressive = bool(small.info.get("progressive"))
    plain, fed = (body + END, body + FILLER + END * progressive)
    if _decoded(plain, progressive).tobytes() != _decoded(fed, progressive).tobytes():
        raise ValueError("it is cut short")
    return plain
