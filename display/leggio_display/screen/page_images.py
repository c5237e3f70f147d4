"""Decodes pictures of pages ahead of the turn, on a thread of their own."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from PIL import Image, ImageOps

from leggio.base.errors import LeggioError
from leggio.formats.pages.pdf import is_pdf, render_pdf_page

_PAGES_AROUND = (0, 1, -1, 2)


class PageImageCache:
    def __init__(self, paths: Sequence[Path], size_px: tuple[int, int]) -> None:
        self._paths, self._size_px = paths, size_px
        self._worker = ThreadPoolExecutor(1, "page-images")
        self._pages: dict[int, Future[Image.Image | None]] = {}

    def fetch(self, page: int) -> Future[Image.Image | None]:
        """The page fitted to the size, or None if it cannot be read. Its neighbours are begun too."""
        wanted = [page + offset for offset in _PAGES_AROUND if 0 <= page + offset < len(self._paths)]
        for stale in [known for known in self._pages if abs(known - page) > 3]:
            self._pages.pop(stale).cancel()
        for number in wanted:
            if number not in self._pages:
                self._pages[number] = self._worker.submit(self._decode, number)
        return self._pages[page]

    def _decode(self, page: int) -> Image.Image | None:
        path = self._paths[page]
        try:
            if is_pdf(path):
                return render_pdf_page(path, page, self._size_px).convert("RGB")
            with Image.open(path) as image:
                image.draft("RGB", (min(self._size_px), min(self._size_px)))
                upright = ImageOps.exif_transpose(image).convert("RGBA")
        except (LeggioError, OSError, ValueError, SyntaxError):
            return None
        fitted = ImageOps.contain(upright, self._size_px, Image.Resampling.LANCZOS)
        return Image.alpha_composite(Image.new("RGBA", fitted.size, "white"), fitted).convert("RGB")
