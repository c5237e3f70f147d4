"""`leggio align`"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from leggio.cli import ANY_PATH, report_warnings
from leggio.errors import BadFileError
from leggio.formats.load import load_score
from leggio.performance import alignment
from leggio.performance.alignment import METHODS, NoNotesError, OtherPieceError
from leggio.performance.performance import read_performance
from leggio.performance.summary import summary_lines
from leggio.performance.table import write_csv
from leggio.score.parts import choose_part

_LONG_TAKE_KEYS = 8000
_PROGRESS_STEPS = 100


@click.command()
@click.argument("score_path", metavar="SCORE", type=ANY_PATH)
@click.argument("take_path", metavar="TAKE", type=ANY_PATH)
@click.option("--csv", "as_csv", is_flag=True, help="Print a row for every note, played or missed.")
@click.option(
    "--part", "part_names", multiple=True, help="A part that the take plays, by name or number. By default, worked out."
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default=METHODS[0],
    help="spline is Hoshishiba and Horiguchi's method as published.",
)
@click.option(
    "--transpose", "semitones", type=click.IntRange(-48, 48), default=0, help="Move the take by so many semitones."
)
def align(
    score_path: Path, take_path: Path, as_csv: bool, part_names: tuple[str, ...], method: str, semitones: int
) -> None:
    """Match a MIDI take to its score: the attempts, the repeats taken, and the wrong and missed notes.

    Example: leggio align sonata.musicxml take.mid --csv > notes.csv
    """
    score = load_score(score_path)
    parts = [choose_part(score, name).index for name in part_names]
    performance = read_performance(take_path).transposed(semitones)
    try:
        with _progress(is_shown=len(performance.notes) >= _LONG_TAKE_KEYS) as progress:
            found = alignment.align(score, performance, parts or None, method, progress)
    except NoNotesError as error:
        if parts and any(part.notes for part in score.parts):
            raise BadFileError(score_path, "that part has no pitches", "Choose another with --part") from error
        raise BadFileError(score_path, "it has no notes to align to", "Use a MusicXML or MIDI score") from error
    except OtherPieceError as error:
        cause, remedy = f"it does not match {score_path}", f"Check that it is of this {'part' if parts else 'piece'}"
        if error.semitones:
            cause, remedy = f"{cause} at this pitch", f"Try --transpose {semitones + error.semitones}"
        raise BadFileError(take_path, cause, remedy) from error
    report_warnings(score_path, score.warnings)
    if as_csv:
        write_csv(sys.stdout, found, performance)
    else:
        click.echo("\n".join(summary_lines(score, found, performance)))


@contextmanager
def _progress(*, is_shown: bool) -> Iterator[Callable[[float], None]]:
    with click.progressbar(length=_PROGRESS_STEPS, label="Aligning", file=sys.stderr, hidden=not is_shown) as bar:
        yield lambda share: bar.update(round(share * _PROGRESS_STEPS) - bar.pos)
