"""Turns the drafts of songs into a score: numbers its chords and bars, and finds its sections."""

from collections.abc import Sequence
from dataclasses import replace

from leggio.formats.chart.chord_style import ChordStyle
from leggio.formats.chart.draft import ChartDraft, DraftBar, DraftLine, DraftSegment, Setting
from leggio.formats.chart.flow import arrange
from leggio.formats.chart.implied_chords import imply_chords, split_stanzas
from leggio.formats.chart.titles import take_title
from leggio.formats.chart.words import narrowed
from leggio.score.chords import is_no_chord
from leggio.score.model import Bar, PrintedChord, Score, Section
from leggio.score.shapes import DefinedShape
from leggio.score.sheet import Chart, GridBar, Line, LineKind, Segment

_MOST_NAMED = 5  # unknown chords, in a warning
_LINES_OF_ONE_PAGE = 8  # which need no turn


def finish_chart(songs: Sequence[ChartDraft], default_title: str) -> Score:
    """Several songs follow one another, each from a new page. None borrows anything from another."""
    printer, drafts, lines, warnings = _Printer(), list[DraftLine](), list[Line](), list[str]()
    shapes: list[DefinedShape] = []
    titles = [song.metadata.get("title") or take_title(song) for song in songs]
    styles = [_style_of(song) for song in songs]
    for song, title, style in zip(songs, titles, styles, strict=True):
        own = _lines_to_play(song, style)
        if drafts and title:
            opening = [replace(line, starts_stanza=line.kind is LineKind.HEADING) for line in own[:1]]
            own = [DraftLine(LineKind.HEADING, [DraftSegment(title)]), *opening, *own[1:]]
        if drafts and own:
            own[0] = replace(own[0], starts_stanza=True, starts_page=True)
        printer.begin_song(style, sounds_as_written=song.sounds_as_written)
        drafts += own
        first_chord = len(printer.chords)
        lines += map(printer.print_line, own)
        shapes += [shape._replace(chords=range(first_chord, len(printer.chords))) for shape in song.shapes]
        warnings += [*song.warnings, *style.warnings]
    song, style = next(((s, style) for s, style in zip(songs, styles, strict=True) if s.lines), (songs[0], styles[0]))
    first = next((line.setting for line in drafts if line.chords), song.setting)
    key = song.metadata.get("key")
    column_counts = {each.column_count for each in songs}
    return Score(
        title=next(filter(None, titles), default_title),
        sheet=Chart(tuple(lines), column_counts.pop() if len(column_counts) == 1 else None, tuple(shapes)),
        chords=tuple(printer.chords),
        bars=tuple(printer.bars),
        sections=tuple(_sections(drafts)),
        key=key and style.read(key, "", first.semitones, use_flats=first.use_flats)[0],
        capo=first.capo,
        tempo_qpm=song.tempo_qpm,
        bar_quarters=song.bar_quarters,
        time=song.time,
        warnings=tuple(dict.fromkeys([*_chord_warnings(printer.chords, lines), *warnings])),
    )


def _style_of(song: ChartDraft) -> ChordStyle:
    symbols = {narrowed(segment.symbol) for line in song.lines for segment in line.chords}
    return ChordStyle(symbols, has_numbers=song.vocabulary.has_numbers)


def _lines_to_play(song: ChartDraft, style: ChordStyle) -> list[DraftLine]:
    _extend_late_settings(song)
    if style.needs_key and not style.key_chord(song.metadata.get("key", "")):
        song.warnings.append(
            "its chords are numbers and it names no key, so the stand begins in C and has to find yours;"
            " add a line such as 'Key: G'"
        )
    lines = imply_chords(song.lines)
    if flow := song.metadata.get("flow") or song.metadata.get("order"):
        lines, faults = arrange(lines, flow, may_leave_out="flow" in song.metadata)
        song.warnings += faults
    return lines


