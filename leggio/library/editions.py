"""A score's files at one moment, and the copy of them that takes are kept with."""

import hashlib
import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from leggio.base.atomic import make_folder, move_into_place, replacing
from leggio.base.file_kinds import ABC, kind_of
from leggio.base.file_names import name_for
from leggio.base.files import open_file, read_text
from leggio.base.song_paths import song_path, split_song_path
from leggio.library.places import absolute

SCORES_FOLDER = "scores"
Stamp: TypeAlias = tuple[tuple[int, int, int] | None, ...]


def score_files(path: Path) -> tuple[Path, dict[str, Path]]:
    """The file or folder that a piece is known by, and its files, by the names that they need beside it."""
    if song := split_song_path(path):
        return absolute(path), {song[0].name: song[0]}
    if not os.path.isdir(path) and path.suffix.lower() not in (".pdf", ".json"):  # noqa: PTH112
        return absolute(path), {path.name: path}
    from leggio.formats.pages.folder import page_files  # noqa: PLC0415 - charts and notation open without it

    home, files = page_files(absolute(path))
    if home.is_dir():
        return home, {f"{home.name}/{file.name}": file for file in files}
    return home, {home.stem + file.suffix: file for file in files}


def stamp_of(*paths: Path) -> Stamp:
    """A cheap sign that files may have changed. Only equality counts, never which is later."""

    def stamp(path: Path) -> tuple[int, int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns

    return tuple(map(stamp, paths))


@dataclass(frozen=True, slots=True)
class Edition:
    path: Path
    files: dict[str, bytes | Path]  # pictures are large, and the screen too reads them from the disk as it goes
    stamp: Stamp

    @classmethod
    def read(cls, path: Path) -> "Edition":
        home, files = score_files(path)
        stamp = stamp_of(*files.values())
        if song := split_song_path(home):
            return cls._of_song(*song, stamp)
        if home.is_dir() or home.suffix.lower() == ".pdf":
            return cls(home, dict(files), stamp)
        with open_file(path) as file:
            return cls(home, {home.name: file.read()}, stamp)

    @classmethod
    def _of_song(cls, book: Path, wanted: str, stamp: Stamp) -> "Edition":
        """A song is known by its name, which outlasts its number, and its takes keep it without the others."""
        from leggio.formats.chart.songbook import find_song  # noqa: PLC0415 - sync runs without the readers
        from leggio.formats.converted.abc import find_tune  # noqa: PLC0415

        is_abc = kind_of(book) is ABC
        name, song = (find_tune if is_abc else find_song)(book, read_text(book, keeps_form_feeds=not is_abc)[0], wanted)
        path = song_path(book, name)
        return cls(path, {path.name: f"{song.text.strip(chr(10))}\n".encode()}, stamp)

    def keep_in(self, layers: Path) -> str:
        """Copy it, unless it is there. Return its path from `layers`."""
        folder = layers / SCORES_FOLDER / self._digest()
        if not folder.is_dir():
            draft = folder.with_name(f".{folder.name}.part")
            shutil.rmtree(draft, ignore_errors=True)
            for name, content in self.files.items():
                copy = draft.joinpath(*(name_for(draft, part) for part in name.split("/")))
                make_folder(copy.parent)
                with replacing(copy) as file:
                    file.write(_bytes_of(content))
            move_into_place(draft, folder)
        return f"{SCORES_FOLDER}/{folder.name}/{name_for(folder, self.path.name)}"

    def is_kept_as(self, copy: Path) -> bool:
        return copy.parent.name == self._digest()

    def _digest(self) -> str:
        digest = hashlib.sha256()
        for name, content in sorted(self.files.items()):
            digest.update(os.fsencode(name) + hashlib.sha256(_bytes_of(content)).digest())
        return digest.hexdigest()[:12]


def _bytes_of(content: bytes | Path) -> bytes:
    if isinstance(content, bytes):
        return content
    with open_file(content) as file:
        return file.read()
