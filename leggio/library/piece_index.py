"""Finds the piece that a name in a set list means."""

import os
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import LeggioError
from leggio.base.file_names import folded
from leggio.base.song_paths import find_name, split_song_path
from leggio.formats.load import SCORE_SUFFIXES, is_score_file
from leggio.library.shelf import ShelvedPiece, bundled_scores, is_folder_of_pieces, pieces_in
from leggio.library.typed_names import plain_words

_SUFFIXES = re.compile(rf"(?i)(?:{'|'.join(map(re.escape, SCORE_SUFFIXES))})+(?=#|$)")
_SEMITONES = re.compile(r"\s[-+−](?=\d+\W*$)")  # Study -2 is not Study 2
_NUMBER_OR_ARTICLE = re.compile(r"^(?:\d{1,4} )?(?:(?:the|a|an) )?| the$")
_LEAST_LIKENESS = 0.8
_NEARBY_NAMES = 300  # on either side in the alphabet, so that a large library stays quick


class FoundPiece(NamedTuple):
    piece: ShelvedPiece
    doubt: str = ""  # why it may not be the one that was meant


class PieceIndex:
    def __init__(self, library: Path, list_pieces: Callable[[], Iterable[ShelvedPiece]]) -> None:
        """The pieces are listed only if some name is not a file's path."""
        self._library, self._list_pieces = library, list_pieces

    def at_path(self, name: str, folder: Path) -> FoundPiece | None:
        """From the set's folder, or else from the library."""
        for home in (folder, self._library, folder.parent):
            with suppress(OSError, ValueError, LeggioError):  # the system may refuse it as a name
                path = Path(os.path.normpath(home / os.path.expanduser(name.replace("\\", "/"))))  # noqa: PTH111
                if song := split_song_path(path):
                    return _song_of(*song)
                if is_score_file(path) if path.is_file() else path.is_dir() and _is_one_piece(path):
                    return FoundPiece(pieces_in(path)[0])
        return None

    def named(self, name: str, folder: Path) -> FoundPiece | None:
        """By its title or its file's name. Of several it takes the one that is nearest to the set."""
        *folders, last = re.split(r"(?<![\s/])[/\\](?![\s/])", name)
        for wanted, within in ((name, []), (last, folders)):
            for key, table in zip(_keys(wanted), self._tables, strict=True):
                if key and (pieces := table.get(key)):
                    return self._nearest(pieces, [plain_words(each) for each in within], folder)
        book, _, song = name.partition("#")
        if song and (found := self.named(book, folder)):
            return _song_of(found.piece.path, song.strip())
        return None

    def beginning_with(self, name: str) -> FoundPiece | None:
        """The only one, since long titles are seldom written out. One word says too little."""
        pieces = self.all_beginning_with(name)
        if len(pieces) != 1 or " " not in _keys(name)[-1]:
            return None
        return FoundPiece(pieces[0], f"is taken for {pieces[0].title}")

    def all_beginning_with(self, name: str) -> list[ShelvedPiece]:
        start = _keys(name)[-1] + " "
        following = self._short_names[bisect_left(self._short_names, start) :]
        keys = [key for key in following[:20] if key.startswith(start)]
        return list(dict.fromkeys(piece for key in keys for piece in self._tables[-1][key]))

    def spelt_like(self, name: str) -> ShelvedPiece | None:
        """The piece that a mistyped name may mean."""
        key = _keys(name)[-1]
        place = bisect_left(self._short_names, key)
        nearby = self._short_names[max(place - _NEARBY_NAMES, 0) : place + _NEARBY_NAMES]
        return next((self._tables[-1][each][0] for each in get_close_matches(key, nearby, 1, _LEAST_LIKENESS)), None)

    @cached_property
    def _tables(self) -> list[dict[str, list[ShelvedPiece]]]:
        tables: list[dict[str, list[ShelvedPiece]]] = [defaultdict(list) for _ in _keys("")]
        for piece in self._list_pieces():
            for table, keys in zip(tables, zip(*map(_keys, set(_names_of(piece))), strict=True), strict=True):
                for key in set(keys):
                    table[key].append(piece)
        return tables

    @cached_property
    def _short_names(self) -> list[str]:
        return sorted(self._tables[-1])

    def _nearest(self, pieces: list[ShelvedPiece], within: list[str], folder: Path) -> FoundPiece:
        def distance(piece: ShelvedPiece) -> tuple[bool, ...]:
            home = piece.path.parent
            is_elsewhere = bool(within) and plain_words(home.name) != within[-1]
            has_other_folders = bool(within) and list(map(plain_words, home.parts[-len(within) :])) != within
            return is_elsewhere, has_other_folders, home != folder, folder not in home.parents, home == bundled

        bundled = bundled_scores().resolve()
        best, *others = sorted(pieces, key=distance)
        name = best.path.relative_to(self._library) if self._library in best.path.parents else best.path.name
        if others and distance(others[0]) == distance(best):
            return FoundPiece(best, f"fits several pieces, and is taken for {name}")
        return FoundPiece(best, f"is taken for {name}" if distance(best)[0] else "")


def _keys(name: str) -> tuple[str, str, str]:
    """From the strictest to the most lenient."""
    bare = plain_words(_SEMITONES.sub(" by ", _SUFFIXES.sub("", name)))
    return folded(name), bare.replace(" ", ""), _NUMBER_OR_ARTICLE.sub("", bare)


def _names_of(piece: ShelvedPiece) -> Iterator[str]:
    yield from (piece.path.name, _SUFFIXES.sub("", piece.path.name), piece.title, piece.stated_title or piece.title)


def _is_one_piece(folder: Path) -> bool:
    from leggio.formats.pages.folder import page_files  # noqa: PLC0415 - most sets name no folder

    return not is_folder_of_pieces(folder) and bool(page_files(folder)[1])


def _song_of(book: Path, wanted: str) -> FoundPiece | None:
    _, *songs = pieces_in(book)
    names = [song.path.name.removeprefix(f"{book.name}#") for song in songs]
    if name := find_name(names, wanted):
        return FoundPiece(songs[names.index(name)])
    return next((FoundPiece(song) for song in songs if plain_words(song.title) == plain_words(wanted)), None)
