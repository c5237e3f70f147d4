"""`leggio report`"""

from pathlib import Path

import click

from leggio.base.atomic import refuse_to_overwrite, write_output
from leggio.base.errors import BadFileError
from leggio.base.extras import host_extra
from leggio.cli import ANY_PATH, report_warnings
from leggio.score.parts import choose_part
from leggio_host.commands.options import library_option
from leggio_host.output_paths import is_standard_output, suffix_of
from leggio_host.progress import showing_progress, warn_over_progress
from leggio_host.report import DEFAULT_SOUND_MB
from leggio_host.text.wording import counted

_SUFFIXES = (".html", ".htm", ".csv")


@click.command()
@click.argument("score_path", metavar="SCORE", type=ANY_PATH)
@click.argument("take_paths", metavar="[TAKE]...", type=ANY_PATH, nargs=-1)
@click.option("-o", "--output", type=ANY_PATH, metavar="OUT.html", help="The page. A name in .csv gets its figures.")
@click.option("--csv", "as_csv", is_flag=True, help="Print the figures: a row for each take and bar.")
@click.option(
    "--against",
    type=ANY_PATH,
    metavar="TAKE",
    multiple=True,
    help="A reference take or a norm; several, or a folder, are averaged. By default, the norm of the takes.",
)
@click.option("--part", "part_name", help="The part that was played, by name or number. By default, worked out.")
@click.option("--a4", "a4_hz", type=float, metavar="HZ", help="Count cents from this A. By default, each take's own.")
@click.option(
    "--sound-mb",
    type=click.IntRange(0, 300),
    default=DEFAULT_SOUND_MB,
    show_default=True,
    help="The room in the page for recordings.",
)
@library_option
def report(
    score_path: Path,
    take_paths: tuple[Path, ...],
    output: Path | None,
    as_csv: bool,
    against: tuple[Path, ...],
    part_name: str | None,
    a4_hz: float | None,
    sound_mb: int,
    library: Path,
) -> None:
    """Show what happened in some takes, on one page that needs no other file.

    A TAKE is a MIDI file, a recording, one of the stand's takes, or a folder with takes of the piece.
    Without one, it is every take of the piece in the library.

    Example: leggio report minuet.musicxml pulled/ -o minuet.html
    """
    if not output and not as_csv:
        raise click.UsageError("Name the page with -o OUT.html, or ask for --csv.")
    if a4_hz is not None and not 380 <= a4_hz <= 480:
        raise click.BadParameter("give a pitch from 380 to 480 Hz, such as 442.", param_hint="--a4")
    with host_extra():
        from leggio_host.report import gathering, page, sound, sources, table  # noqa: PLC0415 - they need the extra

    piece = sources.Piece(score_path)
    if not take_paths and not library.is_dir():
        raise BadFileError(library, "there is no library there", "Name the takes, or the folder that holds them")
    if output:
        refuse_to_overwrite(output, score_path, *take_paths, *against)
        _check_output(output)
    if part_name:
        choose_part(piece.score, part_name)
    report_warnings(score_path, piece.score.warnings)
    with showing_progress("Analysing") as progress:
        found = gathering.gather(
            piece.sources(take_paths or [library]),
            piece.sources(against),
            part_name=part_name,
            a4_hz=a4_hz,
            progress=progress,
            warn=warn_over_progress,
        )
    if output:
        if suffix_of(output, _SUFFIXES) == ".csv":
            content = table.csv_text(found).encode(errors="replace")
        else:
            with showing_progress("Packing the sound") as progress:
                recordings = sound.encode_recordings(found.reviews, sound_mb, progress)
            with showing_progress("Engraving") as progress:
                content = page.render(found, recordings, progress)
        write_output(output, content)
        skipped = f", {len(found.skipped)} skipped" if found.skipped else ""
        click.echo(
            f"Wrote {output}: {counted(len(found.reviews), 'take')}{skipped}.", err=as_csv or is_standard_output(output)
        )
    if as_csv:
        click.echo(table.csv_text(found), nl=False)


def _check_output(path: Path) -> None:
    """Before the long work, and not after it."""
    if not suffix_of(path, _SUFFIXES):
        raise BadFileError(path, "a report is a web page, or its figures", "End the name in .html or .csv")
    if not path.parent.is_dir():
        raise BadFileError(path, "its folder does not exist", "Make the folder, or choose another")
