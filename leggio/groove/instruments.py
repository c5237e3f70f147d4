"""What players of the part's instruments do whatever the groove, by General MIDI's keys and programs."""

from itertools import groupby

import numpy as np

from leggio.base.arrays import Floats
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.groove.grid import Flags
from leggio.groove.onsets import KICKS
from leggio.groove.part import WrittenPart
from leggio.performance.note_sequence import first_programs

_FEET, _SNARES = (*KICKS, 44), (37, 38, 40)
_BASS_PROGRAMS = (*range(32, 40), 43, 58)
_KICK_UNEVENNESS, _BASS_UNEVENNESS, _SNARE_UNEVENNESS = 0.35, 0.6, 0.75  # as shares of the take's
_WEAK_HAND_SHARE = 0.85
_ONE_HAND_S = 0.17  # the least time between strokes that one hand keeps up
_GHOST_SHARE, _GHOST_VELOCITY, _GHOST_RISE = 0.6, 45, 1.1


def unevenness(part: WrittenPart) -> Floats:
    """By note, how much of the take's unevenness it takes on. The kick and the bass hold the band together."""
    programs = first_programs(event.data for event in part.events)
    drums = dict.fromkeys(KICKS, _KICK_UNEVENNESS) | dict.fromkeys(_SNARES, _SNARE_UNEVENNESS)
    basses = {channel: _BASS_UNEVENNESS for channel, program in programs.items() if program in _BASS_PROGRAMS}
    return np.array(
        [
            drums.get(note.pitch, 1.0) if note.channel == DRUM_CHANNEL else basses.get(note.channel, 1.0)
            for note in part.notes
        ]
    )


def idiomatic_velocities(part: WrittenPart, swell: Floats, starts_s: Floats) -> Floats:
    """The written balance, times `swell`: by note, the take's loudness over its mean."""
    written = np.array([note.velocity for note in part.notes], dtype=float)
    velocities = written * swell ** unevenness(part) * np.where(_by_weak_hand(part, starts_s), _WEAK_HAND_SHARE, 1)
    loudest: Floats = np.where(_ghosts(part, written), written * _GHOST_RISE, 127)
    capped: Floats = np.minimum(loudest, velocities)
    return capped


def _ghosts(part: WrittenPart, written: Floats) -> Flags:
    is_snare = np.array([note.channel == DRUM_CHANNEL and note.pitch in _SNARES for note in part.notes])
    is_ghost: Flags = is_snare & (written <= max(_GHOST_SHARE * written[is_snare].max(initial=0), _GHOST_VELOCITY))
    return is_ghost


def _by_weak_hand(part: WrittenPart, starts_s: Floats) -> Flags:
    """Strokes too quick for one hand alternate, and the strong hand takes every beat and every pair of drums."""
    is_weak = np.zeros(len(part.notes), dtype=bool)
    hands = [i for i, note in enumerate(part.notes) if note.channel == DRUM_CHANNEL and note.pitch not in _FEET]
    strokes = [list(together) for _, together in groupby(hands, lambda index: part.notes[index].start)]
    beat_quarters, downbeat = part.metre.beat_quarters, part.upbeat_quarters
    for number, (first, *others) in enumerate(strokes):
        beat = (part.notes[first].start - downbeat) / beat_quarters
        if others or abs(beat - round(beat)) < 1e-3:
            continue
        before = strokes[number - 1][0] if number else None
        if before is not None and starts_s[first] - starts_s[before] < _ONE_HAND_S:
            is_weak[first] = not is_weak[before]
        elif number + 1 < len(strokes) and starts_s[strokes[number + 1][0]] - starts_s[first] < _ONE_HAND_S:
            is_weak[first] = round(4 * beat * beat_quarters) % 2  # a run that opens between two eighths
    return is_weak
