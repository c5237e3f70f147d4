"""Draws what surrounds the music: the header, notices and the menu."""

import re
from typing import NamedTuple

import pygame

from leggio.follow.paging.position import State
from leggio.score.key_choice import AS_WRITTEN
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.typeface import ROW_HEIGHT, shortened, text_width
from leggio_display.screen.lettering import write
from leggio_display.screen.theme import Colour, Theme
from leggio_display.view import DialView, MenuView, PedalHints, SetView, View

_CLIPPING_LEVEL = 0.99
_IN_TUNE = 0.1  # of the scale: 5 cents
_STATE_SIZE, _NOTICE_SIZE = 0.68, 0.58  # in units
_LEAST_NAME_WIDTH = 3.0  # in sizes of the type
_FLAT = re.compile(r"(?<=[A-G])b")
_SHRUNK_UNIT, _SHRUNK_HEIGHT = 0.74, 0.48  # of the header's own row, while the pedals' row is under it


class _HeaderRow(NamedTuple):
    unit_px: float
    height_px: int
    width_px: int
    margin_px: int


def paint_header(surface: pygame.Surface, geometry: Geometry, theme: Theme, view: View) -> None:
    """What the pedals do, the place in the set and most notices are said here, where they cover no music."""
    surface.fill(theme.panel)
    row = _HeaderRow(geometry.unit_px, geometry.header_px, geometry.width_px, geometry.margin_px)
    notice_rows, names, facts = header_notice_rows(geometry, view), _names(view), _facts(view)
    is_crowded = facts and text_width(" · ".join((*names, *facts))) * _STATE_SIZE * row.unit_px > _room_px(row, view)
    if view.pedals or view.in_set or notice_rows or (names and is_crowded and not (view.count or view.prompt)):
        row = row._replace(unit_px=_SHRUNK_UNIT * row.unit_px, height_px=round(_SHRUNK_HEIGHT * row.height_px))
        box = pygame.Rect(0, row.height_px, row.width_px, geometry.header_px - row.height_px)
        if view.pedals:
            _paint_pedals(surface, box, geometry, theme, view.pedals)
        elif view.in_set:
            _paint_set(surface, box, geometry, theme, view.in_set)
        elif not notice_rows:
            size = _NOTICE_SIZE * geometry.unit_px
            at = geometry.margin_px, box.centery - ROW_HEIGHT * size / 2
            write(surface, _fitted(facts, geometry.line_px / size), at, size, theme.ink)
            facts = []
    _paint_state(surface, row, theme, view, [*names, *facts])
    size, half_px = _NOTICE_SIZE * geometry.unit_px, geometry.header_px / 2
    for half, text in enumerate(notice_rows, 0 if view.pedals else 2 - len(notice_rows)):
        surface.fill(theme.ink, (0, half * half_px, row.width_px, half_px + half))
        write(surface, text, (row.margin_px, (half + 0.5) * half_px - ROW_HEIGHT * size / 2), size, theme.paper)


def header_notice_rows(geometry: Geometry, view: View) -> list[str]:
    """Empty if the notice needs more room than the header can spare, or if no music shows that it could cover."""
    if not view.notice or not view.piece or view.menu or view.dial or view.check:
        return []
    width = geometry.line_px / (_NOTICE_SIZE * geometry.unit_px)
    rows = [shortened(row, width) for row in wrapped(view.notice, width)]
    needed = [each for each in (view.pedals, view.count or view.prompt) if each]
    return rows if len(rows) + len(needed) <= 2 else []


def _names(view: View) -> list[str]:
    if not view.piece:
        return []
    score = view.piece.score
    return [score.title, view.piece.part.name] if len(score.parts) > 1 else [score.title]


def _facts(view: View) -> list[str]:
    """The capo and the key come first. Unless the piece is as written, a reminder names them."""
    if not view.piece or (score := view.piece.score).key_choice != AS_WRITTEN:
        return list(view.reminders)
    words = [f"Capo {score.capo}"] if score.capo else []
    if score.key:
        words.append(f"{'in' if words else 'In'} {_FLAT.sub('♭', score.key).replace('#', '♯')}")
    return [", ".join(words), *view.reminders] if words else list(view.reminders)


