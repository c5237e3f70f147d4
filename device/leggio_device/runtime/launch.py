"""Puts a stand together from its settings, and runs it until it is stopped."""

import logging
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from leggio.base.errors import LeggioError
from leggio_device.config.memory import MemoryFile, Rememberer
from leggio_device.config.settings import Settings
from leggio_device.messages.events import Finding, Hardware, Input, Notice
from leggio_device.messages.orders import OutputRoute, Outputs
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.firmware import EventQueue, Firmware
from leggio_device.runtime.screen_keeper import ScreenKeeper
from leggio_device.sound.client import SoundProcess
from leggio_device.stand.stand import Stand
from leggio_device.workers.piece_loader import Opener, PieceLoader
from leggio_device.workers.take_writer import TakeWriter
from leggio_display.layout.geometry import Geometry, turned_size
from leggio_display.view import View

if TYPE_CHECKING:
    from leggio_display.screen.screen import Screen

_log = logging.getLogger(__name__)
_DRAWING_S = 0.15
_FAREWELL_S = 1.0


def make_screen(settings: Settings) -> "Screen":
    from leggio_display.screen.screen import Screen  # noqa: PLC0415 - pygame loads only when a screen is wanted

    return Screen(
        size_px=settings.screen_size,
        fullscreen=settings.screen_fullscreen,
        rotation=settings.screen_rotation,
        touch_rotation=settings.screen_touch_rotation,
        text_scale=settings.screen_text_scale,
    )


def open_screen(settings: Settings, *, is_required: bool) -> "Screen | None":
    try:
        screen = make_screen(settings)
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


@dataclass(frozen=True, slots=True)
class Launch:
    settings: Settings
    queue: EventQueue
    inputs: Sequence[Input]
    screen: "Screen | None"
    observe: Callable[[float, View], None]
    method: str = "tracker"
    memory_file: MemoryFile | None = None  # without one, it keeps neither its place nor any take
    is_appliance: bool = False
    screen_keeper: ScreenKeeper | None = None
    search_inputs: Callable[[str], None] | None = None


def run_stand(launch: Launch, request: PieceRequest | None) -> bool:
    """Return whether the player asked to shut down."""
    settings, queue, screen = launch.settings, launch.queue, launch.screen
    memory = launch.memory_file.memory if launch.memory_file else None
    geometry = screen.geometry if screen else headless_geometry(settings)
    opener = Opener(geometry, launch.method, by_halves=settings.screen_turns == "half", prepare=_after_drawing)
    opened = opener.open(request) if request else None
    has_cues = not screen if settings.player_cues is None else settings.player_cues
    asked_to_shut_down, observers = threading.Event(), [launch.observe]
    with ExitStack() as stack:
        librarian = stack.enter_context(closing(PieceLoader(settings.library, opener, queue.post)))
        sound = stack.enter_context(closing(SoundProcess(_outputs(settings), queue.post)))
        scribe = stack.enter_context(closing(TakeWriter(settings.library, queue.post))) if memory else None
        stand = Stand(replace(settings, player_cues=has_cues), librarian, sound, scribe)
        stand.routing.search_inputs = launch.search_inputs
        if screen:
            stand.checkup.note(Finding(Hardware.SCREEN, True, screen.description))
        if launch.memory_file and memory and stand.review:
            stand.routing.recall(memory.input_choice, memory.output_choice)
            stand.review.recorder.is_on &= memory.is_recording_on
            stack.callback(stand.review.recorder.close)
            remember = Rememberer(stand, launch.memory_file, librarian.then)
            observers.append(lambda *_: remember())
        if launch.is_appliance:
            stand.shut_down = partial(_shut_down, asked_to_shut_down, queue)
        if opened:
            stand.handle(0.0, opened)
            launch.observe(0.0, stand.view)
        elif memory and memory.request:
            librarian.return_to(memory.request)
        is_opening = opened or (memory and memory.request)
        librarian.then(partial(_after_drawing, librarian.read_shelf) if is_opening else librarian.read_shelf)
        for stopping in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stopping, lambda *_: queue.stop())
        firmware = Firmware(stand, queue, observers, heeds_keys=not launch.is_appliance)
        firmware.run(launch.inputs, screen, launch.screen_keeper)
    return asked_to_shut_down.is_set()


def _outputs(settings: Settings) -> Outputs:
    return Outputs(
        OutputRoute(settings.audio_output),
        settings.player_soundfont,
        settings.player_port,
        settings.midi_api,
        settings.player_loudness,
    )


def _shut_down(asked: threading.Event, queue: EventQueue) -> None:
    asked.set()
    queue.post(Notice("Shutting down. Switch off when the green light has stopped."))
    _after(_FAREWELL_S, queue.stop)


def _after_drawing(job: Callable[[], None]) -> None:
    """Run a job on its own thread, once the page that was just asked for has had time to show."""
    _after(_DRAWING_S, job)


def _after(delay_s: float, job: Callable[[], None]) -> None:
    timer = threading.Timer(delay_s, job)
    timer.daemon = True
    timer.start()
