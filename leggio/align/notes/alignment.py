"""Aligns a take to its score, note by note.

A path through the score is found for the whole take and cut into runs; each run's notes are then matched.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from leggio.align.notes.attempt import Alignment, Attempt, NoteTake
from leggio.align.notes.matching import match_by_neighbours
from leggio.align.notes.note_labels import Matcher, label_notes
from leggio.align.notes.runs import cut_into_runs
from leggio.align.notes.spline import match_by_spline
from leggio.align.notes.state_space import StateSpace
from leggio.align.notes.viterbi import best_path
from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.base.progress import Progress, no_progress, stage
from leggio.performance.performance import KeyPress, Performance
from leggio.score.model import Part, Score

_MATCHERS: dict[str, Matcher] = {"neighbours": match_by_neighbours, "spline": match_by_spline}
METHODS = tuple(_MATCHERS)
_EXCERPT_KEYS = 150
_EXCERPT_COUNT = 3
_PLAYED_PART_SHARE = 0.6
_VITERBI_SHARE_OF_WORK = 0.6
_LEAST_LIKENESS = 0.6
_SURE_MATCHES = 60
_SURE_SHARE = 0.8
_SURE_AGREEMENT, _SURE_LEAD, _SURE_RUN_SHARE = 0.85, 14, 0.65
_FEWEST_MATCHES = 5


class NoNotesError(LeggioError):
    """The score, or the part that is asked for, has no pitches."""


class OtherPieceError(LeggioError):
    """The take is not of this score. If it would be when transposed, `semitones` is by how much."""

    def __init__(self, title: str, semitones: int = 0) -> None:
        remedy = f"Transpose it by {semitones:+}" if semitones else "Check that it is of this piece and part"
        super().__init__(f"The take does not match {title}", remedy)
        self.semitones = semitones


def align(
    score: Score,
    performance: Performance,
    parts: Sequence[int] | None = None,
    method: str = METHODS[0],
    progress: Progress = no_progress,
) -> Alignment:
    """Match every key to a written note or call it extra, and find the attempts and the repeats taken.

    Without `parts`, they are worked out. `progress` is told the share of the work that is done.
    Raises `OtherPieceError` if the take is of something else, and `NoNotesError` for a score such as a chart.
    """
    if method not in _MATCHERS:
        raise LeggioError(f"There is no method of alignment called '{method}'. Choose from: {', '.join(METHODS)}.")
    allowed = tuple(
        index for index in sorted(set(parts or range(len(score.parts)))) if struck_pitches(score.parts[index])
    )
    if not allowed:
        raise NoNotesError(f"{score.title} has no pitches to align to. Use a MusicXML or MIDI score, or another part.")
    if not performance.notes:
        raise OtherPieceError(score.title)
    chosen = allowed if parts else _parts_played(score, performance, allowed)
    found = _align(score, performance, chosen, _MATCHERS[method], progress)
    if not _is_convincing(found, performance):
        raise OtherPieceError(score.title, _transposition(score, performance, allowed, may_choose=not parts))
    return found


def align_in_any_key(
    score: Score,
    performance: Performance,
    parts: Sequence[int] | None,
    method: str = METHODS[0],
    progress: Progress = no_progress,
) -> NoteTake:
    """As `align`, but a take that matches at another pitch is moved there."""
    try:
        return NoteTake(performance, align(score, performance, parts, method, progress))
    except OtherPieceError as error:
        if not error.semitones:
            raise
        moved = performance.transposed(error.semitones)
        return NoteTake(moved, align(score, moved, parts, method, progress), -error.semitones)


def _align(
    score: Score,
    performance: Performance,
    parts: tuple[int, ...],
    match: Matcher = match_by_neighbours,
    progress: Progress = no_progress,
) -> Alignment:
    heard, attempts = pitched_keys(performance), []
    pitches, starts_s = np.array([press.pitch for _, press in heard]), np.array([press.start_s for _, press in heard])
    states = StateSpace(score, parts)
    path = best_path(states, pitches, starts_s, stage(progress, 0, _VITERBI_SHARE_OF_WORK))
    for run in cut_into_runs(states, path, starts_s):
        attempt = label_notes(score, parts, run, dict(heard[run.keys[0] : run.keys[-1] + 1]), match)
        if attempt and len(attempt.matches) >= min(_FEWEST_MATCHES, len(heard) // 2):
            attempts.append(attempt)
        progress(_VITERBI_SHARE_OF_WORK + (1 - _VITERBI_SHARE_OF_WORK) * (run.keys[-1] + 1) / len(heard))
    matched = {key for attempt in attempts for _, key in attempt.matches}
    return Alignment(tuple(attempts), tuple(key for key in range(len(performance.notes)) if key not in matched), parts)


def is_more_than_chance(found: Alignment, tone_count: int) -> bool:
    """Tunes move by step, so scraps of one are found in any other. They are short, and have faults."""
    lead = max(len(each.matches) - len(each.missed) - len(each.additions) for each in found.attempts)
    longest = max(len(each.matches) for each in found.attempts)
    return found.agreement >= _SURE_AGREEMENT or lead >= _SURE_LEAD or longest >= _SURE_RUN_SHARE * tone_count


def struck_pitches(part: Part) -> list[int]:
    struck = (note for note in part.notes if note.is_pitched and (part.staff_count > 1 or not note.is_cue))
    return [note.pitch for note in struck if 0 <= note.pitch < 128]


def pitched_keys(performance: Performance) -> list[tuple[int, KeyPress]]:
    """All but a keyboard's drum accompaniment, unless the whole take is on that channel."""
    keys = list(enumerate(performance.notes))
    return [(key, press) for key, press in keys if press.channel != DRUM_CHANNEL] or keys


