"""What phrases do to a sequence: the breath curve and the onset shifts of Shirahase (2026), and our additions."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from leggio.base.midi_numbers import BREATH, DECAYING_PROGRAMS, DRUM_CHANNEL, EXPRESSION
from leggio.expression.markings import Marking
from leggio.performance.interpolation import PiecewiseLinear
from leggio.performance.note_sequence import USUAL_BREATH, NoteSequence
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote

_VELOCITY_PER_STEP = 0.7
_YIELD_STEPS, _YIELD_QUARTERS = 16, 3.0
_QUICKEST_SHARE = 0.25  # of a stretch's plain length, so that no marking can make notes collide
_BEND_QUARTERS = 0.125
_SPREAD_S = 0.04  # a played chord begins a little before its moment


class Loudness(StrEnum):
    """What carries the curve to an output."""

    CC2 = "cc2"
    CC11 = "cc11"
    VELOCITY = "velocity"
    AUTO = "auto"  # velocity for what is struck or plucked, CC11 for the rest


class Arc(NamedTuple):
    """One pass through a phrase, in played quarters."""

    start: float
    apex: float
    end: float
    next_onset: float  # of its part; the last level holds until then
    part: int
    marking: Marking
    moves_time: bool = True


class Plan(NamedTuple):
    arcs: tuple[Arc, ...] = ()  # in order; those of one part do not overlap, nor do those that move time
    yields: bool = False
    gives_back: bool = False


class _Envelope(NamedTuple):
    start_s: float
    peak_s: float
    end_s: float
    until_s: float
    base: int
    peak: int
    part: int
    mean: float = 0.0

    def at(self, time_s: float) -> float:
        edge_s = self.start_s if time_s < self.peak_s else self.end_s
        share = (time_s - self.peak_s) / (edge_s - self.peak_s) if edge_s != self.peak_s else float(time_s != edge_s)
        return self.peak + (self.base - self.peak) * min(share, 1.0)

    def steps_s(self) -> Iterator[float]:
        """When it passes each whole value."""
        count = max(abs(self.peak - self.base), 1)
        for edge_s in (self.start_s, self.end_s):
            yield from (self.peak_s + (edge_s - self.peak_s) * step / count for step in range(count))
        yield from (self.start_s, self.end_s, self.until_s)


class _Envelopes:
    def __init__(self, envelopes: list[_Envelope]) -> None:
        self.envelopes = envelopes
        self._starts_s = [envelope.start_s for envelope in envelopes]

    def at(self, time_s: float) -> _Envelope | None:
        index = bisect_right(self._starts_s, time_s) - 1
        return self.envelopes[index] if index >= 0 and time_s < self.envelopes[index].until_s else None


class Shaping:
    """Every question is asked in source seconds, so that another shaping can take over at any moment."""

    def __init__(self, sequence: NoteSequence, plan: Plan) -> None:
        self._sequence = sequence
        source_s, heard_s = zip(*_warp(sequence.clock, plan), strict=True)
        self.warp = PiecewiseLinear(source_s, heard_s)
        self.heard_s, self.source_s = self.warp.at, PiecewiseLinear(heard_s, source_s).at
        self._swells = {
            channel: _Envelopes([_swell(sequence, channel, arc) for arc in plan.arcs if arc.part == facts.part])
            for channel, facts in sequence.channels.items()
        }
        self._dips = _Envelopes([_dip(sequence.clock, arc) for arc in plan.arcs if plan.yields and arc.moves_time])

    def level(self, channel: int, time_s: float) -> float:
        """The breath, from 0 to 127."""
        swell, breath = self._swells[channel].at(time_s), self._sequence.breath.get(channel)
        level = swell.at(time_s) if swell else breath.at(time_s) if breath else USUAL_BREATH
        dip = self._dips.at(time_s)
        yielded = dip.at(time_s) if dip and dip.part != self._sequence.channels[channel].part else 0
        return min(max(level + yielded, 0), 127)

    def controllers(self, channel: int, time_s: float, loudness: Loudness) -> dict[int, int]:
        carrier, played = self.carrier(channel, loudness), self._sequence.expression.get(channel)
        values = {EXPRESSION: played.at(time_s)} if played else {}
        if carrier is Loudness.CC2:
            values[BREATH] = round(self.level(channel, time_s))
        elif carrier is Loudness.CC11:
            values[EXPRESSION] = round(self.level(channel, time_s) * values.get(EXPRESSION, 127) / 127)
        return values

    def velocity(self, tone: TimedNote, loudness: Loudness) -> int:
        steps, by_velocity = 0.0, self.carrier(tone.channel, loudness) is Loudness.VELOCITY
        if by_velocity and (swell := self._swells[tone.channel].at(tone.start + _SPREAD_S)):
            steps += min(max(swell.at(tone.start), 0), 127) - swell.mean
        if dip := self._dips.at(tone.start):
            # Notes under the melody share its channel, so only their velocity can yield.
            yields = not tone.is_melody if dip.part == tone.part else by_velocity
            if yields:
                steps += dip.at(tone.start)
        return min(max(round(tone.velocity + _VELOCITY_PER_STEP * steps), 1), 127)

    def carrier(self, channel: int, loudness: Loudness) -> Loudness:
        if loudness is not Loudness.AUTO:
            return loudness
        decays = channel == DRUM_CHANNEL or self._sequence.channels[channel].program in DECAYING_PROGRAMS
        return Loudness.VELOCITY if decays else Loudness.CC11

    def changes_s(self, channel: int) -> list[float]:
        """Every moment at which this channel's controllers may change."""
        played = (self._sequence.breath.get(channel), self._sequence.expression.get(channel))
        times_s = {time_s for steps in played if steps for time_s in steps.times_s}
        for envelope in (*self._swells[channel].envelopes, *self._dips.envelopes):
            times_s.update(envelope.steps_s())
        return sorted(times_s - {math.inf})


