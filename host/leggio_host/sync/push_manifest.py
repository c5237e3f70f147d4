"""The pieces to be pushed: their files, and the names that those get in a library."""

import hashlib
import os
import threading
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError
from leggio.base.file_kinds import ABC, kind_of
from leggio.base.files import open_file, read_text, visible_entries
from leggio.base.song_paths import song_path, split_song_path
from leggio.formats.chart.songbook import songs_in
from leggio.formats.converted.abc import find_tune, named_tunes
from leggio.formats.load import (
    CHART_SUFFIXES,
    CONVERTED_SUFFIXES,
    SCORE_SUFFIXES,
    is_score_file,
    load_score,
    needs_converter,
)
from leggio.library.editions import score_files
from leggio.library.interpretations import INTERPRETATION_NAME, InterpretationFile, library_markings
from leggio.library.places import LAYERS_SUFFIX, MARKINGS_NAME, absolute, layers_of
from leggio.library.set_lists import is_set, read_set
from leggio.library.set_parts import settled_set
from leggio.library.shelf import bundled_scores, holds_pages, score_paths
from leggio_host.sync.left_out import left_out
from leggio_host.sync.pushed_sets import file_name_of, folder_on_stand, sets_in, text_for_stand

_checking = threading.RLock()  # the PDF reader allows one thread


class PushFile(NamedTuple):
    name: str
    path: Path
    digest: str
    byte_count: int
    is_layer: bool  # which the stand may change too
    content: bytes | None = None  # if it is converted from the file, and not the file itself


@dataclass(slots=True)
class PieceFiles:
    name: str
    items: list[PushFile]  # in the order in which they are put in place
    open_all: Callable[[], object]
    is_folder: bool = False
    song_count: int = 0  # of a songbook
    warnings: list[str] = field(default_factory=list)  # each with its file, once it has been checked
    folder: str = ""  # with which its name begins, with its closing slash
    source_folders: tuple[str, ...] = ()  # the names of those that hold it here, the innermost last
    is_carried: bool = False  # by a set, and not asked for itself
    rewritten: Callable[[Mapping[str, str]], PushFile] | None = None  # a set, for pieces that have other names
    _faults: list[LeggioError] | None = field(default=None, init=False)

    def check(self) -> None:
        """Raises `LeggioError` unless it opens. It is tried once, for however many stands."""
        with _checking:
            if self._faults is None:
                self._faults = []
                try:
                    self.open_all()
                except LeggioError as error:
                    self._faults.append(error)
        for fault in self._faults:
            raise fault


