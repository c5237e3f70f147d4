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
from leggio.library.set_lists import SetList
from leggio_device.config.memory import MemoryFile
from leggio_device.config.settings import Settings
from leggio_device.messages.commands import (
    HurryInput,
    ListenCommand,
    LoadCommand,
    Remember,
    SearchInputs,
    ShutDown,
    TakeCommand,
)
from leggio_device.messages.events import Event, Finding, Hardware, Input, SetRead, Stopping, Tick
from leggio_device.messages.orders import Order, OutputRoute, Outputs
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.firmware import Firmware
from leggio_device.runtime.loop import EventQueue, Executors, deliver
from leggio_device.runtime.screen_keeper import ScreenKeeper
from leggio_device.sound.client import SoundProcess
from leggio_device.stand.stand import Stand
from leggio_device.workers.analyser import Analyser, AnalysisThread
from leggio_device.workers.piece_loader import Opener, PieceLoader
from leggio_device.workers.take_writer import TakeWriter
from leggio_display.layout.geometry import Geometry, turned_size
from leggio_display.view import View

if TYPE_CHECKING:
    from leggio_display.screen.screen import Screen

_log = logging.getLogger(__name__)
_DRAWING_S = 0.15  # that a new page is given to show, before other work begins
_LAST_NOTICE_S = 1.0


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
    search_inputs: Callable[[str], None] = lambda _: None
    hurry_inputs: Callable[[bool], None] = lambda _: None


def run_stand(launch: Launch, request: PieceRequest | SetList | None) -> bool:
    """Return whether the player asked to shut down."""
    settings, queue, screen = launch.settings, launch.queue, launch.screen
    memory = launch.memory_file.memory if launch.memory_file else None
    geometry = screen.geometry if screen else headless_geometry(settings)
    opener = Opener(
        geometry, by_halves=settings.screen_turns == "half", diagrams=settings.screen_diagrams, library=settings.library
    )
    opened: Event | None = None
    if isinstance(request, SetList):
        opened = SetRead(request.path, True, request)
    elif request:
        opened = opener.open(request)
    if memory and opened:
        memory = replace(memory, set_place=None)
    has_cues = not screen if settings.player_cues is None else settings.player_cues
    stand = Stand(replace(settings, player_cues=has_cues), memory, is_appliance=launch.is_appliance)
    asked_to_shut_down = threading.Event()
    with ExitStack() as stack:
        loader = stack.enter_context(closing(PieceLoader(settings.library, opener, queue.post)))
        sound = stack.enter_context(closing(SoundProcess(_outputs(settings, queue), queue.post)))
        analyser = Analyser(settings.audio_channel, launch.method)
        analysis = stack.enter_context(closing(AnalysisThread(analyser, queue.post, _DRAWING_S)))
        executors: Executors = {
            ListenCommand: analysis.obey,
            LoadCommand: loader.obey,
            Order: sound.obey,
            SearchInputs: lambda command: launch.search_inputs(command.choice),
            HurryInput: lambda command: launch.hurry_inputs(command.is_on),
            ShutDown: lambda _: _shut_down(asked_to_shut_down, queue),
        }
        if memory_file := launch.memory_file:
            executors[TakeCommand] = stack.enter_context(closing(TakeWriter(settings.library, queue.post))).obey
            executors[Remember] = lambda command: loader.then(partial(memory_file.save, command.memory))
            stack.callback(deliver, stand, 0.0, Stopping(), executors)
        if screen:
            queue.post(Finding(Hardware.SCREEN, True, screen.description))
        returning_to = memory.request if memory and not opened else None
        if returning_to:
            loader.return_to(returning_to)  # before the stand asks for its set
        deliver(stand, 0.0, opened or Tick(), executors)
        launch.observe(0.0, stand.view)
        loader.then(partial(_after, _DRAWING_S if opened or returning_to else 0.0, loader.read_shelf))
        for stopping in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stopping, lambda *_: queue.stop())
        heeds_keys = not launch.is_appliance
        firmware = Firmware(stand, queue, executors, launch.observe, heeds_keys=heeds_keys, is_stuck=analysis.is_stuck)
        firmware.run(launch.inputs, screen, launch.screen_keeper)
    return asked_to_shut_down.is_set()


def _outputs(settings: Settings, queue: EventQueue) -> Outputs:
    return Outputs(
        OutputRoute(settings.audio_output),
        settings.player_soundfont,
        settings.player_port,
        settings.midi_api,
        settings.player_loudness,
        settings.player_latency_ms / 1000,
        queue.start_s,
    )


def _shut_down(asked: threading.Event, queue: EventQueue) -> None:
    asked.set()
    _after(_LAST_NOTICE_S, queue.stop)


def _after(delay_s: float, job: Callable[[], None]) -> None:
    timer = threading.Timer(delay_s, job)
    timer.daemon = True
    timer.start()
