"""Chooses the reader for a score. Each is imported when it is needed, so that a chart opens quickly."""

import codecs
import os
import re
import unicodedata
from collections import Counter
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.base.file_kinds import (
    ABC,
    GUITAR_PRO,
    GUITAR_PRO_SUFFIXES,
    MIDI,
    MUSESCORE,
    MUSESCORE_SUFFIXES,
    MUSICXML,
    PDF,
    Family,
    kind_of,
)
from leggio.base.files import open_file
from leggio.base.song_paths import split_song_path
from leggio.formats.chart.recognising import is_opensong
from leggio.score.model import Score
from leggio.score.repeats import MOST_PLAYED_BARS, bar_order

MOST_PLAYED_NOTES = 500_000
_OPENING_BYTES = 512
CHART_SUFFIXES = (".cho", ".crd", ".chopro", ".chordpro", ".chord", ".pro", ".onsong", ".txt")
MIDI_SUFFIXES = (".mid", ".midi", ".rmi", ".kar")
MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")
CONVERTED_SUFFIXES = (*MUSESCORE_SUFFIXES, *GUITAR_PRO_SUFFIXES, ".abc")
NOTATION_SUFFIXES = (*MUSICXML_SUFFIXES, *MIDI_SUFFIXES, *CONVERTED_SUFFIXES)
IMAGE_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp")
_READERS = {
    **dict.fromkeys(CHART_SUFFIXES, "chart.reader.read_chart"),
    **dict.fromkeys(MIDI_SUFFIXES, "midi.to_score.read_midi_score"),
    **dict.fromkeys(MUSICXML_SUFFIXES, "musicxml.reader.read_musicxml"),
    **dict.fromkeys(CONVERTED_SUFFIXES, "converted.reader.read_converted"),
    ".ost": "chart.opensong.read_opensong",
    ".pdf": "pages.folder.read_pdf",
    ".json": "pages.folder.read_described_pages",
}
SCORE_SUFFIXES = tuple(suffix for suffix in _READERS if suffix != ".json")
_SUFFIXES_BY_KIND = {MIDI: ".mid", PDF: ".pdf", MUSICXML: ".xml", MUSESCORE: ".mscz", GUITAR_PRO: ".gp", ABC: ".abc"}


def load_score(path: str | os.PathLike[str]) -> Score:
    """Read a chord chart, notation (MusicXML, MIDI, MuseScore, Guitar Pro or ABC), a PDF, or a folder of page images.

    One song of a songbook is named like `carols.cho#Silent Night` or `carols.cho#3`.
    Raises `LeggioError` if it cannot be read. Lesser faults are listed in `Score.warnings`.
    """
    path = Path(path)
    # Path.is_dir raises where permission is denied.
    reader = "pages.folder.read_page_folder" if os.path.isdir(path) else _READERS[_suffix(path)]  # noqa: PTH112
    module, function = reader.rsplit(".", 1)
    score: Score = getattr(import_module(f"leggio.formats.{module}"), function)(path)
    _check_repeats(path, score)
    warnings = (*_unfollowable(score), *score.warnings)
    return replace(score, title=unicodedata.normalize("NFC", score.title), warnings=warnings)


def is_score_file(path: Path) -> bool:
    """Whether a library lists it."""
    return path.suffix.lower() in SCORE_SUFFIXES or (path.suffix.lower() not in IMAGE_SUFFIXES and is_opensong(path))


def needs_converter(path: Path) -> bool:
    """Whether a stand could not open it alone. Raises `BadFileError` if it is no score."""
    return not os.path.isdir(path) and _suffix(path) in CONVERTED_SUFFIXES  # noqa: PTH112


def is_midi(path: Path) -> bool:
    """By its content, or else by its name. Raises `BadFileError` if it cannot be opened."""
    return kind_of(path) is MIDI


def _check_repeats(path: Path, score: Score) -> None:
    plays = Counter(bar_order(score.bars))
    note_count = sum(plays[note.bar] for part in score.parts for note in part.notes)
    for count, most, what in ((plays.total(), MOST_PLAYED_BARS, "bars"), (note_count, MOST_PLAYED_NOTES, "notes")):
        if count > most:
            raise BadFileError(path, f"with its repeats it has over {most} {what}", "Shorten it, or take out repeats")


def _unfollowable(score: Score) -> list[str]:
    """The readers of charts and of pictures have their own words for it."""
    has_pitches = any(note.is_pitched for part in score.parts for note in part.notes)
    if not score.sheet.has_staves or has_pitches or any(printed.chord for printed in score.chords):
        return []
    return ["it has neither pitched notes nor chord symbols, so it cannot be followed and its pages turn only by foot"]


def _suffix(path: Path) -> str:
    """The one that it should have, by its content."""
    if song := split_song_path(path):
        return ".abc" if kind_of(song[0]) is ABC else ".cho"
    if is_opensong(path):
        return ".ost"
    if (kind := kind_of(path)) and kind.family in (Family.RECORDING, Family.OTHER):
        cause = f"it is {kind.name}, " + (
            "not a score" if kind.family is Family.RECORDING else "which Leggio does not open"
        )
        raise BadFileError(path, cause, kind.way_to_score)
    if kind in _SUFFIXES_BY_KIND:
        return _SUFFIXES_BY_KIND[kind]
    with open_file(path) as file:
        opening = file.read(_OPENING_BYTES)
    if opening.startswith(b"<?xml"):
        return ".xml"
    if path.suffix.lower() in _READERS:
        return path.suffix.lower()
    if re.search(rb"[\x01-\x08]", opening) and not opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        remedy = "Export it from the program that made it as MusicXML, MIDI, a PDF or plain text"
        raise BadFileError(path, "it is a binary file of no kind that Leggio opens", remedy)
    return ".txt"
