"""Finds where a chart shows how its chords are fingered. Those chords are not played at that place."""

import re
from collections.abc import Sequence
from itertools import takewhile

from leggio.formats.chart.line_kinds import heading_in, is_chord_line, is_tab, is_words
from leggio.formats.chart.vocabulary import FINGERING, TokenKind, Vocabulary
from leggio.formats.chart.words import mentions_section

_LIST_HEADING = re.compile(
    r"\W*(?:(?:the|guitar|ukulele|les) )?(?:chord(?:s|(?= ))|ac+ord(?:s|es|i)|ak+ord[ey]|chwyty|fingerings?)"
    r"(?: (?:used|needed|list|shapes|diagrams?|chart|legend|fingerings?|voicings|utilisés|usados))?"
    r"(?: (?:in|for) th(?:is|e) song)?(?: ?\(.*\))?\W*",
    re.IGNORECASE,
)
_STRING_NAMES = re.compile(r"(?:\s*(?:E ?A ?D ?G ?[BH] ?E|G ?C ?E ?A))+\s*", re.IGNORECASE)
_FINGERINGS = re.compile(rf"\s*(?:{FINGERING}(?:\s+|$))+")
_STRING_ROW = re.compile(
    r"\s*(?:[A-Ha-h][#b]?\s*[|:]*|\|+|(?=-))(?=.*[\dxX-])[-–—=\s|\dxX]{2,}(?:[A-Ha-h]\|[-\s|\dxX]+)*"
)
_BOX_ROW = re.compile(r"[\s|+=_\-xXoO0-4*●○•│┼┬┴├┤┌┐└┘─═╒╤╕]{4,}(?:\d+ ?fr\.?)?")
_BOX_STRINGS = re.compile(r"(?:[|│][|│\dxXoO*●•]{3,5}|(?:[|│] ){3}[|│]|(?:\+-){3}|(?:─?┼){2})")
_FEWEST_STRINGS = 4
_LONGEST_RIFF_LINES = 30


def find_diagrams(lines: Sequence[str], vocabulary: Vocabulary) -> set[int]:
    """The indexes of the lines of diagrams, legends and lists of chords, with their headings."""
    if vocabulary.has_numbers:
        return set()
    page, found = _Diagrams(lines, vocabulary), set[int]()
    for index, line in enumerate(lines):
        if index in found or not line.strip():
            continue
        if _LIST_HEADING.fullmatch(line):
            found.update(page.listed_under(index))
        elif page.is_legend(index, follows_legend=index - 1 in found):
            found.add(index)
        elif page.chords_at(index):
            found.update(page.drawn_at(index))
    return found


class _Diagrams:
    def __init__(self, lines: Sequence[str], vocabulary: Vocabulary) -> None:
        self._lines, self._vocabulary = lines, vocabulary
        self._sung = {index for index in range(len(lines)) if self._is_over_words(index)}
        self._song = range(min(self._sung, default=0), max(self._sung, default=0))

    def chords_at(self, index: int) -> list[str]:
        line = self._line(index)
        is_chords = is_chord_line(line, self._vocabulary)
        return [token.text for token in self._vocabulary.tokens(line) if token.may_be_chord] if is_chords else []

    def listed_under(self, heading: int) -> list[int]:
        """A list names each chord once, and the song comes elsewhere."""
        first = heading + 1 if self._line(heading + 1).strip() else heading + 2
        rows = list(takewhile(lambda i: self.chords_at(i) and i not in self._sung, range(first, len(self._lines))))
        names = [name for index in rows for name in self.chords_at(index)]
        is_list = len(names) == len(set(names)) and (self._sung or any("]" in line for line in self._lines[first:]))
        return [heading, *rows, *(self.drawn_at(rows[-1]) if rows else ())] if is_list else []

    def is_legend(self, index: int, *, follows_legend: bool) -> bool:
        """`G 320003` explains a chord, unless it stands over words or opens a section."""
        line = self._line(index)
        tokens = self._vocabulary.tokens(re.sub(r"[=:]", " ", line))
        kinds = [token.kind for token in tokens]
        if TokenKind.FINGERING not in kinds or not tokens[0].may_be_chord:
            return False
        if re.search(r"[=:]", line.replace("|:", "").replace(":|", "")):
            return True
        if kinds.count(TokenKind.FINGERING) < sum(token.may_be_chord for token in tokens):
            return False
        if follows_legend or not self._is_over_words(index):
            return follows_legend or not (self._opens_section(index) or self._is_among_sung_lines(index))
        return False

    def drawn_at(self, index: int) -> list[int]:
        """The line of names and its diagrams: numbers, boxes or tablature below it, or tablature above."""
        first = index + 1 + bool(_STRING_NAMES.fullmatch(self._line(index + 1)))
        if _FINGERINGS.fullmatch(self._line(first)):
            is_played = is_words(self._line(first + 1), self._vocabulary) or self._opens_section(index)
            return [] if is_played else list(range(index, first + 1))
        boxes = self._rows(range(first, len(self._lines)), _BOX_ROW)
        if len(boxes) > 2 and any(_BOX_STRINGS.search(self._line(row)) for row in boxes):
            return list(range(index, boxes[-1] + 1))
        rows = self._rows(range(first + (not self._line(first).strip()), len(self._lines)), _STRING_ROW)
        if len(rows) < _FEWEST_STRINGS and not self._is_over_words(index):
            rows = self._rows(range(index - 1, -1, -1), _STRING_ROW)
        names = self.chords_at(index)
        if len(rows) < _FEWEST_STRINGS or len(names) != len(set(names)) or self._column_count(rows) != len(names):
            return []
        return [] if index in self._song or self._opens_section(min(index, *rows)) else [index, *rows]

    def _line(self, index: int) -> str:
        return self._lines[index].rstrip() if 0 <= index < len(self._lines) else ""

    def _rows(self, indexes: range, pattern: re.Pattern[str]) -> list[int]:
        return list(takewhile(lambda index: pattern.fullmatch(self._line(index)), indexes))

    def _column_count(self, rows: Sequence[int]) -> int:
        """How many stacks of frets there are, or 0 if some notes stand alone as in a riff."""
        spans = sorted(m.span() for row in rows for m in re.finditer(r"\d+|[xX]", self._line(row).expandtabs()))
        heights, reach = [], -1
        for start, end in spans:
            if start >= reach:
                heights.append(0)
            heights[-1] += 1
            reach = max(reach, end)
        return len(heights) if min(heights, default=0) > 1 else 0

    def _is_over_words(self, index: int) -> bool:
        below = self._line(index + 1)
        if not self.chords_at(index) or not re.search(r"[^\W\dxX]{2}", below) or _STRING_NAMES.fullmatch(below):
            return False
        return not re.search(rf"(?<!\w){FINGERING}(?!\w)", re.sub(r"\b[12]\d{3}\b", "", below)) and is_words(
            below, self._vocabulary
        )

    def _is_among_sung_lines(self, index: int) -> bool:
        return index - 2 in self._sung or index + 1 in self._sung

    def _opens_section(self, index: int) -> bool:
        """Whether only music lies between it and a heading such as `[Intro]`."""
        above = index - 1
        while index - above < _LONGEST_RIFF_LINES and (self.chords_at(above) or is_tab(self._line(above))):
            above -= 1
        if above == index - 1 and not self._line(above):
            above -= 1
        return mentions_section(heading_in(self._line(above)) or "")
