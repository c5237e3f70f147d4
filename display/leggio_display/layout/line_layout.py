"""Sets one line of a chart. Lengths are in units of the text's size."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from leggio.score.model import PrintedChord
from leggio.score.sheet import GridBar, Line, LineKind, Segment
from leggio_display.layout.typeface import ROW_HEIGHT, text_width

_SMALL = 0.68
_CHORD_ROW = 1.12
_CHORD_SPACE = 0.45
_GRID_HEIGHT = 1.75
_BAR_PADDING = 0.5
_NARROWEST_BAR = 3.4
_TAB_SIZE, _TAB_COLUMN = 0.6, 0.33


class Role(Enum):
    WORDS = auto()
    CHORD = auto()
    IMPLIED_CHORD = auto()
    HEADING = auto()
    REMARK = auto()
    BAR_LINE = auto()
    TAB = auto()


@dataclass(frozen=True, slots=True)
class TextItem:
    role: Role
    text: str
    x: float
    y: float
    size: float = 1.0
    chord: int | None = None

    @property
    def is_bold(self) -> bool:
        return self.role in (Role.CHORD, Role.IMPLIED_CHORD, Role.HEADING)


@dataclass(frozen=True, slots=True)
class SetLine:
    items: tuple[TextItem, ...]
    width: float
    height: float


class LineSetter:
    def __init__(self, chords: Sequence[PrintedChord]) -> None:
        self._chords = chords

    def set_line(self, line: Line, bar_width: float = 0.0, fold_at: float = float("inf")) -> SetLine:
        """A grid's bars are at least `bar_width` wide. Words go on below when they pass `fold_at`."""
        match line.kind:
            case LineKind.GRID:
                return self._set_grid(line, bar_width)
            case LineKind.TAB:
                items = [
                    TextItem(
                        Role.TAB, sign, (column + 0.5) * _TAB_COLUMN - text_width(sign) * _TAB_SIZE / 2, 0, _TAB_SIZE
                    )
                    for column, sign in enumerate(line.words)
                    if sign != " "
                ]
                return SetLine(tuple(items), len(line.words) * _TAB_COLUMN, _TAB_SIZE * 1.1)
            case LineKind.HEADING:
                item = TextItem(Role.HEADING, line.words, 0, 0, _SMALL)
                return SetLine((item,), text_width(line.words, bold=True) * _SMALL, _SMALL * ROW_HEIGHT)
            case LineKind.COMMENT:
                folded = self._set_words(line.segments, fold_at / _SMALL)
                items = [TextItem(Role.REMARK, i.text, i.x * _SMALL, i.y * _SMALL, _SMALL) for i in folded.items]
                return SetLine(tuple(items), folded.width * _SMALL, folded.height * _SMALL)
            case LineKind.WORDS:
                return self._set_words(line.segments, fold_at)

    def _label(self, segment: Segment, x: float, y: float) -> tuple[TextItem, float]:
        """What stands above the words, and how far it reaches."""
        if segment.chord is None:
            width = text_width(segment.remark) * 0.8
            return TextItem(Role.REMARK, segment.remark, x, y + 0.15, 0.8), width and width + _CHORD_SPACE
        chord = self._chords[segment.chord]
        role = Role.IMPLIED_CHORD if chord.is_implied else Role.CHORD
        return TextItem(role, chord.symbol, x, y, chord=segment.chord), text_width(
            chord.symbol, bold=True
        ) + _CHORD_SPACE

    def _set_words(self, segments: Sequence[Segment], fold_at: float) -> SetLine:
        has_chords = any(segment.chord is not None or segment.remark for segment in segments)
        has_words = any(segment.words.strip() for segment in segments)
        words_y = _CHORD_ROW if has_chords else 0.0
        row_height = words_y + (ROW_HEIGHT if has_words else 0.25)
        if fold_at < float("inf"):
            segments = [piece for segment in segments for piece in _by_word(segment)]
        items: list[TextItem] = []
        x = y = label_end = width = 0.0
        for segment in segments:
            label, reach = self._label(segment, max(x, label_end), y)
            # Spaces alone stand for the columns of a tablature below.
            words_width = text_width(segment.words) if has_words else len(segment.words) * _TAB_COLUMN
            start = label.x if reach else x
            if start and start + max(words_width, reach) > fold_at:
                start, x, y, label_end = 1.0, 1.0, y + row_height, 0.0
                label = self._label(segment, start, y)[0]
            if start - x > 0.4 and items and _is_one_word(items[-1], segment.words):
                items.append(TextItem(Role.REMARK, "-", (x + start - text_width("-")) / 2, y + words_y))
            if reach:
                items.append(label)
                label_end = start + reach + (0 if has_words or segment.words else 0.6)
            if segment.words.strip():
                items.append(TextItem(Role.WORDS, segment.words, start, y + words_y))
            x = start + words_width
            width = max(width, x, label_end - _CHORD_SPACE)
        return SetLine(tuple(items), width, y + row_height)

    def _set_grid(self, line: Line, least_bar_width: float) -> SetLine:
        items: list[TextItem] = []
        x, y = 0.1, (_GRID_HEIGHT - ROW_HEIGHT) / 2
        for number, bar in enumerate(line.bars):
            if not number or bar.opening != line.bars[number - 1].closing:
                items.append(TextItem(Role.BAR_LINE, bar.opening, x, y))
            if ending := re.search(r"\d[\d,]*", bar.opening):
                items.append(TextItem(Role.HEADING, f"{ending[0]}.", x + 0.15, -0.15, 0.45))
            labels, width = self._set_bar(bar, max(least_bar_width, _NARROWEST_BAR))
            items += [replace(label, x=label.x + x, y=label.y + y) for label in labels]
            x += width
            items.append(TextItem(Role.BAR_LINE, bar.closing, x, y))
        if line.words:
            items.append(TextItem(Role.REMARK, line.words, x + _BAR_PADDING, y + 0.25, _SMALL))
            x += _BAR_PADDING + text_width(line.words) * _SMALL
        return SetLine(tuple(items), x + 0.1, _GRID_HEIGHT)

    def _set_bar(self, bar: GridBar, width: float) -> tuple[list[TextItem], float]:
        """Each chord stands at its share of the bar, or as near as the one before it allows."""
        labels, end = [], _BAR_PADDING
        cell_width = (width - 2 * _BAR_PADDING) / len(bar.cells)
        for number, cell in enumerate(bar.cells):
            at = _BAR_PADDING + number * cell_width
            if not cell and at >= end - 0.1:
                labels.append(TextItem(Role.REMARK, "·", at + 0.1, 0))
            for within, segment in enumerate(cell):
                label, reach = self._label(segment, max(at + within * cell_width / len(cell), end), 0)
                if reach:
                    labels.append(label)
                    end = label.x + reach
        return labels, max(width, end + _BAR_PADDING - _CHORD_SPACE)


def _by_word(segment: Segment) -> list[Segment]:
    first, *rest = re.findall(r"[\u2e80-\uffff]\s*|[^\s\u2e80-\uffff]+\s*|\s+", segment.words) or [""]
    return [segment._replace(words=first), *map(Segment, rest)]


def _is_one_word(before: TextItem, words: str) -> bool:
    return before.role is Role.WORDS and bool(re.fullmatch(r"[^\W\d\u2e80-\uffff]{2}", before.text[-1] + words[:1]))
