"""Chooses the reader for a score. Each is imported when it is needed, so that a chart opens quickly."""

import os
import unicodedata
from collections import Counter
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.base.files import open_file
from leggio.base.song_paths import split_song_path
from leggio.formats.chart.recognising import is_opensong
from leggio.score.model import Score
from leggio.score.repeats import MOST_PLAYED_BARS, bar_order

MOST_PLAYED_NOTES = 500_000
CHART_SUFFIXES = (".cho", ".crd", ".chopro", ".chordpro", ".chord", ".pro", ".onsong", ".txt")
MIDI_SUFFIXES = (".mid", ".midi", ".rmi", ".kar")
MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")
IMAGE_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp")
_READERS = {
    **dict.fromkeys(CHART_SUFFIXES, "chart.reader.read_chart"),
    **dict.fromkeys(MIDI_SUFFIXES, "midi.to_score.read_midi_score"),
    **dict.fromkeys(MUSICXML_SUFFIXES, "musicxml.reader.read_musicxml"),
    ".ost": "chart.opensong.read_opensong",
    ".pdf": "pages.folder.read_pdf",
    ".json": "pages.folder.read_described_pages",
}
SCORE_SUFFIXES = tuple(suffix for suffix in _READERS if suffix != ".json")
_SUFFIXES_BY_OPENING = {b"MThd": ".mid", b"%PDF": ".pdf", b"<?xml": ".xml"}


def load_score(path: str | os.PathLike[str]) -> Score:
    """Read a chord chart, MusicXML, MIDI, a PDF, or a folder of page images.

    One song of a songbook is named like `carols.cho#Silent Night` or `carols.cho#3`.
    Raises `LeggioError` if it cannot be read. Lesser faults are listed in `Score.warnings`.
    """
    path = Path(path)
    # Path.is_dir raises where permission is denied.
    reader = "pages.folder.read_page_folder" if os.path.isdir(path) else _READERS[_suffix(path)]  # noqa: PTH112
    module, function = reader.rsplit(".", 1)
    score: Score = getattr(import_module(f"leggio.formats.{module}"), function)(path)
    _check_repeats(path, score)
    return replace(score, title=unicodedata.normalize("NFC", score.title))


def is_score_file(path: Path) -> bool:
    """Whether a library lists it."""
    return path.suffix.lower() in SCORE_SUFFIXES or (path.suffix.lower() not in IMAGE_SUFFIXES and is_opensong(path))


def is_midi(path: Path) -> bool:
    """By its content, or else by its name. Raises `BadFileError` if it cannot be opened."""
    with open_file(path) as file:
        opening = file.read(12)
    return opening.startswith(b"MThd") or opening[8:] == b"RMID" or path.suffix.lower() in MIDI_SUFFIXES


def _check_repeats(path: Path, score: Score) -> None:
    plays = Counter(bar_order(score.bars))
    note_count = sum(plays[note.bar] for part in score.parts for note in part.notes)
    for count, most, what in ((plays.total(), MOST_PLAYED_BARS, "bars"), (note_count, MOST_PLAYED_NOTES, "notes")):
        if count > most:
            raise BadFileError(path, f"with its repeats it has over {most} {what}", "Shorten it, or take out repeats")


def _suffix(path: Path) -> str:
    if split_song_path(path):
        return ".cho"
    if is_opensong(path):
        return ".ost"
    with open_file(path) as file:
        opening = file.read(8)
    by_content = (suffix for mark, suffix in _SUFFIXES_BY_OPENING.items() if opening.startswith(mark))
    return next(by_content, path.suffix.lower() if path.suffix.lower() in _READERS else ".txt")
