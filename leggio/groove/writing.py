"""A version as a MIDI or a WAV file."""

import tempfile
import wave
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from leggio.groove.pairing import Pairing
from leggio.groove.transfer import Grooved
from leggio.groove.version import Version


def version_of(pairing: Pairing, grooved: Grooved, *, with_take: bool) -> Version:
    """To go with a recording, it starts when that does."""
    latest_zero_s = 0.0 if with_take and pairing.recording else np.inf
    return Version(pairing.part, grooved, pairing.keys if with_take else None, latest_zero_s)


def write_sound(file: BinaryIO, version: Version, recording: Path | None, soundfont: Path | None) -> None:
    from leggio.audio.recording import Recording  # noqa: PLC0415
    from leggio.playback.export import SAMPLE_RATE_HZ, write_wav  # noqa: PLC0415 - MIDI is written sooner without
    from leggio.playback.synth import find_soundfont  # noqa: PLC0415

    if not recording:
        write_wav(file, version.messages(), find_soundfont(soundfont))
        return
    with tempfile.TemporaryFile() as alone:
        write_wav(alone, version.messages(), find_soundfont(soundfont))
        alone.seek(0)
        with wave.open(alone, "rb") as part, wave.open(file, "wb") as mix:
            mix.setparams(part.getparams())
            lead_in = np.zeros(round(-version.zero_s * SAMPLE_RATE_HZ), np.float32)
            for block in chain([lead_in], Recording(recording).blocks(SAMPLE_RATE_HZ)):
                sounded = np.frombuffer(part.readframes(len(block)), np.int16).reshape(-1, 2) / 32767
                both = np.pad(sounded, ((0, len(block) - len(sounded)), (0, 0))) + block[:, None]
                mix.writeframesraw(np.rint(32767 * np.tanh(both)).astype(np.int16).tobytes())
            while rest := part.readframes(SAMPLE_RATE_HZ):
                mix.writeframesraw(rest)
