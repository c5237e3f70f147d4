"""Draws a snapshot, upright, on a surface. It needs no display."""

from dataclasses import replace

import pygame

from leggio.follow.paging.position import Position
from leggio.score.sheet import PageImages
from leggio_display.layout.geometry import Geometry
from leggio_display.screen.chart_painter import ChartPainter, arrange
from leggio_display.screen.check_painter import paint_check
from leggio_display.screen.chrome import paint_dial, paint_header, paint_menu, paint_notice
from leggio_display.screen.notation_painter import NotationPainter
from leggio_display.screen.page_images import PageImageCache
from leggio_display.screen.theme import DARK, LIGHT, Theme
from leggio_display.view import Piece, View


class Painter:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.surface = pygame.Surface((geometry.width_px, geometry.height_px))
        self._header = self.surface.subsurface((0, 0, geometry.width_px, geometry.header_px))
        self._body = self.surface.subsurface((0, geometry.header_px, *geometry.body_px))
        self._images: tuple[Piece, PageImageCache] | None = None
        self._notation: NotationPainter | None = None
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
        piece, position = view.piece, view.position
        if view.check:
            paint_check(self._body, self.geometry, theme, view.check)
        elif view.menu:
            paint_menu(self._body, self.geometry, theme, view.menu)
        elif view.dial:
            paint_dial(self._body, self.geometry, theme, view.dial)
        elif piece and position and piece.engraving:
            if not self._notation or self._notation.engraving is not piece.engraving:
                self._notation = NotationPainter(piece.engraving, self.geometry)
            self.is_complete = self._notation.paint(self._body, theme, view.systems, position)
        elif piece and position and piece.layout:
            ChartPainter(self._body, self.geometry, theme).paint(piece.layout, position)
        elif piece and position and isinstance(piece.score.sheet, PageImages):
            self._paint_images(piece, piece.score.sheet, position, theme)
        if view.notice:
            paint_notice(self._body, self.geometry, theme, view.notice, at_top=self._is_playing_low(view))
        return self.surface.get_rect()

    def _is_playing_low(self, view: View) -> bool:
        """A notice keeps to the half of the screen that the player is not reading."""
        if view.position and view.position.line in view.systems:
            return view.systems.index(view.position.line) >= len(view.systems) / 2
        if view.menu or not (view.piece and view.piece.layout and view.position) or view.position.chord is None:
            return False
        layout = view.piece.layout
        tops = dict(placed for run in arrange(layout, view.position) for placed in run)
        return tops.get(view.position.line, 0.0) > layout.room_px / 3

    def _paint_images(self, piece: Piece, sheet: PageImages, position: Position, theme: Theme) -> None:
        if not self._images or self._images[0] is not piece:
            self._images = piece, PageImageCache(sheet.paths, self.geometry.body_px)
        body = self._body.get_rect()
        parts = [(position.page, body)]
        if position.is_half_turned and position.chord is not None:
            parts.append((position.line, body.move(0, body.centery).clip(body)))
        for page, area in parts:
            decoding = self._images[1].fetch(page)
            if not decoding.done():
                self.is_complete = False
            elif image := decoding.result():
                picture = pygame.image.frombytes(image.tobytes(), image.size, "RGB")
                self._body.set_clip(area)
                self._body.fill(theme.paper)
                self._body.blit(picture, picture.get_rect(center=body.center))
                self._body.set_clip(None)
            else:
                paint_notice(self._body, self.geometry, theme, f"{sheet.paths[page].name} cannot be read", at_top=True)
        if len(parts) > 1:
            self._body.fill(theme.marker, (0, body.centery - 2, body.width, 4))
