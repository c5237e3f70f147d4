"""What a take lends: when, how hard and how long it struck at each position of the part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leggio.base.arrays import Floats
from leggio.base.midi_numbers import CONTROL, DRUM_CHANNEL, SUSTAIN
from leggio.groove.grid import FEWEST_ONSETS, TooFewNotesError
from leggio.groove.tempo import typical_beat_s
from leggio.performance.fitting import fit_tempo_map, longest_rise, medians
from leggio.performance.performance import Control, KeyPress
from leggio.performance.tempo_map import TempoMap
from leggio.score.metre import Metre

_PAUSE_SHARE, _PAUSE_S, _PAUSE_NEIGHBOURS = 1.4, 0.4, 5  # how much longer than expected a pause is
_BEFORE_ONSET_QUARTERS = 0.06
_SLOTS = 12  # to a beat
_SAMPLE_QUARTERS, _END_QUARTERS = 0.25, 12.0
_SHORTEST_HELD = 0.1
TEMPO_REACH_QUARTERS = 2.0


@dataclass(frozen=True, eq=False)
class Feel:
    """Each array has an item for each onset. A pause is set apart, so that it bends no tempo."""

    quarters: Floats
    flowing_s: Floats  # when it was struck, less the pauses before it
    paused_s: Floats
    velocities: Floats
    held: Floats  # the share of the time to the next onset that it sounds for; NaN if that is not known
    metre: Metre
    downbeat: float  # the position of any bar line
    quarter_s: float  # at the mean tempo

    @classmethod
    def of(
        cls, quarters: Floats, keys: Sequence[KeyPress], controls: Sequence[Control], metre: Metre, downbeat: float
    ) -> "Feel":
        """From keys and their positions. A chord has its median time, its loudest velocity and its top note's end."""
        line = fit_tempo_map(quarters, np.array([key.start_s for key in keys])) if keys else None
        if not line or len(line.quarters) < FEWEST_ONSETS:
            raise TooFewNotesError(len(line.quarters) if line else 0)
        pitches, velocities, _, ends_s, channels = np.array(keys, dtype=float).T
        ends_s = np.where(channels == DRUM_CHANNEL, np.nan, _sustained(ends_s, controls))
        positions = quarters.round(6)
        loudest, top = (
            order[np.searchsorted(positions[order], line.quarters, "right") - 1]
            for order in (np.lexsort((velocities, positions)), np.lexsort((pitches, positions)))
        )
        paused_s = _pauses(line)
        flowing_s = line.times_s - paused_s
        quarter_s = float(np.ptp(flowing_s) / np.ptp(line.quarters))
        # A note before a rest is not staccato for that.
        room_s = np.minimum(np.diff(line.times_s, append=np.inf), quarter_s * metre.beat_quarters)
        held = np.clip((ends_s[top] - line.times_s) / room_s, _SHORTEST_HELD, 1.0)
        return cls(line.quarters, flowing_s, paused_s, velocities[loudest], held, metre, downbeat, quarter_s)

    @property
    def bpm(self) -> float:
        return 60 / self.quarter_s / self.metre.beat_quarters

    @property
    def played(self) -> TempoMap:
        return TempoMap(self.quarters, self.flowing_s)

    @property
    def times_s(self) -> Floats:
        return self.flowing_s + self.paused_s

    def waited_s(self, quarters: Floats) -> Floats:
        """The part keeps time into a pause, and waits just before the note that ends it."""
        edges = self.quarters[1:] - np.minimum(_BEFORE_ONSET_QUARTERS, np.diff(self.quarters) / 2)
        return self.paused_s[np.searchsorted(edges, quarters)]

    def habitual(self, quarters: Floats) -> Floats:
        """Where in its beat the player usually puts each position, as a swung eighth is put late."""
        whole, phases = np.divmod((quarters - self.downbeat) / self.metre.beat_quarters, 1)
        usual: Floats = self.downbeat + (whole + np.interp(phases, *self._habit)) * self.metre.beat_quarters
        return usual

    @cached_property
    def _habit(self) -> tuple[Floats, Floats]:
        beats = (self.quarters - self.downbeat) / self.metre.beat_quarters
        slots = np.rint(beats * _SLOTS).astype(int) % _SLOTS
        on_beat = np.flatnonzero(slots == 0)
        if len(on_beat) < 2:
            return np.array([0.0, 1.0]), np.array([0.0, 1.0])
        between = slice(on_beat[0], on_beat[-1])
        lateness = np.interp(self.flowing_s, self.flowing_s[on_beat], beats[on_beat]) - beats
        used, usual = medians(slots[between], lateness[between])
        phases = np.append(used / _SLOTS, 1.0)
        places = np.append(np.clip(used / _SLOTS + usual, np.where(used > 0, 0.01, 0.0), 0.99), 1.0)
        rising = longest_rise(places)
        return phases[rising], places[rising]

    def trend(self, reach_quarters: float) -> TempoMap:
        """The tempo curve without the unevenness of single notes, and without swing."""
        places, reach = self.habitual(self.quarters), round(3 * reach_quarters / _SAMPLE_QUARTERS)
        count = int(np.ceil(np.ptp(places) / _SAMPLE_QUARTERS))
        samples = places[0] + np.arange(-2 * reach, count + 2 * reach + 1) * _SAMPLE_QUARTERS
        opening, closing = places <= places[0] + _END_QUARTERS, places >= places[-1] - _END_QUARTERS
        opening[:2] = closing[-2:] = True
        times_s = (
            np.interp(samples, places, self.flowing_s)
            + np.minimum(samples - places[0], 0) * typical_beat_s(self.flowing_s[opening], places[opening])
            + np.maximum(samples - places[-1], 0) * typical_beat_s(self.flowing_s[closing], places[closing])
        )
        window = np.exp(-0.5 * np.linspace(-3, 3, 2 * reach + 1) ** 2)
        return TempoMap(samples[reach:-reach], np.convolve(times_s, window / window.sum(), "valid"))

    def covering(self, start: float, end: float) -> "Feel":
        """Beyond either end of the take, its whole bars come round again at the tempo that it had there."""
        first, last, bar = self.quarters[0], self.quarters[-1], self.metre.bar_quarters
        bar_count = max((last - first + self.metre.beat_quarters) // bar, 1)
        period = bar * (bar_count - bar_count % 2 or 1)
        pattern = np.flatnonzero(self.quarters < first + period - 1e-6)
        turns = np.arange((start - first) // period - 1, (end - first) // period + 2)
        copies, sources = (self.quarters[pattern] + period * turns[:, None]).ravel(), np.tile(pattern, len(turns))
        before, after = (copies < first - 0.1) & (start < first), (copies > last + 0.1) & (end > last)
        quarters = np.concatenate([copies[before], self.quarters, copies[after]])
        sources = np.concatenate([sources[before], np.arange(len(self.quarters)), sources[after]])
        trend = self.trend(TEMPO_REACH_QUARTERS)
        flowing_s = self.flowing_s[sources] + (trend.time_s(quarters) - trend.time_s(self.quarters[sources]))
        kept = longest_rise(flowing_s)
        quarters, sources = quarters[kept], sources[kept]
        return replace(
            self,
            quarters=quarters,
            flowing_s=flowing_s[kept],
            paused_s=self.waited_s(quarters),
            velocities=self.velocities[sources],
            held=self.held[sources],
        )


def _pauses(line: TempoMap) -> Floats:
    """By onset, the time so far that the tempo around each interval does not account for."""
    gaps_s, lengths = np.diff(line.times_s), np.diff(line.quarters)
    rates = np.pad(gaps_s / lengths, _PAUSE_NEIGHBOURS, "reflect")
    expected_s = lengths * np.median(sliding_window_view(rates, 2 * _PAUSE_NEIGHBOURS + 1), axis=1)
    is_pause = gaps_s > _PAUSE_SHARE * expected_s + _PAUSE_S
    return np.concatenate([[0.0], np.cumsum(np.where(is_pause, gaps_s - expected_s, 0.0))])


def _sustained(ends_s: Floats, controls: Sequence[Control]) -> Floats:
    """A key that is let go under the pedal sounds until that is lifted."""
    pedal = [(at_s, data[2] >= 64) for at_s, data in controls if data[0] & 0xF0 == CONTROL and data[1] == SUSTAIN]
    times_s, is_down = (np.array(each) for each in zip((-np.inf, False), *pedal, (np.inf, False), strict=True))
    lifts_s = times_s[~is_down]
    known_s = np.nan_to_num(ends_s)
    is_caught = is_down[np.searchsorted(times_s, known_s) - 1]
    return np.where(is_caught, lifts_s[np.searchsorted(lifts_s, known_s)], ends_s)
