"""Finds the pieces in a folder."""

import codecs
import html
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.base.files import open_file, read_text, visible_entries
from leggio.base.song_paths import song_path
from leggio.formats.chart.recognising import is_opensong
from leggio.formats.load import (
    CHART_SUFFIXES,
    CONVERTED_SUFFIXES,
    IMAGE_SUFFIXES,
    MUSICXML_SUFFIXES,
    SCORE_SUFFIXES,
    is_score_file,
    load_score,
)
from leggio.library.editions import Stamp, stamp_of
from leggio.library.places import LAYERS_SUFFIX

_DEEPEST_FOLDER = 4
_OPENING_BYTES = 2048
_MUSICXML_TITLE = re.compile(r"<(?:work|movement)-title>([^<]+)<")
_OPENING_TITLE = re.compile(r"\s*\{t(?:itle)?: *(\w[\w ,.'!?()-]*?) *\}\n", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class ShelvedPiece:
    title: str
    path: Path
    stated_title: str = ""  # of notation, which is listed by its file's name


def bundled_scores() -> Path:
    return Path(str(files("leggio_scores")))


def find_pieces(folder: Path, depth: int = _DEEPEST_FOLDER) -> list[ShelvedPiece]:
    """Scores and folders of page images, in order. Only charts are quick enough to open for their titles."""
    pieces = [piece for path in score_paths(folder, depth) for piece in _listed(pieces_in(path))]
    return sorted(pieces, key=lambda piece: unicodedata.normalize("NFKD", piece.title).casefold())


def score_paths(folder: Path, depth: int = _DEEPEST_FOLDER) -> Iterator[Path]:
    for home, entries in walk(folder, depth):
        if home != folder and holds_pages(entries):
            yield home
        yield from (path for path in entries if is_score_file(path))


def walk(folder: Path, depth: int = _DEEPEST_FOLDER) -> Iterator[tuple[Path, list[Path]]]:
    """The folder and those in it, each with its entries. One that cannot be read is passed over."""
    with suppress(LeggioError, OSError):
        yield folder, (entries := visible_entries(folder))
        for path in entries:
            if depth and path.suffix != LAYERS_SUFFIX and os.path.isdir(path):  # noqa: PTH112
                yield from walk(path, depth - 1)


def is_folder_of_pieces(folder: Path) -> bool:
    """False for a folder that opens as one piece, of pictures or of a PDF."""
    entries = visible_entries(folder)
    suffixes = [path.suffix.lower() for path in entries]
    picture_count = sum(suffix in IMAGE_SUFFIXES for suffix in suffixes)
    score_count = sum(map(is_score_file, entries)) - suffixes.count(".pdf")
    if picture_count:
        return ".json" not in suffixes and score_count > picture_count
    is_one_pdf = suffixes.count(".pdf") == 1 and (".json" in suffixes or score_count < 2)
    return not is_one_pdf and any(score_paths(folder))


def holds_pages(entries: list[Path]) -> bool:
    """Whether a folder with these in it is one piece. Among scores, a picture is only a cover."""
    suffixes = {path.suffix.lower() for path in entries}
    others = (path for path in entries if path.suffix.lower() not in CONVERTED_SUFFIXES)  # which may be their source
    return not suffixes.isdisjoint(IMAGE_SUFFIXES) and (".json" in suffixes or not any(map(is_score_file, others)))


def pieces_in(path: Path) -> tuple[ShelvedPiece, ...]:
    """A songbook is a piece as a whole, which comes first, and so is each of its songs."""
    with suppress(LeggioError):
        if is_opensong(path):
            return (ShelvedPiece(_opensong_title(path, stamp_of(path)), path),)
        if path.suffix.lower() in CHART_SUFFIXES:
            return _chart_pieces(path, stamp_of(path))
        if path.suffix.lower() == ".abc":
            return _abc_pieces(path, stamp_of(path))
    name = Path(path.stem if path.suffix.lower() in SCORE_SUFFIXES else path.name)
    was_converted = path.suffix == ".musicxml" and name.suffix.lower() in CONVERTED_SUFFIXES  # by a push
    stated = _musicxml_title(path, stamp_of(path)) if path.suffix.lower() in MUSICXML_SUFFIXES else ""
    return (ShelvedPiece(unicodedata.normalize("NFC", name.stem if was_converted else name.name), path, stated),)


def _listed(pieces: tuple[ShelvedPiece, ...]) -> tuple[ShelvedPiece, ...]:
    """A book of tunes opens only tune by tune."""
    return pieces[1:] if pieces[1:] and pieces[0].path.suffix.lower() == ".abc" else pieces


@lru_cache(maxsize=10_000)
def _abc_pieces(path: Path, _stamp: Stamp) -> tuple[ShelvedPiece, ...]:
    from leggio.formats.converted.abc import named_tunes  # noqa: PLC0415 - most libraries have no ABC

    tunes = [
        ShelvedPiece(t.title or name, song_path(path, name)) for name, t in named_tunes(read_text(path)[0]).items()
    ]
    return ShelvedPiece(unicodedata.normalize("NFC", path.stem), path), *(tunes if len(tunes) > 1 else ())


@lru_cache(maxsize=10_000)
def _musicxml_title(path: Path, _stamp: Stamp) -> str:
    """From the file's opening alone, where nearly every program writes it."""
    import zipfile  # noqa: PLC0415 - it would delay the first page
    import zlib  # noqa: PLC0415

    with suppress(LeggioError, OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        with open_file(path) as file:
            opening = file.read(_OPENING_BYTES)
            if opening.startswith(b"PK"):
                archive = zipfile.ZipFile(file)
                opening = archive.open(max(archive.infolist(), key=lambda each: each.file_size)).read(_OPENING_BYTES)
        is_utf16 = opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        if stated := _MUSICXML_TITLE.search(opening.decode("utf-16" if is_utf16 else "utf-8", errors="replace")):
            return html.unescape(stated[1]).strip()
    return ""


@lru_cache(maxsize=10_000)
def _opensong_title(path: Path, _stamp: Stamp) -> str:
    from leggio.formats.chart.opensong import stated_title  # noqa: PLC0415 - most libraries open without XML

    return unicodedata.normalize("NFC", stated_title(path))


@lru_cache(maxsize=10_000)
def _chart_pieces(path: Path, _stamp: Stamp) -> tuple[ShelvedPiece, ...]:
    """Most charts state their title plainly in their first line, and need no more reading."""
    from leggio.formats.chart.songbook import named_songs  # noqa: PLC0415 - it would delay the first page

    text = read_text(path, keeps_form_feeds=True)[0]
    if songs := named_songs(text):
        whole = ShelvedPiece(f"{unicodedata.normalize('NFC', path.stem)} (all {len(songs)} songs)", path)
        return whole, *(ShelvedPiece(song.title or name, song_path(path, name)) for name, song in songs.items())
    stated = _OPENING_TITLE.match(text)
    return (ShelvedPiece(stated[1] if stated else load_score(path).title, path),)
