"""The listener for one voice from audio."""

import math
from collections.abc import Iterator

import numpy as np

from leggio.audio.frames import Thinner
from leggio.audio.pitch import PitchFrame, PitchMeter
from leggio.base.arrays import Samples
from leggio.follow.listeners.kinds import AudioKind, suits_notes
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.constants import MELODY
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.tracker import Tracker
from leggio.follow.tracking.transitions import TransitionModel
from leggio.score.model import Note

_FRAME_WEIGHT = 0.6  # observations, since frames overlap
_LEAST_FIT = 0.02  # of any note at all
_INTONATION_SEMITONES = 0.35  # the error at which a note's fit is halved
_PROFILE_STEPS = 10  # to a semitone
# What is heard in place of the written note, and how well that fits: a mistaken octave, a cracked note.
_SLIPS = ((0, 1.0), (12, 0.3), (-12, 0.3), (19, 0.12), (-19, 0.08), (24, 0.08))
_BESIDE_FIT = 0.4  # of a grace note, or the other note of a trill
_CLARITY = (0.6, 0.85)  # from not music to music
_GLIDE_SEMITONES = 0.45  # in a hop; speech moves faster than vibrato does
_POISED_SEMITONES, _POISE_SHARE = 0.12, 0.06  # the most that a held pitch moves in a hop, and a frame's say in the mean
_POISE = (0.45, 0.65)  # the share of recent frames that held their pitch, from not music to music
_LEVEL_RANGE_DB = 32.0  # below the loudest lately, where music ends
_LEVEL_FALL_DB = 0.01  # in a hop
_TONGUED_DB = 1.3  # a dip this far beyond the usual ripple of the level, such as vibrato's, is a new note
_RIPPLE_MARGIN, _RIPPLE_SHARE = 2.0, 0.03  # times the usual ripple that a dip must pass, and a frame's say in that
_UNHEARD_CHANGE, _HEARD_CHANGE = 0.15, 9.0  # scale the odds that a note ends, with no onset and with a clear one
_TUNING_SHARE = 0.01  # a frame's say in the player's tuning