def _extend_late_settings(song: ChartDraft) -> None:
    """The first key holds from the start. So does a capo, unless it comes between two sung lines."""
    played = [line for line in song.lines if line.chords]
    sung = [line for line in played if line.words.strip()] or played
    capo = next((line.setting.capo for line in played if line.setting.capo), song.setting.capo)
    is_change = bool(sung) and not sung[0].setting.capo and any(line.setting.capo for line in sung)
    is_before = not (is_change and any(line.words.strip() for line in sung))
    for line in song.lines:
        is_before = is_before and not (line.chords and line.setting.capo)
        key = line.setting.key or song.metadata.get("key", "")
        line.setting = replace(line.setting, key=key, capo=capo if is_before else line.setting.capo)


def _chord_warnings(chords: Sequence[PrintedChord], lines: Sequence[Line]) -> list[str]:
    if not lines:
        return ["it has no chords and no words; if it should, it may be cut off"]
    if not chords:
        return ["no chords were found, so it cannot be followed; write them on lines above the words, or like [G]"]
    unknown = list(dict.fromkeys(c.symbol for c in chords if not c.chord and not is_no_chord(c.symbol)))
    names = ", ".join([*unknown[:_MOST_NAMED], "…"] if len(unknown) > _MOST_NAMED else unknown)
    sounds = {(printed.chord.pitch_classes, printed.capo) for printed in chords if printed.chord}
    if not sounds:
        cause = f"none of its chords is known ({names})" if unknown else "it has only N.C. (no chord)"
        return [f"{cause}, so it cannot be followed; turn its pages by foot"]
    if unknown:
        return [f"these chords are not known, so anything played matches them: {names}"]
    if len(sounds) == 1 and (len(lines) > _LINES_OF_ONE_PAGE or any(line.starts_page for line in lines)):
        return ["it stays on one chord, so the stand cannot hear where you are; turn its pages by foot"]
    return []


def _sections(lines: list[DraftLine]) -> list[Section]:
    """Each stanza with chords is a section, named by its heading or its first words."""
    sections: list[Section] = []
    line_count = chord_count = 0
    for stanza in split_stanzas(lines):
        chords = [segment.symbol for line in stanza for segment in line.chords]
        if chords or stanza[0].kind is LineKind.HEADING:
            worded = (line for line in stanza if not line.bars and line.kind is not LineKind.TAB)
            words = next((line.words for line in worded if line.words.strip()), "")
            sections.append(Section(" ".join(words.split() or chords[:4]), chord_count, line_count))
        line_count += len(stanza)
        chord_count += len(chords)
    return sections


class _Printer:
    def __init__(self) -> None:
        self.chords: list[PrintedChord] = []
        self.bars: list[Bar] = []
        self._style, self._sounds_as_written = ChordStyle((), has_numbers=False), False
        self._written: dict[DraftSegment, int] = {}
        self._repeat_start = 0  # where a repeat sign that has no opening sign goes back to
        self._is_repeat_open = False

    def begin_song(self, style: ChordStyle, *, sounds_as_written: bool) -> None:
        self._style, self._sounds_as_written = style, sounds_as_written
        self._repeat_start, self._is_repeat_open = len(self.bars), False

    def print_line(self, line: DraftLine) -> Line:
        if not line.bars and not self._is_repeat_open and line.kind in (LineKind.HEADING, LineKind.WORDS):
            self._repeat_start = len(self.bars)
        bars = tuple(self._print_bar(bar, line.setting) for bar in line.bars)
        segments = tuple(self._print_segment(segment, line.setting) for segment in line.segments)
        return Line(line.kind, segments, bars, line.starts_stanza, line.starts_page, line.in_chorus, line.starts_column)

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
        origin, written = draft.repeats or draft, narrowed(draft.symbol)
        is_implied = origin in self._written
        symbol, chord = self._style.read(written, setting.key, setting.semitones, use_flats=setting.use_flats)
        self.chords.append(
            PrintedChord(
                symbol=symbol,
                chord=chord,
                written_index=self._written.setdefault(origin, len(self._written)),
                is_implied=is_implied,
                capo=0 if self._sounds_as_written or self._style.is_number(written) else setting.capo,
                bar=None if offset_quarters is None else len(self.bars),
                bars_before=len(self.bars),
                offset_quarters=offset_quarters or 0.0,
                key=self._style.stated_key(setting.key, setting.semitones),
            )
        )
        return Segment(draft.words, len(self.chords) - 1, draft.remark)
