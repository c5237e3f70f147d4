"""Runs an accompanist in the sound process, and tells the stand what it plays."""

import math
from collections.abc import Callable

from leggio.audio.own_sound import OwnNote, own_note_of
from leggio.expression.shaping import Loudness
from leggio_device.messages.orders import Accompany, Heed, LoadPartner, PartnerReport

_REPORT_PERIOD_S = 0.05


class PartnerPlayer:
    """It takes times on the process's clock. The accompanist has the stand's, which began at `clock_zero_s`."""

    def __init__(
        self,
        load: LoadPartner,
        loudness: Loudness,
        send: Callable[[bytes], None],
        report: Callable[[PartnerReport], None],
        *,
        latency_s: float,
        clock_zero_s: float = 0.0,
    ) -> None:
        self._send_on, self._report, self._latency_s, self._zero_s = send, report, latency_s, clock_zero_s
        self.order: Accompany | None = None
        self._now_s, self._notes = 0.0, list[OwnNote]()
        self._reported: object = None
        self._partner = load.music.partner(load.manner, self._send, latency_s, loudness)

    def play(self, order: Accompany, now_s: float) -> None:
        earlier, self.order, self._now_s = self.order, order, now_s - self._zero_s
        self._partner.adopt(order.manner, self._now_s)
        if not earlier or earlier.number != order.number:
            self._partner.begin(order.step, self._now_s)

    def heed(self, heed: Heed, now_s: float) -> None:
        self._now_s = now_s - self._zero_s
        for cue in heed.cues if self.order else ():
            self._partner.hear(cue, self._now_s)

    def stop(self) -> None:
        self._partner.stop()
        self.order, self._notes = None, []

    def restore_levels(self) -> None:
        self._partner.restore_levels()

    def advance(self, now_s: float) -> float:
        """Send what is due, and return when to be called again."""
        if not self.order:
            return math.inf
        partner, self._now_s = self._partner, now_s - self._zero_s
        due_s = partner.advance(self._now_s) + self._zero_s
        state = self.order.number, partner.is_playing, partner.leading(self._now_s)
        if self._notes or state != self._reported:
            self._report(PartnerReport(*state, tuple(self._notes), self._now_s))
            self._reported, self._notes = state, []
        return min(due_s, now_s + _REPORT_PERIOD_S) if partner.is_playing else due_s

    def _send(self, message: bytes) -> None:
        self._send_on(message)
        if note := own_note_of(message, self._now_s + self._latency_s):
            self._notes.append(note)
