"""Opens a chart: one song, a whole songbook, or one song of it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.base.files import read_text
from leggio.base.song_paths import split_song_path
from leggio.formats.chart.chordpro import LONGEST_LINE, read_song
from leggio.formats.chart.draft import MOST_LINES
from leggio.formats.chart.songbook import BookSong, find_song, split_songs, unsplit_warnings
from leggio.formats.chart.to_score import finish_chart
from leggio.score.model import Score


def read_chart(path: Path) -> Score:
    file, wanted = split_song_path(path) or (path, "")
    text, warnings = read_text(file, keeps_form_feeds=True)
    if re.match(r"\s*<(?:\?xml|!doctype|html|score-)", text, re.IGNORECASE):
        raise BadFileError(
            path,
            "it is XML or a web page, not a chord chart",
            "Save a chart as plain text, and name MusicXML .musicxml",
        )
    check_line_lengths(file, text)
    title = path.suffix.partition("#")[2] or path.stem  # a take keeps its song under the name that it has in the book
    if wanted:
        title, song = find_song(file, text, wanted)
        score = _read_songs(path, [song], title)
    else:
        score = _read_songs(path, split_songs(text), title)
        warnings += unsplit_warnings(text)
    return replace(score, warnings=(*warnings, *score.warnings))


def check_line_lengths(path: Path, text: str) -> None:
    for number, line in enumerate(text.split("\n"), 1):
        if len(line.rstrip()) > LONGEST_LINE:
            raise BadFileError(path, f"line {number} is over {LONGEST_LINE} characters long", "Break it into lines")


def _read_songs(path: Path, songs: Sequence[BookSong], default_title: str) -> Score:
    remedy = f"Name one of its songs, as in {path.name}#1" if len(songs) > 1 else "Keep one song to a file"
    if sum(bool(line.strip()) for song in songs for line in song.text.split("\n")) > MOST_LINES:
        raise BadFileError(path, f"it has over {MOST_LINES} lines", remedy)
    drafts, line_count = [], 0
    for song in songs:
        drafts.append(read_song(path, song.text, song.first_line))
        line_count += len(drafts[-1].lines)
        if line_count > MOST_LINES:
            raise BadFileError(path, f"it has over {MOST_LINES} lines with its choruses written out", remedy)
    return finish_chart(drafts, default_title)
