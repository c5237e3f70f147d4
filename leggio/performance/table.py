"""An alignment as CSV: a row for every key and for every written note, in order of time."""

import csv
from collections.abc import Iterator
from typing import TextIO

from leggio.performance.attempt import Alignment, Attempt
from leggio.performance.performance import KeyPress, Performance
from leggio.score.unrolled import PlayedNote

COLUMNS = (
    *("label", "score_id", "pass", "perf_onset_sec", "pitch"),
    *("attempt", "part", "bar", "measure_index", "score_onset_quarters", "perf_duration_sec", "velocity", "detail"),
)
_Row = dict[str, str | int | float]


def write_csv(file: TextIO, alignment: Alignment, performance: Performance) -> None:
    rows = [
        (time_s, row | {"attempt": number})
        for number, attempt in enumerate(alignment.attempts, 1)
        for time_s, row in _rows(attempt, performance)
    ]
    for press in (performance.notes[key] for key in alignment.outside):
        rows.append((press.start_s, {"label": "insertion", "detail": "outside", **_played(press)}))
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(row for _, row in sorted(rows, key=lambda timed: timed[0]))


def as_text(cell: str) -> str:
    """Text from a file, made so that a spreadsheet does not run it as a formula."""
    cell = " ".join(cell.splitlines())
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith("\t") else cell


def _rows(attempt: Attempt, performance: Performance) -> Iterator[tuple[float, _Row]]:
    presses = performance.notes
    for played, key in attempt.matches:
        yield presses[key].start_s, {"label": "match", **_written(attempt, played), **_played(presses[key])}
    for played, key in attempt.unisons:
        yield presses[key].start_s, {"label": "deletion", "detail": "unison", **_written(attempt, played)}
    replaced = {addition.note for addition in attempt.additions if addition.kind == "wrong"}
    dues_s = attempt.timeline.time_s([played.played_quarter for played in attempt.missed]).tolist()
    for played, due_s in zip(attempt.missed, dues_s, strict=True):
        detail = "wrong" if played in replaced else "missed"
        yield due_s, {"label": "deletion", "detail": detail, **_written(attempt, played)}
    for key, quarter, kind, _ in attempt.additions:
        bar = _bar(attempt, attempt.unrolled.bar_at(quarter).bar)
        yield presses[key].start_s, {"label": "insertion", "detail": kind, **bar, **_played(presses[key])}


def _written(attempt: Attempt, played: PlayedNote) -> _Row:
    note = played.note
    return {
        "score_id": as_text(note.id or f"p{played.part + 1}n{note.element + 1}"),
        "pass": played.pass_number,
        "pitch": note.pitch,
        "part": as_text(attempt.unrolled.score.parts[played.part].name),
        **_bar(attempt, note.bar),
        "score_onset_quarters": round(note.quarter, 4),
    }


def _bar(attempt: Attempt, bar: int) -> _Row:
    return {"bar": as_text(attempt.unrolled.score.bars[bar].label or str(bar + 1)), "measure_index": bar}


def _played(press: KeyPress) -> _Row:
    return {
        "perf_onset_sec": f"{press.start_s:.6f}",
        "pitch": press.pitch,
        "perf_duration_sec": f"{press.end_s - press.start_s:.6f}",
        "velocity": press.velocity,
    }
