"""What MIDI messages mean to the stand."""

from collections.abc import Iterator

import mido

from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio_device.messages.events import Event, KeyStruck, Switch

_PRESSED = 64


class MidiTranslator:
    """One for each port, because it remembers what is held down."""

    def __init__(self) -> None:
        self._held: dict[str, int] = {}

    def translate(self, message: mido.Message) -> Iterator[Event]:
        if message.type == "note_on" and message.velocity:
            self._held[f"note:{message.note}"] = message.velocity
            yield Switch(f"note:{message.note}", is_down=True)
            yield KeyStruck(message.note, message.velocity, is_drum=message.channel == DRUM_CHANNEL)
        elif message.type in ("note_on", "note_off"):
            yield from self._release(f"note:{message.note}")
        elif message.type == "control_change":
            yield from self._control(f"cc:{message.control}", message.value)
        elif message.type == "program_change":
            yield from (Switch(f"program:{message.program}", is_down) for is_down in (True, False))

    def release_all(self) -> Iterator[Event]:
        for name in list(self._held):
            yield from self._release(name)

    def _control(self, name: str, value: int) -> Iterator[Event]:
        """A continuous pedal is pressed once however it moves. Some switches send 127 and never 0."""
        if value < _PRESSED:
            yield from self._release(name)
            return
        if name not in self._held or self._held[name] == value == 127:
            yield Switch(name, is_down=True)
        self._held[name] = value

    def _release(self, name: str) -> Iterator[Event]:
        if self._held.pop(name, None):
            yield Switch(name, is_down=False)
