"""Audio files: WAV, FLAC, Ogg, MP3 and whatever else libsndfile reads, and a phone's recordings and videos."""

import mmap
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
import soundfile

from leggio.base.arrays import Samples
from leggio.base.errors import BadFileError
from leggio.base.extras import host_extra
from leggio.base.file_kinds import Family, kind_of, refuse_other_kinds
from leggio.base.files import check_length, open_file

if TYPE_CHECKING:
    from leggio.audio.phone_sound import PhoneSound

LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 8000, 384_000
_BLOCKS_READ_AT_ONCE = 16
_LONGEST_HEADER_BYTES = 1 << 16
_OWN_OPENINGS = (b"RIFF", b"fLaC", b"OggS", b"ID3", b"FORM")
_NAME_A_TAKE = "Name a sound file, a video or a MIDI file of the playing here"
_COPY_AGAIN = "Copy or export it again"


def open_sound_file(path: Path, mode: str = "r", *settings: object, **named: object) -> soundfile.SoundFile:
    """As `soundfile.SoundFile`, for any name. Windows needs it as text, and one that is no Unicode needs bytes."""
    try:
        return soundfile.SoundFile(str(path), mode, *settings, **named)
    except UnicodeEncodeError:
        return soundfile.SoundFile(bytes(path), mode, *settings, **named)


class AudioFile:
    def __init__(self, path: Path) -> None:
        self._path, self._sound = path, _open(path)
        self.sample_rate_hz, self.channel_count = self._sound.sample_rate_hz, self._sound.channel_count
        self.length_s = self._sound.length_s
        with ExitStack() as on_fault:
            on_fault.enter_context(self)
            if not LOWEST_RATE_HZ <= self.sample_rate_hz <= HIGHEST_RATE_HZ:
                raise BadFileError(path, f"its sample rate is {self.sample_rate_hz} Hz", "Resample it to 44100 Hz")
            check_length(path, self.length_s)
            on_fault.pop_all()
        self.warnings: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._sound.close()

    def blocks(self, frame_count: int) -> Iterator[Samples]:
        """Samples by frame and channel. Of a file that is cut off, all that is there, and a warning."""
        read_count = 0
        for chunk in self._sound.chunks(frame_count * _BLOCKS_READ_AT_ONCE):
            read_count += len(chunk)
            yield from (chunk[start : start + frame_count] for start in range(0, len(chunk), frame_count))
        if not read_count:
            raise BadFileError(self._path, "the recording is empty, or cut off before its first sound", _COPY_AGAIN)
        if self._sound.is_damaged:
            self.warnings.append(f"the recording is cut off or damaged after {read_count / self.sample_rate_hz:.1f} s")

    def mono_blocks(self, frame_count: int) -> Iterator[Samples]:
        """One channel, without the endless values that a damaged file of floats may hold."""
        return (np.nan_to_num(block).clip(-8, 8).mean(axis=1) for block in self.blocks(frame_count))


def _open(path: Path) -> "_PlainSound | PhoneSound":
    with open_file(path) as file:
        opening = file.read(12)
    try:
        return _PlainSound(path, opening)
    except soundfile.LibsndfileError as error:
        refuse_other_kinds(path, "a recording", _NAME_A_TAKE, Family.RECORDING)
        if not (kind := kind_of(path)):
            raise BadFileError(path, "it is not a kind of recording that Leggio reads", _NAME_A_TAKE) from error
        if opening.startswith(_OWN_OPENINGS) and not opening.endswith(b"AVI ") and path.suffix.lower() != ".aac":
            raise BadFileError(path, "the recording is damaged or cut off in its header", _COPY_AGAIN) from error
    with host_extra(f"{path}: it is {kind.name} whose decoding"):
        from leggio.audio.phone_sound import PhoneSound  # noqa: PLC0415 - the stand does without its library

    return PhoneSound(path)


class _PlainSound:
    def __init__(self, path: Path, opening: bytes) -> None:
        self._file = open_sound_file(path)
        if not self._file.frames and opening.startswith(b"RIFF"):
            self._file.close()
            self._file = soundfile.SoundFile(_with_open_length(path))
        self.sample_rate_hz: int = self._file.samplerate
        self.channel_count: int = self._file.channels
        # A stream that is cut off may claim to be endless.
        self.length_s: float = self._file.frames / self.sample_rate_hz if self._file.frames < 2**62 else 0.0
        self.is_damaged = False

    def close(self) -> None:
        self._file.close()

    def chunks(self, frame_count: int) -> Iterator[Samples]:
        read_count = 0
        try:
            while len(chunk := self._file.read(frame_count, "float32", always_2d=True)):
                read_count += len(chunk)
                yield chunk
        except soundfile.LibsndfileError:
            self.is_damaged = True
        else:
            self.is_damaged = self._promises_more(read_count)

    def _promises_more(self, read_count: int) -> bool:
        log = self._file.extra_info
        sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", log)
        lacks_end = "lacks an end-of-stream" in log or "ended unexpectedly" in log
        is_short = bool(self._file.frames - read_count > self.sample_rate_hz / 4)
        return is_short or lacks_end or bool(sizes and int(sizes[1]) > int(sizes[2]))


def _with_open_length(path: Path) -> mmap.mmap:
    """A recorder that is switched off leaves the length in a WAV's header at 0. The file itself is not changed."""
    with open_file(path) as file:
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    if (chunk := content.find(b"data\0\0\0\0", 0, _LONGEST_HEADER_BYTES)) >= 0:
        for at in (4, chunk + 4):
            content[at : at + 4] = min(len(content) - at - 4, 2**32 - 1).to_bytes(4, "little")
    return content
