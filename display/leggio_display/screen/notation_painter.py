"""Draws engraved systems in their slots, with the present bar marked."""

import json
from functools import cache, lru_cache
from itertools import pairwise

import pygame

from leggio.follow.paging.position import Position, State
from leggio_display.engraving.cache import Engraving
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.sheet_layout import Spans, Systems
from leggio_display.screen.lettering import write
from leggio_display.screen.theme import Theme

_KEPT_SCREENS = 3


class NotationPainter:
    def __init__(self, engraving: Engraving, surface: pygame.Surface, geometry: Geometry) -> None:
        self._engraving, self._surface, self._geometry = engraving, surface, geometry
        self._picture = lru_cache(_KEPT_SCREENS * engraving.slot_count)(self._load)

    def paint(self, theme: Theme, position: Position, systems: Systems) -> bool:
        surface, geometry = self._surface, self._geometry
        is_complete, slot_px = True, self._engraving.slot_px
        for slot, system in enumerate(systems):
            if system is None:
                continue
            is_finished = self._engraving.is_finished
            try:
                picture, spans = self._picture(system, theme)
            except (OSError, ValueError, pygame.error):
                is_complete &= is_finished
                text = "This line could not be engraved." if is_finished else "Engraving…"
                write(surface, text, (geometry.margin_px, (slot + 0.4) * slot_px), 0.6 * geometry.unit_px, theme.faint)
                continue
            area = pygame.Rect(geometry.margin_px // 2, slot * slot_px, picture.get_width(), slot_px)
            self._mark_bars(theme, area, spans, system, position)
            surface.blit(picture, area)
        for slot, (above, below) in enumerate(pairwise(systems), 1):
            if below is not None and above != below - 1:
                surface.fill(theme.chord, (0, slot * slot_px - 1, self._engraving.width_px, 3))
        return is_complete

    def spans(self, theme: Theme, line: int, /) -> Spans:
        try:
            spans, inset_px = self._picture(line, theme)[1], self._geometry.margin_px // 2
        except (OSError, ValueError, pygame.error):
            return {}
        return {bar: (inset_px + left, inset_px + right) for bar, (left, right) in spans.items()}

    def _mark_bars(self, theme: Theme, area: pygame.Rect, spans: Spans, system: int, position: Position) -> None:
        def box_of(bar: int | None) -> pygame.Rect | None:
            if bar is None or self._engraving.pages.bar_lines[bar] != system or not spans:
                return None
            left, right = spans[max((other for other in spans if other <= bar), default=min(spans))]
            return pygame.Rect(area.left + left, area.top + 3, right - left, area.height - 6)

        line_px = max(round(self._geometry.unit_px / 9), 3)
        if box := box_of(position.bar):
            if position.state is State.LISTENING:
                self._surface.fill(theme.present_bar, box)
            else:
                pygame.draw.rect(self._surface, theme.faint, box, line_px // 2 + 1)
        if position.bar is not None and position.next_bar != position.bar + 1 and (box := box_of(position.next_bar)):
            tip = box.left + 5 * line_px
            bracket = [(tip, box.top), box.topleft, box.bottomleft, (tip, box.bottom)]
            pygame.draw.lines(self._surface, theme.unsure, False, bracket, line_px)

    def _load(self, system: int, theme: Theme) -> tuple[pygame.Surface, Spans]:
        spans = json.loads((self._engraving.folder / f"{system}.json").read_bytes())
        picture = pygame.image.load(self._engraving.folder / f"{system}.png")
        picture.set_palette(_shades(theme))
        picture.set_colorkey(0)
        return picture, {int(bar): (left, right) for bar, (left, right) in spans.items()}


@cache
def _shades(theme: Theme) -> list[pygame.Color]:
    """A picture holds only how much ink there is at each pixel."""
    return [pygame.Color(theme.paper).lerp(theme.ink, amount / 255) for amount in range(256)]
