"""`leggio demo`"""

import io
import logging
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path

import click

from leggio.base.atomic import descriptor_named, writing_output
from leggio.cli import ANY_PATH
from leggio.library.shelf import bundled_scores
from leggio_device.commands.options import settings_option, size_option
from leggio_device.config.settings import load_settings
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


@click.command()
@click.option("--headless", is_flag=True, help="Use no screen, run faster than real time, and print the turns.")
@click.option("--screenshot", type=ANY_PATH, metavar="PNG", help="Save a picture of the stand in mid-song.")
@size_option("The size of the window or the picture.")
@settings_option
def demo(headless: bool, screenshot: Path | None, size: tuple[int, int] | None, settings_path: Path | None) -> None:
    """Watch the stand follow a synthesised guitarist, who stops once and goes back.

    Example: leggio demo --headless --screenshot stand.png
    """
    click.get_current_context().with_resource(hiding_native_messages())
    settings, faults = load_settings(settings_path)
    settings = replace(settings, screen_size=size or settings.screen_size, audio_channel=None)
    for fault in faults:
        _log.warning("%s", fault)
    score, recording = bundled_scores() / "amazing-grace.cho", bundled_scores() / "amazing-grace.synthesised.ogg"
    screen = None if headless else open_screen(settings, is_required=False)
    geometry = screen.geometry if screen else headless_geometry(settings)
    _log.info("The guitar is synthesised. It stops once, and goes back to the top of the verse.")
    is_picture_piped = screenshot is not None and descriptor_named(screenshot) == 1
    report, pictured = Reporter(as_json=False, turns_only=True, to_errors=is_picture_piped), View()

    def observe(time_s: float, view: View) -> None:
        nonlocal pictured
        report(time_s, view)
        pictured = view if time_s <= _SCREENSHOT_AT_S else pictured

    events = recorded_events(recording, warnings=[])
    if screen:
        queue = EventQueue()
        with _sounding(recording):
            run_stand(Launch(settings, queue, [PacedInput(events, queue.stop)], screen, observe), PieceRequest(score))
    else:
        events = chain([(0.0, Opener(geometry).open(PieceRequest(score)))], events)
        for time_s, view in run_loop(Stand(settings), events, {ListenCommand: Analyser().obey}):
            observe(time_s, view)
    if screenshot:
        _save_picture(pictured, geometry, screenshot)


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
