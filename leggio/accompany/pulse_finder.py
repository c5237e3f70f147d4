"""Finds the beat from a guitarist's strums, and the bar from their changes of chord."""

import math
from collections import deque

import numpy as np

from leggio.accompany.band_chart import BandChart
from leggio.accompany.bar_pointer import BarPointer
from leggio.accompany.cues import Arrival, Pulse
from leggio.base.arrays import Floats
from leggio.groove.onsets import Onsets
from leggio.performance.performance import KeyPress

_KEPT_S, _STRUM_S, _STRESS_NOTES = 6.0, 0.09, 48
_STOP_BARS = 1.4
_FEWEST_OFFBEATS, _OFFBEAT_REACH = 2, 0.3  # the second is in beats
_STATED_TEMPO_SPREAD, _UNKNOWN_TEMPO_SPREAD = 0.2, 0.28
_FEWEST_STRUMS, _SURE, _SURE_ENOUGH, _PATIENCE_BARS = 4, 0.7, 0.3, 2.0
# The odds of a change of chord, or of the first strum, at these places beside anywhere else.
_DOWNBEAT_ODDS, _PUSHED_ODDS, _HALF_BAR_ODDS, _FIRST_STRUM_ODDS = 15.0, 7.0, 3.0, 80.0
_CHANGE_SPREAD_S, _FIRST_STRUM_SPREAD_S = 0.13, 0.035
_COUNTED_ODDS, _COUNTED_SPREAD_S = 20.0, 0.2  # of a tempo at which a chord has lasted as long as its bars


class PulseFinder:
    def __init__(self, chart: BandChart) -> None:
        self._chart, self._notes, self._strums_s = chart, deque[KeyPress](maxlen=_STRESS_NOTES), deque[float]()
        spread = _STATED_TEMPO_SPREAD if chart.states_tempo else _UNKNOWN_TEMPO_SPREAD
        self._pointer = BarPointer(chart.metre, chart.beat_s, spread)
        self._open_s: float | None = None  # when the strum began whose notes are still coming
        self._change: Arrival | None = None
        self._beat_s: float | None = None  # kept over a stop
        self._offbeat_share = 0.5  # strums on the beat say nothing of swing
        self._began_s, self._strum_count, self._is_found, self._has_news = 0.0, 0, False, False

    def hear_note(self, note: KeyPress) -> None:
        self._close_strum(note.start_s)
        last_s = self._notes[-1].start_s if self._notes else -math.inf
        if note.start_s - last_s > _STOP_BARS * self._chart.metre.beats * (self._beat_s or 1.0):
            self._begin(note.start_s)
        self._notes.append(note._replace(start_s=max(note.start_s, last_s)))
        if self._open_s is None and (not self._strums_s or note.start_s > self._strums_s[-1] + _STRUM_S):
            self._open_s = note.start_s

    def hear_change(self, change: Arrival) -> None:
        last, self._change, chart, pointer = self._change, change, self._chart, self._pointer
        if not last or last.step == change.step or change.onset_s < self._began_s + _STRUM_S:
            return
        chord = chart.chords[change.step]
        odds = 1 + _DOWNBEAT_ODDS * self._nearness(change.onset_s, chord.first_beat, _CHANGE_SPREAD_S)
        odds += _PUSHED_ODDS * self._nearness(change.onset_s, chord.first_beat - 0.5, _CHANGE_SPREAD_S)
        if chord.beats is None and not chart.metre.beats % 2:
            odds += _HALF_BAR_ODDS * self._nearness(change.onset_s, chart.metre.beats / 2, _CHANGE_SPREAD_S)
        odds /= odds.mean(axis=1, keepdims=True)
        if change.step == last.step + 1 and (beats := chart.chords[last.step].beats):
            errors_s = change.onset_s - last.onset_s - beats * pointer.beats_s[:, None]
            odds *= 1 + _COUNTED_ODDS * np.exp(-0.5 * (errors_s / _COUNTED_SPREAD_S) ** 2)
        pointer.hear(odds)
        self._has_news = True

    def find(self, heard_until_s: float) -> Pulse | None:
        """Whenever there is news, once it is clear enough to play to."""
        self._close_strum(heard_until_s)
        if not (self._has_news and self._change and self._strum_count >= _FEWEST_STRUMS):
            return None
        self._has_news, (pulse, probability) = False, self._pointer.pulse()
        bars = (heard_until_s - self._began_s) / pulse.beat_s / self._chart.metre.beats
        self._is_found |= probability > _SURE + (_SURE_ENOUGH - _SURE) * min(bars / _PATIENCE_BARS, 1.3)
        if not self._is_found:
            return None
        shares = (np.array(self._strums_s) - pulse.downbeat_s) / pulse.beat_s % 1
        if np.count_nonzero(np.abs(shares - 0.5) < _OFFBEAT_REACH) >= _FEWEST_OFFBEATS:
            self._offbeat_share = pulse.offbeat_share
        self._beat_s = pulse.beat_s
        return pulse._replace(offbeat_share=self._offbeat_share)

    def _begin(self, time_s: float) -> None:
        self._strums_s.clear()
        self._began_s, self._strum_count, self._is_found = time_s, 0, False
        self._pointer.begin(time_s, keeps_tempo=self._beat_s is not None)
        self._pointer.hear(1 + _FIRST_STRUM_ODDS * self._nearness(time_s, 0, _FIRST_STRUM_SPREAD_S))

    def _close_strum(self, time_s: float) -> None:
        if self._open_s is not None and time_s > self._open_s + _STRUM_S:
            onsets = Onsets.of(self._notes)
            stress = onsets.stress[int(np.abs(onsets.times_s - self._open_s).argmin())]
            self._pointer.hear_strum(self._open_s, min(max(float(stress), -1), 1), np.array(self._strums_s))
            self._strums_s.append(self._open_s)
            self._open_s, self._strum_count, self._has_news = None, self._strum_count + 1, True
            while time_s - self._strums_s[0] > _KEPT_S and len(self._strums_s) > 1:
                self._strums_s.popleft()

    def _nearness(self, time_s: float, beat: float, spread_s: float) -> Floats:
        nearness: Floats = np.exp(-0.5 * (self._pointer.errors_s(time_s, beat) / spread_s) ** 2)
        return nearness
