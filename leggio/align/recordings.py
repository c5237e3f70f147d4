from pathlib import Path

from leggio.base.files import open_file
from leggio.formats.load import MIDI_SUFFIXES


def is_recording(path: Path) -> bool:
    with open_file(path) as file:
        opening = file.read(12)
    return not (opening.startswith(b"MThd") or opening[8:] == b"RMID" or path.suffix.lower() in MIDI_SUFFIXES)
