"""A recording of one voice, aligned to its part: each note's onset, length, loudness curve and cents."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from leggio.align.notes.alignment import OtherPieceError, align, align_in_any_key, is_more_than_chance
from leggio.align.notes.attempt import Alignment, NoteTake
from leggio.align.voice.findings import MeasuredNote, WindTake, velocities_of
from leggio.align.voice.score_informed_correction import correct_by_score
from leggio.align.voice.segmentation import Span, cut_where_tongued, find_spans, level_db, tuning_of
from leggio.audio.contour import Contour, trace_contour
from leggio.audio.recording import HOP_S, Recording
from leggio.base.progress import Progress, stage
from leggio.performance.performance import KeyPress, Performance
from leggio.score.model import Score

_BEYOND_THE_PART = 13  # semitones: a player may read it on another instrument, or at the octave
_READING_SHARE_OF_WORK = 0.85
_FEWEST_NOTES = 5
_CURVE_FRAMES = 5


def analyse_wind(
    score: Score, recording: Recording, parts: Sequence[int], a4_hz: float | None, progress: Progress
) -> WindTake:
    """`parts` are those that it may be of. Raises `OtherPieceError`."""
    written = [note.pitch for part in parts for note in score.parts[part].notes if note.is_pitched]
    blocks = recording.blocks(progress=stage(progress, 0, _READING_SHARE_OF_WORK))
    contour = trace_contour(blocks, min(written) - _BEYOND_THE_PART, max(written) + _BEYOND_THE_PART)
    tuning = tuning_of(contour)
    held = find_spans(contour, tuning)
    try:
        spans, pitches, found = _align_spans(score, parts, contour, cut_where_tongued(contour, held), tuning)
    except OtherPieceError:  # a level that throbs looks like tonguing, so only the score may say where notes repeat
        spans, pitches, found = _align_spans(score, parts, contour, held, tuning)
    if found.match_count < min(_FEWEST_NOTES, len(written)):
        raise OtherPieceError(score.title)

    strays = [spans[key].pitch - played.note.pitch for each in found.attempts for played, key in each.matches]
    centre = float(np.median(strays))
    # A semitone is taken for a tuning, such as A = 415 Hz, and more for a transposition.
    semitones = round(centre) if abs(centre) > 1.5 else 0
    own_a4_hz = 440 * 2 ** ((centre - semitones) / 12)
    reference = semitones + 12 * np.log2((a4_hz or own_a4_hz) / 440)
    tones = [
        MeasuredNote(100 * float(span.pitch - reference - pitch), level_db(contour, span), _curve_db(contour, span))
        for span, pitch in zip(spans, pitches, strict=True)
    ]
    progress(1.0)
    performance = _performance(contour, spans, pitches)
    return WindTake(performance, found, semitones, tones=tuple(tones), a4_hz=own_a4_hz, reference_hz=a4_hz or own_a4_hz)


def _align_spans(
    score: Score, parts: Sequence[int], contour: Contour, spans: list[Span], tuning: float
) -> tuple[list[Span], list[int], Alignment]:
    """The spans as the score corrects them, and the pitch of each in the score. Raises `OtherPieceError`."""
    pitches = [round(span.pitch - tuning) for span in spans]
    best = _best_part(score, _performance(contour, spans, pitches), parts)
    found, pitches = best.alignment, [pitch - best.semitones for pitch in pitches]
    spans, pitches = correct_by_score(contour, spans, pitches, found, tuning + best.semitones)
    found = align(score, _performance(contour, spans, pitches), found.parts)
    if not is_more_than_chance(found, len(spans)):
        raise OtherPieceError(score.title)
    return spans, pitches, found


def _performance(contour: Contour, spans: list[Span], pitches: list[int]) -> Performance:
    notes = zip(pitches, velocities_of([level_db(contour, span) for span in spans]), spans, strict=True)
    return Performance(tuple(KeyPress(p, v, span.first * HOP_S, span.stop * HOP_S) for p, v, span in notes))


def _best_part(score: Score, performance: Performance, parts: Sequence[int]) -> NoteTake:
    choices = []
    for part in parts:
        with suppress(OtherPieceError):
            choices.append(align_in_any_key(score, performance, [part]))
    if not choices:
        raise OtherPieceError(score.title)
    return max(choices, key=lambda choice: (round(choice.alignment.agreement, 2), not choice.semitones))


def _curve_db(contour: Contour, span: Span) -> tuple[float, ...]:
    levels_db = contour.level_db[span.first : span.stop]
    return tuple(float(levels_db[at : at + _CURVE_FRAMES].mean()) for at in range(0, len(levels_db), _CURVE_FRAMES))
