"""Finds the beat of a guitarist's latest strums with the groove's tracker, and the bar from their changes of chord."""

import math
from collections import deque
from contextlib import suppress
from itertools import pairwise
from statistics import median

import numpy as np

from leggio.accompany.band_chart import BandChart
from leggio.accompany.cues import Arrival, Pulse
from leggio.base.arrays import Floats
from leggio.groove.estimate import estimate_grid
from leggio.groove.grid import FEWEST_ONSETS, NoPulseError, TooFewNotesError
from leggio.groove.onsets import Onsets
from leggio.groove.tempo import find_beat_s, typical_beat_s
from leggio.performance.performance import KeyPress, Performance

_HEARD_S, _MOST_ONSETS = 10.0, 32
_FEWEST_FOR_TEMPO = 6
_EVERY_S, _AT_FIRST_EVERY_S, _TEMPO_EVERY_S = 1.0, 0.3, 3.0
_STOP_BARS = 1.4
_FITTED_S = 2.5  # in which a strum's say in the beat falls to a third
_REMEMBERED_CHANGES, _CHANGE_FADING = 8, 0.75
_SAME_TEMPO = 0.12  # as a logarithm
_BEATS_S = (0.3, 1.25)
# Votes for a downbeat. A change of chord on it gives 1.
_PUSHED_VOTE, _HALF_BAR_VOTE, _ON_BEAT_VOTE, _KEEPING_VOTE = 0.3, 0.45, 0.6, 0.5
_CHANGE_SPREAD_S = 0.12


