"""Aligns a take to its score, note by note."""

from collections.abc import Sequence

import numpy as np

from leggio.errors import LeggioError
from leggio.performance.attempt import Alignment, Attempt
from leggio.performance.lanes import Lanes, struck_notes
from leggio.performance.matching import match_by_neighbours
from leggio.performance.passage import Passage
from leggio.performance.performance import Performance
from leggio.performance.route import find_route
from leggio.performance.runs import cut_into_runs
from leggio.score.model import Score
from leggio.score.unrolled import PlayedNote, Unrolled

__all__ = ["METHODS", "Alignment", "Attempt", "OtherPieceError", "align"]

METHODS = ("neighbours",)


class OtherPieceError(LeggioError):
    """The take is not of this score."""


def align(
    score: Score, performance: Performance, parts: Sequence[int] | None = None, method: str = METHODS[0]
) -> Alignment:
    """Match every key to a written note or call it extra. Raises `OtherPieceError` if too few match."""
    pitched = [index for index, part in enumerate(score.parts) if any(note.is_pitched for note in part.notes)]
    if not pitched or method not in METHODS:
        raise LeggioError(f"{score.title} has no notes to align to. Use a MusicXML or MIDI score.")
    choices = [tuple(parts)] if parts else list(dict.fromkeys([tuple(pitched), *((part,) for part in pitched)]))
    found = min(
        (_align(score, performance, choice) for choice in choices),
        key=lambda each: len(each.extra) + sum(len(attempt.missed) for attempt in each.attempts),
    )
    if len(found.extra) > 0.6 * len(performance.notes):
        raise OtherPieceError(f"The take does not match {score.title}. Check that it is of this piece.")
    return found


def _align(score: Score, performance: Performance, parts: tuple[int, ...]) -> Alignment:
    pitches = np.array([key.pitch for key in performance.notes])
    starts_s = np.array([key.start_s for key in performance.notes])
    ends_s = np.array([key.end_s for key in performance.notes])
    lanes, attempts = Lanes(score, parts), []
    for run in cut_into_runs(lanes, find_route(lanes, pitches, starts_s, lambda _: None), starts_s):
        unrolled, span = Unrolled(score, run.bars), slice(run.keys[0], run.keys[-1] + 1)
        voices: dict[tuple[int, int, float, int], list[PlayedNote]] = {}
        for n in struck_notes(unrolled, parts):
            if run.quarters[0] - 1e-5 <= n.played_quarter <= run.quarters[-1] + 1e-5:
                key = (n.part, n.note.pitch, round(n.played_quarter, 6), n.note.element if n.note.is_grace else -1)
                voices.setdefault(key, []).append(n)
        notes = [same[0] for same in voices.values()]
        passage = Passage(
            notes,
            np.array([n.note.pitch for n in notes]),
            np.array([n.played_quarter for n in notes]),
            pitches[span],
            starts_s[span],
            ends_s[span],
            np.interp(np.arange(span.start, span.stop), run.keys, run.quarters),
        )
        pairs = list(zip(voices.values(), match_by_neighbours(passage).tolist(), strict=True))
        matches = tuple((same[0], span.start + key) for same, key in pairs if key >= 0)
        missed = tuple(n for same, key in pairs if key < 0 for n in same)
        unisons = tuple((n, span.start + key) for same, key in pairs if key >= 0 for n in same[1:])
        attempts += [Attempt(unrolled, matches, missed, unisons)] * bool(matches)
    matched = {key for attempt in attempts for _, key in attempt.matches}
    return Alignment(tuple(attempts), tuple(key for key in range(len(pitches)) if key not in matched), parts)
