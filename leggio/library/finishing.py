"""Turns a spool into a take's files, whether it was closed or cut off."""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from leggio.audio.sound_files import open_sound_file
from leggio.base.atomic import sync_many, unwritable, write_atomically
from leggio.base.midi_numbers import CONTROL, NOTE_OFF, NOTE_ON, SUSTAIN
from leggio.formats.midi.writer import midi_bytes
from leggio.library.cutting import bytes_before
from leggio.library.spool import SAMPLE_BYTES, SAMPLES_NAME, Header
from leggio.library.take_path import Waypoint, path_bytes
from leggio.library.takes import AUDIO_NAME, FACTS_NAME, KEYS_NAME, PATH_NAME, STAR_NAME, Dropout, TakeFacts

_MOST_FLAC_CHANNELS = 8
_FRAMES_AT_ONCE = 1 << 16
_QUARTERS_PER_S = 2


def write_take(spool: Path, header: Header, entries: list[list[Any]], folder: Path) -> bool:
    """Each entry is a time, a kind and its values. False if nothing was played before it was cut off."""
    for cut_s in [time_s for time_s, kind, *_ in entries if kind == "cut"]:  # the next take has the rest
        entries = [*(entry for entry in entries if entry[0] < cut_s or entry[1] == "star"), [cut_s, "end"]]
        with (spool / SAMPLES_NAME).open("r+b") as samples:
            samples.truncate(min(bytes_before(cut_s, header), samples.seek(0, os.SEEK_END)))

    def of_kind(kind: str) -> list[list[Any]]:
        return [[time_s, *values] for time_s, its_kind, *values in entries if its_kind == kind]

    messages = sorted(((time_s, bytes(data)) for time_s, *data in of_kind("midi")), key=lambda timed: timed[0])
    has_keys = any(_is_stroke(message) for _, message in messages)
    # The microphone's silence beside a keyboard is not worth a file, unless it was cut off before anyone could tell.
    has_audio = header.channel_count and (of_kind("heard") or not has_keys or not of_kind("end"))
    audio_s, peak = _write_audio(spool / SAMPLES_NAME, header, folder / AUDIO_NAME) if has_audio else (0.0, 0.0)
    if not audio_s and not has_keys:
        return False
    length_s = max([audio_s, *(entry[0] for entry in entries)])
    if has_keys:
        timed = [(time_s * _QUARTERS_PER_S, message) for time_s, message in _released(messages, length_s)]
        write_atomically(folder / KEYS_NAME, midi_bytes(header.title, timed, {}))
    if path := of_kind("place"):
        write_atomically(folder / PATH_NAME, path_bytes(Waypoint(*values) for values in path))
    facts = TakeFacts(
        header.number,
        header.title,
        header.part,
        header.score,
        round(length_s, 3),
        header.a4_hz,
        peak,
        is_recovered=not of_kind("end"),
        dropouts=tuple(Dropout(*values) for values in of_kind("dropout")),
        files={file.name: _describe(file) for file in sorted(folder.iterdir())},
        key=header.key,
    )
    if (stars := of_kind("star")) and stars[-1][1]:
        write_atomically(folder / STAR_NAME, b"")
    write_atomically(folder / FACTS_NAME, facts.to_bytes())
    return True


def _is_stroke(message: bytes) -> bool:
    return message[0] & 0xF0 == NOTE_ON and message[2] > 0


def _released(messages: list[tuple[float, bytes]], end_s: float) -> Iterator[tuple[float, bytes]]:
    """With every key and the pedal up at the end, and no release of a key that went down before the start."""
    releases: dict[bytes, None] = {}
    for time_s, message in messages:
        kind, channel = message[0] & 0xF0, message[0] & 15
        if kind in (NOTE_ON, NOTE_OFF):
            release = bytes((NOTE_OFF | channel, message[1], 0))
            if _is_stroke(message):
                releases[release] = None
            elif releases.pop(release, True):
                continue
        elif kind == CONTROL and message[1] == SUSTAIN:
            releases.pop(message[:2] + b"\0", None)
            releases |= {message[:2] + b"\0": None} if message[2] else {}
        yield time_s, message
    yield from ((end_s, release) for release in releases)


def _write_audio(raw: Path, header: Header, path: Path) -> tuple[float, float]:
    """Return its length and its peak. Of more channels than FLAC holds, the loudest are kept."""
    peaks, frame_count = np.zeros(header.channel_count), 0
    for block in _blocks(raw, header.channel_count):
        peaks = np.maximum(peaks, np.abs(block.T / 2**31, order="C").max(axis=1))
        frame_count += len(block)
    if not frame_count:
        return 0.0, 0.0
    kept = np.sort(np.argsort(-peaks, kind="stable")[:_MOST_FLAC_CHANNELS])
    try:
        with open_sound_file(path, "w", header.sample_rate_hz, len(kept), "PCM_24", format="FLAC") as file:
            for block in _blocks(raw, header.channel_count):
                file.write(block[:, kept])
        # libsndfile says nothing if the last block did not fit on the disk.
        with open_sound_file(path) as file:
            file.seek(frame_count - 1)
            file.read(1)
    except (soundfile.LibsndfileError, AssertionError) as error:
        raise unwritable(path, OSError(str(error))) from error
    sync_many([str(path)])
    return frame_count / header.sample_rate_hz, round(float(peaks.max()), 6)


def _blocks(raw: Path, channel_count: int) -> Iterator[NDArray[np.int32]]:
    frame_bytes = channel_count * SAMPLE_BYTES
    with raw.open("rb") as file:
        while len(data := file.read(_FRAMES_AT_ONCE * frame_bytes)) >= frame_bytes:
            words = np.zeros((len(data) // frame_bytes * channel_count, 4), np.uint8)
            words[:, 1:] = np.frombuffer(data, np.uint8, len(words) * SAMPLE_BYTES).reshape(-1, SAMPLE_BYTES)
            yield words.view("<i4").reshape(-1, channel_count)


def _describe(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        return {"sha256": hashlib.file_digest(file, "sha256").hexdigest(), "bytes": file.tell()}