class _Manifest:
    def __init__(self, library: Path, on_fault: Callable[[LeggioError], object]) -> None:
        self.pieces: dict[str, PieceFiles] = {}
        self.taken = set[Path]()
        self._library, self._on_fault = library, on_fault
        self._names: dict[Path, str] = {}  # on the stand, of each piece that has been tried; empty after a fault

    def add_piece(self, path: Path, prefix: str, other_prefix: str | None = None) -> None:
        """The other is for when another piece has the same name."""
        self._names[absolute(path)] = ""
        try:
            piece = _piece_files(path, prefix, self._library)
            if other_prefix is not None and self._namesake_of(piece):
                piece = _piece_files(path, prefix := other_prefix, self._library)
            piece.folder, piece.is_carried = unicodedata.normalize("NFC", prefix), other_prefix is not None
            piece.source_folders = tuple(unicodedata.normalize("NFC", each) for each in absolute(path).parent.parts[1:])
            self._keep(piece, path)
            self._names[absolute(path)] = piece.name
        except LeggioError as error:
            self._on_fault(error)

    def add_set(self, path: Path, given: Path) -> None:
        self.taken.add(path)
        around = None if path == given else given
        prefix = folder_on_stand(path, {given: ""})
        try:
            set_list = read_set(path, self._library, around)
            homes = {set_list.path.parent: prefix, self._library.resolve(): ""}
            names = {entry.path: self._carry(entry.path, homes) for entry in set_list.entries if entry.path}
            name = unicodedata.normalize("NFC", prefix + file_name_of(set_list))

            def written(moved: Mapping[str, str]) -> PushFile:
                there = {each: moved.get(file, file) + song for each, (file, song) in names.items() if file}
                content = text_for_stand(set_list, name, there)
                return PushFile(name, path, hashlib.sha256(content).hexdigest(), len(content), False, content)

            warnings = [f"{path}: {warning}" for warning in settled_set(set_list).warnings]
            self._keep(PieceFiles(name, [written({})], lambda: None, warnings=warnings, rewritten=written), path)
        except LeggioError as error:
            self._on_fault(error)

    def _carry(self, path: Path, homes: dict[Path, str]) -> tuple[str, str]:
        """Return its file on the stand, and which song of that. A bundled piece has none, as every stand has it."""
        song = split_song_path(path)
        file, ending = (song[0], f"#{song[1]}") if song and not needs_converter(path) else (path, "")
        if file not in self._names and file.parent != bundled_scores().resolve():
            self.add_piece(file, folder_on_stand(file, homes), f"{file.parent.name}/")
        return self._names.get(file, ""), ending

    def _namesake_of(self, piece: PieceFiles) -> PieceFiles | None:
        other = self.pieces.get(piece.name.casefold(), piece)  # as a memory stick compares names
        return None if [item.digest for item in other.items] == [item.digest for item in piece.items] else other

    def _keep(self, piece: PieceFiles, path: Path) -> None:
        if namesake := self._namesake_of(piece):
            raise BadFileError(path, f"{namesake.items[0].path} has the same name", "Rename one of them")
        self.pieces.setdefault(piece.name.casefold(), piece)


def make_manifest(
    paths: Iterable[Path],
    library: Path,
    on_fault: Callable[[LeggioError], object],
    on_left_out: Callable[[Path, str], object] = lambda _path, _reason: None,
    *,
    folders_as_sets: bool = False,
) -> list[PieceFiles]:
    """The markings come first, and only with an interpretation that may need them."""
    manifest, markings_folders = _Manifest(library, on_fault), []
    sets: list[tuple[Path, Path]] = []
    for given in paths:
        if os.path.isdir(given):
            markings_folders.append(given)
        own_sets = list(sets_in(given, library))
        sets += [(path, given) for path in own_sets]
        if folders_as_sets and os.path.isdir(given) and is_set(given, library):
            sets.append((given, given))
        for found, prefix in _scores_in(given, on_fault, may_be_empty=bool(own_sets)):
            if found not in own_sets:
                manifest.taken |= _files_of(found)
                for path in _tunes_of(found) or [found]:
                    manifest.add_piece(path, prefix)
    for path, given in sets:  # last, so that a running stand finds their pieces
        manifest.add_set(path, given)
    pieces, taken = manifest.pieces, manifest.taken
    markings = []
    home = next((home for home in (*markings_folders, library) if (home / MARKINGS_NAME).is_file()), None)
    if home and any(item.is_layer for piece in pieces.values() for item in piece.items):
        item = _item(MARKINGS_NAME, home / MARKINGS_NAME, is_layer=True)
        markings.append(PieceFiles(MARKINGS_NAME, [item], lambda: library_markings(home)))
        taken.add(item.path)
    for folder in markings_folders:
        for path, reason in left_out(folder, taken):
            on_left_out(path, reason)
    return [*markings, *pieces.values()]


def _scores_in(
    given: Path, on_fault: Callable[[LeggioError], object], *, may_be_empty: bool
) -> Iterator[tuple[Path, str]]:
    """With the folders that lead to each from the one given."""
    try:
        if not os.path.isdir(given):
            yield given, ""
        elif holds_pages(entries := visible_entries(given)):
            yield from (
                (path, "") for path in (given, *entries) if path is given or path.suffix.lower() in CONVERTED_SUFFIXES
            )
        elif found := list(score_paths(given)):
            yield from ((path, "".join(f"{part}/" for part in path.parts[len(given.parts) : -1])) for path in found)
        elif not may_be_empty:
            raise BadFileError(given, "there is no score in this folder", "Name a score, or a folder of them")
    except LeggioError as error:
        on_fault(error)