def _excerpts(performance: Performance) -> Performance:
    presses = [press for _, press in pitched_keys(performance)]
    if len(presses) > _EXCERPT_COUNT * _EXCERPT_KEYS:
        firsts = np.linspace(0, len(presses) - _EXCERPT_KEYS, _EXCERPT_COUNT, dtype=int)
        presses = [press for first in firsts for press in presses[first : first + _EXCERPT_KEYS]]
    return Performance(tuple(presses))


def _parts_played(score: Score, performance: Performance, allowed: tuple[int, ...]) -> tuple[int, ...]:
    """Whichever agrees best with excerpts of the take: one part, those that seem to sound, or all."""
    if len(allowed) == 1:
        return allowed
    excerpts = _excerpts(performance)
    together = _align(score, excerpts, allowed)
    matched = Counter(played.part for attempt in together.attempts for played, _ in attempt.matches)
    missed = Counter(played.part for attempt in together.attempts for played in attempt.missed)
    sounding = tuple(part for part in allowed if matched[part] >= _PLAYED_PART_SHARE * (matched[part] + missed[part]))
    choices: list[tuple[int, ...]] = [(part,) for part in allowed]
    if 1 < len(sounding) < len(allowed):
        choices.append(sounding)
    return max([*(_align(score, excerpts, choice) for choice in choices), together], key=_merit).parts


def _merit(found: Alignment) -> float:
    """Agreement, less a little for each attempt: any line can be pieced together from scraps."""
    return found.agreement - 2 * len(found.attempts) / max(found.match_count, 10)


def _is_convincing(found: Alignment, performance: Performance) -> bool:
    """Most of the take is of this piece, or else one long stretch of it surely is."""
    matched_share = found.match_count / (len(pitched_keys(performance)) - found.ornament_count)
    return (matched_share + _merit(found)) / 2 >= _LEAST_LIKENESS or any(map(_is_sure, found.attempts))


def _is_sure(attempt: Attempt) -> bool:
    count = len(attempt.matches)
    return count >= max(_SURE_MATCHES, _SURE_SHARE * (count + len(attempt.missed) + len(attempt.additions)))


def _transposition(score: Score, performance: Performance, allowed: tuple[int, ...], *, may_choose: bool) -> int:
    """The semitones that would make the take match, or 0. Only the likeliest few are tried."""
    excerpts, shifts = _excerpts(performance), [shift for shift in range(-24, 25) if shift]
    played = np.bincount([press.pitch for press in excerpts.notes], minlength=128)
    written = np.array([np.bincount(struck_pitches(score.parts[part]), minlength=128) for part in allowed])
    profiles = written / np.linalg.norm(written, axis=1, keepdims=True)
    for shift in sorted(shifts, key=lambda shift: -(profiles @ np.roll(played, shift)).max())[:3]:
        moved = excerpts.transposed(shift)
        found = _align(score, moved, _parts_played(score, moved, allowed) if may_choose else allowed)
        if _merit(found) > _SURE_SHARE:
            return shift
    return 0
