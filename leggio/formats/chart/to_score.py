"""Turns the draft of a chart into a score: numbers its chords and bars, and finds its sections."""

from dataclasses import replace

from leggio.formats.chart.draft import ChartDraft, DraftBar, DraftLine, DraftSegment, Setting
from leggio.formats.chart.implied_chords import imply_chords, split_stanzas
from leggio.formats.chart.words import narrowed
from leggio.score.chords import NoteNames, detect_note_names, parse_chord, transpose_symbol
from leggio.score.model import Bar, PrintedChord, Score, Section
from leggio.score.sheet import Chart, GridBar, Line, LineKind, Segment


def finish_chart(draft: ChartDraft, default_title: str) -> Score:
    title = draft.metadata.get("title") or _take_title_line(draft.lines) or default_title
    symbols = {segment.symbol for line in draft.lines for segment in line.chords}
    names = detect_note_names(symbols)
    if names is NoteNames.GERMAN and any(parse_chord(s) != parse_chord(s, names) for s in symbols):
        draft.warnings.append("the chart uses H, so its B is read as B flat; write H wherever B natural is meant")

    drafts = imply_chords(draft.lines)
    printer = _Printer(names)
    lines = tuple(printer.print_line(line) for line in drafts)
    first = next((line.setting for line in drafts if line.chords), draft.setting)
    key = draft.metadata.get("key")
    return Score(
        title=title,
        sheet=Chart(lines),
        chords=tuple(printer.chords),
        bars=tuple(printer.bars),
        sections=tuple(_sections(drafts)),
        key=key and transpose_symbol(key, first.semitones, names, use_flats=first.use_flats),
        capo=first.capo,
        tempo_qpm=draft.tempo_qpm,
        bar_quarters=draft.bar_quarters,
        warnings=tuple(draft.warnings),
    )


def _take_title_line(lines: list[DraftLine]) -> str | None:
    """A chart without a stated title may open with it, in a stanza that has no chords."""
    if not any(line.chords for line in lines):
        return None
    opening = split_stanzas(lines)[0]
    is_words = opening[0].kind is LineKind.WORDS and not opening[0].chords
    stands_apart = len(opening) == 1 or not any(line.chords for line in opening)
    return lines.pop(0).words.strip() if is_words and stands_apart else None


def _sections(lines: list[DraftLine]) -> list[Section]:
    """Each stanza with chords is a section, named by its heading or its first words."""
    sections: list[Section] = []
    line_count = chord_count = 0
    for stanza in split_stanzas(lines):
        chords = [segment.symbol for line in stanza for segment in line.chords]
        if chords or stanza[0].kind is LineKind.HEADING:
            words = next((line.words for line in stanza if line.words.strip() and not line.bars), "")
            sections.append(Section(" ".join(words.split() or chords[:4]), chord_count, line_count))
        line_count += len(stanza)
        chord_count += len(chords)
    return sections


class _Printer:
    def __init__(self, names: NoteNames) -> None:
        self.chords: list[PrintedChord] = []
        self.bars: list[Bar] = []
        self._names = names
        self._written: dict[DraftSegment, int] = {}
        self._repeat_start = 0  # where a repeat sign that has no opening sign goes back to
        self._is_repeat_open = False

    def print_line(self, line: DraftLine) -> Line:
        if not line.bars and not self._is_repeat_open and line.kind in (LineKind.HEADING, LineKind.WORDS):
            self._repeat_start = len(self.bars)
        bars = tuple(self._print_bar(bar, line.setting) for bar in line.bars)
        segments = tuple(self._print_segment(segment, line.setting) for segment in line.segments)
        return Line(line.kind, segments, bars, line.starts_stanza, line.starts_page, line.in_chorus)

    def _print_bar(self, draft: DraftBar, setting: Setting) -> GridBar:
        cell_quarters = draft.bar.quarters / len(draft.cells)
        cells = tuple(
            tuple(
                self._print_segment(segment, setting, (number + within / len(cell)) * cell_quarters)
                for within, segment in enumerate(cell)
            )
            for number, cell in enumerate(draft.cells)
        )
        self.bars.append(draft.bar)
        self._is_repeat_open |= draft.bar.starts_repeat
        if draft.bar.plays > 1:
            if not self._is_repeat_open and not self.bars[self._repeat_start].endings:
                self.bars[self._repeat_start] = replace(self.bars[self._repeat_start], starts_repeat=True)
            self._is_repeat_open, self._repeat_start = False, len(self.bars)
        return GridBar(draft.opening, cells, draft.closing)

    def _print_segment(self, draft: DraftSegment, setting: Setting, offset_quarters: float | None = None) -> Segment:
        if not draft.symbol:
            return Segment(draft.words, remark=draft.remark)
        if not draft.repeats:
            self._written[draft] = len(self._written)
        symbol = transpose_symbol(narrowed(draft.symbol), setting.semitones, self._names, use_flats=setting.use_flats)
        self.chords.append(
            PrintedChord(
                symbol=symbol,
                chord=parse_chord(symbol, self._names),
                written_index=self._written.get(draft.repeats or draft, max(len(self._written) - 1, 0)),
                is_implied=draft.repeats is not None,
                capo=setting.capo,
                bar=None if offset_quarters is None else len(self.bars),
                bars_before=len(self.bars),
                offset_quarters=offset_quarters or 0.0,
            )
        )
        return Segment(draft.words, len(self.chords) - 1, draft.remark)
