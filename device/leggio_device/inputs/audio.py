"""Every audio input that an instrument may be on, or the chosen one. Devices may come and go."""

import logging
import math
import threading
import time
from dataclasses import replace

from leggio.base.errors import LeggioError
from leggio_device.inputs.audio_stream import AudioStream
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import Connection, DevicesListed, Finding, Hardware, Post
from leggio_device.system.audio_devices import AudioDevice, inputs_to_open
from leggio_device.system.midi_ports import SOUND_DEVICES, hardware_stamp

_log = logging.getLogger(__name__)
_RETRY_S, _LOOK_S = 0.8, 0.2
_SEARCH_PERIOD_S = 10.0  # each search starts a process
_EAGER_TRIES = 3  # a new card needs a moment to get its permissions


class AudioInput(ThreadedInput):
    def __init__(self, named: str = "", channel: int | None = None, patience_s: float = _RETRY_S) -> None:
        """With no input it tries again when a sound card is plugged in, and otherwise after `patience_s`."""
        super().__init__()
        self._named = self._choice = named
        self._channel, self._patience_s = channel, patience_s
        self._streams: dict[str, AudioStream] = {}
        self._opening: AudioStream | None = None
        self._devices: list[AudioDevice] = []
        self._is_outdated = threading.Event()
        self._failure_count, self._complaint = 0, ""
        self._is_hurried = False

    def choose(self, choice: str) -> None:
        """Search again, for this input or with "" for all. Unlike one named in the settings, it may be absent."""
        self._choice, self._failure_count = choice, 0
        self._is_outdated.set()

    def hurry(self, is_on: bool) -> None:
        self._is_hurried = is_on
        for stream in list(self._streams.values()):
            stream.hurry(is_on)

    def close(self) -> None:
        self._stopping.set()
        if opening := self._opening:
            opening.close()
        super().close()
        for stream in list(self._streams.values()):
            stream.close()

    def _run(self, post: Post) -> None:
        while not self._stopping.is_set():
            stamp = hardware_stamp()
            self._is_outdated.clear()
            faults = self._search(post)
            if self._stopping.is_set():
                return
            self._complain(". ".join(faults), post)
            if faults:
                self._failure_count += 1
            due_s = time.monotonic() + self._wait_s(has_failed=bool(faults))
            while not (self._stopping.wait(_LOOK_S) or self._is_outdated.is_set() or time.monotonic() > due_s):
                if hardware_stamp() != stamp:
                    self._failure_count = 0
                    break

    def _wait_s(self, *, has_failed: bool) -> float:
        if has_failed and self._failure_count <= _EAGER_TRIES:
            return _RETRY_S
        if has_failed:
            return _SEARCH_PERIOD_S if self._streams else self._patience_s
        would_notice_a_card = SOUND_DEVICES.is_dir()
        return math.inf if would_notice_a_card or self._choice == self._named != "" else _SEARCH_PERIOD_S

    def _search(self, post: Post) -> list[str]:
        """Return the faults. One process starts at a time, because to list a device is to hold it for a moment."""
        faults: list[str] = []
        tried: set[str] = set()
        while not self._stopping.is_set():
            lacking: list[AudioDevice] = []
            stream = self._opening = AudioStream()
            try:
                listed = stream.list_devices()
                lacking = [device for device in self._lacking(listed, post) if device.name not in tried]
                if lacking:
                    tried.add(lacking[0].name)
                    self._open(stream, lacking[0], listed, post)
            except LeggioError as error:
                faults.append(str(error))
            if not stream.name:
                stream.close()
            if len(lacking) <= 1:
                break
        return faults

    def _lacking(self, listed: list[AudioDevice], post: Post) -> list[AudioDevice]:
        """Also closes what is no longer wanted."""
        earlier, self._devices = self._devices, _with_those_in_use(listed, self._devices)
        present = {device.name for device in self._devices}
        for device in earlier:
            # ALSA ends such a stream itself, but JACK goes on with silence.
            if device.api != "ALSA" and device.name not in present and (stream := self._streams.get(device.name)):
                stream.close()
        post(DevicesListed(tuple(self._devices)))
        wanted = inputs_to_open(self._devices, self._choice, is_strict=self._choice == self._named)
        for name in (set(self._streams) & present) - {device.name for device in wanted}:
            if stream := self._streams.pop(name, None):
                stream.close()
        return [device for device in wanted if device.name not in self._streams]

    def _open(self, stream: AudioStream, device: AudioDevice, listed: list[AudioDevice], post: Post) -> None:
        if not any(free.name == device.name and free.input_count for free in listed):
            raise LeggioError(f"{device.name} is in use. Close other programs that use it")
        stream.open(device, self._channel)
        self._streams[device.name] = stream
        if self._is_hurried:
            stream.hurry(True)
        connection = Connection(Hardware.AUDIO, device.name, is_up=True, sample_rate_hz=stream.sample_rate_hz)
        post(connection)
        threading.Thread(target=self._relay, args=(stream, connection, post), name="audio", daemon=True).start()

    def _relay(self, stream: AudioStream, connection: Connection, post: Post) -> None:
        has_delivered = False
        for block in stream.blocks():
            has_delivered = True
            post(block)
        stream.close()
        if stream.overflow_count:
            _log.warning(
                "Sound from %s was lost %d times, because the computer was too busy.",
                stream.name,
                stream.overflow_count,
            )
        if self._stopping.is_set():
            return
        is_lost = self._streams.get(stream.name) is stream
        post(replace(connection, is_up=False, is_deliberate=not is_lost))
        if is_lost:
            # One that opens and delivers nothing would otherwise be started every second.
            self._stopping.wait(0 if has_delivered else _SEARCH_PERIOD_S)
            self._streams.pop(stream.name, None)
            self._is_outdated.set()

    def _complain(self, complaint: str, post: Post) -> None:
        if complaint != self._complaint:
            self._complaint = complaint
            post(Finding(Hardware.AUDIO, not complaint, complaint))
            if complaint:
                _log.info("%s: %s.", "An audio input is left out" if self._streams else "No audio input", complaint)


def _with_those_in_use(listed: list[AudioDevice], earlier: list[AudioDevice]) -> list[AudioDevice]:
    """ALSA leaves out what is in use, be it by the stand itself."""
    devices = {device.name: device for device in listed if device.address}
    addresses = {device.address for device in listed}
    for old in earlier:
        if new := devices.get(old.name):
            input_count, output_count = new.input_count or old.input_count, new.output_count or old.output_count
            devices[old.name] = replace(new, input_count=input_count, output_count=output_count)
        elif old.address and old.address not in addresses and _is_plugged_in(*old.address):
            devices[old.name] = old
    cards = sorted(devices.values(), key=lambda device: device.address or (0, 0))
    return cards + [device for device in listed if not device.address]


def _is_plugged_in(card: int, device: int) -> bool:
    return any(SOUND_DEVICES.glob(f"pcmC{card}D{device}[cp]"))
