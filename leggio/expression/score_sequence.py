"""A score played as written, to be shaped."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from leggio.base.midi_numbers import CONTROL, DRUM_CHANNEL, SUSTAIN
from leggio.expression.dynamics import Dynamics
from leggio.expression.melody import Melody
from leggio.performance.note_sequence import Channel, NoteSequence, one_at_a_time
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote
from leggio.score.swing import SwungPositions
from leggio.score.unrolled import PlayedNote, Unrolled

_GRACE_S = 0.07
_PEDAL_CATCH_S = 0.06  # the foot comes down after the hands
_STACCATO_SHARE = 0.5


def sequence_from_score(unrolled: Unrolled, lead: int) -> NoteSequence:
    """The part `lead` always has a channel to itself."""
    tempos = unrolled.tempos()
    parts = sorted(range(len(unrolled.score.parts)), key=lambda part: part != lead)
    clock = TempoMap.of_tempos(tempos)
    tones, channels, controls = sound_parts(unrolled, parts, clock, taken=(), swings=True)
    times = [(bar.played_quarter, unrolled.score.bars[bar.bar].time or (4, 4)) for bar in unrolled.bars]
    metres = [next(alike) for _, alike in groupby(times, lambda each: each[1])]
    return NoteSequence(clock, one_at_a_time(tones), channels, controls, tempos=tempos, metres=metres)


def sound_parts(
    unrolled: Unrolled, parts: list[int], clock: TempoMap, taken: Iterable[int], *, swings: bool = False
) -> tuple[list[TimedNote], dict[int, Channel], list[tuple[float, bytes]]]:
    """Each part on the next channel that is not taken. When none is left, alike instruments share one.

    With `swings`, the notes swing where the score says so. The clock must then be a straight one.
    """
    free = sorted(set(range(16)) - {DRUM_CHANNEL, *taken})
    tones: list[TimedNote] = []
    channels: dict[int, Channel] = {}
    controls: list[tuple[float, bytes]] = []
    for part in parts:
        written, notes = unrolled.score.parts[part], unrolled.notes(part)
        channel = DRUM_CHANNEL
        if any(played.note.is_pitched for played in notes):
            shared = [number for number in channels if number != DRUM_CHANNEL][1:]
            if not free and not shared:
                continue
            channel = free.pop(0) if free else min(shared, key=lambda n: abs(channels[n].program - written.program))
            channels.setdefault(channel, Channel(written.name, part, written.program))
            controls += _pedalling(unrolled, part, clock, channel)
        if any(played.note.drum is not None for played in notes):
            channels.setdefault(DRUM_CHANNEL, Channel(written.name, part, 0))
        tones += _tones(unrolled, part, clock, channel, SwungPositions(unrolled, notes).at if swings else float)
    return tones, channels, sorted(controls)


def _tones(
    unrolled: Unrolled, part: int, clock: TempoMap, channel: int, swung: Callable[[float], float]
) -> Iterator[TimedNote]:
    dynamics, melody = Dynamics(unrolled.score.parts[part]), set(Melody(unrolled, part).notes)
    previous_s = 0.0
    for quarter, together in groupby(unrolled.notes(part), lambda played: played.played_quarter):
        notes, beat_s = list(together), clock.time_s(swung(quarter))
        graces = [played for played in notes if played.note.is_grace]
        # Grace notes come before the beat, or on it where the piece leaves them no room.
        grace_s = min(_GRACE_S, (beat_s - previous_s) / 2 / len(graces) or _GRACE_S) if graces else 0.0
        start_s = max(beat_s - grace_s * len(graces), 0.0)
        for played in sorted(notes, key=lambda played: not played.note.is_grace):
            note, end_s = played.note, max(clock.time_s(_release(played, swung)), start_s + grace_s)
            velocity = dynamics.velocity_at(note.quarter)
            if note.drum is not None:
                yield TimedNote(start_s, end_s, DRUM_CHANNEL, note.drum, velocity, part)
            elif note.is_pitched:
                end_s = start_s + grace_s if note.is_grace and not played.quarters else end_s
                yield TimedNote(start_s, end_s, channel, note.pitch, velocity, part, played in melody)
            if note.is_grace:
                start_s += grace_s
        previous_s = beat_s


def _release(played: PlayedNote, swung: Callable[[float], float]) -> float:
    end = swung(played.played_end)
    if played.last.is_staccato:
        return end - (end - swung(played.played_end - played.last.quarters)) * (1 - _STACCATO_SHARE)
    return end


def _pedalling(unrolled: Unrolled, part: int, clock: TempoMap, channel: int) -> Iterator[tuple[float, bytes]]:
    marks = [direction for direction in unrolled.score.parts[part].directions if direction.kind == "pedal"]
    quarters = [mark.quarter for mark in marks]
    up, down = (bytes((CONTROL | channel, SUSTAIN, value)) for value in (0, 127))
    reached = 0.0
    for bar in unrolled.bars if marks else ():
        if abs(bar.printed_quarter - reached) > 1e-6:  # nothing is held across a jump
            yield clock.time_s(bar.played_quarter), up
        reached = bar.printed_quarter + unrolled.score.bars[bar.bar].quarters
        for mark in marks[bisect_left(quarters, bar.printed_quarter) : bisect_left(quarters, reached)]:
            time_s = clock.time_s(bar.played_quarter + mark.quarter - bar.printed_quarter)
            if mark.text in ("start", "stop", "change"):
                yield time_s, up
            if mark.text in ("start", "change"):
                yield time_s + _PEDAL_CATCH_S, down
