"""`leggio demo`"""

import io
import logging
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import click

from leggio.base.atomic import descriptor_named, writing_output
from leggio.cli import ANY_PATH
from leggio.formats.load import load_score
from leggio.library.shelf import bundled_scores
from leggio.playback.synth import find_soundfont
from leggio_device.commands.options import settings_option, size_option
from leggio_device.config.settings import Settings, load_settings
from leggio_device.inputs.recording import PacedInput, recorded_events
from leggio_device.messages.commands import ListenCommand
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.launch import Launch, headless_geometry, open_screen, run_stand
from leggio_device.runtime.loop import EventQueue, run_loop
from leggio_device.runtime.reports import Reporter
from leggio_device.stand.stand import Stand
from leggio_device.system.native_messages import hiding_native_messages
from leggio_device.workers.analyser import Analyser
from leggio_device.workers.piece_loader import Opener
from leggio_display.layout.geometry import Geometry
from leggio_display.view import View

_log = logging.getLogger(__name__)
_SCREENSHOT_AT_S = 12.0
_PLAY = "import sys, sounddevice, soundfile; sounddevice.play(*soundfile.read(sys.argv[1]), blocking=True)"


class _Material(NamedTuple):
    score: Path
    recording: Path  # that the stand follows
    sound: Path  # that the loudspeaker plays


@click.command()
@click.option("--headless", is_flag=True, help="Use no screen, run faster than real time, and print the turns.")
@click.option("--screenshot", type=ANY_PATH, metavar="PNG", help="Save a picture of the stand in mid-song.")
@click.option("--accompany", is_flag=True, help="Hear the accompanist play the piano part along with a flute.")
@click.option("-o", "--output", type=ANY_PATH, metavar="WAV", help="With --accompany, save the two as a sound file.")
@size_option("The size of the window or the picture.")
@settings_option
def demo(
    headless: bool,
    screenshot: Path | None,
    accompany: bool,
    output: Path | None,
    size: tuple[int, int] | None,
    settings_path: Path | None,
) -> None:
    """Watch the stand follow a synthesised guitarist, who stops once and goes back.

    Example: leggio demo --headless --screenshot stand.png
    """
    if output and not (accompany and output.suffix.lower() == ".wav"):
        raise click.UsageError("-o needs --accompany, and a name that ends in .wav.")
    context = click.get_current_context()
    context.with_resource(hiding_native_messages())
    settings, faults = load_settings(settings_path)
    settings = replace(settings, screen_size=size or settings.screen_size, audio_channel=None)
    for fault in faults:
        _log.warning("%s", fault)
    folder = Path(context.with_resource(tempfile.TemporaryDirectory()))
    score, recording, sound = _duet(folder, output, settings) if accompany else _guitarist()
    screen = None if headless else open_screen(settings, is_required=False)
    geometry = screen.geometry if screen else headless_geometry(settings)
    is_picture_piped = screenshot is not None and descriptor_named(screenshot) == 1
    report, pictured = Reporter(as_json=False, turns_only=True, to_errors=is_picture_piped), View()

    def observe(time_s: float, view: View) -> None:
        nonlocal pictured
        report(time_s, view)
        pictured = view if time_s <= _SCREENSHOT_AT_S else pictured

    events = recorded_events(recording, warnings=[])
    if screen:
        queue = EventQueue()
        with _sounding(sound):
            run_stand(Launch(settings, queue, [PacedInput(events, queue.stop)], screen, observe), PieceRequest(score))
    else:
        events = chain([(0.0, Opener(geometry).open(PieceRequest(score)))], events)
        for time_s, view in run_loop(Stand(settings), events, {ListenCommand: Analyser().obey}):
            observe(time_s, view)
    if screenshot:
        _save_picture(pictured, geometry, screenshot)
    if accompany and not (screen or output):
        _log.info("With no window it plays no sound. Add -o duet.wav to hear it afterwards.")


def _guitarist() -> _Material:
    _log.info("The guitar is synthesised. It stops once, and goes back to the top of the verse.")
    _log.info("To hear the stand accompany a flute, add --accompany.")
    recording = bundled_scores() / "amazing-grace.synthesised.ogg"
    return _Material(bundled_scores() / "amazing-grace.cho", recording, recording)


def _duet(folder: Path, output: Path | None, settings: Settings) -> _Material:
    """The accompanist plays first, so that the loudspeaker has the two exactly as they were together."""
    from leggio_device.pieces import demo_duet  # noqa: PLC0415 - the guitar needs no synthesiser

    material = _Material(bundled_scores() / demo_duet.SCORE_NAME, folder / "flute.wav", output or folder / "duet.wav")
    score, soundfont = load_score(material.score), find_soundfont(settings.player_soundfont)
    _log.info(demo_duet.STORY)
    demo_duet.write_flute(score, material.recording, soundfont)
    note_count = demo_duet.write_accompanied(score, material.recording, material.sound, soundfont)
    _log.info("The accompanist listens to it, and plays %d notes on the piano.", note_count)
    return material


@contextmanager
def _sounding(recording: Path) -> Iterator[None]:
    """Play through the loudspeaker if there is one. The demo is the same without."""
    with subprocess.Popen([sys.executable, "-P", "-c", _PLAY, recording], stderr=subprocess.DEVNULL) as player:
        try:
            yield
        finally:
            player.kill()


def _save_picture(view: View, geometry: Geometry, path: Path) -> None:
    import pygame  # noqa: PLC0415 - a headless demo otherwise needs none of it

    from leggio_display.screen.painter import Painter  # noqa: PLC0415

    painter = Painter(geometry)
    painter.paint(view)
    picture = io.BytesIO()
    pygame.image.save(painter.surface, picture, "picture.png")
    with writing_output(path) as file:
        file.write(picture.getvalue())
