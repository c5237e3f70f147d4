"""Aligns the notes that were surely heard, seeks the others where they are due, and blames the player only if sure."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from leggio.align.heard.findings import HeardTake
from leggio.align.heard.transcription import HeardNote, Transcription
from leggio.align.notes.alignment import OtherPieceError, align, is_more_than_chance, struck_pitches
from leggio.align.notes.attempt import Alignment, Attempt
from leggio.align.voice.findings import velocities_of
from leggio.audio.recording import RATE_HZ, Recording
from leggio.base.progress import Progress, stage
from leggio.performance.performance import KeyPress, Performance
from leggio.score.model import Score
from leggio.score.unrolled import PlayedNote

_READING_SHARE_OF_WORK = 0.85
_LIKELY, _SURE = 0.4, 0.9  # the confidence of a note that shows the way, and of one that may count as a fault
_DUE_WITHIN_S = 0.12
_ABSENT = 0.03  # the most that a missed note may have seemed to sound
_PARTIAL_SEMITONES = (0, 12, 19, 24, 28, 31, 36)  # a note so far from a sounding one is easily invented, or masked
_RINGING_S = 0.4
_CLEAR_SHARE = 0.85  # of the written notes that must be heard, for the absence of one to mean anything
_FEWEST_NOTES = 8
_TRIED_SHIFTS, _USUAL_SHIFTS = 2, (-12, -1, 1)
_SURE_AGREEMENT = 0.85


def analyse_notes(score: Score, recording: Recording, parts: Sequence[int], progress: Progress) -> HeardTake:
    """`parts` are those to report on; without any, all that were played. Raises `OtherPieceError`."""
    heard = Transcription(recording.blocks(progress=stage(progress, 0, _READING_SHARE_OF_WORK)), RATE_HZ)
    return align_heard(score, heard, parts)


def align_heard(score: Score, heard: Transcription, parts: Sequence[int]) -> HeardTake:
    likely = [note for note in heard.notes if note.confidence > _LIKELY]
    semitones, first = _align_in_any_key(score, likely, parts)
    reported = tuple(parts) or first.parts
    matched = {likely[key] for each in first.attempts for played, key in each.matches if played.part in reported}
    sounding = _Sounding(first, semitones)
    strays = {note for key in first.extra if (note := likely[key]).confidence > _SURE and not sounding.explains(note)}
    faint = _where_due(first, sorted(set(heard.notes) - set(likely)), reported, semitones)
    notes = sorted({*matched, *strays, *faint})
    found = align(score, _performance(notes, semitones), reported)

    # A faint or echoing note that has found no place after all is no fault.
    sounding, extra = _Sounding(found, semitones), set(found.extra)
    is_kept = [key not in extra or (note in strays and not sounding.explains(note)) for key, note in enumerate(notes)]
    keys = np.cumsum(is_kept) - 1
    is_clear = found.match_count / (found.match_count + sum(len(a.missed) for a in found.attempts)) >= _CLEAR_SHARE
    attempts = [_without_doubts(each, is_kept, keys.tolist()) for each in found.attempts]
    attempts = [_with_unheard(each, heard, sounding, semitones, is_clear=is_clear) for each in attempts]
    notes = [note for note, kept in zip(notes, is_kept, strict=True) if kept]
    # A semitone is taken for a tuning, such as A = 415 Hz, and more for a transposition.
    transposition = semitones if abs(semitones) > 1 else 0
    return HeardTake(
        _performance(notes, semitones),
        Alignment(tuple(attempts), tuple(int(keys[key]) for key in found.extra if is_kept[key]), found.parts),
        transposition,
        confidences=tuple(note.confidence for note in notes),
        levels_db=tuple(note.level_db for note in notes),
        a4_hz=440 * 2 ** ((heard.tuning_semitones + semitones - transposition) / 12),
    )


def _performance(notes: Sequence[HeardNote], semitones: int) -> Performance:
    velocities = velocities_of([note.level_db for note in notes])
    presses = (KeyPress(n.pitch, velocity, n.start_s, n.end_s) for n, velocity in zip(notes, velocities, strict=True))
    return Performance(tuple(presses)).transposed(-semitones)


def _align_in_any_key(score: Score, notes: Sequence[HeardNote], parts: Sequence[int]) -> tuple[int, Alignment]:
    """How many semitones above the score it sounds, and the alignment with whatever parts were played."""
    if len(notes) >= _FEWEST_NOTES:
        played = np.bincount([note.pitch for note in notes], minlength=128)
        written = np.array([np.bincount(struck_pitches(part), minlength=128) for part in score.parts], float)
        written = np.vstack([written, written.sum(axis=0)])
        profiles = written / (np.linalg.norm(written, axis=1, keepdims=True) + 1e-9)
        shifts = sorted(range(-24, 25), key=lambda shift: -(profiles @ np.roll(played, -shift)).max())
        choices = []
        for shift in dict.fromkeys([0, *shifts[:_TRIED_SHIFTS], *_USUAL_SHIFTS]):
            with suppress(OtherPieceError):
                found = align(score, _performance(notes, shift))
                if is_more_than_chance(found, len(notes)) and (not parts or set(parts) & set(found.parts)):
                    choices.append((shift, found))
                    if found.agreement > _SURE_AGREEMENT:
                        break
        if choices:
            return max(choices, key=lambda choice: choice[1].agreement)
    raise OtherPieceError(score.title)


def _where_due(
    found: Alignment, faint: Sequence[HeardNote], parts: Sequence[int], semitones: int
) -> Iterator[HeardNote]:
    """For each written note that was not found, the likeliest of the faint notes of its pitch at its time."""
    by_pitch = defaultdict(list)
    for note in faint:
        by_pitch[note.pitch - semitones].append(note)
    for attempt in found.attempts:
        for played, due_s in _dues_s(attempt, [played for played in attempt.missed if played.part in parts]):
            notes = by_pitch[played.note.pitch]
            first, end = (bisect_left(notes, due_s + side * _DUE_WITHIN_S, key=lambda n: n.start_s) for side in (-1, 1))
            if first < end:
                yield max(notes[first:end], key=lambda note: note.confidence)


def _dues_s(attempt: Attempt, notes: Sequence[PlayedNote]) -> Iterator[tuple[PlayedNote, float]]:
    return zip(notes, attempt.timeline.time_s([played.played_quarter for played in notes]).tolist(), strict=True)


class _Sounding:
    """When each written pitch should sound, by the alignment."""

    def __init__(self, found: Alignment, semitones: int) -> None:
        spans: dict[int, list[list[float]]] = defaultdict(list)
        for attempt in found.attempts:
            written = [*(played for played, _ in attempt.matches), *attempt.missed]
            spans_s = attempt.timeline.time_s([(played.played_quarter, played.played_end) for played in written])
            for played, span_s in zip(written, spans_s.tolist(), strict=True):
                spans[played.note.pitch + semitones].append(span_s)
        ordered = {pitch: np.array(sorted(spans_s)) for pitch, spans_s in spans.items()}
        self._starts_s = {pitch: spans_s[:, 0].tolist() for pitch, spans_s in ordered.items()}
        self._ends_s = {pitch: np.maximum.accumulate(spans_s[:, 1]) for pitch, spans_s in ordered.items()}

    def explains(self, note: HeardNote) -> bool:
        """Whether it may be a written note heard once more, or one of its partials."""
        return any(self.sounds(note.pitch - step, note.start_s) for step in (-12, *_PARTIAL_SEMITONES))

    def masks(self, pitch: int, time_s: float) -> bool:
        return any(self.sounds(pitch - step, time_s) for step in (-12, -19, *_PARTIAL_SEMITONES[1:]))

    def sounds(self, pitch: int, time_s: float) -> bool:
        begun = bisect_right(self._starts_s.get(pitch, ()), time_s + _DUE_WITHIN_S)
        return bool(begun and self._ends_s[pitch][begun - 1] + _RINGING_S > time_s)


def _without_doubts(attempt: Attempt, is_kept: Sequence[bool], keys: Sequence[int]) -> Attempt:
    """`keys` are the new number of each key that is kept."""
    kept = [keys[key] for key in attempt.keys if is_kept[key]]
    return replace(
        attempt,
        matches=tuple((played, keys[key]) for played, key in attempt.matches),
        unisons=tuple((played, keys[key]) for played, key in attempt.unisons),
        additions=tuple(each._replace(key=keys[each.key]) for each in attempt.additions if is_kept[each.key]),
        keys=range(kept[0], kept[-1] + 1),
    )


def _with_unheard(
    attempt: Attempt, heard: Transcription, sounding: _Sounding, semitones: int, *, is_clear: bool
) -> Attempt:
    """A note stays missed if another was surely played for it, or if nothing could have hidden it."""
    replaced = {addition.note for addition in attempt.additions if addition.kind == "wrong"}
    missed: list[PlayedNote] = []
    unheard: list[PlayedNote] = []
    for played, due_s in _dues_s(attempt, attempt.missed):
        pitch = played.note.pitch + semitones
        is_absent = heard.most_held(pitch, due_s - _DUE_WITHIN_S, due_s + 2 * _DUE_WITHIN_S) < _ABSENT
        is_missed = is_clear and is_absent and not played.note.is_grace and not sounding.masks(pitch, due_s)
        (missed if played in replaced or is_missed else unheard).append(played)
    return replace(attempt, missed=tuple(missed), unheard=tuple(unheard))