class MelodyListener:
    """Variant 0 sounds as the part should. Variant 1 is its written pitch, played on an instrument in C."""

    def __init__(self, sequence: EventSequence, sample_rate_hz: float, a4_hz: float) -> None:
        part = sequence.score.parts[sequence.part.index]
        self._order = np.array(sequence.order, np.intp)
        self._variants = {1: 0.03} if part.transposition % 12 else {}
        shifts = np.array([0, -part.transposition][: 1 + len(self._variants)])
        self._a4_semitones = 12 * math.log2(a4_hz / 440)
        self._tuning_semitones = 0.0
        sounds: dict[tuple[frozenset[int], frozenset[int]], int] = {}
        self._sounds = np.array([sounds.setdefault(_pitch_sets(event.notes), len(sounds)) for event in sequence.events])
        self._pitches = np.zeros((len(sounds), 128), np.float32)
        for (main, beside), row in sounds.items():
            self._pitches[row, list(beside)], self._pitches[row, list(main)] = _BESIDE_FIT, 1.0
        self._sounds = self._sounds[self._order]
        self._is_before_rest = np.append(
            [bool(sequence[step - 1].notes) and not sequence[step].notes for step in range(1, len(sequence))], False
        )
        lowest = min((note.pitch for note in part.notes if note.is_pitched), default=60)
        self._meter = PitchMeter(sample_rate_hz, lowest + min(shifts) + self._a4_semitones - 2)
        self._loudest_db, self._ripple_db, self._music = -100.0, 0.3, 0.0
        self._recent = [0.0, 0.0]  # pitches
        self._poise = 0.75
        self._thinner = Thinner(settling_frames=1, steady_frames=3)
        distances = np.arange(-128 * _PROFILE_STEPS, 128 * _PROFILE_STEPS) / _PROFILE_STEPS
        spreads = [share / (1 + ((distances - slip) / _INTONATION_SEMITONES) ** 4) for slip, share in _SLIPS]
        self._profile = np.max(spreads, axis=0).astype(np.float32)
        self._profile_places = _PROFILE_STEPS * (128 - np.arange(128) - shifts[:, None])

    def hear(self, samples: Samples) -> Iterator[Observation]:
        for frame in self._meter.feed(samples):
            earlier_music, stepped = self._music, abs(frame.pitch - self._recent[0])
            self._music = music = self._judge_music(frame)
            pitch = frame.pitch - self._a4_semitones - self._tuning_semitones
            tongued = min(max(frame.dip_db - _RIPPLE_MARGIN * self._ripple_db, 0.0) / _TONGUED_DB, 1.0)
            if music > 0.9:
                self._tuning_semitones += _TUNING_SHARE * (pitch - round(pitch) - 0.2 * self._tuning_semitones)
                self._ripple_db += _RIPPLE_SHARE * (min(frame.dip_db, 2 * self._ripple_db + 0.5) - self._ripple_db)
            newness = max(tongued, min(stepped, 1.0) ** 2, 1 - earlier_music)
            is_held = music > 0.9 and newness < 0.1
            if frame_count := self._thinner.count("note" if is_held else "silence" if music < 0.05 else None):
                yield self._observe(frame.end_s, pitch, newness, frame_count)

    def _judge_music(self, frame: PitchFrame) -> float:
        moved = min(abs(frame.pitch - earlier) for earlier in self._recent)
        self._recent = [self._recent[1], frame.pitch]
        clarity = min(max((frame.clarity - _CLARITY[0]) / (_CLARITY[1] - _CLARITY[0]), 0.0), 1.0)
        if clarity == 1:
            self._loudest_db = max(frame.level_db, self._loudest_db - _LEVEL_FALL_DB)
        audibility = min(max((frame.level_db - self._loudest_db + _LEVEL_RANGE_DB) / 6, 0.0), 1.0)
        # A voice, an animal or an engine slides about, and an instrument stays near its notes.
        tuned = frame.pitch - self._a4_semitones - self._tuning_semitones
        is_poised = moved < _POISED_SEMITONES or (moved < _GLIDE_SEMITONES and abs(tuned - round(tuned)) < 0.25)
        self._poise += _POISE_SHARE * audibility * clarity * ((1.0 if is_poised else 0.0) - self._poise)
        poise = min(max((self._poise - _POISE[0]) / (_POISE[1] - _POISE[0]), 0.0), 1.0)
        return 0.01 + 0.98 * clarity * audibility * poise * (1.0 if moved < _GLIDE_SEMITONES else 0.45)

    def _observe(self, time_s: float, pitch: float, newness: float, frame_count: int) -> Observation:
        # The profile, read backwards from the heard pitch, gives the fit of each written one.
        pitch_fits = self._profile.take(round(_PROFILE_STEPS * pitch) + self._profile_places, mode="clip")
        fits = _LEAST_FIT + np.minimum(pitch_fits @ self._pitches.T, 1)
        to_note = (_UNHEARD_CHANGE + _HEARD_CHANGE * newness) * max(self._music, 0.1)
        return Observation(
            time_s,
            lambda steps, variants, _: fits[variants, self._sounds.take(steps)],
            _LEAST_FIT + pitch_fits[0, 24:108],
            self._music,
            _FRAME_WEIGHT * frame_count,
            change=lambda steps, *_: np.where(self._is_before_rest.take(steps), 1.0, to_note),
            variants=self._variants,
        )


def _pitch_sets(notes: tuple[Note, ...]) -> tuple[frozenset[int], frozenset[int]]:
    """The pitches of an event's own notes, and of its ornaments."""
    beside = {note.pitch for note in notes if note.is_grace}
    beside |= {min(max(note.pitch + step, 0), 127) for note in notes if note.is_ornamented for step in (-2, -1, 1, 2)}
    return frozenset(note.pitch for note in notes if not note.is_grace), frozenset(beside)


def _make_tracker(sequence: EventSequence) -> Tracker:
    silent = [not event.notes for event in sequence.events]
    # A long rest is one step to the tracker, which counts its way through the bars of it.
    distinct = [not (is_silent and index and silent[index - 1]) for index, is_silent in enumerate(silent)]
    return Tracker(TransitionModel(sequence, heard=[distinct], silent=silent), MELODY)


AUDIO = AudioKind(suits_notes, MelodyListener, _make_tracker)
