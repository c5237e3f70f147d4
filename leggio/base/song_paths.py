"""The path of one song in a songbook is the book's, `#` and the song's name: `carols.cho#Silent Night`."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from leggio.base.file_names import folded

_NOT_IN_NAMES = re.compile(r'[\x00-\x1f"*:<>?\\|/.#]')
_LONGEST_NAME_BYTES = 80


def song_path(book: Path, name: str) -> Path:
    return book.with_name(f"{book.name}#{name}")


def split_song_path(path: Path) -> tuple[Path, str] | None:
    """The songbook and the song that a path names. A file that really has such a name is just that file."""
    text = str(path)
    if "#" not in text or os.path.lexists(path):
        return None
    # A title may have a # or a slash of its own, and so may the book's path.
    for mark in reversed(list(re.finditer(r"(?<=[^/])#(?=.)", text))):
        book, name = text[: mark.start()], text[mark.end() :]
        if ".." not in name.split("/") and os.path.isfile(book):  # noqa: PTH113
            return Path(book), name
    return None


def distinct_names(titles: Iterable[str], noun: str) -> list[str]:
    """A name for each song, which any disk can hold. One without a title gets the noun and its number."""
    names, seen = [], Counter[str]()
    for number, title in enumerate(titles, 1):
        name = _as_name(title) or f"{noun} {number}"
        seen[folded(name)] += 1
        while seen[folded(name)] > 1:
            name = f"{name} ({seen[folded(name)]})"
            seen[folded(name)] += 1
        names.append(name)
    return names


def find_name(names: Sequence[str], wanted: str) -> str | None:
    """By its title in any case, or else by its number from 1."""
    found = [name for name in names if folded(name) in (folded(wanted), folded(_as_name(wanted)))]
    found += [name for number, name in enumerate(names, 1) if str(number) == wanted]
    found += [name for name in names if folded(re.sub(r"^\d+\)? ", "", name)) == folded(_as_name(wanted))]
    return found[0] if found else None


def _as_name(title: str) -> str:
    name = " ".join(_NOT_IN_NAMES.sub(" ", title).split())
    return name.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore").strip()
