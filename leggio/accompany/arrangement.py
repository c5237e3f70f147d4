"""The accompaniment and the player's onsets, laid out on one row of *moments* in the order of the player's sequence.

A moment is any point at which a note of either begins or ends. In a loop the row holds every pass.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import NamedTuple

import numpy as np

from leggio.accompany.roles import Roles
from leggio.accompany.tempo_marks import TempoMarks
from leggio.base.arrays import Floats, Ints
from leggio.base.midi_numbers import DECAYING_PROGRAMS
from leggio.expression.dynamics import Dynamics
from leggio.expression.score_sequence import sequence_from_score
from leggio.follow.sequence import EventSequence, ScoreEvent
from leggio.performance.note_sequence import NoteSequence
from leggio.performance.timed_note import TimedNote
from leggio.score.swing import SwungPositions
from leggio.score.unrolled import SAME_QUARTER, PlayedBar, Unrolled

_SAME_S = 1e-4
_PAUSE_S = 0.8  # that a fermata adds, where the accompanist has to end it
_LIKE_ONSETS = 3  # so many in a row that read alike are probably timed alike


class Approach(Flag):
    """What comes just before an onset of the player's."""

    PLAIN = 0
    PAUSE = auto()
    LONG_REST = auto()
    FORK = auto()  # a repeat or a jump that they may take or not
    NEW_TEMPO = auto()
    BEND = auto()  # a ritardando or an accelerando
    LEGATO = auto()  # their last note is written to last until then
    SAME_PITCH = auto()


class SoloOnset(NamedTuple):
    step: int
    moment: int
    end_moment: int  # of its longest note
    velocity: int  # as written
    bar_s: float  # at the written tempo
    approach: Approach
    is_ornamented: bool
    is_sustained: bool  # by breath or bow, so it cannot go on unheard, as a piano's may under the pedal
    event: int  # of the sequence, which is the same on every pass
    likeness: int  # the same for onsets that are reached through the same notes


class Strike(NamedTuple):
    """All that the accompanist does at one moment, except for ending notes."""

    moment: int
    tones: list[tuple[TimedNote, int]]  # each with the moment of its end
    controls: list[bytes]


@dataclass(frozen=True, slots=True, eq=False)
class Arrangement:
    sequence: NoteSequence  # the accompaniment once through, for a `Shaping`
    lead_parts: tuple[int, ...]  # the player's, whose phrases shape it
    source_s: Floats  # by moment: its place in that sequence
    lengths_s: Floats  # by moment: the time since the one before, as the score asks for it
    step_moments: Ints
    onsets: list[SoloOnset]
    strikes: list[Strike]

    def onset_from(self, step: int) -> int:
        return bisect_left(self.onsets, step, key=lambda onset: onset.step)

    def lead_in(self, step: int) -> int | None:
        """The first strike from that step, if it comes before the player's next note. Step 0 has the introduction."""
        index, moment = self.onset_from(step), self.step_moments.item(step) if step else 0
        reached = bisect_left(self.strikes, moment, key=lambda strike: strike.moment)
        first = next((each for each in range(reached, len(self.strikes)) if self.strikes[each].tones), None)
        if first is None or (index < len(self.onsets) and self.strikes[first].moment >= self.onsets[index].moment):
            return None
        return first


class _BarRun(NamedTuple):
    """Bars that follow each other in the source too."""

    from_s: float
    to_s: float
    shift_s: float  # from the source's seconds to the row's


def arrange(roles: Roles, lead_parts: tuple[int, ...]) -> Arrangement:
    solo, unrolled = roles.solo, Unrolled(roles.accompaniment)
    sequence = sequence_from_score(unrolled, lead_parts[0])
    tones = [tone._replace(is_melody=False) if tone.part in lead_parts else tone for tone in sequence.tones]
    row = _MomentRow(replace(sequence, tones=tones), unrolled, solo)
    return Arrangement(
        row.sequence, lead_parts, row.source_s, row.lengths_s(), row.moments(row.steps_s), row.onsets(), row.strikes()
    )


