"""Turns the way through a chart into attempts: each chord's exact time, how it sounded, and whether it was late."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from leggio.align.chords.changes import ChordAttempt, ChordChange
from leggio.align.chords.decoding import ChordSpan, FrameCosts
from leggio.align.chords.features import FRAME_S, ChordFeatures
from leggio.align.chords.lateness import lateness_s
from leggio.base.arrays import Floats, Ints
from leggio.follow.sequence import EventSequence
from leggio.score.chords import NoteNames, detect_note_names, transpose_symbol
from leggio.score.model import Score

_WRONG_A_FRAME, _WRONG_IN_ALL = 0.4, 2.0  # in nats, by which another triad must fit better
_STOP_S = 4.0
_LONGEST_SKIP = 2
_FEWEST_CHORDS = 2
_REACH_SLACKS, _OPENING_SLACKS = 3, 4
_OPENING_RANGE = 10.0  # in dB or in velocity


def label_chords(
    score: Score,
    sequence: EventSequence,
    features: ChordFeatures,
    frames: FrameCosts,
    rows: Ints,
    played: list[ChordSpan],
    shift: int,
) -> list[ChordAttempt]:
    runs = []
    for chords in _attempts(sequence, played):
        steps = [chord.step for chord in chords]
        starts_s = _starts_s(features, chords)
        ends_s = [*starts_s[1:], max(chords[-1].stop * FRAME_S - features.lag_s, starts_s[-1] + FRAME_S)]
        written_s = np.array([sequence.lengths_s[step] for step in steps])
        is_whole = np.array(
            [later == step + 1 or not _skipped(sequence, step, later) for step, later in pairwise(steps)], bool
        )
        stretches = np.where(is_whole, np.diff(starts_s) / written_s[:-1], 0)
        is_timed = [sequence.is_timed[step] for step in steps]
        lates_s = lateness_s(np.array(starts_s), stretches, is_timed, features.strokes_s)
        changes = [
            ChordChange(
                sequence.order[chord.step],
                chord.step,
                starts_s[index],
                ends_s[index],
                _heard_instead(score, sequence.order[chord.step], frames, rows[chord.step], chord, shift),
                lates_s[index],
                index < len(stretches) and bool(is_whole[index]),
                _loudness(features, starts_s[index], ends_s[index]),
            )
            for index, chord in enumerate(chords)
        ]
        missed = [
            (sequence.order[step], later.start_s)
            for earlier, later in pairwise(changes)
            for step in _skipped(sequence, earlier.step, later.step)
        ]
        runs.append(ChordAttempt(tuple(changes), tuple(missed), steps[-1] == len(sequence) - 1))
    return runs


def _attempts(sequence: EventSequence, played: list[ChordSpan]) -> Iterator[list[ChordSpan]]:
    attempts: list[list[ChordSpan]] = []
    for chord in played:
        before = attempts[-1][-1] if attempts else None
        is_soon = before and (chord.first - before.stop) * FRAME_S < _STOP_S
        if before and is_soon and chord.step == before.step:  # fumbled and struck again, which is no going back
            attempts[-1][-1] = before._replace(stop=chord.stop)
        elif before and is_soon and _leads_to(sequence, before, chord):
            attempts[-1].append(chord)
        else:
            attempts.append([chord])
    return (chords for chords in attempts if len(chords) >= min(_FEWEST_CHORDS, len(sequence)))


def _leads_to(sequence: EventSequence, before: ChordSpan, chord: ChordSpan) -> bool:
    """Onward, or past a repeat that is left out or taken once more."""
    is_other_pass = chord.step > 0 and sequence.order[chord.step - 1] == sequence.order[before.step]
    return 0 < chord.step - before.step <= _LONGEST_SKIP + 1 or is_other_pass


def _skipped(sequence: EventSequence, step: int, later: int) -> list[int]:
    if sequence.order[later - 1] == sequence.order[step]:
        return []
    return [between for between in range(step + 1, later) if not sequence[between].is_optional]


def _starts_s(features: ChordFeatures, chords: Sequence[ChordSpan]) -> list[float]:
    """Each at the stroke that is strongest and nearest."""
    starts_s: list[float] = []
    for chord in chords:
        rough_s, reach_s = chord.first * FRAME_S - features.lag_s, _REACH_SLACKS * features.slack_s
        earliest_s = starts_s[-1] + FRAME_S / 2 if starts_s else 0.0
        near = slice(*np.searchsorted(features.strokes_s, (max(rough_s - reach_s, earliest_s), rough_s + reach_s)))
        merits = features.stroke_strengths[near] * np.exp(
            -0.5 * ((features.strokes_s[near] - rough_s) / features.slack_s) ** 2
        )
        starts_s.append(float(features.strokes_s[near][merits.argmax()]) if len(merits) else max(rough_s, earliest_s))
    starts_s[0] = _opening_s(features, starts_s[0])
    return starts_s


def _opening_s(features: ChordFeatures, start_s: float) -> float:
    """After a silence, a picked chord is known only by its second or third string. It began with the first."""
    near = slice(*np.searchsorted(features.strokes_s, (start_s - _OPENING_SLACKS * features.slack_s, start_s + 1e-6)))
    loudness = features.stroke_loudness[near]
    return float(features.strokes_s[near][loudness >= loudness[-1] - _OPENING_RANGE][0]) if len(loudness) else start_s


def _heard_instead(score: Score, index: int, frames: FrameCosts, row: int, chord: ChordSpan, shift: int) -> str:
    triads: Floats = frames.triads[chord.first : chord.stop].sum(axis=0)
    margin = frames.chords[chord.first : chord.stop, row].sum() - triads.min()
    written = score.chords[index]
    if not written.chord or margin < max(_WRONG_IN_ALL, _WRONG_A_FRAME * (chord.stop - chord.first)):
        return ""
    is_minor, root = divmod(int(triads.argmin()), 12)
    symbols = score.written_chords
    names = detect_note_names(symbols)
    use_flats = sum("b" in symbol[1:2] for symbol in symbols) >= sum("#" in symbol for symbol in symbols)
    c = "Do" if names is NoteNames.SOLFEGE else "C"
    return transpose_symbol(f"{c}m" if is_minor else c, root - shift - written.capo, names, use_flats=use_flats)


def _loudness(features: ChordFeatures, start_s: float, end_s: float) -> float | None:
    inside = slice(*np.searchsorted(features.strokes_s, (start_s, end_s)))
    strengths = features.stroke_strengths[inside]
    return float(np.average(features.stroke_loudness[inside], weights=strengths)) if len(strengths) else None
