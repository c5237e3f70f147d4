"""The transfer of Nakagawa et al.: each event lies between its place on an even grid and where the take put it.

Both ends are worked out once and are in the written order, so every weighted mean of them is too.
"""

from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.groove.feel import TEMPO_REACH_QUARTERS, Feel
from leggio.groove.instruments import idiomatic_velocities, unevenness
from leggio.groove.key_points import loosened
from leggio.groove.part import WrittenPart
from leggio.performance.tempo_map import TempoMap

_STEADY_REACH_QUARTERS, _MOST_STEADYING_S = 1.0, 0.03
_GATE_SHARE = 0.75  # sequencers end a full-length note up to this early
_SHORTEST_S = 0.002


class Choices(NamedTuple):
    """With none of them, it is the published method."""

    follows_tempo: bool = False  # a weight of 0 is the take's tempo curve, so the two stay together
    note_ends: bool = False
    instrument: bool = False
    key_points: bool = False


class Grooved(NamedTuple):
    """For each note, event and bar line of the part. Times are on the take's clock."""

    starts_s: Floats
    ends_s: Floats
    events_s: Floats
    bar_lines_s: Floats
    velocities: Ints


def check_weight(name: str, weight: float) -> float:
    if not 0 <= weight <= 1:
        raise LeggioError(f"{name} is {weight:g}, which is out of range. Give a weight from 0 (written) to 1 (played).")
    return weight


class Transfer:
    def __init__(self, part: WrittenPart, feel: Feel, choices: Choices) -> None:
        self.part, self.feel, self._choices = part, feel, choices
        starts, ends, channels, pitches, self._written_velocities, *_ = np.array(part.notes, dtype=float).T
        events = np.array([event.quarter for event in part.events])
        bar_lines = np.array([part.bars[0].start, *(bar.end for bar in part.bars)])
        self._whole = whole = feel.covering(0.0, max(bar_lines[-1], ends.max()))
        self._followed = loosened(whole, part) if choices.key_points else whole
        self._even = TempoMap(feel.quarters[0] + np.arange(2), feel.flowing_s[0] + np.arange(2) * feel.quarter_s)
        if choices.follows_tempo:
            self._even = whole.trend(TEMPO_REACH_QUARTERS)
        self._restrikes = restrikes(starts, channels * 128 + pitches)
        self._notes_after_events = np.searchsorted(starts, events - 1e-9)

        self._stiff_s = [self.stiff_s(quarters) for quarters in (starts, ends, events, bar_lines)]
        releases = self._articulated(starts, ends, channels) if choices.note_ends else ends
        self._played_s = [self.played_s(quarters) for quarters in (starts, releases, events, bar_lines)]
        self._played_velocities: Floats = np.asarray(np.interp(starts, whole.quarters, self._followed.velocities))
        if choices.instrument:
            swell = self._played_velocities / feel.velocities.mean()
            self._played_velocities = idiomatic_velocities(part, swell, self._stiff_s[0])
            steadying_s = self._steadying_s(starts, self._played_s[0])
            self._played_s[:2] = [times_s + steadying_s for times_s in self._played_s[:2]]

    def stiff_s(self, quarters: Floats) -> Floats:
        even_s = self._even.time_s(quarters)
        return even_s + self._whole.waited_s(quarters) if self._choices.follows_tempo else even_s

    def played_s(self, quarters: Floats) -> Floats:
        return self._followed.played.time_s(quarters) + self._whole.waited_s(quarters)

    def at(self, timing: float, dynamics: float) -> Grooved:
        """Raises `LeggioError` for a weight outside 0 to 1."""
        timing, dynamics = check_weight("The timing", timing), check_weight("The dynamics", dynamics)
        starts_s, ends_s, events_s, bar_lines_s = (
            timing * played_s + (1 - timing) * stiff_s
            for played_s, stiff_s in zip(self._played_s, self._stiff_s, strict=True)
        )
        ends_s = np.minimum(np.maximum(ends_s, starts_s + _SHORTEST_S), np.append(starts_s, np.inf)[self._restrikes])
        # A program or a controller still comes before the notes that it was written for.
        soonest_s = np.minimum.accumulate(np.append(starts_s, np.inf)[::-1])[::-1]
        events_s = np.minimum(events_s, soonest_s[self._notes_after_events])
        velocities = dynamics * self._played_velocities + (1 - dynamics) * self._written_velocities
        return Grooved(starts_s, ends_s, events_s, bar_lines_s, np.rint(velocities).clip(1, 127).astype(int))

    def _articulated(self, starts: Floats, ends: Floats, channels: Floats) -> Floats:
        """Each note is let go as early in its last beat as the player let go there."""
        whole, is_known = self._whole, ~np.isnan(self._whole.held)
        if not is_known.any():
            return ends
        full_ends = ends.copy()
        for channel in np.unique(channels):
            own = channels == channel
            onsets = np.append(starts[own], np.inf)
            following = onsets[np.searchsorted(onsets, ends[own] - 1e-6)]
            is_gated = ends[own] - starts[own] >= _GATE_SHARE * (following - starts[own])
            full_ends[own] = np.where(is_gated, following, ends[own])
        tails = np.minimum(full_ends - starts, whole.metre.beat_quarters)
        sounding = (np.searchsorted(whole.quarters[is_known], full_ends - tails + 1e-3) - 1).clip(0)
        return np.where(channels == DRUM_CHANNEL, ends, full_ends - tails * (1 - whole.held[is_known][sounding]))

    def _steadying_s(self, starts: Floats, starts_s: Floats) -> Floats:
        """How far each note is drawn back towards steady time. It never passes the middle between two onsets."""
        followed = self._followed
        steady_s = followed.trend(_STEADY_REACH_QUARTERS).time_s(followed.habitual(starts))
        wanted_s = (steady_s - followed.played.time_s(starts)) * (1 - unevenness(self.part))
        onsets_s, of_note = np.unique(starts_s, return_inverse=True)
        room_s = np.minimum(0.45 * np.diff(onsets_s, prepend=-np.inf, append=np.inf), _MOST_STEADYING_S)
        return np.clip(wanted_s, -room_s[of_note], room_s[of_note + 1])


def restrikes(starts: Floats, keys: Floats) -> Ints:
    """By note, the next that strikes its key later, or the number of notes if none does."""
    following = np.empty(len(starts), dtype=int)
    for key in np.unique(keys):
        own = np.flatnonzero(keys == key)
        following[own] = np.append(own, len(starts))[np.searchsorted(starts[own], starts[own], "right")]
    return following
