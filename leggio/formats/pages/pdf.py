"""The pages of a PDF, through PDFium, which only one thread may use at a time."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from leggio.base.errors import BadFileError
from leggio.base.files import open_file

if TYPE_CHECKING:
    from PIL.Image import Image

_lock = threading.Lock()


def is_pdf(path: Path) -> bool:
    with open_file(path) as file:
        return b"%PDF" in file.read(1024)


def count_pdf_pages(path: Path) -> int:
    with _opened(path) as document:
        return len(document)


def render_pdf_page(path: Path, number: int, size_px: tuple[int, int]) -> "Image":
    """Counted from 0, and fitted to the size."""
    with _opened(path) as document, closing(document[number]) as page:
        scale = min(room / length for room, length in zip(size_px, page.get_size(), strict=True))
        with closing(page.render(scale)) as bitmap:
            image: Image = bitmap.to_pil().copy()
            return image


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import pypdfium2  # noqa: PLC0415 - other scores open without it

    with open_file(path) as file, _lock:
        try:
            with closing(pypdfium2.PdfDocument(file)) as document:
                yield document
        except pypdfium2.PdfiumError as error:
            cause = (
                "locked by a password" if error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD else "damaged or cut off"
            )
            raise BadFileError(path, f"the PDF is {cause}", "Save or copy it again") from error
