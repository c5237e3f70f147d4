"""A set: the pieces of a rehearsal or a concert in their order, from a text file or from a folder."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError
from leggio.base.files import read_text
from leggio.library.editions import Stamp, stamp_of
from leggio.library.piece_index import FoundPiece, PieceIndex
from leggio.library.places import absolute
from leggio.library.set_lines import LineOptions, LineReading, is_comment, is_heading, is_numbered, name_in, readings_of
from leggio.library.shelf import ShelvedPiece, bundled_scores, find_pieces, is_folder_of_pieces, pieces_in, score_paths
from leggio.library.typed_names import name_order, plain_words

VERSION = 1
MOST_LINES = 2000
_SET_NAME = re.compile(r"(?i)\.(?:set|setlist)(?:\.txt)?$|\.m3u8?$")
_VERSION_LINE = re.compile(r"(?i)\s*version\s*[=: ]\s*[\"']?(\d{1,9})[\"']?\s*(?:#.*)?")
_CHORD = r"[A-H][#b]?(?:m|maj|min|dim|aug|sus|add|\d)*(?:/[A-H][#b]?)?"
_LIKE_A_CHART = re.compile(rf"(?m)\[{_CHORD}\]\w|^[ |]*{_CHORD}[ |.]+{_CHORD}(?:[ |.]+{_CHORD})*[ |.]*$")
_OCCASION = re.compile(r"(?i)\b(?:set ?list|gig|rehearsal|programme|running order)\b|\b\d{1,4}[-./]\d\d?[-./]\d{1,4}\b")
_MOST_SUGGESTED = 4
_MOST_ADVISED_LINES = 50
_DEPTH_OUTSIDE_LIBRARY = 2  # a set may lie in a home folder, which is too large to search whole


@dataclass(frozen=True, slots=True)
class SetEntry:
    title: str
    path: Path | None  # None if it is missing
    options: LineOptions = LineOptions()  # noqa: RUF009 - it is a tuple
    line_number: int = 0  # from 1, in a file
    name_span: tuple[int, int] = (0, 0)  # in that line
    is_ambiguous: bool = False  # it has no path because several pieces begin so


@dataclass(frozen=True, slots=True)
class SetList:
    title: str
    path: Path
    entries: tuple[SetEntry, ...]
    warnings: tuple[str, ...] = ()


def has_set_name(path: Path) -> bool:
    return bool(_SET_NAME.search(path.name))


def set_title(path: Path) -> str:
    return unicodedata.normalize("NFC", re.sub(r"(?i)\.txt$", "", _SET_NAME.sub("", path.name)))


def is_set(path: Path, library: Path) -> bool:
    """Whether it opens as a set, and not as one piece."""
    if os.path.isdir(path):  # noqa: PTH112 - Path's raises without permission
        return is_folder_of_pieces(path)
    return has_set_name(path) or reads_as_set(absolute(path), index_for(path, library))


def reads_as_set(path: Path, index: PieceIndex) -> bool:
    """A `.txt` file is a chart, unless it has no chords and at least half of its lines name other pieces."""
    if path.suffix.lower() != ".txt" or not (lines := _chordless_lines(path, stamp_of(path))):
        return False
    found = [_first_found(line, path, index, is_quick=True) for line in lines]
    pieces = {each[1].piece for each in found if each}
    has_version = any(map(_VERSION_LINE.fullmatch, lines))
    return bool(pieces) if has_version else len(pieces) >= 2 and 2 * sum(map(bool, found)) >= len(lines)


def index_for(path: Path, library: Path, around: Path | None = None) -> PieceIndex:
    """Of the pieces that the set at that path may name: those beside it, the library's and the bundled ones.

    `around` is a folder to search in place of the set's own.
    """
    folder, library = around.resolve() if around else absolute(path).parent, library.resolve()

    def list_pieces() -> list[ShelvedPiece]:
        beside = []
        if not folder.is_relative_to(library):
            beside = find_pieces(folder) if around else find_pieces(folder, _DEPTH_OUTSIDE_LIBRARY)
        pieces = dict.fromkeys((*beside, *find_pieces(library), *find_pieces(bundled_scores().resolve())))
        return [piece for piece in pieces if piece.path != absolute(path) and not has_set_name(piece.path)]

    return PieceIndex(library, list_pieces)


def read_set(path: Path, library: Path, around: Path | None = None) -> SetList:
    """Raises `BadFileError` if it cannot be read, or lists nothing. A missing piece is only a warning."""
    path = absolute(path)
    if os.path.isdir(path):  # noqa: PTH112
        entries, warnings = list(_entries_of_folder(path, library)), list[str]()
    else:
        text, warnings = read_text(path)
        entries = list(_entries_of_text(path, text, index_for(path, library, around), warnings))
    if not entries:
        raise BadFileError(path, "the set has no pieces", "Give it a line for each, with its title or its file's name")
    return SetList(set_title(path), path, tuple(entries), tuple(warnings))


def _entries_of_folder(folder: Path, library: Path) -> Iterator[SetEntry]:
    def order(path: Path) -> list[object]:
        return [name_order(part) for part in (*path.parent.relative_to(folder).parts, path.stem, path.suffix)]

    index = index_for(folder, library, folder)
    for path in sorted(score_paths(folder), key=order):
        if not (has_set_name(path) or reads_as_set(path, index)):
            whole, *songs = pieces_in(path)
            yield from (SetEntry(piece.title, absolute(piece.path)) for piece in songs or [whole])


def _entries_of_text(path: Path, text: str, index: PieceIndex, warnings: list[str]) -> Iterator[SetEntry]:
    lines = text.split("\n")
    if len(lines) > MOST_LINES:
        raise BadFileError(path, f"it has over {MOST_LINES} lines", "Split it into several sets")
    is_first = True
    for number, line in enumerate(lines, 1):
        if version := _VERSION_LINE.fullmatch(line):
            if int(version[1]) > VERSION:
                raise BadFileError(path, f"it is a set list of version {version[1]}", "Upgrade Leggio to open it")
        elif is_comment(line):
            continue
        elif found := _first_found(line, path, index):
            reading, (piece, doubt) = found
            faults = [f"'{reading.name}' {doubt}"] if doubt else []
            warnings += [f"line {number}: {fault}" for fault in (*faults, *reading.options.faults)]
            yield SetEntry(piece.title, absolute(piece.path), reading.options, number, (reading.start, reading.end))
            is_first = False
        elif not is_heading(line):
            absence = _absence_of(line, index) if len(warnings) < _MOST_ADVISED_LINES else _MISSING
            if not (is_first and absence is _MISSING and _is_title(line, lines[number:], path)):
                warnings.append(f"line {number}: '{name_in(line)}' {absence.text}")
                yield SetEntry(name_in(line), None, line_number=number, is_ambiguous=absence.is_ambiguous)
            is_first = False


class _Absence(NamedTuple):
    text: str
    is_ambiguous: bool = False


_MISSING = _Absence("is missing. Check its name, or add it to the library")


def _absence_of(line: str, index: PieceIndex) -> _Absence:
    for name in dict.fromkeys(reading.name for reading in readings_of(line)):
        titles = [f"'{title}'" for title in dict.fromkeys(piece.title for piece in index.all_beginning_with(name))]
        if titles[1:]:
            return _Absence(f"may be {' or '.join(titles[:_MOST_SUGGESTED])}. Write more of its title", True)
        if like := index.spelt_like(name):
            return _Absence(f"is missing. Did you mean '{like.title}'?")
    return _MISSING


def _is_title(line: str, following: list[str], path: Path) -> bool:
    """Whether a first line that names no piece is the set's own title. In doubt it is a piece that is missing."""
    pieces = [place for place, each in enumerate(following) if not is_comment(each) and not is_heading(each)]
    if not pieces or is_numbered(line):
        return False
    if _OCCASION.search(line) or f" {plain_words(set_title(path))} " in f" {plain_words(line)} ":
        return True
    is_double_spaced = len(pieces) > 1 and all(later - earlier > 1 for earlier, later in pairwise(pieces))
    is_set_apart = pieces[0] > 0 and not is_double_spaced
    return name_in(line) == line.strip() and (is_set_apart or is_numbered(following[pieces[0]]))


