"""Says what each unmatched key of an attempt is: part of an ornament, a wrong note, or simply added."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

from leggio.align.notes.attempt import Addition
from leggio.align.notes.state_space import ornament_pitches
from leggio.performance.performance import KeyPress
from leggio.performance.tempo_map import TempoMap
from leggio.score.unrolled import PlayedNote

_ORNAMENT_EARLY_S = 0.25
_ORNAMENT_LATE_S = 0.1
_WRONG_WITHIN_S = 0.15
_WRONG_WITHIN_SEMITONES = 12


def explain(
    extra: Mapping[int, KeyPress], written: Sequence[PlayedNote], missed: Sequence[PlayedNote], timeline: TempoMap
) -> tuple[Addition, ...]:
    """`extra` is in order of time, and the notes are in the order of the score."""
    keys, starts_s = list(extra), [press.start_s for press in extra.values()]

    def between(from_s: float, to_s: float) -> list[int]:
        return keys[bisect_left(starts_s, from_s) : bisect_right(starts_s, to_s)]

    quarters = dict(zip(keys, timeline.quarter(starts_s).tolist(), strict=True))
    found: dict[int, Addition] = {}
    ornamented = [played for played in written if played.note.is_ornamented or played.last.is_ornamented]
    spans_s = timeline.time_s([(played.played_quarter, played.played_end) for played in ornamented]).tolist()
    for played, (from_s, to_s) in zip(ornamented, spans_s, strict=True):
        for key in between(from_s - _ORNAMENT_EARLY_S, to_s + _ORNAMENT_LATE_S):
            if extra[key].pitch in ornament_pitches(played):
                found[key] = Addition(key, quarters[key], "ornament", played)

    dues_s = timeline.time_s([played.played_quarter for played in missed]).tolist()
    near = [
        (abs(extra[key].pitch - played.note.pitch), abs(extra[key].start_s - due_s), key, index)
        for index, (played, due_s) in enumerate(zip(missed, dues_s, strict=True))
        for key in between(due_s - _WRONG_WITHIN_S, due_s + _WRONG_WITHIN_S)
    ]
    replaced = set()
    for semitones, _, key, index in sorted(near):
        if 0 < semitones <= _WRONG_WITHIN_SEMITONES and key not in found and index not in replaced:
            found[key] = Addition(key, missed[index].played_quarter, "wrong", missed[index])
            replaced.add(index)
    return tuple(found.get(key) or Addition(key, quarters[key], "added") for key in keys)
