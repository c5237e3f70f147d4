"""What the stand has plugged in, and how loud it is."""

import logging
import math

from leggio.base.arrays import Samples
from leggio_device.messages import events
from leggio_device.stand.feedback import Feedback
from leggio_device.system.audio_devices import label_of
from leggio_device.workers.channels import ChannelMixer

_log = logging.getLogger(__name__)
_KEY_SHOWS_S = 0.4
_KEYS_LEAD_S = 3.0


class InputMonitor:
    def __init__(self, audio_channel: int | None, voice: Feedback) -> None:
        self._mixer, self._voice = ChannelMixer(audio_channel), voice
        self._advice, self._has_audio = "", False
        self._midi_ports: set[str] = set()
        self._key_velocity, self._key_s = 0, -math.inf

    @property
    def levels(self) -> tuple[float, ...]:
        levels = self.audio_levels
        if self._midi_ports:
            levels += (self._key_velocity / 130 if self._voice.now_s - self._key_s < _KEY_SHOWS_S else 0.0,)
        return levels

    @property
    def audio_levels(self) -> tuple[float, ...]:
        return self._mixer.levels if self._has_audio else ()

    @property
    def has_keys_playing(self) -> bool:
        return self._voice.now_s - self._key_s < _KEYS_LEAD_S

    def hear_audio(self, block: events.AudioBlock) -> Samples:
        """Return it as one channel."""
        self._has_audio = True
        samples = self._mixer.mix(block.samples, block.sample_rate_hz)
        if (advice := self._mixer.advice) and advice != self._advice:
            self._advice = advice
            self._voice.warn(advice)
        return samples

    def hear_key(self, key: events.KeyStruck) -> None:
        self._key_velocity, self._key_s = key.velocity, self._voice.now_s

    def connect(self, change: events.Connection, *, is_in_use: bool) -> None:
        state = "connected" if change.is_up else "closed" if change.is_deliberate else "lost"
        rate = f", {change.sample_rate_hz:.0f} Hz" if change.sample_rate_hz else ""
        _log.info("%s input %s: %s%s", change.kind, state, change.name, rate)
        text = f"{change.kind} input {state}: {label_of(change.name)}"
        if not is_in_use:
            return
        if not change.is_up and not change.is_deliberate:
            self._voice.say(f"{text}. The pedals still work.")
        elif self._voice.notice.startswith(f"{change.kind} input lost"):
            self._voice.say(text)
        if change.kind == "Audio":
            self._has_audio = change.is_up
        elif change.is_up:
            self._midi_ports.add(change.name)
        else:
            self._midi_ports.discard(change.name)