def _fitted(texts: list[str], width: float) -> str:
    """The longest are cut first, so that none is lost."""
    room, cut = width - text_width(" · ") * (len(texts) - 1), {}
    for done, text in enumerate(sorted(texts, key=text_width)):
        cut[text] = shortened(text, max(room / (len(texts) - done), _LEAST_NAME_WIDTH))
        room -= text_width(cut[text])
    return shortened(" · ".join(cut[text] for text in texts), width + 0.1)


def _room_px(row: _HeaderRow, view: View) -> float:
    """Between the signs at either end. It allows for those that come and go, so that the header holds still."""
    pages = f"{view.piece.pages.count}/{view.piece.pages.count}" if view.piece else ""
    words = text_width(f"Listening{pages}REC", bold=True) * _STATE_SIZE
    return row.width_px - 6 * row.margin_px - (words + 4.3) * row.unit_px


def _paint_pedals(
    surface: pygame.Surface, box: pygame.Rect, geometry: Geometry, theme: Theme, hints: PedalHints
) -> None:
    """As they lie under the feet: back on the left, forward on the right, and both between them."""
    surface.fill(theme.marker, box)
    middle = f"both: {hints.both}   hold: {hints.hold}" if hints.hold else f"both: {hints.both}"
    widths = [text_width(text, bold=True) for text in (hints.back, middle, hints.forward)]
    size = min(0.58 * geometry.unit_px, geometry.line_px / (sum(widths) + 4.5))
    left, right = geometry.margin_px + size, box.right - geometry.margin_px - size
    gap = (left + widths[0] * size + size, right - widths[2] * size - size - widths[1] * size)
    lefts = left, min(max(box.centerx - widths[1] * size / 2, gap[0]), gap[1]), right - widths[2] * size
    for text, x in zip((hints.back, middle, hints.forward), lefts, strict=True):
        write(surface, text, (x, box.centery - ROW_HEIGHT * size / 2), size, theme.on_marker, bold=True)
    for text, base, tip in (
        (hints.back, left - 0.35 * size, left - size),
        (hints.forward, right + 0.35 * size, right + size),
    ):
        if text:
            corners = [(base, box.centery - 0.4 * size), (tip, box.centery), (base, box.centery + 0.4 * size)]
            pygame.draw.polygon(surface, theme.on_marker, corners)


def _paint_state(surface: pygame.Surface, row: _HeaderRow, theme: Theme, view: View, texts: list[str]) -> None:
    unit, margin = row.unit_px, row.margin_px
    size = _STATE_SIZE * unit
    y = (row.height_px - ROW_HEIGHT * size) / 2
    if view.count:
        surface.fill(theme.unsure, (0, 0, row.width_px, row.height_px))
        text, size = f"Count-in  {view.count}", min(1.1 * unit, row.height_px / ROW_HEIGHT)
        at = (row.width_px - text_width("Count-in  0", bold=True) * size) / 2, (row.height_px - ROW_HEIGHT * size) / 2
        write(surface, text, at, size, theme.paper, bold=True)
        return
    if view.prompt:
        size = 0.78 * unit
        text = shortened(view.prompt, (row.width_px - 2 * margin) / size, bold=True)
        write(surface, text, (margin, (row.height_px - ROW_HEIGHT * size) / 2), size, theme.ink, bold=True)
        return
    left = _paint_sign(surface, row, theme, view) + margin
    right: float = row.width_px - margin
    if view.piece and view.position:
        pages = f"{view.position.page + 1}/{view.piece.pages.count}"
        right -= text_width(pages, bold=True) * size
        write(surface, pages, (right, y), size, theme.ink, bold=True)
        right -= margin
    if view.levels:
        meter = pygame.Rect(right - 2.2 * unit, row.height_px / 2 - 0.35 * unit, 2.2 * unit, 0.7 * unit)
        paint_levels(surface, meter, theme, view.levels)
        right = meter.left - margin
    if view.is_recording:
        right = _paint_recording_sign(surface, row, theme, right) - margin
    if not view.piece or not view.position:
        write(surface, shortened(" · ".join(view.reminders), (right - left) / size), (left, y), size, theme.ink)
        return
    score, position = view.piece.score, view.position
    if not view.piece.layout.can_mark_position and position.chord is not None:
        names = [score.chords[index].symbol for index in (position.chord, position.next_chord) if index is not None]
        text = shortened("  →  ".join(names), (right - left) / unit, bold=True)
        write(surface, text, (left, (row.height_px - ROW_HEIGHT * unit) / 2), unit, theme.chord, bold=True)
        return
    write(surface, _fitted(texts, (right - left) / size), (left, y), size, theme.ink)