def _first_found(
    line: str, path: Path, index: PieceIndex, *, is_quick: bool = False
) -> tuple[LineReading, FoundPiece] | None:
    """With `is_quick`, the disk is asked only for names that look like a file's."""

    def look_up(name: str) -> FoundPiece | None:
        found = index.at_path(name, path.parent) if not is_quick or "." in name[:-1] else None
        return found or index.named(name, path.parent)

    readings = list(readings_of(line))
    for find in (look_up, index.beginning_with):
        for _, alike in groupby(readings, key=lambda reading: reading.end):  # with the line's number, and without
            hits = [(each, found) for each in alike if (found := find(each.name)) and found.piece.path != path]
            if hits:
                best = next((hit for hit in hits if not hit[1].doubt), hits[-1])
                return hits[-1] if hits[-1][1] == best[1] else best  # so that the number is no part of the name
    return None


@lru_cache(maxsize=10_000)
def _chordless_lines(path: Path, _stamp: Stamp) -> tuple[str, ...]:
    """Those that could name a piece. None for what is plainly a chart."""
    with suppress(LeggioError):
        text = read_text(path)[0]
        if text.count("\n") < MOST_LINES and not _LIKE_A_CHART.search(text):
            return tuple(line for line in text.split("\n") if not is_comment(line) and not is_heading(line))
    return ()
