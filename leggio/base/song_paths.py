"""The path of one song in a songbook is the book's, `#` and the song's name: `carols.cho#Silent Night`."""

import os
from pathlib import Path


def song_path(book: Path, name: str) -> Path:
    return book.with_name(f"{book.name}#{name}")


def split_song_path(path: Path) -> tuple[Path, str] | None:
    """The songbook and the song that a path names. A file that really has such a name is just that file."""
    book_name, _, name = path.name.rpartition("#")
    if not book_name or not name or os.path.lexists(path):
        return None
    return (path.parent / book_name, name) if os.path.isfile(path.parent / book_name) else None  # noqa: PTH113