def _paint_set(surface: pygame.Surface, box: pygame.Rect, geometry: Geometry, theme: Theme, in_set: SetView) -> None:
    size, place = 0.6 * geometry.unit_px, f"{in_set.number} of {in_set.count}"
    y, place_width = box.centery - ROW_HEIGHT * size / 2, text_width(place, bold=True) + 1
    following = f"Next: {in_set.next_title}" if in_set.next_title else "The last piece of the set"
    write(surface, place, (geometry.margin_px, y), size, theme.chord, bold=True)
    text = shortened(following, geometry.line_px / size - place_width)
    write(surface, text, (geometry.margin_px + place_width * size, y), size, theme.chord)


def _paint_sign(surface: pygame.Surface, row: _HeaderRow, theme: Theme, view: View) -> float:
    """Return where it ends, which is the same for every state."""
    unit, middle = row.unit_px, row.height_px / 2
    x = row.margin_px + 0.4 * unit
    state = view.position.state if view.position else None
    cannot_hear = state is not State.PAUSED and not (view.levels and view.can_listen)
    word, colour = (state or "").capitalize(), theme.listening
    size = 0.68 * unit
    end = x + 0.65 * unit + text_width("Listening", bold=True) * size
    if view.is_playing:
        word, colour, half = "Playing", theme.chord, 0.36 * unit
        pygame.draw.polygon(surface, colour, [(x - half, middle - half), (x + half, middle), (x - half, middle + half)])
    elif cannot_hear:
        word, colour = "By foot" if view.levels else "No input", theme.faint
        pygame.draw.aacircle(surface, colour, (x, middle), 0.36 * unit, round(unit / 10))
    elif state is State.LISTENING:
        pygame.draw.aacircle(surface, colour, (x, middle), 0.36 * unit)
    else:
        surface.fill(theme.unsure if state is State.UNSURE else theme.ink, (0, 0, end + 0.2 * unit, 2 * middle))
        colour = theme.paper
        if state is State.UNSURE:
            write(surface, "?", (x - 0.27 * unit, middle - 0.65 * unit), 1.05 * unit, colour, bold=True)
        else:
            for offset in (-0.3, 0.08):
                surface.fill(colour, (x + offset * unit, middle - 0.36 * unit, 0.22 * unit, 0.72 * unit))
    write(surface, word, (x + 0.6 * unit, middle - ROW_HEIGHT * size / 2), size, colour, bold=True)
    return end


def _paint_recording_sign(surface: pygame.Surface, row: _HeaderRow, theme: Theme, right: float) -> float:
    """Return where it begins."""
    unit, size = row.unit_px, 0.6 * row.unit_px
    box = pygame.Rect(0, 0, text_width("REC", bold=True) * size + 1.1 * unit, unit)
    box.midright = round(right), row.height_px // 2
    pygame.draw.rect(surface, theme.clipping, box, border_radius=round(unit / 4))
    pygame.draw.aacircle(surface, theme.paper, (box.left + 0.45 * unit, box.centery), 0.22 * unit)
    write(surface, "REC", (box.left + 0.85 * unit, box.centery - ROW_HEIGHT * size / 2), size, theme.paper, bold=True)
    return box.left


def paint_levels(surface: pygame.Surface, box: pygame.Rect, theme: Theme, levels: tuple[float, ...]) -> None:
    row_px = box.height / len(levels)
    for channel, level in enumerate(levels):
        row = pygame.Rect(box.left, box.top + channel * row_px, box.width, max(row_px - 2, 1))
        surface.fill(theme.rule, row)
        row.width = round(row.width * level)
        surface.fill(theme.clipping if level >= _CLIPPING_LEVEL else theme.listening, row)


def wrapped(text: str, width: float) -> list[str]:
    """`width` is in sizes of the type."""
    rows = [""]
    for word in text.split():
        if rows[-1] and text_width(f"{rows[-1]} {word}") > width:
            rows.append("")
        rows[-1] = f"{rows[-1]} {word}".strip()
    return rows


