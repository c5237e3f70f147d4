"""A bass player and a drummer, who go along with the player of a chart. It has no clock and no device of its own."""

import math
from collections import deque
from collections.abc import Callable
from itertools import pairwise

from leggio.accompany.band_chart import BASS_CHANNEL, BandChart, BassNote, pattern_at
from leggio.accompany.cues import Arrival, PlayerCue, Pulse, Strum
from leggio.accompany.manner import Lead, Manner
from leggio.accompany.voices import Voices
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.score.chords import Chord

_LOWEST_BASS, _BASS_VELOCITY, _BASS_BEATS, _DRUM_S = 28, 80, 1.85, 0.05
_STEADY_PHASE_GAIN, _STEADY_TEMPO_GAIN = 0.15, 0.04  # for each strum
_ASTRAY_BEATS = 0.6  # from the player's downbeat, at which even a strict band goes to them
_LEAST_SPACING, _TOO_LATE_S = 0.6, 0.04  # the first is a share of a tick
_HEARD_WITHIN_S = 0.7  # in which the follower tells a change of chord
_MOST_UNHEARD_CHORDS = 2
_FORCE_GAIN, _USUAL_VELOCITY = 0.15, 76


class Band:
    def __init__(
        self, chart: BandChart, manner: Manner, send: Callable[[bytes], None], *, latency_s: float = 0.0
    ) -> None:
        self._chart, self._manner, self._latency_s, self._voices = chart, manner, latency_s, Voices(send)
        self._pulse: Pulse | None = None
        self._arrival: Arrival | None = None
        self._strums_s: deque[float] = deque([-math.inf], maxlen=12)
        self._learnt_beats: dict[tuple[Chord | None, ...], float] = {}
        self._velocity, self._ticked_s = float(_USUAL_VELOCITY), -math.inf
        self._bass: tuple[int, Chord] | None = None  # the last pitch, and the chord that it was for
        self._voices.choose_instruments(chart.channels)

    @property
    def is_playing(self) -> bool:
        return self._pulse is not None

    def begin(self, _step: int, _now_s: float, /) -> None:
        """It waits for the player."""
        self.stop()
        self._arrival = None

    def adopt(self, manner: Manner, now_s: float) -> None:
        self._manner = manner
        if self._pulse and manner.lead is Lead.STRICT:
            self._pulse = self._at_tempo(self._pulse, self._asked_beat_s, now_s)

    def leading(self, _now_s: float, /) -> None:
        """The player always leads."""

    def stop(self) -> None:
        self._voices.silence()
        self._pulse = self._bass = None

    def restore_levels(self) -> None:
        """It uses no controllers."""

    def hear(self, cue: PlayerCue, now_s: float) -> None:
        if isinstance(cue, Strum):
            self._hear_strum(cue)
        elif isinstance(cue, Arrival):
            self._learn(cue)
            self._arrival = cue
        elif isinstance(cue, Pulse) and self._arrival:
            self._pulse = self._heeded(cue, now_s)

    def advance(self, now_s: float) -> float:
        heard_s = now_s + self._latency_s
        self._voices.release_until(heard_s)
        while pulse := self._pulse:
            tick, tick_s = self._next_tick(pulse, heard_s)
            if tick_s > heard_s:
                return min(tick_s, self._voices.next_end) - self._latency_s
            if tick_s > self._strums_s[-1] + self._longest_silence_s(pulse):
                self.stop()
            else:
                self._ticked_s = tick_s
                self._play(pulse, tick, tick_s)
        return math.inf

    @property
    def _asked_beat_s(self) -> float:
        return self._chart.beat_s / (self._manner.speed or 1)

    def _heeded(self, found: Pulse, now_s: float) -> Pulse:
        pulse, lead, beats = self._pulse, self._manner.lead, self._chart.metre.beats
        if pulse and lead is not Lead.FOLLOW:
            error = (_beats_at(found, now_s) - _beats_at(pulse, now_s) + beats / 2) % beats - beats / 2
            if lead is Lead.STRICT and abs(error) < _ASTRAY_BEATS:
                return pulse._replace(offbeat_share=found.offbeat_share)
            if abs(error) < _ASTRAY_BEATS / 2:
                beat_s = pulse.beat_s + _STEADY_TEMPO_GAIN * (found.beat_s - pulse.beat_s)
                downbeat_s = now_s - (_beats_at(pulse, now_s) + _STEADY_PHASE_GAIN * error) * beat_s
                return Pulse(downbeat_s, beat_s, found.offbeat_share)
        return self._at_tempo(found, self._asked_beat_s, now_s) if lead is Lead.STRICT else found

    def _at_tempo(self, pulse: Pulse, beat_s: float, now_s: float) -> Pulse:
        return pulse._replace(downbeat_s=now_s - _beats_at(pulse, now_s) * beat_s, beat_s=beat_s)

    def _hear_strum(self, strum: Strum) -> None:
        self._strums_s.append(strum.time_s)
        self._velocity += _FORCE_GAIN * (strum.velocity - self._velocity)

    def _longest_silence_s(self, pulse: Pulse) -> float:
        """A bar, or less for a player who has left no long gaps."""
        longest_s = max((later - earlier for earlier, later in pairwise(self._strums_s)), default=math.inf)
        return min(2 * longest_s + pulse.beat_s, (self._chart.metre.beats + 0.1) * pulse.beat_s)

    def _tick_s(self, pulse: Pulse, tick: int) -> float:
        beat, part = divmod(tick, self._chart.ticks_in_beat)
        share = part / 3 if self._chart.metre.is_compound else part * pulse.offbeat_share
        return pulse.downbeat_s + (beat + share) * pulse.beat_s

    def _next_tick(self, pulse: Pulse, heard_s: float) -> tuple[int, float]:
        """However the beat has moved, it is neither one that was just played nor one that is long past."""
        ticks = self._chart.ticks_in_beat
        shortest_s = pulse.beat_s * min(1 / ticks, 1 - pulse.offbeat_share)
        earliest_s = max(self._ticked_s + _LEAST_SPACING * shortest_s, heard_s - _TOO_LATE_S)
        tick = math.floor(_beats_at(pulse, earliest_s)) * ticks
        while self._tick_s(pulse, tick) < earliest_s:
            tick += 1
        return tick, self._tick_s(pulse, tick)

    def _play(self, pulse: Pulse, tick: int, tick_s: float) -> None:
        drums, bass = pattern_at(self._chart, tick, pulse.beat_s)
        swell = self._velocity / _USUAL_VELOCITY
        for key, velocity in drums.items():
            self._voices.strike(DRUM_CHANNEL, key, self._manner.balanced(velocity * swell), tick_s + _DRUM_S, tick_s)
        chord, rival = self._chords_at(pulse, tick_s, is_downbeat=bass is BassNote.ROOT)
        is_new = chord is not None and (not self._bass or self._bass[1] != chord)
        if not (is_new and not tick % self._chart.ticks_in_beat) and bass is BassNote.NONE:
            return
        if self._bass:
            self._voices.release(BASS_CHANNEL, self._bass[0])
        pitch_class = _bass_for(chord, rival, wants_fifth=bass is BassNote.FIFTH and not is_new) if chord else None
        self._bass = None
        if chord and pitch_class is not None:
            self._bass = _LOWEST_BASS + (pitch_class - _LOWEST_BASS) % 12, chord
            velocity, end_s = self._manner.balanced(_BASS_VELOCITY * swell), tick_s + _BASS_BEATS * pulse.beat_s
            self._voices.strike(BASS_CHANNEL, self._bass[0], velocity, end_s, tick_s)

    def _chords_at(self, pulse: Pulse, time_s: float, *, is_downbeat: bool) -> tuple[Chord | None, Chord | None]:
        """The chord that is due, and the next one if nothing says whether it has begun."""
        assert self._arrival
        step, chords = int(self._arrival.step), self._chart.chords
        beats = (time_s - self._arrival.onset_s) / pulse.beat_s
        length = self._beats_of(step)
        if chords[step].beats is None and length and (beats - length) * pulse.beat_s > _HEARD_WITHIN_S:
            length = None  # it is longer this time
        for _ in range(_MOST_UNHEARD_CHORDS):
            if length and beats > length - 0.4 and step + 1 < len(chords):
                step, beats, length = step + 1, beats - length, self._beats_of(step + 1)
        is_in_doubt = not length and is_downbeat and beats > 1 and step + 1 < len(chords)
        chord, rival = chords[step].chord, chords[step + 1].chord if is_in_doubt else None
        semitones = self._arrival.semitones
        return chord and chord.raised(semitones), rival and rival.raised(semitones)

    def _beats_of(self, step: int) -> float | None:
        return self._chart.chords[step].beats or self._learnt_beats.get(self._likeness(step))

    def _likeness(self, step: int) -> tuple[Chord | None, ...]:
        return tuple(each.chord for each in self._chart.chords[max(step - 1, 0) : step + 2])

    def _learn(self, arrival: Arrival) -> None:
        """A chord will probably last as long wherever it stands between the same two."""
        if self._pulse and (last := self._arrival) and arrival.step == last.step + 1:
            self._learnt_beats[self._likeness(last.step)] = round((arrival.onset_s - last.onset_s) / self._pulse.beat_s)


def _beats_at(pulse: Pulse, time_s: float) -> float:
    return (time_s - pulse.downbeat_s) / pulse.beat_s


def _bass_for(chord: Chord, rival: Chord | None, *, wants_fifth: bool) -> int | None:
    """In doubt, a note that suits both chords, or none."""
    fifth = (chord.root + 7) % 12
    if rival:
        choices = (rival.bass, chord.bass, *sorted(chord.pitch_classes))
        return next((each for each in choices if each in chord.pitch_classes & rival.pitch_classes), None)
    return fifth if wants_fifth and chord.bass == chord.root and fifth in chord.pitch_classes else chord.bass
