"""Every MIDI input, through python-rtmidi. Ports may come and go."""

import logging
import time
from contextlib import suppress
from typing import Any

import mido

from leggio.base.errors import LeggioError
from leggio_device.inputs.midi_messages import MidiTranslator
from leggio_device.inputs.probes import finding_of
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import Connection, Finding, Hardware, MidiMessage, Post
from leggio_device.system.midi_ports import (
    describe_inputs,
    hardware_stamp,
    list_ports,
    open_client,
    port_label,
    wanted_ports,
)

_log = logging.getLogger(__name__)
_POLL_S = 0.25
_FETCH_S = 0.003


class _Port:
    def __init__(self, api: str, name: str, post: Post) -> None:
        self._post, self._label = post, port_label(name)
        self._translator = MidiTranslator()
        self._fetched_s = self._came_s = time.perf_counter()
        self._client = open_client(api)
        try:
            self._client.open_port(self._client.get_ports().index(name), "input")
        except Exception:
            self._client.delete()
            raise
        post(Connection(Hardware.MIDI, self._label, is_up=True))

    def close(self) -> None:
        with suppress(Exception):  # its device may have gone
            self._client.close_port()
        self._client.delete()  # or ALSA runs out of clients
        for event in self._translator.release_all():
            self._post(event)

    def relay(self) -> None:
        """Messages are fetched, not called back: closing a port deadlocks with a callback that awaits Python's lock."""
        earliest_s, self._fetched_s = self._fetched_s, time.perf_counter()
        while packet := self._client.get_message():
            # RtMidi's time since the message before is true even when this thread was held up.
            self._came_s = min(max(self._came_s + packet[1], earliest_s), time.perf_counter())
            for message in mido.parse_all(packet[0]):
                if hasattr(message, "channel"):
                    self._post(MidiMessage(bytes(message.bytes()), time.perf_counter() - self._came_s))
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
        self._finding: Finding | None = None

    def close(self) -> None:
        super().close()
        while self._ports:
            self._ports.popitem()[1].close()
        if self._lister:
            self._lister.delete()
            self._lister = None

    def poll(self, post: Post) -> None:
        self._lister = self._lister or open_client(self._api)
        names = list_ports(self._lister)
        present = wanted_ports(names, self._fragment)
        finding = finding_of(Hardware.MIDI, lambda: describe_inputs(names, self._fragment))
        earlier, self._hardware_stamp = self._hardware_stamp, hardware_stamp()
        for name in [name for name in self._ports if name not in present or self._hardware_stamp != earlier]:
            self._ports.pop(name).close()
            if name not in present:
                post(Connection(Hardware.MIDI, port_label(name), is_up=False))
        for name in present:
            if name not in self._ports:
                try:
                    self._ports[name] = _Port(self._api, name, post)
                except Exception as error:  # noqa: BLE001 - RtMidi's errors share no base with a vanished port's
                    self._complain(f"{port_label(name)} does not open ({error})")
                    finding = Finding(Hardware.MIDI, False, self._complaint)
        self._report(finding, post)

    def _run(self, post: Post) -> None:
        while not self._stopping.is_set():
            try:
                self.poll(post)
            except LeggioError as error:
                self._complain(str(error))
                self._report(Finding(Hardware.MIDI, False, str(error)), post)
            for _ in range(round(_POLL_S / _FETCH_S) if self._ports else 1):
                for port in self._ports.values():
                    port.relay()
                if self._stopping.wait(_FETCH_S if self._ports else _POLL_S):
                    return

    def _report(self, finding: Finding, post: Post) -> None:
        if finding != self._finding:
            self._finding = finding
            post(finding)

    def _complain(self, complaint: str) -> None:
        if complaint != self._complaint:
            self._complaint = complaint
            _log.info("No MIDI input: %s", complaint)
