"""An alignment as CSV: a row for every key and for every written note, in order of time."""

from collections.abc import Iterator

from leggio.align.heard.findings import HeardTake
from leggio.align.notes.aligned_notes import AlignedNote, aligned_notes
from leggio.align.notes.attempt import NoteTake
from leggio.align.voice.findings import WindTake
from leggio.score.model import Score
from leggio_host.text.wording import csv_line

_COLUMNS = (
    *("label", "score_id", "pass", "perf_onset_sec", "pitch"),
    *("attempt", "part", "bar", "measure_index", "score_onset_quarters", "perf_duration_sec", "velocity", "detail"),
)


def csv_lines(take: NoteTake) -> Iterator[str]:
    """A wind take has three more columns, and any other recording has one."""
    tones = dict(zip(take.performance.notes, take.tones, strict=True)) if isinstance(take, WindTake) else {}
    columns: tuple[str, ...] = (*_COLUMNS, "cents", "level_db", "level_curve_db") if tones else _COLUMNS
    confidences = (
        dict(zip(take.performance.notes, take.confidences, strict=True)) if isinstance(take, HeardTake) else {}
    )
    if confidences:
        columns = (*columns, "confidence")
    yield csv_line(columns)
    for entry in aligned_notes(take.alignment, take.performance):
        row = _row(take.alignment.score, entry)
        if entry.key and (tone := tones.get(entry.key)):
            curve = " ".join(f"{db:.1f}" for db in tone.curve_db)  # in brackets, or it would start like a formula
            row |= {"cents": f"{tone.cents:.1f}", "level_db": f"{tone.level_db:.1f}", "level_curve_db": f"[{curve}]"}
        if entry.key in confidences:
            row["confidence"] = f"{confidences[entry.key]:.2f}"
        yield csv_line(map(row.get, columns))


def as_text(cell: str) -> str:
    """Text from a file, made so that a spreadsheet does not run it as a formula."""
    cell = " ".join(cell.splitlines())
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith("\t") else cell


def _row(score: Score, entry: AlignedNote) -> dict[str, object]:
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
