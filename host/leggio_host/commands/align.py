"""`leggio align`"""

import csv
import sys
from pathlib import Path

import click

from leggio.cli import ANY_PATH
from leggio.formats.load import load_score
from leggio.performance import alignment
from leggio.performance.performance import read_performance


@click.command()
@click.argument("score_path", metavar="SCORE", type=ANY_PATH)
@click.argument("take_path", metavar="TAKE", type=ANY_PATH)
@click.option("--csv", "as_csv", is_flag=True, help="Print a row for every note.")
def align(score_path: Path, take_path: Path, as_csv: bool) -> None:
    """Match the notes of a MIDI take to a score.

    Example: leggio align sonata.musicxml take.mid
    """
    performance = read_performance(take_path)
    found = alignment.align(load_score(score_path), performance)
    if not as_csv:
        click.echo(f"{len(found.attempts)} attempts; {len(found.extra)} of {len(performance.notes)} notes are extra")
        return
    keys, writer = performance.notes, csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["label", "score_id", "pass", "perf_onset_sec", "pitch"])
    for attempt in found.attempts:
        writer.writerows(["match", n.note.id, n.pass_number, keys[k].start_s, n.note.pitch] for n, k in attempt.matches)
        writer.writerows(["deletion", n.note.id, n.pass_number, "", n.note.pitch] for n in attempt.missed)
    writer.writerows(["insertion", "", "", keys[key].start_s, keys[key].pitch] for key in found.extra)
