"""A MIDI output port, which may come and go."""

import time
from contextlib import suppress
from typing import Any

from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import (
    ALL_NOTES_OFF,
    CONTROL,
    SUSTAIN,
)
from leggio_device.system.midi_ports import hardware_stamp, list_ports, open_client, port_label, wanted_ports

_DRAINING_S = 0.1


class MidiOutput:
    latency_s = 0.005  # of a usual instrument, which no port reports

    def __init__(self, api: str, fragment: str) -> None:
        self._fragment, self._name, self._stamp = fragment, "", 0
        self._client: Any = open_client(api, is_output=True)

    def connect(self) -> None:
        """An instrument that was cut off in mid-note is silenced as it returns."""
        if self._name:
            return
        names = list_ports(self._client)
        if not (wanted := wanted_ports(names, self._fragment)):
            others = ", ".join(map(port_label, wanted_ports(names, "")))
            remedy = f"There are: {others}" if others else "Switch the instrument on"
            raise LeggioError(f"No MIDI output is named like '{self._fragment}'. {remedy}.")
        try:
            self._client.open_port(names.index(wanted[0]), "output")
        except Exception as error:  # RtMidi's errors share no base with a vanished port's
            raise LeggioError(f"{port_label(wanted[0])} does not open ({error}). Plug it in again.") from error
        self._name, self._stamp = wanted[0], hardware_stamp()
        for channel in range(16):
            for control in (SUSTAIN, ALL_NOTES_OFF):
                self.send(bytes((CONTROL | channel, control, 0)))

    def check(self) -> None:
        """Call it often. It raises once when the port goes, and reconnects when it is back."""
        name = self._name
        if name and (name not in list_ports(self._client) or self._stamp != hardware_stamp()):
            self._client.close_port()
            self._name = ""
        try:
            self.connect()
        except LeggioError:
            if name:
                raise LeggioError(f"MIDI output lost: {port_label(name)}.") from None

    def send(self, message: bytes) -> None:
        if self._name:
            with suppress(Exception):  # `check` reports the loss
                self._client.send_message(message)

    def close(self) -> None:
        time.sleep(_DRAINING_S)
        self._client.close_port()
        self._client.delete()
