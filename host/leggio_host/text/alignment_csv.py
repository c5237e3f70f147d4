"""An alignment as CSV: a row for every key and for every written note, in order of time."""

import csv
from typing import TextIO

from leggio.align.notes.aligned_notes import AlignedNote, aligned_notes
from leggio.align.notes.attempt import Alignment
from leggio.performance.performance import Performance
from leggio.score.model import Score

COLUMNS = (
    *("label", "score_id", "pass", "perf_onset_sec", "pitch"),
    *("attempt", "part", "bar", "measure_index", "score_onset_quarters", "perf_duration_sec", "velocity", "detail"),
)


def write_csv(file: TextIO, alignment: Alignment, performance: Performance) -> None:
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(row_of(alignment.score, entry) for entry in aligned_notes(alignment, performance))


def as_text(cell: str) -> str:
    """Text from a file, made so that a spreadsheet does not run it as a formula."""
    cell = " ".join(cell.splitlines())
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith("\t") else cell


def row_of(score: Score, entry: AlignedNote) -> dict[str, object]:
    row: dict[str, object] = {"label": entry.label, "detail": entry.detail, "attempt": entry.attempt}
    if entry.bar is not None:
        row |= {"bar": as_text(score.bars[entry.bar].label or str(entry.bar + 1)), "measure_index": entry.bar}
    if note := entry.note:
        row |= {
            "score_id": as_text(note.id or f"p{note.part + 1}n{note.element + 1}"),
            "pass": entry.pass_number,
            "pitch": note.pitch,
            "part": as_text(score.parts[note.part].name),
            "score_onset_quarters": round(note.quarter, 4),
        }
    if key := entry.key:
        row |= {
            "perf_onset_sec": f"{key.start_s:.6f}",
            "pitch": key.pitch,
            "perf_duration_sec": f"{key.end_s - key.start_s:.6f}",
            "velocity": key.velocity,
        }
    return row
