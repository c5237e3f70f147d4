"""Reads a performance from MIDI, from CrestMuseXML, or from the folder of a take."""

import codecs
import os
from collections.abc import Callable
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.base.file_kinds import ARCHIVE, MIDI, MUSICXML, kind_of
from leggio.base.files import open_file
from leggio.formats.load import is_midi
from leggio.formats.midi.reader import performance_in, read_performance
from leggio.library.takes import Take, read_take
from leggio.performance.performance import Performance

_XML_OPENINGS = (b"<", b"\x1f\x8b", b"PK", codecs.BOM_UTF16_LE + b"<", codecs.BOM_UTF16_BE)


def is_xml(path: Path) -> bool:
    """By its content, which may be packed. Raises `BadFileError` if it cannot be opened."""
    if kind_of(path) not in (None, MUSICXML, MIDI, ARCHIVE):
        return False
    with open_file(path) as file:
        return file.read(256).removeprefix(codecs.BOM_UTF8).lstrip().startswith(_XML_OPENINGS)


def is_recording(path: Path) -> bool:
    return not (is_midi(path) or is_xml(path))


def read_keys(path: Path, warn: Callable[[str], None], score_path: Path | None = None) -> Performance:
    """`score_path` stands in for the score that a deviation file names."""
    if os.path.isdir(path):  # noqa: PTH112 - Path's raises without permission
        if not (keys := read_take(path).keys):
            raise BadFileError(path, "the take has no MIDI", "Turn its audio into a deviation file with `leggio align`")
        return read_performance(keys)
    if not is_xml(path):
        return read_performance(path)
    if kind_of(path) is MUSICXML:
        raise BadFileError(path, "it is a MusicXML score, and no performance", "Name a take of it here")
    from leggio.crestmuse.songs import read_song  # noqa: PLC0415 - MIDI is aligned sooner without it
    from leggio.formats.safe_xml import read_xml  # noqa: PLC0415

    song = read_song(path, read_xml(path), score_path)
    for warning in song.warnings:
        warn(warning)
    return performance_in(path, song.midi)


def played_files(take: Take) -> tuple[Path, ...]:
    """Its keys and then its recording, of those that it has."""
    if not (paths := tuple(filter(None, (take.keys, take.audio)))):
        raise BadFileError(take.folder, "it has neither keys nor a recording", "Pull it again")
    return paths
