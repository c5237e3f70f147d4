"""A file of many songs. Each is a piece of its own."""

import re
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError
from leggio.base.files import read_text
from leggio.base.song_paths import distinct_names, find_name
from leggio.formats.chart.headers import is_header
from leggio.formats.chart.line_kinds import is_chord_line, is_words
from leggio.formats.chart.titles import is_title

_NEW_SONG = re.compile(r"\s*(?:\{[^{}]*\}\s*)*\{\s*(?:ns|new_song)\b[^{}]*\}\s*(?:\{.*\}\s*)?", re.IGNORECASE)
_TITLE = re.compile(
    r"\s*(?:\{[^{}]*\}\s*)*\{\s*(?:t|title|meta:?\s*title)(?:\s*:|\s)(?P<braced>[^{}]*)\}.*|title\s*:(?P<plain>.+)",
    re.IGNORECASE,
)
_RULE = re.compile(r"\s*[-=*_~]{5,}\s*")


class BookSong(NamedTuple):
    title: str  # empty if it has none
    text: str
    first_line: int  # in the file, from 1

    @property
    def is_empty(self) -> bool:
        return not any(map(_is_content, self.text.split("\n")))


@lru_cache(maxsize=1)  # a book's songs are often opened one after another
def split_songs(text: str) -> tuple[BookSong, ...]:
    """A song ends at `{new_song}`, at another title, or at a rule that has a title and a song under it."""
    lines = text.split("\n")
    starts, title, has_content = [0], "", False
    for index, line in enumerate(lines):
        stated = _stated_title(line)
        if index and (_NEW_SONG.fullmatch(line) or (has_content and title and stated not in ("", title))):
            starts.append(index)
            title, has_content = "", False
        title, has_content = title or stated, has_content or _is_content(line)
    if len(starts) == 1:
        starts = _starts_at_rules(lines)
    parts = [(lines[start:end], start) for start, end in pairwise([*starts, len(lines)])]
    return tuple(BookSong(_title_of(part), "\n".join(part), start + 1) for part, start in parts)


def named_songs(text: str) -> dict[str, BookSong]:
    """By the names that follow the `#`, which any disk can hold. Empty unless there are several."""
    songs = [song for song in split_songs(text) if not song.is_empty]
    names = distinct_names([song.title for song in songs], "Song")
    return dict(zip(names, songs, strict=True)) if len(songs) > 1 else {}


def songs_in(path: Path) -> tuple[str, ...]:
    """The names of the songs in a chart's file, if it is a songbook."""
    return tuple(named_songs(read_text(path)[0]))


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
    return next(filter(None, map(_stated_title, lines)), "") or _opening_title(lines)


def _opening_title(lines: list[str]) -> str:
    """The first line, if it is a title and no chords come straight under it."""
    first = next((i for i, line in enumerate(lines) if _is_content(line) and not _RULE.fullmatch(line)), len(lines))
    title, *below = [line.strip() for line in lines[first : first + 4]] or [""]
    stands_apart = any(not line or is_header(line) or _RULE.fullmatch(line) for line in below[:2])
    is_plain = "[" not in title and is_words(title) and not any(map(is_chord_line, below[:1]))
    return title if stands_apart and is_plain and is_title(title) else ""


def _starts_at_rules(lines: list[str]) -> list[int]:
    """A rule straight under words only underlines them."""
    rules = [index for index in range(1, len(lines)) if _RULE.fullmatch(lines[index]) and not lines[index - 1].strip()]
    starts = [
        start
        for start, end in (pairwise([0, *rules, len(lines)]) if rules else ())
        if _opening_title(lines[start:end]) and any(map(_is_sung, pairwise(lines[start:end])))
    ]
    return [0, *starts[1:]] if starts[:1] == [0] or len(starts) > 2 else [0]


def _is_sung(pair: tuple[str, str]) -> bool:
    upper, lower = pair
    return (is_chord_line(upper) and is_words(lower)) or bool(re.search(r"\[[A-H][^\s\]]{0,3}\]\w", lower))
