"""Judges each pass through a loop by what was heard of it."""

import math
from enum import Enum, auto
from typing import NamedTuple

from leggio.follow.paging.loops import Looped
from leggio.follow.sequence import EventSequence, ScoreEvent

_NEARBY_STEPS = (0, 1, -1, 2)  # where a note may belong, from the step that is shown; the likeliest first
_NEARBY_S = 0.4  # a microphone's follower is late, so in quick music that reaches further
_STRIDE_STEPS = 2
_WOBBLE_NOTES = 4  # the follower may hop so far at an ornament; notes that are really left out are counted
_TRIAD = 3
_FOUND_WITHIN_STEPS = 6  # after a player has gone back to the start
_LATE_SHARE, _LATE_KEYS_S, _LATE_SOUND_S = 1.5, 0.5, 1.2  # a step that outlasts its share and then these is a stop
_SLOWEST_SHARE = 1.2
_LAST_NOTE_S = 1.0
_REST_S = 1.5  # of silence after a pass
_GAP_S = 1.5  # of notes left out in a row, which is a stop
_MOST_WRONG_NOTES, _MOST_WRONG_IN_CHORDS, _MOST_WRONG_SOUND = 0.1, 0.3, 0.2  # shares
_ONSET_STEPS = range(-2, 4)  # where a sure onset may belong, from the step that is shown
_FORGIVEN_ONSETS, _TELLING_ONSETS = 2, 4
_MOST_WRONG_CHORDS = 0.2
_LEAST_KEYS, _LEAST_SOUND = 0.85, 0.7  # shares of the written notes


class PassOutcome(Enum):
    CLEAN = auto()
    SILENT = auto()
    STOPPED = auto()
    JUMPED = auto()
    WRONG_NOTES = auto()
    MISSED_NOTES = auto()
    TOO_SLOW = auto()


class Verdict(NamedTuple):
    outcome: PassOutcome
    event: ScoreEvent | None = None  # where it happened


class _Due(NamedTuple):
    """A note, or a chord symbol, which any of these would be."""

    staff: int
    pitch_classes: frozenset[int]


class _NotesHeard:
    """Of the keys, or of the pitches in a microphone's sound."""

    def __init__(self) -> None:
        self.played: set[tuple[int, _Due]] = set()  # by the step within the pass, which may run into the next
        self.count = self.wrong_count = 0


