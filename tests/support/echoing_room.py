"""A room in which the microphone hears the accompanist as well as the player."""

from contextlib import closing

import numpy as np
from scipy import signal

from leggio.accompany.rehearsal import RecordedBlock
from leggio.audio.attack_spectra import HOP_S
from leggio.playback.synth import Synth, find_soundfont

_DECAY_S, _DISTANCE_S = 0.6, 0.005


class EchoingRoom:
    """Half of the sound that reaches the microphone is reverberation."""

    def __init__(self, sample_rate_hz, gain=1.0):
        self.sample_rate_hz, self._synth = sample_rate_hz, Synth(find_soundfont(), sample_rate_hz)
        time_s = np.arange(int(_DECAY_S * sample_rate_hz)) / sample_rate_hz
        response = np.random.default_rng(1).normal(size=len(time_s)) * np.exp(-6.9 * time_s / _DECAY_S)
        response /= np.linalg.norm(response)
        response[0] += 1
        self._response = gain * np.pad(response, (int(_DISTANCE_S * sample_rate_hz), 0)).astype(np.float32)
        self._ringing, self._sent_count = np.zeros(0, np.float32), 0

    def close(self):
        self._synth.close()

    def sound(self, messages, count):
        """The next samples, with all the messages sent that have not been yet."""
        for _, message in messages[self._sent_count :]:
            self._synth.send(message)
        self._sent_count = len(messages)
        heard = signal.fftconvolve(self._synth.render(count).mean(axis=1), self._response)
        heard[: len(self._ringing)] += self._ringing[: len(heard)]
        self._ringing = heard[count:]
        return heard[:count]


def in_blocks(samples, sample_rate_hz):
    size, samples = round(HOP_S * sample_rate_hz), samples.astype(np.float32)
    ends = range(size, len(samples) + 1, size)
    return [RecordedBlock(end / sample_rate_hz, samples[end - size : end], sample_rate_hz) for end in ends]


def play_in_room(make_rehearsal, blocks, *, tail_s=4.0):
    """The rehearsal, with its own sound coming back as loud as the player, who is silent for a while at the end."""
    rate_hz, size = blocks[0].sample_rate_hz, len(blocks[0].samples)
    alone = make_rehearsal()
    alone.hear_all(blocks)
    with closing(EchoingRoom(rate_hz)) as room:
        times_s = [at_s for at_s, _ in alone.messages]
        own = [room.sound(alone.messages[: np.searchsorted(times_s, block.end_s)], size) for block in blocks]
    gain = _level([block.samples for block in blocks]) / max(_level(own), 1e-9)

    ends_s = blocks[-1].end_s + np.arange(1, tail_s * rate_hz // size) * size / rate_hz
    tail = [blocks[0]._replace(end_s=end_s, samples=np.zeros(size, np.float32)) for end_s in ends_s.tolist()]
    rehearsal = make_rehearsal()
    with closing(EchoingRoom(rate_hz, gain)) as room:
        for block in (*blocks, *tail):
            rehearsal.hear(block._replace(samples=block.samples + room.sound(rehearsal.messages, len(block.samples))))
    return rehearsal


def _level(blocks):
    """While it sounds."""
    powers = np.array([np.mean(np.square(block)) for block in blocks])
    return np.sqrt(powers[powers >= 0.01 * np.percentile(powers, 95)].mean())
