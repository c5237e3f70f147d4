"""A recording as one channel at a chosen rate, a piece at a time, so that a long one needs little memory."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import soxr

from leggio.audio.sound_files import AudioFile
from leggio.base.arrays import Samples
from leggio.base.progress import Progress, no_progress

RATE_HZ = 22050
HOP = 220
HOP_S = HOP / RATE_HZ
_BLOCK_S = 0.25
_PIECE_HOPS = 1000


class Recording:
    """`length_s` and `warnings` are sure only after it has been read through."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.warnings: list[str] = []
        with AudioFile(path) as audio:
            self.length_s = audio.length_s

    def blocks(self, rate_hz: int = RATE_HZ, progress: Progress = no_progress) -> Iterator[Samples]:
        with AudioFile(self.path) as audio:
            resampler, read_s = soxr.ResampleStream(audio.sample_rate_hz, rate_hz, 1), 0.0
            for block in audio.mono_blocks(round(_BLOCK_S * audio.sample_rate_hz)):
                yield resampler.resample_chunk(block)
                read_s += len(block) / audio.sample_rate_hz
                progress(read_s / max(self.length_s, read_s))
            yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)
            self.length_s, self.warnings = read_s, audio.warnings


def pieces(blocks: Iterable[Samples], frame_length: int) -> Iterator[Samples]:
    """Overlapping pieces whose frames, taken in turn, are centred on every `HOP`th sample of the whole."""
    silence = np.zeros(frame_length // 2, np.float32)
    pending, size = silence, (_PIECE_HOPS - 1) * HOP + frame_length
    for block in blocks:
        pending = np.concatenate([pending, block])
        while len(pending) >= size:
            yield pending[:size]
            pending = pending[_PIECE_HOPS * HOP :]
    if len(last := np.concatenate([pending, silence])) >= frame_length:
        yield last
