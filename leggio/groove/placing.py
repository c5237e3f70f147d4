"""Lays a take that has no score against a part: which of its beats is the part's first."""

import re
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.base.errors import LeggioError
from leggio.groove.bars import find_downbeat
from leggio.groove.feel import Feel
from leggio.groove.grid import Grid
from leggio.groove.onsets import Onsets
from leggio.groove.part import WrittenPart
from leggio.performance.performance import KeyPress, Performance
from leggio.score.unrolled import SAME_QUARTER

_SLOTS = 12  # to a beat
_QUARTER_S = 2.0  # so slow that only notes which are written together make a chord
_LEAST_GAIN = 0.05  # in likeness, for which the first notes are parted
_ALIKE = 0.98


class Place(NamedTuple):
    """The first whole bar is 1, so an upbeat is in bar 0. A beat is in the time signature's unit, from 1."""

    bar: int
    beat: float

    @classmethod
    def read(cls, text: str) -> "Place":
        if not (found := re.fullmatch(r"(\d{1,5})(?::(\d{1,3}(?:\.\d+)?))?", text.strip())):
            raise LeggioError(
                f"The start '{text}' is no place in the part. Write a bar and a beat, as in 1:1 or 0:4.5."
            )
        return cls(int(found[1]), float(found[2] or 1))

    @classmethod
    def at(cls, part: WrittenPart, quarter: float) -> "Place":
        count, unit = part.bars[:2][-1].time
        whole = [bar for bar in part.whole_bars if bar.start <= quarter + SAME_QUARTER]
        if not whole:
            bar, beat = divmod((quarter - part.upbeat_quarters) * unit / 4, count)
            return cls(int(bar) + 1, round(beat + 1, 2))
        return cls(len(whole), round((quarter - whole[-1].start) * whole[-1].time[1] / 4 + 1, 2))

    def quarter_in(self, part: WrittenPart) -> float:
        whole = part.whole_bars
        if not 0 <= self.bar <= len(whole):
            raise LeggioError(f"The part has no bar {self.bar}. Start in one from 0 (an upbeat) to {len(whole)}.")
        start, _, (count, unit) = whole[max(self.bar - 1, 0)]
        if not 1 <= self.beat < count + 1:
            raise LeggioError(f"Bar {self.bar} has no beat {self.beat:g}. Start on one from 1 to {count}.")
        beats = self.beat - 1 if self.bar else self.beat - 1 - count
        return start + beats * 4 / unit


def feel_for(part: WrittenPart, take: Performance, grid: Grid, start: Place | None = None) -> Feel:
    """The take's first note falls at `start`. By default it goes with the part's, unless it is clearly an upbeat."""
    metre, onsets = part.metre, Onsets.of(take.notes)
    beats = _as_the_part_swings(part, grid)
    first = beats[grid.is_on_grid].min()
    shift = ((start.quarter_in(part) if start else part.opening) - part.upbeat_quarters) / metre.beat_quarters - first
    if not start:
        notes = np.flatnonzero(grid.is_on_grid)[np.unique(beats[grid.is_on_grid], return_index=True)[1]]
        shift += _upbeat_shift(part, beats[notes] + shift, onsets.weight[onsets.of_note[notes]], first % 1)
    quarters = (beats[grid.is_on_grid] + shift) * metre.beat_quarters + part.upbeat_quarters
    keys = [key for key, is_on_grid in zip(take.notes, grid.is_on_grid.tolist(), strict=True) if is_on_grid]
    return Feel.of(quarters, keys, take.controls, metre, part.upbeat_quarters)


def written_weights(part: WrittenPart) -> tuple[Floats, Floats]:
    """The part's onsets in beats from its first bar line, and how heavy each is."""
    keys = [KeyPress(n.pitch, n.velocity, n.start * _QUARTER_S, n.end * _QUARTER_S, n.channel) for n in part.notes]
    onsets = Onsets.of(keys)
    return (onsets.times_s / _QUARTER_S - part.upbeat_quarters) / part.metre.beat_quarters, onsets.weight


def _upbeat_shift(part: WrittenPart, beats: Floats, weight: Floats, first_phase: float) -> float:
    """Towards the take's own beats and then its bar lines, unless either it or the part is the same all through."""
    bar_beats, (written, written_weight) = part.metre.beats, written_weights(part)
    if len(beats) == len(written) and np.allclose(beats, written, atol=1e-3):
        return 0.0  # it plays the part's very rhythm

    def fit(shift: float, period: int = bar_beats) -> float:
        return _likeness((beats + shift, weight), (written, written_weight), period)

    bar_line = round(beats[0] / bar_beats) * bar_beats
    shift = bar_line - (-first_phase % 1) - beats[0]  # a first note off the beat is an upbeat
    has_beats = all(
        _likeness((b + shift, w), (b, w), 1) < _ALIKE for b, w in ((beats, weight), (written, written_weight))
    )
    if not has_beats or fit(shift, 1) < fit(0.0, 1) - _LEAST_GAIN:
        shift = 0.0
    options = [(-find_downbeat(beats + shift, weight, bar_beats), _LEAST_GAIN)]
    if not first_phase and bar_line > beats[0]:  # the part may have an upbeat that the take has not
        options.append((bar_line - beats[0] - shift, _LEAST_GAIN / 2))
    for further, least_gain in options:
        # Half a bar is sooner an upbeat than a late entry.
        moved = (shift + further + bar_beats / 2 + 1e-6) % bar_beats - bar_beats / 2 - 1e-6
        if fit(moved) > fit(shift) + least_gain:
            return float(np.rint(moved * _SLOTS) / _SLOTS)
    return float(shift)


def _likeness(one: tuple[Floats, Floats], other: tuple[Floats, Floats], period_beats: int) -> float:
    """From 0 to 1, of two rhythms as beats and weights, each folded into so many beats."""
    count = period_beats * _SLOTS
    first, second = (np.bincount(_slots(beats) % count, np.exp(weight), count) for beats, weight in (one, other))
    return float(first @ second / np.linalg.norm(first) / np.linalg.norm(second))


def _as_the_part_swings(part: WrittenPart, grid: Grid) -> Floats:
    """A shuffle may be written in triplets. Its short note then goes with the take's late eighth."""
    slots = _slots(np.array([note.start - part.upbeat_quarters for note in part.notes])) % _SLOTS
    if np.count_nonzero(slots == 8) <= np.count_nonzero(slots == 6):
        return grid.beats
    whole, phases = np.divmod(grid.beats, 1)
    swung = whole + np.interp(phases, [0, 1 / 2, 1], [0, 2 / 3, 1])
    return np.where(np.isin(whole, list(grid.swung_beats)), swung, grid.beats)


def _slots(beats: Floats) -> Ints:
    return np.rint(beats * _SLOTS).astype(int)