class _MomentRow:
    """Its seconds are those of the plain accompaniment, played in the order of the player's bars."""

    def __init__(self, sequence: NoteSequence, unrolled: Unrolled, solo: EventSequence) -> None:
        self.sequence, self._unrolled, self._solo, self._marks = sequence, unrolled, solo, TempoMarks(unrolled.score)
        self._bars = _source_bars(unrolled, solo.bars)
        self._shifts_s: list[float] = []  # by place among those bars
        self._runs: list[_BarRun] = []
        for bar in self._bars:
            self._add_bar(bar)
        self._places = _bar_places(solo)
        played = Unrolled(solo.score)
        swung = SwungPositions(played, played.notes(0)).at
        self._ties = {each.note[:4]: each.quarters for each in played.notes(0)}
        self.steps_s = [
            sequence.clock.time_s(swung(self._played(place, solo[step].quarter or 0.0))) + self._shifts_s[place]
            for step, place in enumerate(self._places)
        ]
        self._tones, self._controls = list(self._placed_tones()), list(self._placed_controls())
        ends_s = [self._runs[-1].to_s + self._runs[-1].shift_s]
        spans_s = [time_s for start_s, end_s, _ in self._tones for time_s in (start_s, end_s)]
        starts_s = [run.from_s + run.shift_s for run in self._runs]
        times_s = np.unique([*starts_s, *ends_s, *spans_s, *self.steps_s, *(at_s for at_s, _ in self._controls)])
        self._times_s = times_s[np.diff(times_s, prepend=-1) > _SAME_S]
        shifts_s = np.array([run.shift_s for run in self._runs])
        self.source_s = self._times_s - shifts_s[np.searchsorted(starts_s, self._times_s + _SAME_S) - 1]
        # Where the time that leads up to each moment ends, on the page.
        before = shifts_s[np.maximum(np.searchsorted(starts_s, self._times_s - _SAME_S) - 1, 0)]
        self._printed = [
            self._printed_end(quarter) for quarter in sequence.clock.quarter(self._times_s - before).tolist()
        ]

    def moments(self, times_s: Sequence[float]) -> Ints:
        found: Ints = np.minimum(self._times_s.searchsorted(np.array(times_s) - _SAME_S), len(self._times_s) - 1)
        return found

    def lengths_s(self) -> Floats:
        stretches = [self._marks.stretch_before(quarter) for quarter in self._printed]
        pauses_s = [_PAUSE_S if quarter in self._marks.pauses else 0.0 for quarter in self._printed]
        lengths_s: Floats = np.diff(self._times_s, prepend=self._times_s[0]) * stretches + pauses_s
        return lengths_s

    def strikes(self) -> list[Strike]:
        strikes: dict[int, Strike] = {}
        starts = self.moments([start_s for start_s, _, _ in self._tones]).tolist()
        ends = self.moments([end_s for _, end_s, _ in self._tones]).tolist()
        for start, end, (_, _, tone) in zip(starts, ends, self._tones, strict=True):
            tones = strikes.setdefault(start, Strike(start, [], [])).tones
            unison = next((t for t in tones if (t[0].channel, t[0].pitch) == (tone.channel, tone.pitch)), None)
            if unison:  # two voices share the note, which lasts as long as either
                tones[tones.index(unison)] = unison[0], max(unison[1], end)
            else:
                tones.append((tone, end))
        for at, (_, message) in zip(self.moments([at_s for at_s, _ in self._controls]), self._controls, strict=True):
            strikes.setdefault(int(at), Strike(int(at), [], [])).controls.append(message)
        return [strikes[moment] for moment in sorted(strikes)]

    def onsets(self) -> list[SoloOnset]:
        solo, clock, moments = self._solo, self.sequence.clock, self.moments(self.steps_s).tolist()
        dynamics, forks = Dynamics(solo.score.parts[0]), _forks(solo.bars)
        onsets: list[SoloOnset] = []
        figure: list[tuple[int, float]] = []
        likenesses: dict[tuple[tuple[int, float], ...], int] = {}
        sounds_until_s = -np.inf
        for step in (step for step in range(len(solo)) if struck_pitches(solo[step])):
            event, place, at_s = solo[step], self._places[step], self.steps_s[step]
            quarter = self._played(place, event.quarter or 0.0)
            bar_s = clock.time_s(quarter + self._bar_quarters(place)) - clock.time_s(quarter)
            approach = (
                self._approach(onsets[-1], step, moments[step], at_s - sounds_until_s) if onsets else Approach.LONG_REST
            )
            if place in forks and abs(quarter - self._bars[place].played_quarter) < SAME_QUARTER:
                approach |= Approach.FORK
            quarters = max(self._ties.get(note[:4], note.quarters) for note in event.notes)
            end_s = clock.time_s(quarter + quarters) + self._shifts_s[place]
            sounds_until_s, since_s = max(sounds_until_s, end_s), at_s - self.steps_s[onsets[-1].step if onsets else 0]
            figure = [*figure[1 - _LIKE_ONSETS :], (max(struck_pitches(event)), round(since_s, 3))]
            onsets.append(
                SoloOnset(
                    step,
                    moments[step],
                    int(self.moments([end_s])[0]),
                    dynamics.velocity_at(event.quarter or 0.0),
                    bar_s,
                    approach,
                    any(note.is_ornamented for note in event.notes),
                    solo.score.parts[0].program not in DECAYING_PROGRAMS,
                    solo.order[step],
                    likenesses.setdefault(tuple(figure), len(likenesses)),
                )
            )
        return onsets

    def _approach(self, last: SoloOnset, step: int, moment: int, rest_s: float) -> Approach:
        marks, passed = self._marks, self._printed[last.moment + 1 : moment + 1]
        conditions = {
            Approach.PAUSE: not marks.pauses.isdisjoint(passed),
            Approach.LONG_REST: rest_s > last.bar_s - _SAME_S,
            Approach.NEW_TEMPO: not marks.new_tempos.isdisjoint(passed),
            Approach.BEND: any(marks.stretch_before(quarter) != 1 for quarter in passed),
            Approach.LEGATO: rest_s < _SAME_S,
            Approach.SAME_PITCH: max(struck_pitches(self._solo[last.step])) in struck_pitches(self._solo[step]),
        }
        return reduce(or_, (flag for flag, holds in conditions.items() if holds), Approach.PLAIN)

    def _add_bar(self, bar: PlayedBar) -> None:
        clock, last = self.sequence.clock, self._runs[-1] if self._runs else None
        from_s = clock.time_s(bar.played_quarter)
        to_s = clock.time_s(bar.played_quarter + self._unrolled.score.bars[bar.bar].quarters)
        if last and abs(last.to_s - from_s) < _SAME_S:
            self._runs[-1] = last._replace(to_s=to_s)
        else:
            self._runs.append(_BarRun(from_s, to_s, (last.to_s + last.shift_s if last else 0.0) - from_s))
        self._shifts_s.append(self._runs[-1].shift_s)

    def _played(self, place: int, printed_quarter: float) -> float:
        bar = self._bars[place]
        return bar.played_quarter + printed_quarter - bar.printed_quarter

    def _printed_end(self, played_quarter: float) -> float:
        bar = self._unrolled.bar_at(played_quarter - 100 * SAME_QUARTER)
        return round(bar.printed_quarter + played_quarter - bar.played_quarter, 6)

    def _bar_quarters(self, place: int) -> float:
        """An upbeat counts as a whole bar."""
        bar = self._unrolled.score.bars[self._bars[place].bar]
        return max(bar.quarters, 4 * bar.time[0] / bar.time[1]) if bar.time else bar.quarters

    def _placed_tones(self) -> Iterator[tuple[float, float, TimedNote]]:
        tones, starts_s = self.sequence.tones, [tone.start for tone in self.sequence.tones]
        for from_s, to_s, shift_s in self._runs:
            for tone in tones[bisect_left(starts_s, from_s - _SAME_S) : bisect_left(starts_s, to_s - _SAME_S)]:
                yield tone.start + shift_s, min(tone.end, to_s) + shift_s, tone

    def _placed_controls(self) -> Iterator[tuple[float, bytes]]:
        """The pedal, which comes up wherever the row leaves the source."""
        controls = self.sequence.controls
        lifts = sorted({message[:2] + b"\0" for _, message in controls})
        for from_s, to_s, shift_s in self._runs:
            yield from ((at_s + shift_s, message) for at_s, message in controls if from_s <= at_s + _SAME_S < to_s)
            yield from ((to_s + shift_s, lift) for lift in lifts)