def _files_of(piece: Path) -> set[Path]:
    with suppress(LeggioError):
        return {
            piece,
            *((piece if piece.is_dir() else piece.parent) / file.name for file in score_files(piece)[1].values()),
        }
    return {piece}


def _tunes_of(path: Path) -> list[Path]:
    """Those of a book of ABC, each of which is sent as a piece."""
    with suppress(LeggioError):
        if kind_of(path) is ABC and len(tunes := named_tunes(read_text(path)[0])) > 1:
            return [song_path(path, name) for name in tunes]
    return []


def _converted_files(path: Path, prefix: str, library: Path) -> PieceFiles:
    """MusicXML, under a name that keeps it apart from the user's own export. A book's tunes get a folder."""
    from leggio.formats.converted.reader import as_musicxml  # noqa: PLC0415 - most pushes need no converter

    home, own = path, path.name
    if song := split_song_path(path):
        book, tune = song[0], find_tune(song[0], read_text(song[0])[0], song[1])[0]
        home, own = song_path(book, tune), f"{book.stem}/{tune}.abc"
    score, layers = load_score(home), layers_of(home, library)
    name, content = unicodedata.normalize("NFC", f"{prefix}{own.lstrip('.')}.musicxml"), as_musicxml(score)
    item = PushFile(name, path, hashlib.sha256(content).hexdigest(), len(content), is_layer=False, content=content)
    warnings = [f"{path}: {warning}" for warning in score.warnings]
    return PieceFiles(name, [item, *_layer_items(name, layers)], InterpretationFile(layers).load, warnings=warnings)


def _layer_items(name: str, layers: Path) -> list[PushFile]:
    """A version that was set aside stays where it was. The interpretation follows the files that it names."""
    entries = visible_entries(layers) if layers.is_dir() else []
    kept = [file for file in entries if file.is_file() and ".other-" not in file.name]
    kept.sort(key=lambda file: file.name == INTERPRETATION_NAME)
    return [_item(f"{name}{LAYERS_SUFFIX}/{file.name}", file, is_layer=True) for file in kept]


def _piece_files(path: Path, prefix: str, library: Path) -> PieceFiles:
    if needs_converter(path):
        return _converted_files(path, prefix, library)
    if song := split_song_path(path):
        raise BadFileError(
            path, "it is one song of a songbook", f"Push {song[0].name}, whose songs a stand lists one by one"
        )
    home, files = score_files(path)
    name, is_folder = unicodedata.normalize("NFC", prefix + home.name), home.is_dir()
    items = [
        _item(f"{name}/{file.name}" if is_folder else unicodedata.normalize("NFC", prefix + own), file, is_layer=False)
        for own, file in files.items()
    ]
    if name.startswith(".") or not (is_folder or is_score_file(home)):
        remedy = f"Give it a name that is not hidden and ends in one of {' '.join(SCORE_SUFFIXES)}"
        raise BadFileError(path, "a stand would not list it as a piece", remedy)
    layers = layers_of(home, library)
    items += _layer_items(name, layers)
    songs, warnings = _songs_of(path), list[str]()

    def open_all() -> None:
        scores = {each: load_score(each) for each in songs or [path]}
        InterpretationFile(layers).load()
        warnings.extend(f"{each}: {warning}" for each, score in scores.items() for warning in score.warnings)

    return PieceFiles(name, items, open_all, is_folder, len(songs), warnings)


def _songs_of(path: Path) -> list[Path]:
    with suppress(LeggioError):  # the check says why
        if path.suffix.lower() in CHART_SUFFIXES:
            return [song_path(path, name) for name in songs_in(path)]
    return []


def _item(name: str, path: Path, *, is_layer: bool) -> PushFile:
    with open_file(path) as file:
        digest = hashlib.file_digest(file, "sha256")  # type: ignore[call-overload]
        return PushFile(name, path, digest.hexdigest(), file.tell(), is_layer)
