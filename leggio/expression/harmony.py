"""Apex points for harmony: notes that lean on a chord and then resolve."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from leggio.expression.apex import Reason, Votes, is_joined
from leggio.expression.melody import Melody
from leggio.score.bar_names import beat_at
from leggio.score.unrolled import SAME_QUARTER, PlayedNote

_CLASHES = {1, 2, 10, 11}  # semitones above any note
_CLASHES_WITH_BASS = {1, 2, 5, 6, 10, 11}


class _Sound(NamedTuple):
    """What accompanies the melody at one moment, as pitch classes."""

    tones: frozenset[int]
    bass: int
    is_whole_chord: bool  # from a symbol, so that every other note is foreign to it

    def clashes_with(self, pitch: int) -> bool:
        if pitch % 12 in self.tones or self.is_whole_chord:
            return pitch % 12 not in self.tones
        return (pitch - self.bass) % 12 in _CLASHES_WITH_BASS or any((pitch - t) % 12 in _CLASHES for t in self.tones)


class Harmony:
    """Read from the chord symbols or, without any, from all the notes that are not the melody."""

    def __init__(self, melody: Melody) -> None:
        self._melody, self._unrolled = melody, melody.unrolled
        score, own = self._unrolled.score, set(melody.notes)
        self._symbols = [chord for chord in score.chords if chord.bar is not None]
        self._symbol_places = [(chord.bar or 0, chord.offset_quarters) for chord in self._symbols]
        self._by_quarter: dict[int, list[PlayedNote]] = defaultdict(list)
        for part in range(len(score.parts)):
            for played in self._unrolled.notes(part):
                if played.note.is_pitched and played not in own:
                    for quarter in range(int(played.played_quarter), int(played.played_end) + 1):
                        self._by_quarter[quarter].append(played)

    def votes(self, notes: Sequence[PlayedNote]) -> Votes:
        for index, (played, following) in enumerate(pairwise(notes)):
            here, there = self._sound_at(played.played_quarter), self._sound_at(following.played_quarter)
            if not here or not there or not is_joined(played, following):
                continue
            if reason := self._leaning(notes[index - 1] if index else None, played, following):
                yield index, reason
            if _resolves(here, played.note.pitch, there, following.note.pitch):
                yield index, Reason(2, "on a dominant seventh that resolves")

    def _leaning(self, before: PlayedNote | None, played: PlayedNote, following: PlayedNote) -> Reason | None:
        pitch, step = played.note.pitch, following.note.pitch - played.note.pitch
        onset, end, after = (
            self._sound_at(at) for at in (played.played_quarter, played.played_end - 0.01, following.played_quarter)
        )
        if not (onset and after and 1 <= abs(step) <= 2) or after.clashes_with(following.note.pitch):
            return None
        if not onset.clashes_with(pitch):
            is_suspended = end and end.clashes_with(pitch) and step < 0 and played.quarters >= 1
            return Reason(3, "a suspension that resolves") if is_suspended else None
        if self._stress(played) <= self._stress(following):
            return None  # it only passes
        if before and before.note.pitch == pitch:
            return Reason(3, "a suspension that resolves")
        return Reason(4, "an appoggiatura: a dissonance on the beat that resolves by step")

    def _stress(self, played: PlayedNote) -> int:
        score, anchor = self._unrolled.score, self._melody.anchor_of(played)
        count = (score.bars[anchor.bar].time or (4, 4))[0]
        beats = beat_at(score, anchor.bar, anchor.offset_quarters) - 1
        levels = (count, 3 if count % 3 == 0 else 2 if count % 2 == 0 else count, 1, 0.5)
        return sum(abs(beats / level - round(beats / level)) < 1e-3 for level in levels)

    def _sound_at(self, played_quarter: float) -> _Sound | None:
        at = played_quarter + SAME_QUARTER
        bar = self._unrolled.bar_at(at)
        if found := bisect_right(self._symbol_places, (bar.bar, at - bar.played_quarter)):
            printed = self._symbols[found - 1]
            if not printed.chord:
                return None
            tones = frozenset((tone + printed.capo) % 12 for tone in printed.chord.pitch_classes)
            return _Sound(tones, (printed.chord.bass + printed.capo) % 12, is_whole_chord=True)
        near = self._by_quarter.get(int(at), ())
        pitches = [other.note.pitch for other in near if other.played_quarter <= at < other.played_end]
        return _Sound(frozenset(p % 12 for p in pitches), min(pitches) % 12, is_whole_chord=False) if pitches else None


def _resolves(here: _Sound, pitch: int, there: _Sound, next_pitch: int) -> bool:
    """Whether a root, its third and its seventh give way to a triad a fourth higher."""
    tones, next_tones = here.tones | {pitch % 12}, there.tones | {next_pitch % 12}
    for root in tones:
        if {(root + 4) % 12, (root + 10) % 12} <= tones and (tonic := (root + 5) % 12) in next_tones:
            return {(tone - tonic) % 12 for tone in next_tones} <= {0, 3, 4, 7}
    return False
