"""`leggio follow`"""

from itertools import chain
from pathlib import Path

import click

from leggio.cli import ANY_PATH, report_warnings
from leggio.errors import BadFileError
from leggio.formats.load import load_score
from leggio.score.model import Score
from leggio.score.pages import paginate
from leggio.score.sheet import Chart
from leggio_device.commands.options import channel_option, jsonl_option, method_option, size_option
from leggio_device.events import PieceOpened
from leggio_device.firmware import run_loop
from leggio_device.inputs.recording import recorded_events
from leggio_device.reports import Reporter
from leggio_device.settings import Settings
from leggio_device.stand import Stand
from leggio_display.geometry import Geometry
from leggio_display.view import Piece, lay_out


@click.command()
@click.argument("score_path", metavar="SCORE", type=ANY_PATH)
@click.argument("recording", type=ANY_PATH)
@jsonl_option
@click.option("--part", help="The part to follow, by name or by number from 1.")
@method_option
@channel_option
@size_option("The screen to fit pages to, if the chart has no {new_page}. By default, 800x480.")
def follow(
    score_path: Path,
    recording: Path,
    jsonl: bool,
    part: str | None,
    method: str,
    channel: int | None,
    size: tuple[int, int] | None,
) -> None:
    """Play a recording (WAV, FLAC, Ogg, MP3 or MIDI) to the stand, and print where it follows.

    Example: leggio follow song.cho take.wav
    """
    score = load_score(score_path)
    if not score.chords:
        raise BadFileError(
            score_path, "it has no chords to follow", "Write chords like [G], or on a line above the words"
        )
    if part and part.lower() not in [name for n, p in enumerate(score.parts, 1) for name in (str(n), p.lower())]:
        raise BadFileError(score_path, f"it has no part '{part}'", f"Choose from: {', '.join(score.parts)}")
    warnings: list[str] = []
    events = recorded_events(recording, warnings, channel)
    report_warnings(score_path, score.warnings)
    # No pedal is bound: a pianist's pedals in a recording are not page turns.
    stand = Stand(Settings(audio_channel=channel, bindings={}), method=method)
    report = Reporter(as_json=jsonl)
    opening = 0.0, PieceOpened(_piece(score, Geometry(*size) if size else Geometry()))
    for time_s, view in run_loop(stand, chain([opening], events)):
        report(time_s, view)
    report_warnings(recording, warnings)


def _piece(score: Score, geometry: Geometry) -> Piece:
    if isinstance(score.sheet, Chart) and any(line.starts_page for line in score.sheet.lines):
        return Piece(score, paginate(score))
    return lay_out(score, geometry)
