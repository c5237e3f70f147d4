"""The audio output, through sounddevice: the synthesiser, a recording, the metronome and the cues, mixed."""

import threading
import time
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from leggio.arrays import Samples
from leggio.errors import LeggioError
from leggio.expression.source import Source
from leggio.expression.synth import Synth, find_soundfont
from leggio.midi_numbers import PROGRAM
from leggio_device.sound.clip import ClipPlayer
from leggio_device.sound.orders import CUE_NOTE_S, Clip, Cue, Metronome
from leggio_device.sound.ticks import Ticks

_BLOCK_FRAMES = 256
_LATENCY_S = 0.02
_LONGEST_LAG_S = 0.08
_CLOCK_CREEP = 1.001  # a little faster than any sound card's clock
_SILENCE_LIMIT_S = 1.0
_CUE_GAIN = 0.2


class Speaker:
    def __init__(self, fragment: str) -> None:
        try:
            import sounddevice  # noqa: PLC0415 - its import starts PortAudio
        except OSError as error:
            raise LeggioError("PortAudio is missing. Install it with: sudo apt install libportaudio2") from error
        self._synth: Synth | None = None
        self._ticks: Ticks | None = None
        self._clip: ClipPlayer | None = None
        self._messages: deque[tuple[float, bytes]] = deque()
        self._cue: deque[Samples] = deque()
        self._filled_s = self._block_end_s = time.monotonic()
        try:
            device = sounddevice.query_devices(fragment or None, "output")
            self.sample_rate_hz: float = device["default_samplerate"]
            channels = min(device["max_output_channels"], 2)
            self._stream = sounddevice.OutputStream(
                self.sample_rate_hz, _BLOCK_FRAMES, device["index"], channels, latency=_LATENCY_S, callback=self._fill
            )
            self._stream.start()
        except (ValueError, sounddevice.PortAudioError) as error:
            cause = " ".join(str(error).split())
            raise LeggioError(f"No audio output opens ({cause}). Plug one in, or name it in the settings.") from error

    def close(self) -> None:
        """Closing a stream whose device is gone may never return."""
        closing = threading.Thread(target=self._stream.close, daemon=True)
        closing.start()
        closing.join(_SILENCE_LIMIT_S)

    def check(self) -> None:
        if time.monotonic() - self._filled_s > _SILENCE_LIMIT_S:
            raise LeggioError("The audio output is lost. Plug it in again.")

    def prepare(self, source: Source, soundfont: Path | None) -> None:
        """Read the instruments now, so that the callback never waits for the disk."""
        synth = self._synth or Synth(find_soundfont(soundfont), self.sample_rate_hz)
        for number, channel in source.channels.items():
            synth.send(bytes((PROGRAM | number, channel.program)))
        self._synth, self._filled_s = synth, time.monotonic()

    def send(self, message: bytes) -> None:
        self._messages.append((time.monotonic(), message))

    def play_clip(self, clip: Clip, from_s: float) -> None:
        self.stop_clip()
        self._clip = ClipPlayer(clip, from_s, self.sample_rate_hz)

    def stop_clip(self) -> None:
        if clip := self._clip:
            self._clip = None
            clip.close()

    def beat(self, metronome: Metronome) -> None:
        ticks = self._ticks or Ticks(self.sample_rate_hz)
        ticks.bpm, ticks.beats_in_bar = metronome.bpm or ticks.bpm, metronome.beats_in_bar
        self._ticks = ticks if metronome.bpm else None

    def cue(self, cue: Cue) -> None:
        time_s = np.arange(round(CUE_NOTE_S * self.sample_rate_hz)) / self.sample_rate_hz
        shape = _CUE_GAIN * np.sqrt(np.hanning(len(time_s)))
        notes = [shape * np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * time_s) for pitch in cue.pitches]
        samples = np.concatenate(notes).astype(np.float32)[:, None]
        self._cue = deque(samples[start : start + _BLOCK_FRAMES] for start in range(0, len(samples), _BLOCK_FRAMES))

    def _fill(self, block: Any, frame_count: int, *_: object) -> None:  # noqa: ANN401 - sounddevice has no types
        """On PortAudio's thread."""
        mixed = self._synthesise(frame_count)
        for voice in (self._ticks, self._clip):
            if voice:
                mixed += voice.render(frame_count)[:, None]
        if cue := self._cue:
            part = cue.popleft()
            mixed[: len(part)] += part
        block[:] = np.clip(mixed if block.shape[1] == 2 else mixed.mean(axis=1, keepdims=True), -1, 1)

    def _synthesise(self, frame_count: int) -> Samples:
        """Each block holds what was sent during the last one, spaced as it was sent, however callbacks bunch."""
        now_s, length_s = time.monotonic(), frame_count / self.sample_rate_hz
        end_s = self._block_end_s + length_s * _CLOCK_CREEP
        self._block_end_s = end_s = end_s if 0 < now_s - end_s < _LONGEST_LAG_S else now_s
        self._filled_s = now_s
        samples, done = np.zeros((frame_count, 2), np.float32), 0
        if synth := self._synth:
            while self._messages and self._messages[0][0] <= end_s:
                sent_s, message = self._messages.popleft()
                if (frame := frame_count - round((end_s - sent_s) * self.sample_rate_hz)) > done:
                    samples[done:frame], done = synth.render(frame - done), frame
                synth.send(message)
            samples[done:] = synth.render(frame_count - done)
        return samples
