"""`leggio norm`"""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from leggio.align.norm.average import KEPT_SHARE, compute_norm
from leggio.align.norm.curves import STEPS, Step
from leggio.base.errors import BadFileError, LeggioError
from leggio.base.progress import Progress
from leggio.cli import ANY_PATH, report_warnings
from leggio.formats.midi.timed_song import TimedSong, song_bytes
from leggio_host.aligning import Aligner, KeysTake, method_option, no_notes, notes_of, parts_option
from leggio_host.commands.options import library_option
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
    if not any(note.is_pitched for part in piece.score.parts for note in part.notes):
        raise no_notes(score_path)
    sources = piece.sources(take_paths)
    inputs = [score_path, *take_paths, *(path for each in sources if isinstance(each, Source) for path in each.paths)]
    written = [Output.named(path, [MIDI, DEVIATION, SCC, MIDI_XML], inputs) for path in outputs]
    saved = SavedInterpretation(score_path, library) if for_stand else None
    with showing_progress("Aligning") as progress:
        takes = _aligned(Aligner(piece.score, score_path, part_names, method), sources, progress)
    report_warnings(score_path, piece.score.warnings)
    usual = compute_norm([take for _, take in takes], kept_share=kept_percent / 100)
    for output in written:
        output.write_take(KeysTake(usual.performance, usual.alignment), score_path)
    if saved:
        kept = saved.play_from("norm", song_bytes(TimedSong.of(usual.performance, piece.score.title).as_midi()))
        shaped = ", shaped by its phrases" * bool(saved.present.phrases or saved.present.proposes)
        click.echo(f"The piece now plays {kept}{shaped}. `leggio push` carries it to a stand.", err=True)
    named = [(name, *take) for name, take in takes]
    if as_csv:
        write_csv(sys.stdout, usual, named, by)
    else:
        click.echo("\n".join(summary_lines(usual, named)), err=is_standard_output(*outputs))


def _aligned(aligner: Aligner, sources: Sequence[Source | Unusable], progress: Progress) -> list[tuple[str, KeysTake]]:
    def aligned(number: int, source: Source | Unusable) -> KeysTake:
        if isinstance(source, Unusable):
            raise source.error
        found = aligner.first_that_fits(source.paths, lambda share: progress((number + share) / len(sources)))
        if source.score != aligner.score:
            report_warnings(source.paths[0].parent, ["it was played from another edition, and is aligned to this one"])
        return notes_of(found, source.paths[0])

    takes = []
    for number, source in enumerate(sources):
        try:
            takes.append((source.name, aligned(number, source)))
        except BadFileError as error:
            if len(sources) == 1 or error.path == aligner.score_path:
                raise
            click.echo(f"Skipped {error}", err=True)
    if not takes:
        raise LeggioError(f"None of the {len(sources)} takes can be used. Check that they are of {aligner.score_path}.")
    return takes
