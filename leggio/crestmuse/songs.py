"""Reads any of the formats that hold a performance, as a MIDI file."""

from pathlib import Path
from typing import NamedTuple

import mido

from leggio.base.errors import BadFileError, LeggioError
from leggio.crestmuse.deviation import render_deviation
from leggio.crestmuse.document import reading, version_of
from leggio.crestmuse.midi_xml import read_midi_xml
from leggio.crestmuse.pointers import load_target, target_path
from leggio.crestmuse.scc import read_scc
from leggio.formats.safe_xml import Element

SONG_TAGS = ("deviation", "scc", "MIDIFile")


class Song(NamedTuple):
    midi: mido.MidiFile
    score_path: Path | None = None  # the one that was played to make it
    warnings: tuple[str, ...] = ()


def read_song(path: Path, root: Element, score_path: Path | None = None, *, at_written_pitch: bool = False) -> Song:
    """`score_path` stands in for the score that a deviation file names."""
    if root.tag not in SONG_TAGS:
        cause = f"it is XML but no performance (it holds <{root.tag}>)"
        raise BadFileError(path, cause, "Use MIDI, DeviationInstanceXML, SCCXML or MIDI XML")
    try:
        with reading(path):
            if root.tag != "deviation":
                return Song(read_scc(root) if root.tag == "scc" else read_midi_xml(root))
            version_of(path, root)
            pointers = load_target(score_path := score_path or target_path(path, root))
            midi = render_deviation(root, pointers, at_written_pitch=at_written_pitch).as_midi()
            return Song(midi, score_path, tuple(pointers.warnings))
    except LeggioError as error:
        raise BadFileError.about(path, error) from error
