"""Corrects by the score what the sound alone leaves unclear. No note is made up that left no trace in the sound."""

from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise

import numpy as np

from leggio.align.notes.attempt import Alignment, Attempt
from leggio.align.voice.segmentation import Span, cut, dips, level_db
from leggio.audio.contour import Contour
from leggio.audio.recording import HOP_S

_OUT_OF_TUNE = 0.7  # semitones; further off, it is another note
_UNDERTONE = 1.5
_FAINTEST_TONGUING_DB, _PLAIN_TONGUING_DB = 1.0, 12.0
_TIMING_SHARE = 0.3  # how far from its time a repeated note is sought, as a share of the shorter of the two
_TOUCHING_FRAMES = 5
_SCOOP_FRAMES = 12
_ECHO_FRAMES = 35
_PARTIAL_SEMITONES = {12, 19, 24, 28, 31}


def correct_by_score(
    contour: Contour, spans: list[Span], pitches: list[int], found: Alignment, offset: float
) -> tuple[list[Span], list[int]]:
    """`found` aligns the spans with these pitches, and `offset` is how far above them the instrument is tuned."""
    spans, pitches = list(spans), list(pitches)
    cuts: dict[int, set[int]] = defaultdict(set)
    unexplained = set(found.extra)
    for attempt in found.attempts:
        unexplained -= {addition.key for addition in attempt.additions if addition.kind == "ornament"}
        unexplained -= _rename_near_misses(contour, spans, pitches, attempt, offset, unexplained)
        for key, frame in _faint_repeats(contour, spans, pitches, attempt):
            cuts[key].add(frame)

    kept: list[tuple[Span, int]] = []
    is_spare = False  # whether the last that was kept matches nothing
    for key, (span, pitch) in enumerate(zip(spans, pitches, strict=True)):
        parts = [(part, pitch) for part in cut(contour, span, sorted(cuts[key]))]
        if kept and _touch(kept[-1][0], span):
            before, earlier_pitch = kept[-1]
            is_waver = pitch == earlier_pitch and not _is_tongued(contour, before, span)
            if key in unexplained and (is_waver or (_is_brief(span) and not _is_tongued(contour, before, span))):
                kept[-1] = before._replace(stop=span.stop), earlier_pitch
                continue
            if is_spare and (is_waver or _is_brief(before) or _is_blend(spans, pitches, key - 1, pitch)):
                parts[0] = parts[0][0]._replace(first=kept.pop()[0].first), pitch
        kept += parts
        is_spare = key in unexplained
    return [span for span, _ in kept], [pitch for _, pitch in kept]


def _rename_near_misses(
    contour: Contour, spans: list[Span], pitches: list[int], attempt: Attempt, offset: float, spare: set[int]
) -> set[int]:
    """Give a missed note the tone at its time, if that is only badly tuned or has a false fundamental."""
    renamed: set[int] = set()
    for played in attempt.missed:
        first, stop = attempt.timeline.time_s([played.played_quarter, played.played_end]) / HOP_S
        for key in spare.intersection(range(max(_key_at(spans, first), 0), _key_at(spans, stop) + 1)) - renamed:
            span = spans[key]
            if min(span.stop, stop) - max(span.first, first) < (span.stop - span.first) / 2:
                continue
            if _is_blend(spans, pitches, key, played.note.pitch):
                span = span._replace(pitch=span.pitch + played.note.pitch - pitches[key])
            elif np.median(contour.undertone[span.first : span.stop]) > _UNDERTONE:
                span = span._replace(pitch=span.pitch - 12)
            if abs(span.pitch - offset - played.note.pitch) < _OUT_OF_TUNE and pitches[key] != played.note.pitch:
                spans[key], pitches[key] = span, played.note.pitch
                renamed.add(key)
    return renamed


def _faint_repeats(contour: Contour, spans: list[Span], pitches: list[int], attempt: Attempt) -> list[tuple[int, int]]:
    """Where two written notes were heard as one, that tone and the frame of a slight dip near their meeting."""
    matched, found = {played for played, _ in attempt.matches}, []
    for earlier, later in pairwise(sorted([*matched, *attempt.missed], key=lambda played: played.played_quarter)):
        if earlier.note.pitch == later.note.pitch and not {earlier, later} <= matched:
            shortest = min(earlier.quarters, later.quarters)
            due, beyond = attempt.timeline.time_s([later.played_quarter, later.played_quarter + shortest]) / HOP_S
            if (key := _key_at(spans, due)) >= 0 and pitches[key] == later.note.pitch:
                every = dips(contour, spans[key], _FAINTEST_TONGUING_DB)
                if near := [(db, at) for at, db in every if abs(at - due) < _TIMING_SHARE * (beyond - due)]:
                    found.append((key, max(near)[1]))
    return found


def _key_at(spans: list[Span], frame: float) -> int:
    return bisect_right(spans, frame, key=lambda span: span.first) - 1


def _touch(earlier: Span, later: Span) -> bool:
    return later.first - earlier.stop < _TOUCHING_FRAMES


def _is_blend(spans: list[Span], pitches: list[int], key: int, true_pitch: int) -> bool:
    """While a note rings on in the room under the next, the two repeat at the period of a pitch below both."""
    if not key or not _touch(spans[key - 1], spans[key]) or spans[key].stop - spans[key].first > _ECHO_FRAMES:
        return False
    return len({pitches[key - 1] - pitches[key], true_pitch - pitches[key]} & _PARTIAL_SEMITONES) == 2


def _is_brief(span: Span) -> bool:
    return span.stop - span.first < _SCOOP_FRAMES


def _is_tongued(contour: Contour, earlier: Span, later: Span) -> bool:
    between_db = contour.level_db[earlier.stop - 1 : later.first + 1].min()
    return bool(min(level_db(contour, earlier), level_db(contour, later)) - between_db >= _PLAIN_TONGUING_DB)
