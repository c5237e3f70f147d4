"""Puts a stand together from its settings, and runs it until it is stopped."""

import logging
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from leggio.errors import LeggioError
from leggio_device.events import Input
from leggio_device.firmware import EventQueue, Firmware
from leggio_device.librarian import BackgroundLibrarian, Opener
from leggio_device.reading import Request
from leggio_device.settings import Settings
from leggio_device.sound.client import SoundProcess
from leggio_device.sound.orders import Outputs
from leggio_device.stand import Stand
from leggio_display.geometry import Geometry, turned_size
from leggio_display.view import View

if TYPE_CHECKING:
    from leggio_display.screen import Screen

_log = logging.getLogger(__name__)
_DRAWING_S = 0.15


def open_screen(settings: Settings, *, is_required: bool) -> "Screen | None":
    from leggio_display.screen import Screen  # noqa: PLC0415 - pygame loads only when a screen is wanted

    try:
        screen = Screen(
            size_px=settings.screen_size,
            fullscreen=settings.screen_fullscreen,
            rotation=settings.screen_rotation,
            touch_rotation=settings.screen_touch_rotation,
            text_scale=settings.screen_text_scale,
        )
    except LeggioError as error:
        if is_required:
            raise
        _log.info("Running headless: %s", error)
        return None
    _log.info("Screen: %s, %dx%d", screen.driver, screen.geometry.width_px, screen.geometry.height_px)
    return screen


def headless_geometry(settings: Settings) -> Geometry:
    size_px = turned_size(settings.screen_size or (Geometry().width_px, Geometry().height_px), settings.screen_rotation)
    return Geometry(*size_px, settings.screen_text_scale)


def run_stand(
    settings: Settings,
    request: Request | None,
    queue: EventQueue,
    inputs: Sequence[Input],
    screen: "Screen | None",
    observe: Callable[[float, View], None],
    method: str = "tracker",
) -> None:
    geometry = screen.geometry if screen else headless_geometry(settings)
    opener = Opener(geometry, method, by_halves=settings.screen_turns == "half", prepare=_after_drawing)
    librarian = BackgroundLibrarian(settings.library, opener, queue.post)
    outputs = Outputs(
        settings.audio_output,
        settings.player_soundfont,
        settings.player_port,
        settings.midi_api,
        settings.player_loudness,
    )
    sound = SoundProcess(outputs, queue.post)
    has_cues = not screen if settings.player_cues is None else settings.player_cues
    stand = Stand(replace(settings, player_cues=has_cues), librarian, sound)
    if request:
        stand.handle(0.0, opener.open(request))
        observe(0.0, stand.view)
    _after_drawing(librarian.read_shelf)
    for stopping in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stopping, lambda *_: queue.stop())
    with closing(librarian), closing(sound):
        Firmware(stand, queue, observe).run(inputs, screen)


def _after_drawing(job: Callable[[], None]) -> None:
    """Run a job on its own thread, once the page that was just asked for has had time to show."""
    timer = threading.Timer(_DRAWING_S, job)
    timer.daemon = True
    timer.start()
