"""A chart's take for people, and as CSV."""

from collections.abc import Iterator

from leggio.align.chords.changes import ChordTake
from leggio.score.model import Score
from leggio_host.text.alignment_csv import as_text
from leggio_host.text.wording import clock, csv_line, transposition_remark

_COLUMNS = ("label", "chord_index", "symbol", "perf_onset_sec", "perf_duration_sec", "attempt", "heard", "late_sec")
_MOST_FAULTS = 20


def summary_lines(score: Score, take: ChordTake) -> Iterator[str]:
    def named(index: int) -> str:
        return f"chord {score.chords[index].written_index + 1} ({score.chords[index].symbol})"

    changes = [change for run in take.attempts for change in run.changes]
    wrong = [(c.start_s, f"{named(c.chord)} sounded like {c.heard}") for c in changes if c.heard]
    late = [(c.start_s, f"{named(c.chord)} came {c.late_s:.1f} s late") for c in changes if c.late_s]
    missed = [(time_s, f"{named(chord)} was left out") for run in take.attempts for chord, time_s in run.missed]
    yield score.title
    counts = f"{len(changes) - len(wrong)} as written, {len(wrong)} not; {len(late)} late"
    yield f"Chords played: {len(changes)} ({counts}). Left out: {len(missed)}."
    if take.semitones:
        yield transposition_remark(take.semitones)
    yield ""
    for number, run in enumerate(take.attempts, 1):
        first, last = run.changes[0], run.changes[-1]
        span = f"{clock(first.start_s)}-{clock(last.end_s)}"
        yield f"Attempt {number}: {span}, {named(first.chord)} to {named(last.chord)}"
    if faults := sorted(wrong + late + missed):
        yield ""
        yield f"The first {_MOST_FAULTS} faults (--csv lists all):" if len(faults) > _MOST_FAULTS else "Faults:"
        yield from (f"  {clock(time_s)} {text}" for time_s, text in faults[:_MOST_FAULTS])


def csv_lines(score: Score, take: ChordTake) -> Iterator[str]:
    def written(index: int) -> tuple[int, str]:
        return score.chords[index].written_index, as_text(score.chords[index].symbol)

    yield csv_line(_COLUMNS)
    for number, run in enumerate(take.attempts, 1):
        rows = [(time_s, ["deletion", *written(chord), "", "", number, "", ""]) for chord, time_s in run.missed]
        for change in run.changes:
            times = f"{change.start_s:.3f}", f"{change.end_s - change.start_s:.3f}"
            verdict = change.heard, f"{change.late_s:.2f}"
            rows.append(
                (
                    change.start_s,
                    ["wrong" if change.heard else "match", *written(change.chord), *times, number, *verdict],
                )
            )
        yield from (csv_line(row) for _, row in sorted(rows, key=lambda timed: timed[0]))
