"""A score as a row of steps in playing order: its chords, or the moments of one part."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from leggio.score.chords import is_no_chord
from leggio.score.model import Note, Part, Score
from leggio.score.order import DEFAULT_TEMPO_QPM, bar_starts, chord_order, moment_order, printed_moments
from leggio.score.pages import Pages
from leggio.score.sheet import Notation


class ScoreEvent(NamedTuple):
    """A printed place at which the follower can stand."""

    line: int
    chord: int | None = None
    bar: int | None = None  # these two in notation
    quarter: float | None = None
    notes: tuple[Note, ...] = ()
    starts_section: bool = False
    is_optional: bool = False  # it may well pass unheard


@dataclass(frozen=True, slots=True)
class EventSequence:
    stops: list[ScoreEvent]
    order: list[int]  # for each step, its stop
    lengths_s: list[float]  # at the written tempo
    is_timed: list[bool]  # False where the length is a guess

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, step: int) -> ScoreEvent:
        return self.stops[self.order[step]]

    def steps_where_changes(self, values: Sequence[object]) -> list[int]:
        """The steps at which a value, given for each stop, differs from that of the step before."""
        order = self.order
        return [step for step, stop in enumerate(order) if not step or values[stop] != values[order[step - 1]]]


def chord_course(score: Score, pages: Pages, bars: Sequence[int] | None = None) -> EventSequence:
    starts = bar_starts(score) if isinstance(score.sheet, Notation) else None
    section_starts = {section.first_chord for section in score.sections}
    stops = [
        ScoreEvent(
            line,
            chord=index,
            bar=chord.bar if starts else None,
            quarter=starts[chord.bars_before] + chord.offset_quarters if starts else None,
            starts_section=index in section_starts,
            is_optional=is_no_chord(chord.symbol) or chord.symbol.startswith("("),
        )
        for index, (chord, line) in enumerate(zip(score.chords, pages.chord_lines, strict=True))
    ]
    played = chord_order(score, bars)
    bar_s = score.bar_quarters * 60 / (score.tempo_qpm or DEFAULT_TEMPO_QPM)
    return EventSequence(
        stops,
        order=[chord.printed for chord in played],
        lengths_s=[chord.length_s or bar_s for chord in played],
        is_timed=[bool(chord.length_s) for chord in played],
    )


def note_course(score: Score, part: Part, pages: Pages, bars: Sequence[int]) -> EventSequence:
    moments = printed_moments(score, part)
    section_bars = {section.first_bar for section in score.sections}
    for index, bar in enumerate(score.bars):
        if bar.starts_repeat or (index and score.bars[index - 1].plays > 1):
            section_bars.add(index)
    stops = [
        ScoreEvent(
            pages.bar_lines[moment.bar],
            bar=moment.bar,
            quarter=moment.quarter,
            notes=tuple(note for note in moment.notes if note.is_pitched),
            starts_section=moment.bar in section_bars and (not index or moments[index - 1].bar != moment.bar),
            is_optional=all(note.is_cue or note.is_grace for note in moment.notes),
        )
        for index, moment in enumerate(moments)
    ]
    played = moment_order(score, moments, bars)
    # Nothing can be counted before the first note, so the follower waits on it.
    del played[: next((step for step, (index, _) in enumerate(played) if stops[index].notes), 0)]
    return EventSequence(
        stops, [index for index, _ in played], [length_s for _, length_s in played], [True] * len(played)
    )
