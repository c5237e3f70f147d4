"""An audio interface, a loudspeaker and MIDI instruments, as clients of a JACK server."""

import time
from contextlib import closing

import mido
import numpy as np


class _Client:
    def __init__(self, name):
        import jack  # noqa: PLC0415 - it needs the server's library

        self._client = jack.Client(name, no_start_server=True)

    def close(self):
        self._client.deactivate()
        self._client.close()


class Loudspeaker(_Client):
    """Keeps each block with the time at which it came."""

    def __init__(self, name):
        super().__init__(name)
        self.blocks, port = [], self._client.inports.register("in")
        self._client.set_process_callback(lambda _: self.blocks.append((time.monotonic(), port.get_array().copy())))
        self._client.activate()


class SoundModule(_Client):
    """Keeps each MIDI message with the time at which it came."""

    def __init__(self, name):
        super().__init__(name)
        self.received, self._port = [], self._client.midi_inports.register("in")
        self._client.set_process_callback(self._receive)
        self._client.activate()

    @property
    def struck(self):
        return [message.note for _, message in self.received if message.type == "note_on"]

    def _receive(self, _):
        for _, data in self._port.incoming_midi_events():
            self.received.append((time.monotonic(), mido.Message.from_bytes(bytes(data))))


class Interface(_Client):
    """Has two outputs, and plays on the second only."""

    def __init__(self, name):
        super().__init__(name)
        self._ports = [self._client.outports.register(f"out_{number}") for number in (1, 2)]
        self._waiting = np.zeros(0, np.float32)
        self._add_ports()
        self._client.set_process_callback(self._fill)
        self._client.activate()

    @property
    def is_playing(self):
        return len(self._waiting) > 0

    def play(self, samples):
        self._waiting = samples

    def _add_ports(self):
        pass

    def _fill(self, frame_count):
        for port in self._ports:
            port.get_array().fill(0)
        if len(block := self._waiting[:frame_count]):
            self._waiting = self._waiting[frame_count:]
            self._ports[1].get_array()[: len(block)] = block


class LoopingInterface(Interface):
    """Also returns on its third and fourth outputs what it is given to play."""

    def _add_ports(self):
        self._loops = [
            (self._client.inports.register(f"in_{number}"), self._client.outports.register(f"out_{number + 2}"))
            for number in (1, 2)
        ]

    def _fill(self, frame_count):
        super()._fill(frame_count)
        for given, returned in self._loops:
            returned.get_array()[:] = given.get_array()


def keyboard(name):
    return closing(mido.Backend("mido.backends.rtmidi/UNIX_JACK").open_output("out", virtual=True, client_name=name))


def play_keys(port, keys):
    start_s = time.monotonic()
    for time_s, pitch in keys:
        time.sleep(max(start_s + time_s - time.monotonic(), 0))
        port.send(mido.Message("note_on", note=pitch, velocity=80))
        port.send(mido.Message("note_off", note=pitch))