def _swell(sequence: NoteSequence, channel: int, arc: Arc) -> _Envelope:
    start_s, apex_s, end_s, until_s = map(sequence.clock.time_s, (arc.start, arc.apex, arc.end, arc.next_onset))
    breath = sequence.breath.get(channel)
    mean = breath.mean(start_s, end_s) if breath else USUAL_BREATH
    base, peak = round(mean + arc.marking.base), round(mean + arc.marking.peak)
    return _Envelope(start_s, apex_s, end_s, until_s, base, peak, arc.part, mean)


def _dip(clock: TempoMap, arc: Arc) -> _Envelope:
    """A gentler marking needs less room."""
    start, end = max(arc.apex - _YIELD_QUARTERS, arc.start), min(arc.apex + _YIELD_QUARTERS, arc.end)
    depth = min(_YIELD_STEPS, round(abs(arc.marking.peak - arc.marking.base)))
    return _Envelope(
        clock.time_s(start), clock.time_s(arc.apex), clock.time_s(end), clock.time_s(end), 0, -depth, arc.part
    )


def _warp(clock: TempoMap, plan: Plan) -> list[tuple[float, float]]:
    """Source seconds, each with the second at which it is heard."""
    points, quarters = [(0.0, 0.0)], clock.quarters.tolist()
    for arc in plan.arcs:
        if not arc.moves_time or not arc.marking.onset_ms:
            continue
        before_s = points[-1][1] - points[-1][0]
        for quarter in _corners(quarters, arc, is_bent=plan.gives_back):
            last_source_s, last_s = points[-1]
            if (source_s := clock.time_s(quarter)) > last_source_s + 1e-9:
                wanted_s = source_s + before_s + _shift_s(arc, quarter, gives_back=plan.gives_back)
                points.append((source_s, max(wanted_s, last_s + _QUICKEST_SHARE * (source_s - last_source_s))))
    return points


def _corners(clock_quarters: Sequence[float], arc: Arc, *, is_bent: bool) -> list[float]:
    inner = clock_quarters[bisect_right(clock_quarters, arc.start) : bisect_left(clock_quarters, arc.end)]
    count = int((arc.end - arc.start) / _BEND_QUARTERS) if is_bent else 0
    return sorted({arc.start, *inner, *(arc.start + step * _BEND_QUARTERS for step in range(count)), arc.end})


def _shift_s(arc: Arc, quarter: float, *, gives_back: bool) -> float:
    """Time is given back from the apex on, but over half the phrase at least, and with no sudden change of speed."""
    rate_s, turn = arc.marking.onset_ms / 1000, min(arc.apex, (arc.start + arc.end) / 2)
    if not gives_back or quarter <= turn:
        return rate_s * (quarter - arc.start)
    length = arc.end - turn
    share = (quarter - turn) / length
    return rate_s * (1 - share) ** 2 * ((turn - arc.start) * (1 + 2 * share) + length * share)