def paint_hint(surface: pygame.Surface, geometry: Geometry, theme: Theme, hint: str) -> None:
    unit = geometry.unit_px
    write(surface, hint, (geometry.margin_px, surface.get_height() - 0.95 * unit), 0.6 * unit, theme.faint)


def paint_notice(surface: pygame.Surface, geometry: Geometry, theme: Theme, text: str, *, at_top: bool) -> None:
    size, margin = 0.6 * geometry.unit_px, geometry.margin_px
    width = geometry.line_px / size
    rows = wrapped(text, width)[:4]
    height_px = len(rows) * ROW_HEIGHT * size + margin / 2
    top = 0 if at_top else surface.get_height() - height_px
    surface.fill(theme.ink, (0, top, geometry.width_px, height_px + 1))
    for number, row in enumerate(rows):
        write(
            surface, shortened(row, width), (margin, top + margin / 4 + number * ROW_HEIGHT * size), size, theme.paper
        )


def menu_rows(geometry: Geometry, menu: MenuView) -> dict[int, pygame.Rect]:
    """The items in view, each with its box within the body of the screen."""
    row_px, top_px = round(1.5 * geometry.unit_px), round(1.3 * geometry.unit_px)
    count = max(int((geometry.body_px[1] - top_px) // row_px), 1)
    first = max(min(menu.selected - count // 2, len(menu.labels) - count), 0)
    return {
        index: pygame.Rect(0, top_px + (index - first) * row_px, geometry.width_px, row_px)
        for index in range(first, min(first + count, len(menu.labels)))
    }


def fitted_label(label: str, width: float) -> str:
    """What follows two spaces tells it from its namesakes, so the name before is cut first."""
    name, gap, mark = label.partition("  ")
    if text_width(label) <= width or not mark:
        return shortened(label, width)
    ending = shortened(gap + mark, max(width - text_width(name), 0.55 * width))
    return shortened(name, width - text_width(ending)) + ending


def paint_menu(surface: pygame.Surface, geometry: Geometry, theme: Theme, menu: MenuView) -> None:
    unit, margin = geometry.unit_px, geometry.margin_px
    width = geometry.line_px / unit
    title = f"{menu.title}   {menu.selected + 1} of {len(menu.labels)}"
    write(
        surface, shortened(title, width / 0.68, bold=True), (margin, 0.25 * unit), 0.68 * unit, theme.faint, bold=True
    )
    for index, box in menu_rows(geometry, menu).items():
        is_selected = index == menu.selected
        if is_selected:
            surface.fill(theme.marker, box)
        label, colour = fitted_label(menu.labels[index], width), theme.on_marker if is_selected else theme.ink
        write(surface, label, (margin, box.centery - ROW_HEIGHT * unit / 2), unit, colour)


def paint_dial(surface: pygame.Surface, geometry: Geometry, theme: Theme, dial: DialView) -> None:
    unit, middle = geometry.unit_px, surface.get_rect().center
    is_in_tune = dial.needle is not None and abs(dial.needle) <= _IN_TUNE
    colour = theme.listening if is_in_tune else theme.ink

    def centred(text: str, y: float, size: float, ink: Colour) -> None:
        text = shortened(text, geometry.line_px / size, bold=True)
        write(surface, text, (middle[0] - text_width(text, bold=True) * size / 2, y), size, ink, bold=True)

    centred(dial.title, 0.25 * unit, 0.8 * unit, theme.faint)
    if dial.reading:
        centred(dial.reading, middle[1] - 4.6 * unit, 4 * unit, colour)
    centred(dial.detail, middle[1] + 2.6 * unit, unit, colour)
    if dial.has_scale:
        for mark in range(-5, 6):
            x, height = middle[0] + mark * geometry.line_px / 10.4, unit * (0.7 if mark else 1.8)
            surface.fill(theme.faint, (x - 1, middle[1] + 1.4 * unit - height / 2, 3, height))
    if dial.needle is not None:
        x = middle[0] + dial.needle * geometry.line_px / 2.08
        surface.fill(
            colour if is_in_tune else theme.unsure, (x - unit / 5, middle[1] + 0.5 * unit, 0.4 * unit, 1.8 * unit)
        )
