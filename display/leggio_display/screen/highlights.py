"""Marks stretches on the music: a loop, and what is being chosen."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import pygame

from leggio_display.layout.geometry import Geometry
from leggio_display.layout.sheet_layout import LineBox, Spans
from leggio_display.screen.theme import Colour, Theme
from leggio_display.view import Stretch

_VEIL_OPACITY = 0.6
_TINT = 0.2
_EDGE_PX = 8


class ShownLine(NamedTuple):
    box: LineBox
    spans: Spans

    def span_at(self, place: int) -> tuple[float, float]:
        """Of the nearest place on this line. A rest of several bars has one span."""
        if not self.spans:
            return 0.0, self.box.width_px
        return self.spans[max((other for other in self.spans if other <= place), default=min(self.spans))]

    def rect_of(self, places: range) -> pygame.Rect:
        left, right = self.span_at(places[0])[0], self.span_at(places[-1])[1]
        if self.spans and places[0] < min(self.spans):  # the line may begin with a bar that holds the chord before
            left = min(left, _EDGE_PX)
        return pygame.Rect(self.box.left_px + left, self.box.top_px, right - left, self.box.height_px + 1)


ShownLines = Mapping[int, ShownLine]


def place_at(lines: ShownLines, x_px: float, y_px: float) -> int | None:
    for box, spans in lines.values():
        if spans and pygame.Rect(box).collidepoint(x_px, y_px):
            return max((place for place in spans if box.left_px + spans[place][0] <= x_px), default=min(spans))
    return None


def paint_loop(surface: pygame.Surface, geometry: Geometry, theme: Theme, lines: ShownLines, loop: Stretch) -> None:
    """It has a heavy bracket at each end, and the music outside it is pale."""
    for line, shown in lines.items():
        box = pygame.Rect(shown.box)
        if line not in loop.lines:
            _veil(surface, theme, box)
            continue
        inside = shown.rect_of(loop.places)
        if shown.spans and min(shown.spans) < loop.places[0] and shown.span_at(loop.places[0]) != shown.span_at(0):
            _veil(surface, theme, pygame.Rect(box.left, box.top, inside.left - box.left, box.height))
        if shown.spans and max(shown.spans) > loop.places[-1]:
            _veil(surface, theme, pygame.Rect(inside.right, box.top, box.right - inside.right, box.height))
    thick_px = max(round(geometry.unit_px / 6), 4)
    for line, is_start in ((loop.lines[0], True), (loop.lines[-1], False)):
        if line in lines:
            inside = lines[line].rect_of(loop.places).inflate(2 * thick_px, thick_px).clip(surface.get_rect())
            stem = pygame.Rect(0, inside.top, thick_px, inside.height)
            arm = pygame.Rect(0, 0, 3 * thick_px, thick_px // 2)  # outside the line, clear of its chords
            for corner in ("topleft", "bottomleft") if is_start else ("topright", "bottomright"):
                for part in (stem, arm):
                    surface.fill(theme.listening, part.move_to(**{corner: getattr(inside, corner)}))


def paint_chosen(surface: pygame.Surface, geometry: Geometry, theme: Theme, lines: ShownLines, chosen: Stretch) -> None:
    for line in lines.keys() & set(chosen.lines):
        box = lines[line].rect_of(chosen.places).clip(surface.get_rect())
        _wash(surface, theme.marker, _TINT, box)
        pygame.draw.rect(surface, theme.marker, box, max(round(geometry.unit_px / 11), 3))


def _veil(surface: pygame.Surface, theme: Theme, box: pygame.Rect) -> None:
    _wash(surface, theme.paper, _VEIL_OPACITY, box)


def _wash(surface: pygame.Surface, colour: Colour, opacity: float, box: pygame.Rect) -> None:
    if box.width > 0 and box.height > 0:
        surface.blit(_film(surface.get_size(), colour, opacity), box, ((0, 0), box.size))


@lru_cache(2)
def _film(size_px: tuple[int, int], colour: Colour, opacity: float) -> pygame.Surface:
    film = pygame.Surface(size_px, pygame.SRCALPHA)
    film.fill((*colour, round(255 * opacity)))
    return film
