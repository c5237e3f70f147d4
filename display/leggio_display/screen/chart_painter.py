"""Draws a page of a chart, with the present chord marked and the next line in view."""

import pygame

from leggio.follow.paging.position import Position, State
from leggio_display.layout.chart_layout import ChartLayout, SizedLine
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.line_layout import Item, Role
from leggio_display.layout.typeface import ROW_HEIGHT, text_width
from leggio_display.screen.lettering import write
from leggio_display.screen.theme import Theme

Placed = list[tuple[int, float]]  # lines, each with its top


def arrange(layout: ChartLayout, position: Position) -> list[Placed]:
    """The runs of lines on the screen, from top to bottom. A rule divides each run from the next.

    In a half-page turn the line being played and all below it stay where they are, and the new page
    takes the room above.
    """

    def placed(lines: range, top_px: float = 0.0) -> Placed:
        return [(line, top_px + top) for line, top in zip(lines, layout.tops_px(lines), strict=False)]

    playing = None if position.chord is None else position.line
    held = playing if position.is_half_turned else None
    lines = layout.lines_of(position.page if held is None else layout.page_of(held))
    runs = [placed(lines)]
    if position.page_ahead is not None:
        ahead = layout.preview(layout.first_lines[position.page_ahead])
        if position.line_ahead is not None and ahead.start != lines.stop:  # a repeat goes elsewhere
            ahead = range(position.line_ahead, position.line_ahead + 1)
        runs.append(placed(ahead, layout.tops_px(lines)[-1] + layout.preview_gap_px))
    if held is not None:
        kept = runs[0][held - lines.start :]
        room_px = kept[0][1] - layout.preview_gap_px / 2
        new = placed(layout.lines_of(position.page))
        new = [(line, top) for line, top in new if top + layout.lines[line].height_px <= room_px]
        if len(new) >= len(layout.preview(layout.first_lines[position.page])):
            runs[:1] = [new, kept]
    return runs


class ChartPainter:
    def __init__(self, surface: pygame.Surface, geometry: Geometry, theme: Theme) -> None:
        self._surface, self._theme, self._margin_px = surface, theme, geometry.margin_px

    def paint(self, layout: ChartLayout, position: Position) -> None:
        playing = None if position.chord is None else position.line
        inset_px, width_px = self._margin_px / 2, self._surface.get_width()
        runs = arrange(layout, position)
        for run in runs:
            for index, top_px in run:
                self._paint_line(layout.lines[index], top_px + inset_px, position, is_playing=index == playing)
        for run in runs[1:]:
            y = run[0][1] + inset_px - layout.preview_gap_px / 2
            dash_px = self._margin_px
            for x in range(0, width_px, 2 * dash_px):
                self._surface.fill(self._theme.rule, (x, y, dash_px, max(2, dash_px // 7)))

    def _paint_line(self, line: SizedLine, top_px: float, position: Position, *, is_playing: bool) -> None:
        theme = self._theme
        if is_playing:
            self._surface.fill(theme.present_line, (0, top_px, self._surface.get_width(), line.height_px))
        if line.in_chorus:
            self._surface.fill(theme.rule, (0, top_px, self._margin_px / 3, line.height_px + 1))
        colours = {Role.CHORD: theme.chord, Role.WORDS: theme.ink, Role.TAB: theme.ink}
        for item in line.set_line.items:
            x, y = self._margin_px + item.x * line.size_px, top_px + item.y * line.size_px
            size_px, colour = item.size * line.size_px, colours.get(item.role, theme.faint)
            if item.role is Role.BAR_LINE:
                self._paint_bar_line(item.text, x, y, size_px)
                continue
            if item.chord is not None and item.chord == position.chord:
                is_sure = position.state is State.LISTENING
                self._paint_marker(item, x, y, size_px, is_filled=is_sure)
                colour = theme.on_marker if is_sure else colour
            write(self._surface, item.text, (x, y), size_px, colour, bold=item.is_bold)

    def _paint_marker(self, item: Item, x: float, y: float, size_px: float, *, is_filled: bool) -> None:
        width_px = (text_width(item.text, bold=True) + 0.4) * size_px
        box = pygame.Rect(x - 0.2 * size_px, y + 0.05 * size_px, width_px, 1.15 * size_px)
        outline_px = 0 if is_filled else max(2, round(size_px / 12))
        pygame.draw.rect(self._surface, self._theme.marker, box, outline_px, round(size_px / 5))

    def _paint_bar_line(self, sign: str, x: float, y: float, size_px: float) -> None:
        thin_px, height_px = max(2, round(size_px / 16)), ROW_HEIGHT * size_px
        is_heavy = ":" in sign or sign.endswith("|.")
        width_px = thin_px * (3 if is_heavy else 1)
        for offset in (-1.5, 1.5) if "||" in sign and not is_heavy else (0,):
            self._surface.fill(self._theme.faint, (x + offset * thin_px - width_px / 2, y, width_px, height_px))
        for side, has_dots in ((-1, sign.startswith(":")), (1, sign.endswith(":"))):
            for share in (0.35, 0.65) if has_dots else ():
                centre = x + side * 0.22 * size_px, y + share * height_px
                pygame.draw.aacircle(self._surface, self._theme.ink, centre, size_px / 13)
