"""Draws the strip of chord diagrams, with the present chord marked."""

from functools import lru_cache

import pygame

from leggio.follow.paging.position import Position
from leggio.score.shapes import Shape
from leggio_display.layout.diagram_strip import ChordDiagram, DiagramStrip
from leggio_display.layout.typeface import ROW_HEIGHT, text_width
from leggio_display.screen.lettering import write_letters
from leggio_display.screen.theme import Colour, Theme

_LEAST_FRETS = 4
_NAME_SIZE, _GRID_TOP, _GRID_BOTTOM = 0.2, 0.39, 0.96  # shares of a cell's height
_STRING_GAP, _NUMBER_ROOM, _DOT = 0.14, 0.1, 0.07


def paint_diagrams(surface: pygame.Surface, theme: Theme, strip: DiagramStrip, position: Position) -> None:
    surface.fill(theme.panel, strip.box)
    chord = strip.chord_at(position)
    present = None if chord is None else strip.diagrams[chord]
    for diagram, cell in zip(strip.in_view[chord or 0], strip.cells, strict=True):
        size_px = round(cell.width_px), round(cell.height_px)
        surface.blit(_picture(diagram, size_px, theme, diagram == present), (cell.left_px, cell.top_px))


@lru_cache(maxsize=32)
def _picture(diagram: ChordDiagram, size_px: tuple[int, int], theme: Theme, is_present: bool) -> pygame.Surface:
    picture, (width_px, height_px) = pygame.Surface(size_px), size_px
    paper = theme.present_line if is_present else theme.panel
    picture.fill(paper)
    if is_present:
        picture.fill(theme.marker, (0, 0, width_px, ROW_HEIGHT * _NAME_SIZE * height_px))
    name_px = min(_NAME_SIZE * height_px, 0.94 * width_px / text_width(diagram.name, bold=True))
    middle = width_px / 2, ROW_HEIGHT * _NAME_SIZE * height_px / 2
    _centre(picture, diagram.name, middle, name_px, theme.on_marker if is_present else theme.chord)
    _paint_shape(picture, diagram.shape, theme, paper)
    return picture


def _paint_shape(picture: pygame.Surface, shape: Shape, theme: Theme, paper: Colour) -> None:
    width_px, height_px = picture.get_size()
    held = [fret for fret in shape.frets if fret] or [1]
    base = shape.base_fret or 1
    if base == 1 and max(held) > _LEAST_FRETS:
        base = min(held)
    fret_count = max(max(held) - base + 1, _LEAST_FRETS)
    top, fret_px = round(_GRID_TOP * height_px), (_GRID_BOTTOM - _GRID_TOP) * height_px / fret_count
    right = (width_px + (_NUMBER_ROOM + _STRING_GAP * (len(shape.frets) - 1)) * height_px) / 2
    line_px, dot_px = max(round(height_px / 90), 1), _DOT * height_px
    xs = [round(right - _STRING_GAP * height_px * gaps) for gaps in reversed(range(len(shape.frets)))]

    def y_of(fret: int) -> float:
        return top + (fret - base + 0.5) * fret_px

    for x in xs:
        picture.fill(theme.faint, (x - line_px // 2, top, line_px, round(fret_count * fret_px)))
    for fret in range(fret_count + 1):
        picture.fill(theme.faint, (xs[0], top + round(fret * fret_px), xs[-1] - xs[0] + 1, line_px))
    if base == 1:
        picture.fill(theme.ink, (xs[0], top - 2 * line_px, xs[-1] - xs[0] + 1, 3 * line_px))
    else:
        room_px = xs[0] - dot_px
        number_px = min(0.16 * height_px, room_px / text_width(str(base), bold=True))
        _centre(picture, str(base), (room_px / 2, y_of(base)), number_px, theme.ink)
    for fret, first, last in shape.barres:
        picture.fill(theme.ink, (xs[first], y_of(fret) - 0.7 * dot_px, xs[last] - xs[first], 1.4 * dot_px + 1))
    for string, (x, held_fret) in enumerate(zip(xs, shape.frets, strict=True)):
        if held_fret:
            pygame.draw.aacircle(picture, theme.ink, (x, y_of(held_fret)), dot_px)
            if shape.fingers:
                _centre(picture, shape.fingers[string], (x + 0.5, y_of(held_fret) + 0.5), 1.7 * dot_px, paper)
        elif held_fret is None:
            _centre(picture, "×", (x, top - 1.15 * dot_px), 2.3 * dot_px, theme.ink)
        else:
            pygame.draw.aacircle(picture, theme.ink, (x, top - 1.15 * dot_px), 0.55 * dot_px, line_px)


def _centre(picture: pygame.Surface, text: str, middle: tuple[float, float], size_px: float, colour: Colour) -> None:
    at = middle[0] - text_width(text, bold=True) * size_px / 2, middle[1] - ROW_HEIGHT * size_px / 2
    write_letters(picture, text, at, size_px, colour, bold=True)
