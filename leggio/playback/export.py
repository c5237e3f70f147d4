"""A shaped sequence as a MIDI or a WAV file."""

import wave
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

import numpy as np

from leggio.base.arrays import Samples
from leggio.base.errors import LeggioError
from leggio.formats.midi.writer import midi_bytes
from leggio.performance.note_sequence import NoteSequence
from leggio.performance.tempo_map import TempoMap
from leggio.playback.rendering import Timed
from leggio.playback.synth import Synth

SAMPLE_RATE_HZ = 44100
TAIL_S = 1.5
_LONGEST_WAV_S = 3 * 3600


def write_midi(file: BinaryIO, title: str, sequence: NoteSequence, messages: Sequence[Timed]) -> None:
    """The tempo map stays the sequence's own, and the notes move against it."""
    clock = TempoMap.of_tempos(sequence.tempos)
    names = {number: channel.name for number, channel in sequence.channels.items()}
    in_quarters = ((clock.quarter(time_s), message) for time_s, message in messages)
    file.write(midi_bytes(title, in_quarters, names, sequence.tempos, sequence.metres))


def write_wav(
    file: BinaryIO,
    messages: Sequence[Timed],
    soundfont: Path,
    progress: Callable[[float], None] = lambda _: None,
    beside: Samples | None = None,
) -> None:
    """`progress` is told the share that is written. `beside` is mono sound at `SAMPLE_RATE_HZ` to mix in."""
    beside = np.zeros(0, np.float32) if beside is None else beside
    end_s = max((messages[-1][0] if messages else 0.0) + TAIL_S, len(beside) / SAMPLE_RATE_HZ)
    if end_s > _LONGEST_WAV_S:
        raise LeggioError(f"The piece lasts {end_s / 3600:.0f} hours, which is too long for a WAV. Export it as MIDI.")
    with closing(Synth(soundfont, SAMPLE_RATE_HZ)) as synth, wave.open(file, "wb") as sound:
        sound.setparams((2, 2, SAMPLE_RATE_HZ, 0, "NONE", ""))
        written = 0
        for time_s, message in (*messages, (end_s, None)):
            while (frame_count := min(round(time_s * SAMPLE_RATE_HZ) - written, SAMPLE_RATE_HZ)) > 0:
                samples, added = synth.render(frame_count), beside[written : written + frame_count]
                samples[: len(added)] += added[:, None]
                sound.writeframesraw(np.rint(samples.clip(-1, 1) * 32767).astype(np.int16).tobytes())
                written += frame_count
                progress(written / SAMPLE_RATE_HZ / end_s)
            if message:
                synth.send(message)
