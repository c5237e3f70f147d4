"""What the modes may see and change."""

from collections.abc import Callable

from leggio_device.config.settings import Settings
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.feedback import Feedback
from leggio_device.stand.hardware_status import HardwareStatus
from leggio_device.stand.input_monitor import InputMonitor
from leggio_device.stand.mode import Following, Overlay, Transport
from leggio_device.stand.outbox import Outbox
from leggio_device.stand.routing import Routing
from leggio_device.stand.tempo import Tempo


class StandState:
    def __init__(self, settings: Settings) -> None:
        self.transport: Transport = Following()
        self.overlay: Overlay | None = None
        self.piece: OpenPiece | None = None
        self.a4_hz = settings.audio_a4_hz
        self.take_back: Callable[[], object] | None = None  # the last press, should it be half of both pedals
        self.outbox = Outbox()
        self.tempo = Tempo(self.outbox)
        self.feedback = Feedback(self.outbox, has_cues=settings.player_cues is True)
        self.monitor = InputMonitor(self.outbox, self.feedback)
        self.routing = Routing(settings, self.outbox, self.feedback)
        self.hardware = HardwareStatus(self.routing, self.monitor)

    def start(self, transport: Transport) -> None:
        self.transport.stop()
        self.transport = transport

    def set_speed(self, percent: int) -> None:
        """Of the click and of playback alike."""
        self.tempo.set_speed(percent)
        self.transport.follow_speed()

    def close_passing_overlay(self) -> None:
        if self.overlay and self.overlay.idle_limit_s != Overlay.idle_limit_s:
            self.overlay = None
