"""Every MIDI input, through python-rtmidi. Ports may come and go."""

import logging
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import mido

from leggio.errors import LeggioError
from leggio_device.events import Connection, Post
from leggio_device.inputs.midi_messages import MidiTranslator
from leggio_device.inputs.threaded import ThreadedInput

_log = logging.getLogger(__name__)
_POLL_S = 0.25
_FETCH_S = 0.003
_CLIENT_NAME = "leggio"
_SOUND_DEVICES = Path("/dev/snd")


def port_label(name: str) -> str:
    """A port's name without ALSA's address, which changes when it is plugged in again."""
    return re.sub(r"\s+\d+:\d+$", "", name)


def open_client(api: str) -> Any:  # noqa: ANN401 - python-rtmidi has no types
    try:
        import rtmidi  # noqa: PLC0415 - importing opens nothing until MIDI is wanted
    except ImportError as error:
        raise LeggioError(f"python-rtmidi does not load ({error}). Run make setup.") from error
    if api == "auto" and rtmidi.API_LINUX_ALSA in rtmidi.get_compiled_api():
        has_jack = any(Path("/dev/shm").glob(f"jack_*_{os.getuid()}_0"))
        api = "alsa" if (_SOUND_DEVICES / "seq").exists() else "jack" if has_jack else ""
    if not api:
        raise LeggioError("there is no ALSA sequencer (/dev/snd/seq). Load it with: sudo modprobe snd-seq")
    code = {"alsa": rtmidi.API_LINUX_ALSA, "jack": rtmidi.API_UNIX_JACK}.get(api, rtmidi.API_UNSPECIFIED)
    try:
        return rtmidi.MidiIn(code, _CLIENT_NAME)
    except rtmidi.RtMidiError as error:
        raise LeggioError(f"MIDI does not start ({error}). Check that you are in the group audio.") from error


def wanted_ports(names: list[str], fragment: str) -> list[str]:
    if fragment:
        return [name for name in names if port_label(fragment).lower() in name.lower()]
    return [name for name in names if not name.startswith(("Midi Through", _CLIENT_NAME))]


class _Port:
    def __init__(self, api: str, name: str, post: Post) -> None:
        self._post, self._label = post, port_label(name)
        self._translator = MidiTranslator()
        self._client = open_client(api)
        try:
            self._client.open_port(self._client.get_ports().index(name), "input")
        except Exception:
            self._client.delete()
            raise
        post(Connection("MIDI", self._label, is_up=True))

    def close(self) -> None:
        self._client.close_port()
        self._client.delete()  # or ALSA runs out of clients
        for event in self._translator.release_all():
            self._post(event)

    def relay(self) -> None:
        """Messages are fetched, not called back: closing a port deadlocks with a callback that awaits Python's lock."""
        while packet := self._client.get_message():
            for message in mido.parse_all(packet[0]):
                for event in self._translator.translate(message):
                    self._post(event)


class MidiInput(ThreadedInput):
    def __init__(self, api: str = "auto", fragment: str = "") -> None:
        super().__init__()
        self._api, self._fragment = api, fragment
        self._lister: Any = None
        self._ports: dict[str, _Port] = {}
        self._hardware_stamp = 0
        self._complaint = ""

    def close(self) -> None:
        super().close()
        while self._ports:
            self._ports.popitem()[1].close()
        if self._lister:
            self._lister.delete()
            self._lister = None

    def poll(self, post: Post) -> None:
        self._lister = self._lister or open_client(self._api)
        present = wanted_ports(self._lister.get_ports(), self._fragment)
        # A keyboard that returns between two polls has the same name and a dead subscription.
        # The folder of sound devices shows that something was plugged in.
        stamp, earlier = 0, self._hardware_stamp
        with suppress(OSError):
            stamp = self._hardware_stamp = _SOUND_DEVICES.stat().st_mtime_ns
        for name in [name for name in self._ports if name not in present or stamp != earlier]:
            self._ports.pop(name).close()
            if name not in present:
                post(Connection("MIDI", port_label(name), is_up=False))
        for name in present:
            if name not in self._ports:
                try:
                    self._ports[name] = _Port(self._api, name, post)
                except Exception as error:  # noqa: BLE001 - RtMidi's errors share no base with a vanished port's
                    self._complain(f"{port_label(name)} does not open ({error})")

    def _run(self, post: Post) -> None:
        while not self._stopping.is_set():
            try:
                self.poll(post)
            except LeggioError as error:
                self._complain(str(error))
            for _ in range(round(_POLL_S / _FETCH_S) if self._ports else 1):
                for port in self._ports.values():
                    port.relay()
                if self._stopping.wait(_FETCH_S if self._ports else _POLL_S):
                    return

    def _complain(self, complaint: str) -> None:
        if complaint != self._complaint:
            self._complaint = complaint
            _log.info("No MIDI input: %s", complaint)
