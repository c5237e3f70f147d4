"""`leggio follow`"""

from itertools import chain
from pathlib import Path

import click

from leggio.audio import frames, note_spectra
from leggio.base.errors import BadFileError
from leggio.cli import ANY_PATH, report_warnings, transpose_option
from leggio.formats.transposing import load_transposed
from leggio.library.shelf import pieces_in
from leggio.score.key_choice import KeyChoice
from leggio.score.model import Score
from leggio.score.pages import paginate
from leggio.score.parts import PartChoice, choose_part
from leggio_device.commands.options import channel_option, jsonl_option, method_option, part_option, size_option
from leggio_device.config.settings import A4_RANGE_HZ, Settings
from leggio_device.inputs.recording import recorded_events
from leggio_device.messages.commands import ListenCommand
from leggio_device.messages.events import PieceOpened
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest
from leggio_device.runtime.loop import run_loop
from leggio_device.runtime.reports import Reporter
from leggio_device.stand.stand import Stand
from leggio_device.workers.analyser import Analyser
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.sheet_layout import SheetLayout
from leggio_display.view import LaidOutPiece, lay_out


@click.command()
@click.argument("score_path", metavar="SCORE", type=ANY_PATH)
@click.argument("recording", type=ANY_PATH)
@jsonl_option
@part_option
@transpose_option
@method_option
@channel_option
@click.option(
    "--a4", "a4_hz", type=click.FloatRange(A4_RANGE_HZ[0], A4_RANGE_HZ[-1]), default=440, help="The pitch of A, in Hz."
)
@size_option("The screen to fit pages to, unless a chart has {new_page}. By default, 800x480.")
def follow(
    score_path: Path,
    recording: Path,
    jsonl: bool,
    part: str | None,
    key: KeyChoice | None,
    method: str,
    channel: int | None,
    a4_hz: float,
    size: tuple[int, int] | None,
) -> None:
    """Play a recording (a sound file, a video or MIDI) to the stand, and print where it follows.

    Example: leggio follow song.cho take.wav
    """
    score = load_transposed(score_path, key, part)
    chosen = choose_part(score, part)
    if chosen.by_chords and not score.chords:
        remedy = (
            "Write them above the words, or like [G]"
            if score.sheet.is_scalable
            else "Put a JSON file of them beside the pages"
        )
        raise BadFileError(score_path, "it has no chords to follow", remedy)
    if method == "dp" and not chosen.by_chords:
        raise BadFileError(score_path, "--method dp follows only chords", "Leave it out, or add --part chords")
    warnings: list[str] = []
    # A block for each of the listener's frames, so that every line is dated when it was decided.
    events = recorded_events(recording, warnings, channel, frames.HOP_S if chosen.by_chords else note_spectra.HOP_S)
    piece = OpenPiece(_lay_out(score, chosen, Geometry(*size) if size else Geometry()), PieceRequest(score_path))
    if not piece.can_listen:
        raise BadFileError(score_path, f"the part {chosen.name} has no pitches to follow", "Choose another with --part")
    report_warnings(score_path, score.warnings)
    if not score.sheet.has_staves and (songs := pieces_in(score_path)[1:]):
        whole = f"its {len(songs)} songs are followed as one piece; name one of them like '{songs[0].path.name}'"
        report_warnings(score_path, [whole])
    # No pedal is bound: a pianist's pedals in a recording are not page turns.
    stand = Stand(Settings(audio_a4_hz=a4_hz, bindings={}))
    report = Reporter(as_json=jsonl)
    for time_s, view in run_loop(
        stand, chain([(0.0, PieceOpened(piece))], events), {ListenCommand: Analyser(channel, method).obey}
    ):
        report(time_s, view)
    report_warnings(recording, warnings)


def _lay_out(score: Score, part: PartChoice, geometry: Geometry) -> LaidOutPiece:
    if score.sheet.marks_pages:
        return LaidOutPiece(score, part, SheetLayout(paginate(score)))
    return lay_out(score, geometry, part, with_pictures=False)
