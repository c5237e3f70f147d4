"""`leggio norm`"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from leggio.align.norm.average import KEPT_SHARE, compute_norm
from leggio.align.norm.curves import STEPS, Step
from leggio.align.notes.attempt import Alignment
from leggio.align.take import TakeOptions, in_key_of, notes_of
from leggio.base.errors import BadFileError, LeggioError, Option
from leggio.base.progress import Progress, stage
from leggio.cli import ANY_PATH, report_warnings
from leggio.formats.midi.timed_song import TimedSong
from leggio.formats.midi.writer import song_bytes
from leggio.formats.transposing import transposed
from leggio.library.analysis import analyse_files, played_parts, require_notes
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio_host.commands.align import method_option
from leggio_host.commands.options import library_option, parts_option, report_warning
from leggio_host.keeping import SavedInterpretation
from leggio_host.output_paths import is_standard_output
from leggio_host.outputs import DEVIATION, MIDI, MIDI_XML, SCC, Output
from leggio_host.progress import showing_progress
from leggio_host.report.sources import Piece, Source, Unusable
from leggio_host.text.norm import summary_lines, write_csv


@click.command()
@click.argument("score_path", metavar="SCORE", type=ANY_PATH)
@click.argument("take_paths", metavar="TAKE...", type=ANY_PATH, nargs=-1, required=True)
@click.option(
    "-o", "--output", "outputs", multiple=True, type=ANY_PATH, metavar="OUT", help="MIDI, or in .xml a deviation file."
)
@click.option("--csv", "as_csv", is_flag=True, help="Print local tempo and loudness, and how each take differs.")
@click.option("--by", type=click.Choice(STEPS), default=STEPS[0], help="What each row of --csv is.")
@click.option("--for-stand", is_flag=True, help="Make the norm what the stand plays. `leggio push` then carries it.")
@click.option(
    "--kept-percent",
    type=click.IntRange(0, 100),
    default=round(100 * KEPT_SHARE),
    show_default=True,
    help="Keep a note if so many of the takes played it.",
)
@parts_option
@method_option
@library_option
def norm(
    score_path: Path,
    take_paths: tuple[Path, ...],
    outputs: tuple[Path, ...],
    as_csv: bool,
    by: Step,
    for_stand: bool,
    kept_percent: int,
    part_names: tuple[str, ...],
    method: str,
    library: Path,
) -> None:
    """Average several takes into the way that the piece is usually played.

    A TAKE is a MIDI file, a recording of a wind player, one of the stand's takes, or a folder with takes of the piece.
    One that cannot be used is named and skipped.

    Example: leggio norm etude.musicxml takes/*.mid -o norm.mid --csv > tempo.csv
    """
    piece = Piece(score_path)
    require_notes(piece.score, score_path)
    sources = piece.sources(take_paths)
    inputs = [score_path, *take_paths, *(path for each in sources if isinstance(each, Source) for path in each.paths)]
    written = [Output.named(path, [MIDI, DEVIATION, SCC, MIDI_XML], inputs) for path in outputs]
    saved = SavedInterpretation(score_path, library) if for_stand else None
    options = TakeOptions(played_parts(piece.score, score_path, part_names, Option.PART), method)
    with showing_progress("Aligning") as progress:
        takes = list(_aligned(piece.score, sources, options, progress))
    if not takes:
        raise LeggioError(f"None of the {len(sources)} takes can be used. Check that they are of {score_path}.")
    report_warnings(score_path, piece.score.warnings)
    usual = compute_norm(
        [(performance, alignment) for _, performance, alignment in takes], kept_share=kept_percent / 100
    )
    for output in written:
        output.write_take(usual, score_path)
    if saved:
        kept = saved.play_from("norm", song_bytes(TimedSong.of(usual.performance, piece.score.title).as_midi()))
        shaped = ", shaped by its phrases" if saved.present.phrases or saved.present.proposes else ""
        click.echo(f"The piece now plays {kept}{shaped}. `leggio push` carries it to a stand.", err=True)
    if as_csv:
        write_csv(sys.stdout, usual, takes, by)
    else:
        click.echo("\n".join(summary_lines(usual, takes)), err=is_standard_output(*outputs))


def _aligned(
    score: Score, sources: Sequence[Source | Unusable], options: TakeOptions, progress: Progress
) -> Iterator[tuple[str, Performance, Alignment]]:
    def aligned(number: int, source: Source | Unusable) -> tuple[str, Performance, Alignment]:
        if isinstance(source, Unusable):
            raise source.error
        own_progress = stage(progress, number / len(sources), (number + 1) / len(sources))
        played = transposed(score, source.score.key_choice) if source.is_other_edition else source.score
        found = analyse_files(played, source.paths, options, own_progress, report_warning).found
        if source.is_other_edition:
            report_warning(source.paths[0].parent, "it was played from another edition, and is aligned to this one")
        take = in_key_of(score, notes_of(found, source.paths[0]))
        return source.name, take.performance, take.alignment

    for number, source in enumerate(sources):
        try:
            yield aligned(number, source)
        except BadFileError as error:
            if len(sources) == 1:
                raise
            click.echo(f"Skipped {error}", err=True)
