"""The audio output, through sounddevice: the synthesiser, a recording, the metronome and the cues, mixed."""

import threading
import time
from collections import deque
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from leggio.base.arrays import Floats, Samples
from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import PROGRAM
from leggio.performance.note_sequence import Channel
from leggio.playback.synth import Synth, find_soundfont
from leggio_device.messages.orders import CUE_NOTE_S, Cue, Metronome, OutputRoute, SineTone
from leggio_device.pieces.sounds import Clip
from leggio_device.sound.clip import ClipPlayer
from leggio_device.sound.ticks import Ticks
from leggio_device.system.audio_devices import is_on_same_card, list_devices, load_portaudio, outputs_to_try

_BLOCK_FRAMES = 256
_LATENCY_S, _MOST_LATENCY_S = 0.02, 0.5
_LONGEST_LAG_S = 0.08
_CLOCK_CREEP = 1.001  # a little faster than any sound card's clock
_SILENCE_LIMIT_S = 1.0
_QUIET_AFTER_S, _QUIET_PEAK = 2.0, 1e-4  # then the synthesiser rests, since its reverb would run all day
_CUE_GAIN = 0.2
_TONE_FADE_S = 0.02


class Speaker:
    def __init__(self, route: OutputRoute) -> None:
        self._synth: Synth | None = None
        self._ticks: Ticks | None = None
        self._clip: ClipPlayer | None = None
        self._messages: deque[tuple[float, bytes]] = deque()
        self._cue: deque[Samples] = deque()
        self._tone: deque[Samples] = deque()
        self._is_synth_quiet, self._sent_s = True, 0.0
        self.name, self.sample_rate_hz = "", 0.0
        try:
            self._open_first(route)
        except LeggioError as error:
            text = str(error)
            raise LeggioError(f"{text[0].upper()}{text[1:]}.") from error

    def _open_first(self, route: OutputRoute) -> None:
        sounddevice, faults = load_portaudio(), []
        for device in outputs_to_try(list_devices(), route.choice, route.beside, is_strict=route.is_strict):
            shared_rates_hz = [route.sample_rate_hz] if is_on_same_card(device.name, route.beside) else []
            for rate_hz in (*shared_rates_hz, device.sample_rate_hz):
                self.name, self.sample_rate_hz = device.name, rate_hz
                self._filled_s = self._block_end_s = time.perf_counter()
                channel_count = min(device.output_count, 2)
                try:
                    self._stream = sounddevice.OutputStream(
                        rate_hz, _BLOCK_FRAMES, device.index, channel_count, latency=_LATENCY_S, callback=self._fill
                    )
                    self._stream.start()
                    return
                except sounddevice.PortAudioError as error:
                    faults.append(" ".join(str(error).split()))
        raise LeggioError(f"no audio output opens ({', '.join(faults[:1])}). Plug one in, or choose one in the menu")

    @property
    def latency_s(self) -> float:
        """From sending a message to its sound. PortAudio says a whole day for some of JACK's ports."""
        reported_s = float(self._stream.latency)
        return (reported_s if 0 <= reported_s < _MOST_LATENCY_S else 0.0) + _BLOCK_FRAMES / self.sample_rate_hz

    def close(self) -> None:
        """Closing a stream whose device is gone may never return."""
        closing = threading.Thread(target=self._stream.close, daemon=True)
        closing.start()
        closing.join(_SILENCE_LIMIT_S)

    def check(self) -> None:
        if time.perf_counter() - self._filled_s > _SILENCE_LIMIT_S:
            raise LeggioError("The audio output is lost. Plug it in again.")

    def prepare(self, channels: Mapping[int, Channel], soundfont: Path | None) -> None:
        """Read the instruments now, so that the callback never waits for the disk."""
        synth = self._synth or Synth(find_soundfont(soundfont), self.sample_rate_hz)
        for number, channel in channels.items():
            synth.send(bytes((PROGRAM | number, channel.program)))
        self._synth, self._filled_s = synth, time.perf_counter()

    def send(self, message: bytes) -> None:
        self._messages.append((time.perf_counter(), message))

    def play_clip(self, clip: Clip, from_s: float) -> None:
        self.stop_clip()
        self._clip = ClipPlayer(clip, from_s, self.sample_rate_hz)

    def stop_clip(self) -> None:
        if clip := self._clip:
            self._clip = None
            clip.close()

    def beat(self, metronome: Metronome) -> None:
        is_running = self._ticks and self._ticks.start_number == metronome.start_number
        ticks = self._ticks if self._ticks and is_running else Ticks(self.sample_rate_hz, metronome.start_number)
        ticks.beat_count = metronome.beat_count
        ticks.bpm, ticks.beats_in_bar = metronome.bpm or ticks.bpm, metronome.beats_in_bar
        self._ticks = ticks if metronome.bpm else None

    def cue(self, cue: Cue) -> None:
        time_s = np.arange(round(CUE_NOTE_S * self.sample_rate_hz)) / self.sample_rate_hz
        shape = _CUE_GAIN * np.sqrt(np.hanning(len(time_s)))
        notes = [shape * np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * time_s) for pitch in cue.pitches]
        self._cue = _in_blocks(np.concatenate(notes))

    def play_tone(self, tone: SineTone) -> None:
        """After any tone that is still sounding."""
        time_s = np.arange(round(tone.length_s * self.sample_rate_hz)) / self.sample_rate_hz
        shape = tone.gain * np.minimum(np.minimum(time_s, time_s[::-1]) / _TONE_FADE_S, 1)
        self._tone += _in_blocks(shape * np.sin(2 * np.pi * tone.frequency_hz * time_s))

    def _fill(self, block: Any, frame_count: int, *_: object) -> None:  # noqa: ANN401 - sounddevice has no types
        """On PortAudio's thread."""
        if self._is_synth_quiet and not (self._messages or self._ticks or self._clip or self._cue or self._tone):
            self._filled_s = time.perf_counter()
            block.fill(0)
            return
        mixed = self._synthesise(frame_count)
        for voice in (self._ticks, self._clip):
            if voice:
                mixed += voice.render(frame_count)[:, None]
        for waiting in (self._cue, self._tone):
            if waiting:
                part = waiting.popleft()
                mixed[: len(part)] += part
        block[:] = np.clip(mixed if block.shape[1] == 2 else mixed.mean(axis=1, keepdims=True), -1, 1)

    def _synthesise(self, frame_count: int) -> Samples:
        """Each block holds what was sent during the last one, spaced as it was sent, however callbacks bunch."""
        now_s, length_s = time.perf_counter(), frame_count / self.sample_rate_hz
        end_s = self._block_end_s + length_s * _CLOCK_CREEP
        self._block_end_s = end_s = end_s if 0 < now_s - end_s < _LONGEST_LAG_S else now_s
        self._filled_s = now_s
        samples, done = np.zeros((frame_count, 2), np.float32), 0
        if (synth := self._synth) and (self._messages or not self._is_synth_quiet):
            while self._messages and self._messages[0][0] <= end_s:
                sent_s, message = self._messages.popleft()
                if (frame := frame_count - round((end_s - sent_s) * self.sample_rate_hz)) > done:
                    samples[done:frame], done = synth.render(frame - done), frame
                synth.send(message)
                self._sent_s = now_s
            samples[done:] = synth.render(frame_count - done)
            self._is_synth_quiet = now_s - self._sent_s > _QUIET_AFTER_S and np.abs(samples).max() < _QUIET_PEAK
        return samples


def _in_blocks(samples: Floats) -> deque[Samples]:
    column = samples.astype(np.float32)[:, None]
    return deque(column[start : start + _BLOCK_FRAMES] for start in range(0, len(column), _BLOCK_FRAMES))
