"""Recordings of a wind player or a guitarist, set against the score. librosa loads only when `analyse` is called."""

from collections.abc import Callable
from pathlib import Path

from leggio.align.chords.changes import ChordTake
from leggio.align.voice.findings import WindTake
from leggio.base.extras import host_extra
from leggio.base.files import open_file
from leggio.formats.load import MIDI_SUFFIXES
from leggio.score.model import Score


def is_recording(path: Path) -> bool:
    """False for MIDI. Raises `BadFileError` if the file cannot be opened."""
    with open_file(path) as file:
        opening = file.read(12)
    return not (opening.startswith(b"MThd") or opening[8:] == b"RMID" or path.suffix.lower() in MIDI_SUFFIXES)


def analyse(
    score: Score,
    path: Path,
    part_name: str | None = None,
    *,
    a4_hz: float | None = None,
    progress: Callable[[float], None] = lambda _: None,
    warn: Callable[[str], None] = lambda _: None,
) -> WindTake | ChordTake:
    """Without `part_name`, each part of one voice is tried and then the chords.

    Cents count from `a4_hz`, or else from the take's own tuning. `progress` is told the share that is done.
    Raises `BadFileError` for a take that cannot be read or is of something else.
    """
    with host_extra():
        from leggio.align.choice import analyse_recording  # noqa: PLC0415
        from leggio.audio.recording import Recording  # noqa: PLC0415

        recording = Recording(path)
        found = analyse_recording(score, recording, part_name, a4_hz, progress)
    for warning in recording.warnings:
        warn(warning)
    return found
