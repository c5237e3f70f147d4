"""Draws the check of the stand: a row for each part, in the largest type at which all of them fit."""

import pygame

from leggio_display.layout.geometry import Geometry
from leggio_display.layout.typeface import ROW_HEIGHT, text_width
from leggio_display.screen.chrome import paint_hint, paint_levels, wrapped
from leggio_display.screen.lettering import write
from leggio_display.screen.theme import Theme
from leggio_display.view import CheckView

_SIZES = (0.68, 0.6, 0.53, 0.47, 0.41, 0.36)  # in the geometry's units
# These are in sizes of the type.
_SIGN_WIDTH, _METER_WIDTH, _ROW_GAP = 1.2, 6.0, 0.3


def paint_check(surface: pygame.Surface, geometry: Geometry, theme: Theme, check: CheckView) -> None:
    name_width = max(text_width(row.name, bold=True) for row in check.rows) + 0.8
    room_px = surface.get_height() - 1.5 * geometry.unit_px
    for size in (share * geometry.unit_px for share in _SIZES):
        width = geometry.line_px / size - _SIGN_WIDTH - name_width
        texts = [wrapped(row.text, width - _METER_WIDTH if row.levels else width) for row in check.rows]
        if (sum(len(lines) * ROW_HEIGHT + _ROW_GAP for lines in texts) + ROW_HEIGHT) * size <= room_px:
            break
    x, y = geometry.margin_px, 0.3 * geometry.unit_px
    for row, lines in zip(check.rows, texts, strict=True):
        if row.is_ok:
            pygame.draw.aacircle(surface, theme.listening, (x + 0.35 * size, y + ROW_HEIGHT * size / 2), 0.3 * size)
        else:
            write(surface, "!", (x + 0.15 * size, y), size, theme.unsure, bold=True)
        write(surface, row.name, (x + _SIGN_WIDTH * size, y), size, theme.ink, bold=True)
        if row.levels:
            meter = pygame.Rect(0, 0, (_METER_WIDTH - 1) * size, size)
            meter.topright = round(x + geometry.line_px), round(y + 0.15 * size)
            paint_levels(surface, meter, theme, row.levels)
        for line in lines:
            write(
                surface,
                line,
                (x + (_SIGN_WIDTH + name_width) * size, y),
                size,
                theme.ink if row.is_ok else theme.unsure,
            )
            y += ROW_HEIGHT * size
        y += _ROW_GAP * size
    write(surface, check.last_press, (x + _SIGN_WIDTH * size, y), size, theme.chord)
    paint_hint(surface, geometry, theme, check.hint)
