"""Draws a snapshot, upright, on a surface. It needs no display."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, Protocol

import pygame

from leggio.follow.paging.position import Position
from leggio_display.engraving.cache import Engraving
from leggio_display.layout.chart_layout import ChartLayout
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.picture_layout import PictureLayout
from leggio_display.layout.sheet_layout import SheetLayout, Spans, Systems
from leggio_display.screen.chart_painter import ChartPainter
from leggio_display.screen.check_painter import paint_check
from leggio_display.screen.chrome import header_notice_rows, paint_dial, paint_header, paint_menu, paint_notice
from leggio_display.screen.diagram_painter import paint_diagrams
from leggio_display.screen.highlights import ShownLine, ShownLines, paint_chosen, paint_loop, place_at
from leggio_display.screen.notation_painter import NotationPainter
from leggio_display.screen.picture_painter import PicturePainter
from leggio_display.screen.theme import DARK, LIGHT, Theme
from leggio_display.view import View


class SheetPainter(Protocol):
    """It lasts as long as its layout is shown, so it may keep pictures."""

    def paint(self, theme: Theme, position: Position, systems: Systems) -> bool:
        """False if a picture is still to come."""

    def spans(self, theme: Theme, line: int, /) -> Spans:
        """Empty where the line has no places, or they are not known."""


_SHEET_PAINTERS: dict[type[SheetLayout], Callable[[Any, pygame.Surface, Geometry], SheetPainter]] = {
    ChartLayout: ChartPainter,
    Engraving: NotationPainter,
    PictureLayout: PicturePainter,
}


class Painter:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.surface = pygame.Surface((geometry.width_px, geometry.height_px))
        self._header = self.surface.subsurface((0, 0, geometry.width_px, geometry.header_px))
        self._body = self.surface.subsurface((0, geometry.header_px, *geometry.body_px))
        self._sheet_painter = lru_cache(1)(self._new_sheet_painter)
        self._painted: View | None = None
        self.is_complete = True  # False while a picture of a page is still being decoded

    def paint(self, view: View) -> pygame.Rect | None:
        """Return the part of the surface that changed."""
        before, self._painted = self._painted, view
        theme = DARK if view.is_dark else LIGHT
        if view == before and self.is_complete:
            return None
        paint_header(self._header, self.geometry, theme, view)
        if before and replace(before, levels=view.levels) == view and self.is_complete:
            return self._header.get_rect()

        self._body.fill(theme.paper)
        self.is_complete = True
        if view.check:
            paint_check(self._body, self.geometry, theme, view.check)
        elif view.menu:
            paint_menu(self._body, self.geometry, theme, view.menu)
        elif view.dial:
            paint_dial(self._body, self.geometry, theme, view.dial)
        elif view.piece and view.position:
            position = view.position
            if view.loop and position.next_bar == view.loop.places[0]:  # the loop's own bracket marks that bar
                position = replace(position, next_bar=None)
            self.is_complete = self._sheet_painter(view.piece.layout).paint(theme, position, view.systems)
            if view.piece.diagrams:
                paint_diagrams(self._body, theme, view.piece.diagrams, view.position)
            if view.loop:
                paint_loop(self._body, self.geometry, theme, self._shown_lines(view), view.loop)
            if view.chosen:
                paint_chosen(self._body, self.geometry, theme, self._shown_lines(view), view.chosen)
        if view.notice and not header_notice_rows(self.geometry, view):
            paint_notice(self._body, self.geometry, theme, view.notice, at_top=_is_reading_low(view))
        return self.surface.get_rect()

    def place_at(self, x_px: float, y_px: float) -> int | None:
        """The bar or the chord that was last painted at this point of the body."""
        return place_at(self._shown_lines(self._painted), x_px, y_px) if self._painted else None

    def _shown_lines(self, view: View) -> ShownLines:
        if not view.piece or not view.position:
            return {}
        layout, theme = view.piece.layout, DARK if view.is_dark else LIGHT
        boxes, sheet_painter = layout.boxes(view.position, view.systems), self._sheet_painter(layout)
        return {line: ShownLine(box, sheet_painter.spans(theme, line)) for line, box in boxes.items()}

    def _new_sheet_painter(self, layout: SheetLayout) -> SheetPainter:
        return _SHEET_PAINTERS[type(layout)](layout, self._body, self.geometry)


def _is_reading_low(view: View) -> bool:
    """A notice keeps to the part of the screen that the player is not reading."""
    if view.menu or view.check or not view.piece or not view.position:
        return False
    box = view.piece.layout.box_of(view.position, view.systems)
    return box is not None and box.top_px >= view.piece.layout.low_from_px