def struck_pitches(event: ScoreEvent) -> list[int]:
    """Without its grace notes, which come before the beat."""
    return [note.pitch for note in event.notes if not note.is_grace]


def _source_bars(unrolled: Unrolled, order: Sequence[int]) -> list[PlayedBar]:
    """A loop has the last pass through each of its bars."""
    if list(order) == [bar.bar for bar in unrolled.bars]:
        return unrolled.bars
    last_passes = {bar.bar: bar for bar in unrolled.bars}
    return [last_passes.get(bar, unrolled.bars[-1]) for bar in order]


def _bar_places(sequence: EventSequence) -> list[int]:
    """For each step, which of the sequence's bars it is in. The rests before the first note have no step."""
    counts = Counter(event.bar for event in sequence.events)
    return [place for place, bar in enumerate(sequence.bars) for _ in range(counts[bar])][-len(sequence) :]


def _forks(order: Sequence[int]) -> set[int]:
    """The places after a bar that leads back, or to more than one other."""
    following: dict[int, set[int]] = defaultdict(set)
    for bar, after in pairwise([*order, -1]):
        following[bar].add(after)
    jumping = {bar for bar, after in pairwise(order) if after <= bar}
    return {place + 1 for place, bar in enumerate(order) if len(following[bar] - {-1}) > 1 or bar in jumping}