class PulseFinder:
    def __init__(self, chart: BandChart) -> None:
        self._chart, self._notes = chart, deque[KeyPress]()
        self._changes: deque[Arrival] = deque(maxlen=_REMEMBERED_CHANGES)
        self._pulse: Pulse | None = None
        self._beat_s: float | None = None  # kept over a stop
        self._tried_s = self._tempo_tried_s = -math.inf

    def hear_note(self, note: KeyPress) -> None:
        bar_s = self._chart.metre.beats * (self._beat_s or _BEATS_S[1])
        if self._notes and note.start_s - self._notes[-1].start_s > _STOP_BARS * bar_s:
            self._notes.clear()
            self._changes.clear()
            self._pulse = None
        self._notes.append(note._replace(start_s=max(note.start_s, self._notes[-1].start_s)) if self._notes else note)
        while note.start_s - self._notes[0].start_s > _HEARD_S:
            self._notes.popleft()

    def hear_change(self, change: Arrival) -> None:
        if self._changes and self._changes[-1].step == change.step:
            self._changes.pop()
        self._changes.append(change)

    def find(self, now_s: float) -> Pulse | None:
        """Now and then, once enough has been played."""
        is_due = now_s - self._tried_s > (_EVERY_S if self._pulse else _AT_FIRST_EVERY_S)
        if not (is_due and self._changes and self._notes and self._notes[-1].start_s > self._tried_s - _EVERY_S / 4):
            return None
        self._tried_s, onsets = now_s, Onsets.of(self._notes)
        first = max(len(onsets) - _MOST_ONSETS, 0)
        notes = tuple(note for note, onset in zip(self._notes, onsets.of_note, strict=True) if onset >= first)
        if len(onsets) < FEWEST_ONSETS or not (beat_s := self._rough_beat_s(onsets, now_s)):
            return None
        with suppress(NoPulseError, TooFewNotesError):
            grid = estimate_grid(Performance(notes), self._chart.metre, 60 / beat_s)
            times_s = onsets.times_s[onsets.of_note[-len(notes) :]]
            beats, firsts = np.unique(grid.beats[grid.is_on_grid], return_index=True)
            if len(beats) >= FEWEST_ONSETS:
                self._pulse = self._fit(times_s[grid.is_on_grid][firsts], beats, grid.swung_beats)
                self._beat_s = self._pulse.beat_s
                return self._pulse
        return None

    def _rough_beat_s(self, onsets: Onsets, now_s: float) -> float | None:
        chart, counted_s = self._chart, []
        for before, after in pairwise(self._changes):
            if after.step == before.step + 1 and (beats := chart.chords[before.step].beats):
                counted_s.append((after.onset_s - before.onset_s) / beats)
        if counted_s and _BEATS_S[0] < (beat_s := median(counted_s)) < _BEATS_S[1]:
            is_borne_out = sum(abs(math.log(max(each, 1e-3) / beat_s)) < _SAME_TEMPO for each in counted_s) > 1
            if is_borne_out or not self._beat_s:
                return self._beat_s if self._beat_s and abs(math.log(self._beat_s / beat_s)) < _SAME_TEMPO else beat_s
        if len(onsets) >= _FEWEST_FOR_TEMPO and (not self._beat_s or now_s - self._tempo_tried_s > _TEMPO_EVERY_S):
            self._tempo_tried_s = now_s
            with suppress(NoPulseError):
                found_s = find_beat_s(onsets, chart.metre, 60 / chart.beat_s if chart.states_tempo else None)
                is_better = not self._beat_s or self._bar_fit(found_s) > self._bar_fit(self._beat_s)
                return (
                    found_s if is_better or (not self._pulse and len(onsets) > 2 * _FEWEST_FOR_TEMPO) else self._beat_s
                )
        return self._beat_s

    def _bar_fit(self, beat_s: float) -> float:
        """Chords last whole bars, and sometimes half of one."""
        metre = self._chart.metre
        lengths_s = np.diff([change.onset_s for change in self._changes])
        halves_s = metre.beats * beat_s / (1 if metre.beats % 2 else 2)
        return float((_nearness(lengths_s, metre.beats * beat_s) + _nearness(lengths_s, halves_s)).sum().round(1))

    def _fit(self, times_s: Floats, beats: Floats, swung_beats: frozenset[int]) -> Pulse:
        """A straight line through the latest strums."""
        is_swung = np.isin(beats // 1, list(swung_beats)) & (beats % 1 != 0)
        weights = np.exp((times_s - times_s[-1]) / _FITTED_S) * np.where(is_swung, 0.02, 1)
        beat_s, zero_s = np.polyfit(beats, times_s, 1, w=np.sqrt(weights)).tolist()
        if abs(math.log(max(beat_s, 1e-3) / (typical_s := typical_beat_s(times_s, beats)))) > _SAME_TEMPO:
            beat_s, zero_s = typical_s, times_s[-1] - beats[-1] * typical_s
        late = ((times_s - zero_s) / beat_s - beats // 1)[is_swung & (beats % 1 == 0.5)]
        share = float(np.clip(np.median(late), 0.5, 0.7)) if len(late) > 2 else 0.5
        return Pulse(self._downbeat_s(zero_s + beat_s * math.floor(beats[-1]), beat_s), beat_s, share)

    def _downbeat_s(self, on_beat_s: float, beat_s: float) -> float:
        chart = self._chart
        division, bar_s = 2 * chart.ticks_in_beat, chart.metre.beats * beat_s
        shifts = np.arange(chart.metre.beats * division)
        tried_s = on_beat_s - shifts * beat_s / division
        votes = np.where(shifts % division, 0.0, _ON_BEAT_VOTE)
        if self._pulse:
            bars = round((on_beat_s - self._pulse.downbeat_s) / (chart.metre.beats * self._pulse.beat_s))
            votes += _KEEPING_VOTE * _nearness(tried_s - self._pulse.downbeat_s - bars * bar_s, bar_s)
        for age, change in enumerate(reversed(self._changes)):
            chord = chart.chords[change.step]
            errors_s = change.onset_s - chord.first_beat * beat_s - tried_s
            vote = _nearness(errors_s, bar_s) + _PUSHED_VOTE * _nearness(errors_s + beat_s / 2, bar_s)
            if chord.beats is None and not chart.metre.beats % 2:
                vote += _HALF_BAR_VOTE * _nearness(errors_s + bar_s / 2, bar_s)
            votes += _CHANGE_FADING**age * vote
        return float(tried_s[votes.argmax()])


def _nearness(times_s: Floats, period_s: float) -> Floats:
    """From 1 on a multiple of the period, to 0."""
    errors_s = (times_s + period_s / 2) % period_s - period_s / 2
    nearness: Floats = np.exp(-0.5 * (errors_s / _CHANGE_SPREAD_S) ** 2)
    return nearness
