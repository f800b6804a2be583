"""The first page of a PDF, as logos often come."""

import contextlib
import threading

from PIL import Image

from stippler.plugin import Array, Source, StipplerError, importing
from stippler_plugins.readers.pictures import curves

PDFIUM = threading.Lock()  # it must not be entered by two threads at once


def strokes(data: bytes) -> list[Array]:
    """Of a file whose first page has been rendered."""
    import pypdfium2

    with PDFIUM, contextlib.closing(pypdfium2.PdfDocument(data)) as document:
        return curves.of_pdf(document[0])


def first_page(source: Source, longest: int) -> Image.Image:
    with importing("pypdfium2", "Reading PDF"):
        import pypdfium2

    with PDFIUM:
        try:
            document = pypdfium2.PdfDocument(source.data)
        except pypdfium2.PdfiumError as error:
            cause = "has a password" if "password" in str(error).lower() else "is not a whole PDF"
            raise StipplerError(f"{source.name} {cause}. Export it again, or as PNG.") from None
        try:
            page = document[0]
            if len(document) > 1:
                source.warnings.append(f"Only the first of its {len(document)} pages is drawn.")
            # The sides are rounded up, so the longer must stay just below a whole number.
            bitmap = page.render(scale=(longest - 0.01) / max(page.get_size()))
            image: Image.Image = bitmap.to_pil().convert("RGB")
            return image
        except pypdfium2.PdfiumError as error:
            raise StipplerError(f"{source.name} is damaged ({error}). Export it again.") from None
        finally:
            document.close()