class PassJudge:
    """A pass has one verdict, which comes as soon as it is known. With `is_led`, playback moves the place."""

    def __init__(self, loop: Looped, *, is_led: bool, step: int = 0) -> None:
        self.speed = 1.0  # of the tempo that is asked for, over the written one
        self._sequence, self._count, self._is_led = loop.sequence, loop.pass_steps, is_led
        self._dues = [_dues_at(loop.sequence, each) for each in range(self._count)]
        self._last = max((each for each, dues in enumerate(self._dues) if dues), default=0)
        self._wobble_steps = min(1 if loop.sequence.part.by_chords else _WOBBLE_NOTES, self._count // 4)
        self._sounded_s = self._moved_s = -math.inf
        self._keys, self._sound, self._onsets = _NotesHeard(), _NotesHeard(), _NotesHeard()
        self._chord: frozenset[int] = frozenset()  # of the last frame
        self._step = step % self._count
        self._first_move: tuple[int, float] | None = None  # of this pass: to which step, and when
        self._is_judged = not self._is_near_start(self._step)

    @property
    def is_one_line(self) -> bool:
        """Whether the notes come one at a time, so that a microphone can tell them."""
        return not self._sequence.part.by_chords and all(len(dues) <= 1 for dues in self._dues)

    def hear_key(self, pitch: int, time_s: float) -> None:
        self.hear_sound(time_s)
        self._tally(self._keys, pitch, is_struck=True)

    def hear_pitch(self, pitch: int) -> None:
        """Of one frame of sound."""
        self._tally(self._sound, pitch, is_struck=False)

    def hear_onset(self, pitch: int) -> None:
        """Of a note among others, through a microphone. Many go unheard, so none is ever taken to be left out."""
        dues = (due for distance in _ONSET_STEPS for due in self._dues[(self._step + distance) % self._count])
        fits = any(pitch % 12 in due.pitch_classes for due in dues)
        if fits or self._first_move:
            self._onsets.count += 1
            self._onsets.wrong_count += not fits

    def hear_chord(self, pitch_classes: frozenset[int]) -> None:
        """Of one frame of sound. Single frames are often mistaken, so it only counts for the chords that it is."""
        held, self._chord = pitch_classes & self._chord, pitch_classes
        self._sound.count += 1
        for step in (self._step + distance for distance in _NEARBY_STEPS):
            for due in self._dues[step % self._count]:
                if len(held & due.pitch_classes) >= min(len(pitch_classes), len(due.pitch_classes), _TRIAD):
                    self._sound.played.add((step, due))

    def hear_sound(self, time_s: float) -> None:
        self._sounded_s = time_s

    def note_doubt(self) -> Verdict | None:
        """The follower cannot tell where the player is. The notes that were heard may speak for the player."""
        has_notes = (self.is_one_line and self._sound.count) or self._onsets.count >= _TELLING_ONSETS
        sounds_right = has_notes and not self._keys.count and not self._has_wrong_notes()
        return self._spoil(PassOutcome.WRONG_NOTES) if self._first_move and not sounds_right else None

    def is_resting(self, now_s: float) -> bool:
        """Whether a player at a microphone has ended a pass of notation, and fallen silent."""
        is_between = (self._is_judged and self._is_nearly_over) or (self._step == 0 and not self._first_move)
        is_by_microphone = not (self._is_led or self._keys.count or self._sequence.part.by_chords)
        return is_between and is_by_microphone and _REST_S < now_s - max(self._sounded_s, self._moved_s) < math.inf

    def move(self, step: int, time_s: float) -> Verdict | None:
        step, before = step % self._count, self._step
        if step == before or (0 < before - step <= self._wobble_steps and not self._is_judged):
            return None
        is_jump = not self._is_led and self._is_jump(step, time_s - self._moved_s)
        verdict = self._spoil(PassOutcome.JUMPED) if is_jump else None
        if step < before and self._is_near_start(step):
            verdict = verdict or self._finish()
            self._begin(step, is_found_late=is_jump)
        self._step, self._moved_s = step, time_s
        if step:
            self._first_move = self._first_move or (step, time_s)
        return verdict

    def wait(self, now_s: float) -> Verdict | None:
        """Call it often."""
        if self._is_judged or not self._first_move:
            return None
        length_s, is_timed = self._written_s(self._step, 1), self._sequence.is_timed[self._step]
        if self._step >= self._last:
            return self._finish() if now_s - self._moved_s > min(length_s, _LAST_NOTE_S) else None
        since_s = now_s - (self._moved_s if is_timed else max(self._moved_s, self._sounded_s))
        if self._is_led or since_s < _LATE_SHARE * length_s + (_LATE_KEYS_S if self._keys.count else _LATE_SOUND_S):
            return None
        if self._is_nearly_over and not self._keys.count and not self._sequence.part.by_chords:
            return self._finish()
        is_astray = self._has_wrong_notes() and now_s - self._sounded_s < length_s + _LATE_KEYS_S
        return self._spoil(PassOutcome.WRONG_NOTES if is_astray else PassOutcome.STOPPED)

    def _begin(self, step: int, *, is_found_late: bool = False) -> None:
        self._step, self._is_judged = step, False
        self._first_move = None
        for tally in (self._keys, self._sound, self._onsets):
            tally.played = {(each - self._count, due) for each, due in tally.played if each >= self._count}
            if is_found_late:
                tally.played |= {(each, due) for each in range(step + 1) for due in self._dues[each]}
            tally.count = tally.wrong_count = 0

    @property
    def _is_nearly_over(self) -> bool:
        """A microphone's follower may miss the last notes, above all repeated ones, since nothing comes after them."""
        return self._step >= self._last - min(_STRIDE_STEPS, self._count // 5)

    def _is_near_start(self, step: int) -> bool:
        return step <= min(_FOUND_WITHIN_STEPS, (self._count - 1) // 2)

    def _is_jump(self, step: int, elapsed_s: float) -> bool:
        ahead = (step - self._step) % self._count
        passed = [self._dues[each % self._count] for each in range(self._step, self._step + ahead + 1)]
        changes = sum(bool(dues) and dues != passed[index] for index, dues in enumerate(passed[1:]))
        if step < self._step < self._last - _STRIDE_STEPS:
            return changes > 1
        if changes <= max(_STRIDE_STEPS, self._wobble_steps):
            return False
        is_in_time = 0.5 < elapsed_s / self._written_s(self._step, ahead) < 2 or not self._first_move
        return not (is_in_time and self._sequence.is_timed[self._step] and ahead <= _FOUND_WITHIN_STEPS)

    def _written_s(self, step: int, count: int) -> float:
        lengths_s = self._sequence.lengths_s
        return max(sum(lengths_s[each % self._count] for each in range(step, step + count)), 1e-3) / self.speed

    def _tally(self, tally: _NotesHeard, pitch: int, *, is_struck: bool) -> None:
        distances = list(_NEARBY_STEPS)
        while not is_struck and self._written_s(self._step + 1, max(distances)) < _NEARBY_S:
            distances.append(max(distances) + 1)
        steps = [self._step + distance for distance in distances]
        fits = [{(s, due) for due in self._dues[s % self._count] if pitch % 12 in due.pitch_classes} for s in steps]
        fresh = [each for each in fits if each - tally.played]
        tally.played.update(*(fresh[:1] if is_struck else fresh))
        if any(fits) or self._first_move:  # what is tried out before a pass is not held against it
            tally.count += 1
            tally.wrong_count += not any(fits)

    def _has_wrong_notes(self) -> bool:
        keys, sound = self._keys, self._sound
        if keys.count:
            share = _MOST_WRONG_IN_CHORDS if self._sequence.part.by_chords else _MOST_WRONG_NOTES
            return keys.wrong_count > max(share * keys.count, 1)
        if self._onsets.count:
            return self._onsets.wrong_count > max(_MOST_WRONG_NOTES * self._onsets.count, _FORGIVEN_ONSETS)
        return sound.wrong_count > _MOST_WRONG_SOUND * sound.count

    def _spoil(self, outcome: PassOutcome) -> Verdict | None:
        was_judged, self._is_judged = self._is_judged, True
        return None if was_judged else Verdict(outcome, self._sequence[self._step])

    def _finish(self) -> Verdict | None:
        if self._is_judged:
            return None
        self._is_judged, tally = True, self._keys if self._keys.count else self._sound
        if self._is_led and not tally.count:
            return Verdict(PassOutcome.SILENT)
        if self._has_wrong_notes():
            return Verdict(PassOutcome.WRONG_NOTES)
        if tally.count and (verdict := self._left_out(tally)):
            return verdict
        if self._first_move and not self._is_led and all(self._sequence.is_timed[: self._count]):
            step, time_s = self._first_move
            if self._moved_s - time_s > _SLOWEST_SHARE * self._written_s(step, self._step - step) + _NEARBY_S:
                return Verdict(PassOutcome.TOO_SLOW)
        return Verdict(PassOutcome.CLEAN)

    def _left_out(self, tally: _NotesHeard) -> Verdict | None:
        """One hand alone will do."""
        shares: dict[int, list[tuple[int, bool]]] = {}
        for step, dues in enumerate(self._dues):
            for due in dues:
                shares.setdefault(due.staff, []).append((step, (step, due) in tally.played))
        notes = max(shares.values(), key=lambda each: sum(is_played for _, is_played in each) / len(each), default=[])
        if self._sequence.part.by_chords:
            wrong_count = sum(not is_played for _, is_played in notes)
            return Verdict(PassOutcome.WRONG_NOTES) if wrong_count > _MOST_WRONG_CHORDS * len(notes) else None
        missed: list[int] = []
        for step, is_played in notes:
            missed = [] if is_played else [*missed, step]
            if len(set(missed)) > _STRIDE_STEPS and self._written_s(missed[0], step + 1 - missed[0]) >= _GAP_S:
                return Verdict(PassOutcome.STOPPED, self._sequence[missed[0]])
        allowed = (1 - (_LEAST_KEYS if tally is self._keys else _LEAST_SOUND)) * len(notes)
        is_missing = sum(not is_played for _, is_played in notes) > max(allowed, 1)
        return Verdict(PassOutcome.MISSED_NOTES) if is_missing else None


def _dues_at(sequence: EventSequence, step: int) -> frozenset[_Due]:
    event = sequence[step]
    if event.chord is not None:
        printed = sequence.score.chords[event.chord]
        tones = {*printed.chord.pitch_classes, printed.chord.bass} if printed.chord else set()
        return frozenset([_Due(1, frozenset((tone + printed.capo) % 12 for tone in tones))] if tones else [])
    return frozenset(
        _Due(note.staff, frozenset((note.pitch + beside) % 12 for beside in range(-reach, reach + 1)))
        for note in event.notes
        for reach in [2 if note.is_ornamented else 0]
    )
