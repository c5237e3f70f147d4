"""Names the chords in a stream of sound, with no score."""

from collections.abc import Iterator

from leggio.audio.chord_network import QUALITIES, ChordNetwork
from leggio.audio.frames import Framer
from leggio.audio.partials import PartialMeter
from leggio.base.arrays import Samples

_SURELY_MUSIC = 0.8


class ChordMeter:
    def __init__(self, sample_rate_hz: float) -> None:
        self._framer = Framer(sample_rate_hz)
        self._partials, self._network = PartialMeter(self._framer.bin_hz), ChordNetwork()

    def feed(self, samples: Samples) -> Iterator[frozenset[int]]:
        """The pitch classes of the likeliest chord, for each frame that holds music."""
        for frame in self._framer.feed(samples):
            heard = self._network.hear(self._partials.measure(frame.magnitudes))
            if heard.music > _SURELY_MUSIC:
                root, quality = divmod(int(heard.chords.argmax()), len(QUALITIES))
                yield frozenset((root + interval) % 12 for interval in list(QUALITIES.values())[quality])
