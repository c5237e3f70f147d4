"""A file of many songs. Each is a piece of its own."""

import re
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError
from leggio.base.files import read_text
from leggio.base.song_paths import distinct_names, find_name
from leggio.formats.chart.song_starts import doubtful_start, opening_title, plain_starts

_NEW_SONG = re.compile(r"\s*(?:\{[^{}]*\}\s*)*\{\s*(?:ns|new_song)\b[^{}]*\}\s*(?:\{.*\}\s*)?", re.IGNORECASE)
_TITLE = re.compile(
    r"\s*(?:\{[^{}]*\}\s*)*\{\s*(?:t|title|meta:?\s*title)(?:\s*:|\s)(?P<braced>[^{}]*)\}.*|title\s*:(?P<plain>.+)",
    re.IGNORECASE,
)


class BookSong(NamedTuple):
    title: str  # empty if it has none
    text: str
    first_line: int  # in the file, from 1

    @property
    def is_empty(self) -> bool:
        return not any(map(_is_content, self.text.split("\n")))


@lru_cache(maxsize=1)  # a book's songs are often opened one after another
def split_songs(text: str) -> tuple[BookSong, ...]:
    """A song ends at `{new_song}`, at another title, or where plain text shows the next one's title."""
    lines = text.split("\n")
    starts, title, has_content = [0], "", False
    for index, line in enumerate(lines):
        stated = _stated_title(line)
        if index and (_NEW_SONG.fullmatch(line) or (has_content and title and stated not in ("", title))):
            starts.append(index)
            title, has_content = "", False
        title, has_content = title or stated, has_content or _is_content(line)
    if len(starts) == 1:
        starts = plain_starts(lines)
    parts = [(lines[start:end], start) for start, end in pairwise([*starts, len(lines)])]
    return tuple(BookSong(_title_of(part), "\n".join(part).replace("\f", ""), start + 1) for part, start in parts)


def unsplit_warnings(text: str) -> list[str]:
    """For a plain text in which a song may have been taken for a part of the one before."""
    lines, songs = text.split("\n"), split_songs(text)
    if any(line.lstrip().startswith("{") for line in lines):
        return []
    for start, end in pairwise([*(song.first_line - 1 for song in songs), len(lines)]):
        if index := doubtful_start(lines[start:end]):
            remedy = "if it does, put a line {new_song} above each song"
            return [f"line {start + index + 1}: '{lines[start + index].strip()}' may begin another song; {remedy}"]
    return []


def named_songs(text: str) -> dict[str, BookSong]:
    """By the names that follow the `#`, which any disk can hold. Empty unless there are several."""
    songs = [song for song in split_songs(text) if not song.is_empty]
    names = distinct_names([song.title for song in songs], "Song")
    return dict(zip(names, songs, strict=True)) if len(songs) > 1 else {}


def songs_in(path: Path) -> tuple[str, ...]:
    """The names of the songs in a chart's file, if it is a songbook."""
    return tuple(named_songs(read_text(path, keeps_form_feeds=True)[0]))


def find_song(book: Path, text: str, wanted: str) -> tuple[str, BookSong]:
    """By its title in any case, or else by its number from 1."""
    songs = named_songs(text)
    if name := find_name(list(songs), wanted):
        return name, songs[name]
    if not songs:
        raise BadFileError(book, f"it is one song, so it has no song '{wanted}'", "Name the file alone")
    raise BadFileError(book, f"it has no song '{wanted}'", "Name one of those that `leggio info` lists for it")


def _stated_title(line: str) -> str:
    match = _TITLE.fullmatch(line)
    return (match["braced"] or match["plain"] or "").strip() if match else ""


def _is_content(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith(("{", "#")) and not _stated_title(line)


def _title_of(lines: list[str]) -> str:
    return next(filter(None, map(_stated_title, lines)), "") or opening_title(lines)
