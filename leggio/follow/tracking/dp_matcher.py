"""Suzuki and Noda's matcher: Dannenberg's on-line longest common subsequence, a section at a time."""

from bisect import bisect_right

import numpy as np

from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.observation import Observation
from leggio.score.order import Step

_LEAST_SIMILARITY = 0.6  # a cosine, below which a sound is no chord of the section
_LOOK_AHEAD = 3  # chords of the next section
_HALF_WINDOW = 2  # twice two mistakes in a row, and one
_LONGEST_MOVE = 2  # chords that the window moves at once
_SKIP_PENALTY = 0.4  # for a chord left out, where a match earns 1


class DpMatcher:
    is_sure, confidence, tempo_ratio = True, 1.0, 1.0  # the method has no measure of doubt, nor of tempo
    sounding = None

    def __init__(self, sequence: EventSequence) -> None:
        self._sections = [
            0,
            *(step for step in range(1, len(sequence)) if sequence[step].starts_section),
            len(sequence),
        ]
        self._chords = [sequence.score.chords[index].chord for index in sequence.order]
        self.move_to(Step(0))

    def move_to(self, step: Step) -> None:
        self.step = step
        self._begin_section(matched=step - 1)
        self._last_estimate: object = None

    def update(self, observation: Observation) -> None:
        is_near_end = self.step >= self._end - _LOOK_AHEAD
        candidates = np.arange(self._start, self._reach if is_near_end else self._end)
        similarities = observation.fit(candidates, np.zeros_like(candidates), np.zeros(len(candidates)))
        if similarities.max() <= _LEAST_SIMILARITY:
            return
        estimate = self._name(int(candidates[np.argmax(similarities)]))
        if estimate != self._last_estimate:  # a chord that is held is one chord
            self._last_estimate = estimate
            self._match(estimate)

    def _begin_section(self, matched: int) -> None:
        index = bisect_right(self._sections, self.step)
        self._start, self._end = self._sections[index - 1 : index + 1]
        self._reach = min(self._end + _LOOK_AHEAD, len(self._chords))
        known = {(c.root, c.intervals) for c in self._chords[self._start : self._end] if c}
        self._by_root = len({root for root, _ in known}) < len(known)
        self._column = {matched: 0.0}
        self._best, self._centre = 0.0, matched + 1

    def _name(self, step: int) -> object:
        chord = self._chords[step]
        return chord and (chord.root if self._by_root else (chord.root, chord.intervals))

    def _match(self, estimate: object) -> None:
        earlier, column, found = self._column, dict(self._column), None
        for row in range(
            max(self._centre - _HALF_WINDOW, self._start), min(self._centre + _HALF_WINDOW + 1, self._reach)
        ):
            value = max(earlier.get(row, -np.inf), column.get(row - 1, -np.inf) - _SKIP_PENALTY)
            if self._name(row) in (estimate, None):
                before = max(earlier.get(row - 1 - skipped, -np.inf) - skipped * _SKIP_PENALTY for skipped in range(3))
                value = max(value, before + 1)
                if before + 1 > self._best:  # strictly, so the earlier of equals wins
                    self._best, found = before + 1, row
            column[row] = value
        self._column = {row: value for row, value in column.items() if row >= self.step - 2 * _HALF_WINDOW}
        if found is None:
            self._centre = min(self._centre + 1, self.step + 1 + _HALF_WINDOW)
            return
        self.step = Step(found)
        self._centre = min(found + 1, self._centre + _LONGEST_MOVE)
        if found >= self._end:
            self._begin_section(matched=found)
            self._last_estimate = self._name(found)
