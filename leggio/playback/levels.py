"""Keeps an instrument's controllers on the loudness curve while it is being played."""

from collections.abc import Callable, Iterable

from leggio.base.midi_numbers import CONTROL
from leggio.expression.shaping import Loudness, Shaping

GLIDE_PERIOD_S = 0.01
_GLIDE_STEPS = 8  # in each period, so that a new marking arrives within a tenth of a second and does not click


class ChannelLevels:
    def __init__(self, loudness: Loudness, send: Callable[[bytes], None]) -> None:
        self._loudness, self._send = loudness, send
        self._sent: dict[tuple[int, int], int] = {}  # by channel and controller

    def set(self, shaping: Shaping, channels: Iterable[int], source_s: float, most_steps: int = 127) -> None:
        for channel in channels:
            for control, wanted in shaping.controllers(channel, source_s, self._loudness).items():
                sent = self._sent.get((channel, control))
                if wanted != sent:
                    value = wanted if sent is None else min(max(wanted, sent - most_steps), sent + most_steps)
                    self._sent[channel, control] = value
                    self._send(bytes((CONTROL | channel, control, value)))

    def glide(self, shaping: Shaping, channels: Iterable[int], source_s: float) -> None:
        self.set(shaping, channels, source_s, _GLIDE_STEPS)

    def restore(self) -> None:
        """Leave the instrument at full voice for its player. Notes that still ring would swell."""
        while self._sent:
            channel, control = self._sent.popitem()[0]
            self._send(bytes((CONTROL | channel, control, 127)))
