"""The takes' sound, small enough to carry in the page: recordings as Opus, and keys as numbers."""

import io
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from leggio.align.norm.pedal import presses_of
from leggio.align.notes.alignment import pitched_keys
from leggio.audio.recording import Recording
from leggio.base.midi_numbers import SUSTAIN
from leggio.base.progress import Progress
from leggio.performance.performance import Performance
from leggio_host.report.review import Review

_BASE64_GROWTH = 4 / 3
_BEST_BITS_PER_S, _WORST_BITS_PER_S = 40_000, 12_000
_OPUS_BITS_PER_S = (256_000, 6000)  # at libsndfile's compression levels 0 and 1
_RATE_HZ = 24000
_PEAK, _MOST_GAIN = 0.8, 30.0
_LONGEST_RING_S = 12.0


def encode_recordings(reviews: Sequence[Review], room_mb: float, progress: Progress) -> dict[Path, bytes]:
    """As well as the room allows. If it is too small for them all at the least rate, the last ones are kept."""
    paths = [review.sound for review in reviews if isinstance(review.sound, Path)]
    room_bits, kept, total_s = 8e6 * room_mb / _BASE64_GROWTH, [], 0.0
    for recording in map(Recording, reversed(dict.fromkeys(paths))):
        if (total_s + recording.length_s) * _WORST_BITS_PER_S <= room_bits:
            kept.append(recording)
            total_s += recording.length_s
    encoded, done_s = {}, 0.0
    for recording in kept:
        file, bits_per_s = io.BytesIO(), min(room_bits / total_s, _BEST_BITS_PER_S)
        level = (_OPUS_BITS_PER_S[0] - bits_per_s) / (_OPUS_BITS_PER_S[0] - _OPUS_BITS_PER_S[1])
        gain = _PEAK / max(_PEAK / _MOST_GAIN, *(np.abs(block).max(initial=0) for block in recording.blocks(_RATE_HZ)))
        with soundfile.SoundFile(file, "w", _RATE_HZ, 1, "OPUS", format="OGG", compression_level=level) as opus:
            for block in recording.blocks(_RATE_HZ):
                opus.write(gain * block)
                done_s += len(block) / _RATE_HZ
                progress(min(done_s / total_s, 1))
        encoded[recording.path] = file.getvalue()
    return encoded


def key_numbers(performance: Performance) -> list[int]:
    """Four for each note: the milliseconds since the last, those that it sounds with the pedal, pitch and velocity."""
    channels = {press.channel for press in performance.notes}
    changes_s = {channel: presses_of(performance.controls, channel, SUSTAIN).ravel().tolist() for channel in channels}
    numbers, reached_ms = [], 0
    for _, press in pitched_keys(performance):
        count = bisect_right(changes_s[press.channel], press.end_s)
        end_s = changes_s[press.channel][count] if count % 2 else press.end_s
        start_ms, length_s = round(press.start_s * 1000), min(end_s - press.start_s, _LONGEST_RING_S)
        numbers += [start_ms - reached_ms, round(length_s * 1000), press.pitch, press.velocity]
        reached_ms = start_ms
    return numbers
