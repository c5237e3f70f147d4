"""What an accompanist played to a recording, as MIDI or as sound with the player mixed in."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soxr

from leggio.audio.channels import ChannelMixer
from leggio.audio.sound_files import AudioFile
from leggio.base.arrays import Samples
from leggio.base.midi_numbers import DRUM_CHANNEL, NOTE_OFF, NOTE_ON, PROGRAM
from leggio.base.progress import Progress
from leggio.formats.load import is_midi
from leggio.formats.midi.reader import read_performance
from leggio.formats.midi.writer import midi_bytes
from leggio.performance.note_sequence import Channel
from leggio.playback.export import SAMPLE_RATE_HZ, write_wav
from leggio.playback.rendering import Timed

_QUARTERS_PER_S = 2  # at MIDI's usual tempo
_LEVEL_BLOCK_S, _LOUD_PERCENTILE, _PLAYER_LEVEL, _MOST_GAIN = 0.1, 90, 0.09, 100.0


def accompaniment_midi(title: str, messages: Sequence[Timed], channels: Mapping[int, Channel]) -> bytes:
    """On the recording's clock, so that the two line up in a sequencer."""
    names = {number: channel.name for number, channel in channels.items()}
    return midi_bytes(title, ((_QUARTERS_PER_S * at_s, message) for at_s, message in messages), names)


def write_duet(
    file: BinaryIO, messages: Sequence[Timed], recording: Path, program: int, soundfont: Path, progress: Progress
) -> None:
    """`program` is the instrument on which a player's keys are sounded."""
    if not is_midi(recording):
        write_wav(file, messages, soundfont, progress, _levelled(recording))
        return
    taken = {message[0] & 15 for _, message in messages} | {DRUM_CHANNEL}
    channel, keys = max(set(range(16)) - taken, default=15), read_performance(recording)
    own = [(0.0, bytes((PROGRAM | channel, program)))]
    own += [
        (at_s, bytes((data[0] & 0xF0 | channel, *data[1:])))
        for at_s, data in keys.controls
        if data[0] & 0xF0 != PROGRAM
    ]
    own += [(key.end_s, bytes((NOTE_OFF | channel, key.pitch, 0))) for key in keys.notes]
    own += [(key.start_s, bytes((NOTE_ON | channel, key.pitch, key.velocity))) for key in keys.notes]
    write_wav(file, sorted([*messages, *own], key=lambda timed: timed[0]), soundfont, progress)


def _levelled(recording: Path) -> Samples:
    """A little louder than the synthesiser plays, whatever the microphone's gain was."""
    with AudioFile(recording) as audio:
        rate_hz, mixer = audio.sample_rate_hz, ChannelMixer(None)
        blocks = [mixer.mix(block, rate_hz) for block in audio.blocks(round(_LEVEL_BLOCK_S * rate_hz))]
    loud = float(np.percentile([block.std() for block in blocks], _LOUD_PERCENTILE))
    samples: Samples = soxr.resample(np.concatenate(blocks), rate_hz, SAMPLE_RATE_HZ)
    samples *= _PLAYER_LEVEL / max(loud, _PLAYER_LEVEL / _MOST_GAIN)
    return samples
