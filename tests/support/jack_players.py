"""An audio interface and a MIDI keyboard, as clients of a JACK server."""

import time
from contextlib import closing

import mido
import numpy as np


class Interface:
    """Has two outputs, and plays on the second only."""

    def __init__(self, name):
        import jack  # noqa: PLC0415 - it needs the server's library

        self._client = jack.Client(name, no_start_server=True)
        self._ports = [self._client.outports.register(f"out_{number}") for number in (1, 2)]
        self._waiting = np.zeros(0, np.float32)
        self._client.set_process_callback(self._fill)
        self._client.activate()

    @property
    def is_playing(self):
        return len(self._waiting) > 0

    def play(self, samples):
        self._waiting = samples

    def close(self):
        self._client.deactivate()
        self._client.close()

    def _fill(self, frame_count):
        for port in self._ports:
            port.get_array().fill(0)
        if len(block := self._waiting[:frame_count]):
            self._waiting = self._waiting[frame_count:]
            self._ports[1].get_array()[: len(block)] = block


def keyboard(name):
    return closing(mido.Backend("mido.backends.rtmidi/UNIX_JACK").open_output("out", virtual=True, client_name=name))


def play_keys(port, keys):
    start_s = time.monotonic()
    for time_s, pitch in keys:
        time.sleep(max(start_s + time_s - time.monotonic(), 0))
        port.send(mido.Message("note_on", note=pitch, velocity=80))
        port.send(mido.Message("note_off", note=pitch))
