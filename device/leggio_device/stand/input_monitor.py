"""What the stand has plugged in, and how loud it is."""

import logging
import math

from leggio_device.messages.events import AudioHeard, Connection, Hardware, KeyStruck
from leggio_device.stand.feedback import Feedback
from leggio_device.stand.outbox import Outbox
from leggio_device.system.audio_devices import label_of

_log = logging.getLogger(__name__)
_KEY_SHOWS_S = 0.4
_KEYS_LEAD_S = 3.0


class InputMonitor:
    def __init__(self, outbox: Outbox, feedback: Feedback) -> None:
        self.device: str | None = None  # the audio input that is listened to
        self.levels_by_device: dict[str | None, tuple[float, ...]] = {}
        self._outbox, self._feedback = outbox, feedback
        self._advice = ""
        self._midi_ports: set[str] = set()
        self._key_velocity, self._key_s = 0, -math.inf

    @property
    def levels(self) -> tuple[float, ...]:
        levels = self.levels_by_device.get(self.device, ())
        if self._midi_ports:
            levels += (self._key_velocity / 130 if self._outbox.now_s - self._key_s < _KEY_SHOWS_S else 0.0,)
        return levels

    @property
    def has_keys_playing(self) -> bool:
        return self._outbox.now_s - self._key_s < _KEYS_LEAD_S

    def hear_audio(self, heard: AudioHeard) -> None:
        self.levels_by_device[heard.device] = heard.levels
        if heard.device == self.device and heard.advice not in ("", self._advice):
            self._advice = heard.advice
            self._feedback.warn(heard.advice)

    def hear_key(self, key: KeyStruck) -> None:
        self._key_velocity, self._key_s = key.velocity, self._outbox.now_s

    def connect(self, change: Connection, *, is_in_use: bool) -> None:
        state = "connected" if change.is_up else "closed" if change.is_deliberate else "lost"
        rate = f", {change.sample_rate_hz:.0f} Hz" if change.sample_rate_hz else ""
        _log.info("%s input %s: %s%s", change.kind, state, change.name, rate)
        if not is_in_use:
            return
        text = f"{change.kind} input {state}: {label_of(change.name)}"
        if not change.is_up and not change.is_deliberate:
            self._feedback.say(f"{text}. The pedals still work.", topic=change.kind)
        elif self._feedback.is_showing(change.kind):
            self._feedback.say(text)
        if change.kind == Hardware.AUDIO:
            self.device = None
        elif change.is_up:
            self._midi_ports.add(change.name)
        else:
            self._midi_ports.discard(change.name)
