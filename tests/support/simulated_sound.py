"""The real sequencer and accompanist, on a clock that the test moves."""

import math

import mido

from leggio.expression.shaping import Loudness
from leggio_device.messages.orders import Accompany, Ended, Heed, Load, LoadPartner, Play, Reached, Stop
from leggio_device.sound.partner_player import PartnerPlayer
from leggio_device.sound.sequencer import Sequencer
from tests.support.heard import Heard


class SimulatedSound:
    def __init__(self):
        self.sent, self._sequencer, self._now_s, self._due_s, self._number = [], None, 0.0, math.inf, None
        self.reports = []  # of an accompanist

    @property
    def heard(self):
        return Heard(self.sent)

    def obey(self, order, now_s):
        self.run(now_s)
        if isinstance(order, Load | LoadPartner | Stop) and self._sequencer:
            self._sequencer.stop()
        if isinstance(order, Load):
            self._sequencer = Sequencer(order.sequence, Loudness.CC2, self._send)
        if isinstance(order, LoadPartner):
            self._sequencer = PartnerPlayer(order, Loudness.AUTO, self._send, self.reports.append, latency_s=0.0)
        if isinstance(order, Play | Accompany):
            self._sequencer.play(order, now_s)
            self._due_s, self._number = now_s, order.number
        if isinstance(order, Heed):
            self._sequencer.heed(order, now_s)
            self._due_s = now_s

    def run(self, until_s):
        """Return what the sound process would report."""
        while self._due_s <= until_s:
            self._now_s = self._due_s
            self._due_s = self._sequencer.advance(self._now_s)
        self._now_s = until_s
        if isinstance(self._sequencer, PartnerPlayer):
            return None
        if self._sequencer and self._sequencer.order:
            return Reached(self._number, self._sequencer.reached_s)
        return self._number and Ended(self._number)

    def _send(self, message):
        self.sent.append((self._now_s, mido.Message.from_bytes(message)))
