"""What the stand has plugged in, and how loud it is."""

import logging
import math

from leggio.arrays import Samples
from leggio_device import events
from leggio_device.channels import ChannelMixer
from leggio_device.voice import Voice

_log = logging.getLogger(__name__)
_KEY_SHOWS_S = 0.4


class Senses:
    def __init__(self, audio_channel: int | None, voice: Voice) -> None:
        self._mixer, self._voice = ChannelMixer(audio_channel), voice
        self._advice, self._has_audio = "", False
        self._midi_ports: set[str] = set()
        self._key_velocity, self._key_s = 0, -math.inf

    @property
    def levels(self) -> tuple[float, ...]:
        levels = self._mixer.levels if self._has_audio else ()
        if self._midi_ports:
            levels += (self._key_velocity / 130 if self._voice.now_s - self._key_s < _KEY_SHOWS_S else 0.0,)
        return levels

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

    def connect(self, change: events.Connection) -> None:
        text = f"{change.kind} input {'connected' if change.is_up else 'lost'}: {change.name}"
        _log.info("%s", text)
        if not change.is_up:
            self._voice.say(f"{text}. The pedals still work.")
        elif self._voice.notice.startswith(f"{change.kind} input lost"):
            self._voice.say(text)
        if change.kind == "Audio":
            self._has_audio = change.is_up
        elif change.is_up:
            self._midi_ports.add(change.name)
        else:
            self._midi_ports.discard(change.name)
