"""Draws pictures of pages, which are decoded ahead of the turn on a thread of their own."""

from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pygame
from PIL import Image, ImageOps

from leggio.base.errors import LeggioError
from leggio.follow.paging.position import Position
from leggio.formats.pages.pdf import is_pdf, render_pdf_page
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.picture_layout import PictureLayout
from leggio_display.layout.sheet_layout import Spans, Systems
from leggio_display.screen.chrome import paint_notice
from leggio_display.screen.theme import Theme

_PAGES_AROUND = (0, 1, -1, 2)
_HIGH_END_SHARE = 0.62  # of the height
_RULE_PX = 4
_LEAST_PRINTED_SHARE = 0.03  # of a row, which is more than a page number


class PicturePainter:
    def __init__(self, layout: PictureLayout, surface: pygame.Surface, geometry: Geometry) -> None:
        self._surface, self._geometry = surface, geometry
        self._paths, self._size_px = layout.paths, geometry.body_px
        self._worker = ThreadPoolExecutor(1, "page-images")
        self._pages: dict[int, Future[Image.Image | None]] = {}

    def spans(self, _theme: Theme, _line: int, /) -> Spans:
        return {}

    def paint(self, theme: Theme, position: Position, systems: Systems) -> bool:  # noqa: ARG002
        body = self._surface.get_rect()
        if not position.is_half_turned or position.chord is None:
            return self._paint_page(theme, position.page, body)
        old, end_px = self._fetch(position.line), body.height
        if old.done() and (image := old.result()):
            end_px = (body.height - image.height) // 2 + _end_of_print_px(image)
        # The line being sung is the old page's last, so the new page goes where that is not.
        ends_high = end_px < _HIGH_END_SHARE * body.height
        rule_px = end_px + _RULE_PX if ends_high else body.centery
        upper, lower = (position.line, position.page) if ends_high else (position.page, position.line)
        is_complete = self._paint_page(theme, upper, body)
        is_complete &= self._paint_page(theme, lower, body.move(0, rule_px).clip(body), rule_px if ends_high else 0)
        self._surface.fill(theme.marker, (0, rule_px, body.width, _RULE_PX))
        return is_complete

    def _paint_page(self, theme: Theme, page: int, area: pygame.Rect, down_px: int = 0) -> bool:
        surface = self._surface
        if not (decoding := self._fetch(page)).done():
            return False
        if image := decoding.result():
            picture = pygame.image.frombytes(image.tobytes(), image.size, "RGB")
            surface.set_clip(area)
            surface.fill(theme.paper)
            surface.blit(picture, picture.get_rect(center=surface.get_rect().center).move(0, down_px))
            surface.set_clip(None)
        else:
            paint_notice(surface, self._geometry, theme, f"{self._paths[page].name} cannot be read", at_top=True)
        return True

    def _fetch(self, page: int) -> Future[Image.Image | None]:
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


def _end_of_print_px(image: Image.Image) -> int:
    is_dark = np.asarray(image.convert("L")) < 160
    printed_rows = np.flatnonzero(is_dark.mean(axis=1) > _LEAST_PRINTED_SHARE)
    return int(printed_rows[-1]) + image.height // 100 if len(printed_rows) else image.height
