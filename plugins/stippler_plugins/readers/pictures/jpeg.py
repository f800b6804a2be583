"""Telling a JPEG that lacks only its end marker from one that lacks rows."""

import io

from PIL import Image

END = b"\xff\xd9"
FILLER = b"\x5a\xa5\x3c" * 20  # stands for data; it holds no marker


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
    # Only a decoder that is still hungry reads what follows. A progressive one waits for the
    # marker, and its last passes change only fine detail.
    progressive = bool(small.info.get("progressive"))
    plain, fed = (body + END, body + FILLER + END * progressive)
    if _decoded(plain, progressive).tobytes() != _decoded(fed, progressive).tobytes():
        raise ValueError("it is cut short")
    return plain
