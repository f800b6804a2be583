"""Telling XML from other bytes, without the libraries that parse it."""


def is_markup(data: bytes) -> bool:
    """In UTF-8, UTF-16 or UTF-32."""
    return data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
