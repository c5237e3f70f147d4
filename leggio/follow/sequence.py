"""A score as a row of steps in playing order: its chords, or the moments of one part."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from leggio.score.chords import is_no_chord
from leggio.score.model import Note, Score
from leggio.score.order import DEFAULT_TEMPO_QPM, Step, bar_starts, chord_order, moment_order, printed_moments
from leggio.score.pages import Pages, paginate
from leggio.score.parts import PartChoice, choose_part, chosen_music
from leggio.score.repeats import bar_order

_LOOPED_BARS = 600  # a loop is written out to this length, and then goes back like any restart


class Estimate(NamedTuple):
    """Where in a sequence the player is heard to be."""

    time_s: float
    step: Step
    has_moved: bool  # since the estimate before
    is_sure: bool
    confidence: float  # the probability of being within a step of it
    tempo_ratio: float  # the played tempo over the written one


class ScoreEvent(NamedTuple):
    """A printed place at which the follower can stand."""

    line: int
    chord: int | None = None
    bar: int | None = None  # these two in notation
    quarter: float | None = None
    notes: tuple[Note, ...] = ()
    starts_section: bool = False
    is_optional: bool = False  # it may well pass unheard


@dataclass(frozen=True, eq=False, slots=True)
class EventSequence:
    score: Score
    part: PartChoice
    pages: Pages
    bars: Sequence[int]  # in playing order
    events: list[ScoreEvent]
    order: list[int]  # for each step, its event
    lengths_s: list[float]  # at the written tempo
    is_timed: list[bool]  # False where the length is a guess

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, step: int) -> ScoreEvent:
        return self.events[self.order[step]]

    @property
    def can_be_heard(self) -> bool:
        return any(self.part.by_chords or self.events[event].notes for event in self.order)

    def steps_where_changes(self, values: Sequence[object]) -> list[int]:
        """The steps at which a value, given for each event, differs from that of the step before."""
        order = self.order
        return [step for step, event in enumerate(order) if not step or values[event] != values[order[step - 1]]]


def make_sequence(
    score: Score, pages: Pages | None = None, part: PartChoice | None = None, loop: range | None = None
) -> EventSequence:
    """Of the whole part, or with `loop` of a range of its bars over and over."""
    part, pages = part or choose_part(score), pages or paginate(score)
    bars = _looped(score, loop) if loop else bar_order(score.bars)
    return (_of_chords if part.by_chords else _of_notes)(score, part, pages, bars)


def _looped(score: Score, loop: range) -> list[int]:
    """One pass through the bars, by their last ending, over and over."""
    bars = score.bars
    last_ending = max((max(bars[index].endings, default=0) for index in loop), default=0)
    once = [index for index in loop if not bars[index].endings or last_ending in bars[index].endings]
    return once * max(_LOOPED_BARS // len(once), 2)


def _of_chords(score: Score, part: PartChoice, pages: Pages, bars: Sequence[int]) -> EventSequence:
    starts = bar_starts(score) if score.sheet.has_staves else None
    section_starts = {section.first_chord for section in score.sections}
    events = [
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
    order, lengths_s = [chord.printed for chord in played], [chord.length_s or bar_s for chord in played]
    return EventSequence(score, part, pages, bars, events, order, lengths_s, [bool(chord.length_s) for chord in played])


def _of_notes(score: Score, part: PartChoice, pages: Pages, bars: Sequence[int]) -> EventSequence:
    moments = printed_moments(score, chosen_music(score, part))
    section_bars = {section.first_bar for section in score.sections}
    for index, bar in enumerate(score.bars):
        if bar.starts_repeat or (index and score.bars[index - 1].plays > 1):
            section_bars.add(index)
    events = [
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
    del played[: next((step for step, (index, _) in enumerate(played) if events[index].notes), 0)]
    order, lengths_s = [index for index, _ in played], [length_s for _, length_s in played]
    return EventSequence(score, part, pages, bars, events, order, lengths_s, [True] * len(played))
