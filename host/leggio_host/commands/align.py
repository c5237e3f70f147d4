"""`leggio align`"""

import filecmp
from contextlib import suppress
from pathlib import Path

import click

from leggio.align.chords.changes import ChordTake
from leggio.align.heard.findings import HeardTake
from leggio.align.notes.alignment import METHODS
from leggio.align.notes.attempt import NoteTake
from leggio.align.take import MismatchError, TakeOptions, in_key_of, notes_of
from leggio.align.voice.findings import WindTake
from leggio.base.errors import BadFileError, Option
from leggio.cli import ANY_PATH, report_warnings
from leggio.formats.load import load_score
from leggio.library.analysis import analyse_files, played_parts
from leggio.library.performances import played_files
from leggio.library.piece_keys import as_played
from leggio.library.takes import Take, is_take, read_take
from leggio.score.model import Score
from leggio_host.commands.options import parts_option, report_warning
from leggio_host.output_paths import is_standard_output
from leggio_host.outputs import DEVIATION, Output
from leggio_host.progress import showing_progress
from leggio_host.text import heard as heard_text
from leggio_host.text.alignment import summary_lines
from leggio_host.text.alignment_csv import csv_lines

method_option = click.option(
    "--method",
    type=click.Choice(METHODS),
    default=METHODS[0],
    help="For MIDI. spline is Hoshishiba and Horiguchi's method as published.",
)


@click.command()
@click.argument("paths", metavar="[SCORE] TAKE", type=ANY_PATH, nargs=-1, required=True)
@click.option("--csv", "as_csv", is_flag=True, help="Print a row for every note or chord, played or missed.")
@click.option("-o", "--output", type=ANY_PATH, metavar="OUT.xml", help="Write the take as DeviationInstanceXML.")
@parts_option
@method_option
@click.option(
    "--transpose", "semitones", type=click.IntRange(-48, 48), default=0, help="Move a MIDI take by so many semitones."
)
@click.option("--a4", "a4_hz", type=click.IntRange(380, 480), metavar="HZ", help="Count cents from this A.")
def align(
    paths: tuple[Path, ...],
    as_csv: bool,
    output: Path | None,
    part_names: tuple[str, ...],
    method: str,
    semitones: int,
    a4_hz: int | None,
) -> None:
    """Match a take to its score: the attempts, the repeats taken, and the wrong and missed notes.

    A TAKE is a MIDI file, a recording of any instrument, or the folder of one of the stand's takes.
    Such a folder needs no SCORE: it keeps the one that it was played from.

    Example: leggio align sonata.musicxml take.mid --csv > notes.csv
    """
    take_path, take = paths[-1], read_take(paths[-1].resolve()) if is_take(paths[-1]) else None
    if len(paths) > 2 or not (len(paths) == 2 or take):
        raise click.UsageError("Name a score and one take. `leggio report` and `leggio norm` take several.")
    score_path = paths[0] if len(paths) == 2 else take and take.score
    if not score_path:
        raise BadFileError(take_path, "no piece was open when it was recorded", "Name its score before it")
    files = played_files(take) if take else (take_path,)
    written = Output.named(output, [DEVIATION], [score_path, *files]) if output else None
    in_file = load_score(score_path)
    score = as_played(in_file, take) if take else in_file
    options = TakeOptions(played_parts(score, score_path, part_names, Option.PART), method, semitones, a4_hz)
    try:
        with showing_progress("Aligning") as progress:
            found = analyse_files(score, files, options, progress, report_warning).found
    except MismatchError as error:
        if error.semitones:
            raise BadFileError(error.path, error.cause, f"Try --transpose {semitones + error.semitones}") from error
        raise
    report_warnings(score_path, score.warnings)
    if take and _is_another_edition(take, score_path):
        report_warnings(take_path, ["it was played from another edition; name the take alone to align it to that"])
    if written:
        written.write_take(in_key_of(in_file, notes_of(found, take_path)), score_path)
    if as_csv or not (output and is_standard_output(output)):
        _show(score, found, as_csv)


def _is_another_edition(take: Take, score_path: Path) -> bool:
    with suppress(OSError):
        return take.score is not None and not filecmp.cmp(take.score, score_path, shallow=False)
    return False


def _show(score: Score, found: NoteTake | ChordTake, as_csv: bool) -> None:
    if isinstance(found, ChordTake):
        from leggio_host.text import chords as chord_text  # noqa: PLC0415 - notes are aligned sooner without these

        lines = (chord_text.csv_lines if as_csv else chord_text.summary_lines)(score, found)
    elif isinstance(found, WindTake):
        from leggio_host.text import wind as wind_text  # noqa: PLC0415

        lines = csv_lines(found) if as_csv else wind_text.summary_lines(score, found)
    elif isinstance(found, HeardTake):
        lines = csv_lines(found) if as_csv else heard_text.summary_lines(score, found)
    else:
        lines = csv_lines(found) if as_csv else summary_lines(score, found.alignment, found.performance)
    click.echo("\n".join(lines))
