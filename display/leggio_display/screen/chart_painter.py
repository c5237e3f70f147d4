"""Draws a page of a chart, with the present chord marked and the next line in view."""

from itertools import pairwise

import pygame

from leggio.follow.paging.position import Position, State
from leggio_display.layout.chart_layout import ChartLayout
from leggio_display.layout.chart_sizes import SizedLine
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.line_layout import Role, TextItem
from leggio_display.layout.sheet_layout import LineBox, Spans, Systems
from leggio_display.layout.typeface import ROW_HEIGHT, text_width
from leggio_display.screen.lettering import write_letters
from leggio_display.screen.theme import Theme


class ChartPainter:
    def __init__(self, layout: ChartLayout, surface: pygame.Surface, geometry: Geometry) -> None:
        self._layout, self._surface, self._margin_px = layout, surface, geometry.margin_px

    def paint(self, theme: Theme, position: Position, systems: Systems) -> bool:
        layout, playing = self._layout, None if position.chord is None else position.line
        runs = layout.arrange(position, systems)
        for run in runs:
            for index, box in run.items():
                self._paint_line(theme, layout.lines[index], box, position, is_playing=index == playing)
        for left_px in {box.left_px for run in runs for box in run.values()} - {0}:
            self._surface.fill(theme.panel, (left_px - 2, self._margin_px / 2, 2, layout.room_px))
        for run in runs[1:]:
            self._paint_dashes(theme, next(iter(run.values())))
        return True

    def spans(self, _theme: Theme, line: int, /) -> Spans:
        """Each bar of a grid goes by its first chord, and so does a whole line of words."""
        sized = self._layout.lines[line]
        items, margin = sized.set_line.items, self._margin_px / 2 / sized.size_px
        edges = [item.x for item in items if item.role is Role.BAR_LINE] or [-margin, sized.set_line.width + margin]
        firsts: dict[float, int] = {}
        for item in items:
            if item.chord is not None:
                firsts.setdefault(max((edge for edge in edges if edge <= item.x), default=edges[0]), item.chord)
        ends_px = [self._margin_px + edge * sized.size_px for edge in (*firsts, edges[-1])]
        return dict(zip(firsts.values(), pairwise(ends_px), strict=True))

    def _paint_dashes(self, theme: Theme, below: LineBox) -> None:
        y, dash_px = max(below.top_px - self._layout.preview_gap_px / 2, 0), self._margin_px
        for x in range(0, round(below.width_px) - dash_px + 1, 2 * dash_px):
            self._surface.fill(theme.rule, (below.left_px + x, y, dash_px, max(2, dash_px // 7)))

    def _paint_line(self, theme: Theme, line: SizedLine, box: LineBox, position: Position, *, is_playing: bool) -> None:
        if is_playing:
            self._surface.fill(theme.present_line, box)
        if line.in_chorus:
            self._surface.fill(theme.rule, (box.left_px, box.top_px, self._margin_px / 3, box.height_px + 1))
        colours = {Role.CHORD: theme.chord, Role.WORDS: theme.ink, Role.TAB: theme.ink}
        for item in line.set_line.items:
            x, y = box.left_px + self._margin_px + item.x * line.size_px, box.top_px + item.y * line.size_px
            size_px, colour = item.size * line.size_px, colours.get(item.role, theme.faint)
            if item.role is Role.BAR_LINE:
                self._paint_bar_line(theme, item.text, x, y, size_px)
                continue
            if item.chord is not None and item.chord == position.chord:
                is_sure = position.state is State.LISTENING
                self._paint_marker(theme, item, x, y, size_px, is_filled=is_sure)
                colour = theme.on_marker if is_sure else colour
            write_letters(self._surface, item.text, (x, y), size_px, colour, bold=item.is_bold)

    def _paint_marker(
        self, theme: Theme, item: TextItem, x: float, y: float, size_px: float, *, is_filled: bool
    ) -> None:
        width_px = (text_width(item.text, bold=True) + 0.4) * size_px
        box = pygame.Rect(x - 0.2 * size_px, y + 0.05 * size_px, width_px, 1.15 * size_px)
        outline_px = 0 if is_filled else max(2, round(size_px / 12))
        pygame.draw.rect(self._surface, theme.marker, box, outline_px, round(size_px / 5))

    def _paint_bar_line(self, theme: Theme, sign: str, x: float, y: float, size_px: float) -> None:
        thin_px, height_px = max(2, round(size_px / 16)), ROW_HEIGHT * size_px
        is_heavy = ":" in sign or sign.endswith("|.")
        width_px = thin_px * (3 if is_heavy else 1)
        for offset in (-1.5, 1.5) if "||" in sign and not is_heavy else (0,):
            self._surface.fill(theme.faint, (x + offset * thin_px - width_px / 2, y, width_px, height_px))
        for side, has_dots in ((-1, sign.startswith(":")), (1, sign.endswith(":"))):
            for share in (0.35, 0.65) if has_dots else ():
                centre = x + side * 0.22 * size_px, y + share * height_px
                pygame.draw.aacircle(self._surface, theme.ink, centre, size_px / 13)
