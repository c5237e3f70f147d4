"""Finds the pieces in a folder."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.base.files import read_text, visible_entries
from leggio.formats.load import CHART_SUFFIXES, IMAGE_SUFFIXES, SCORE_SUFFIXES, load_score
from leggio.library.editions import Stamp, stamp_of
from leggio.library.places import LAYERS_SUFFIX

_DEEPEST_FOLDER = 4
_OPENING_TITLE = re.compile(r"\s*\{t(?:itle)?: *(\w[\w ,.'!?()-]*?) *\}\n", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class ShelvedPiece:
    title: str
    path: Path


def bundled_scores() -> Path:
    return Path(str(files("leggio_scores")))


def find_pieces(folder: Path) -> list[ShelvedPiece]:
    """Scores and folders of page images, in order. Only charts are quick enough to open for their titles."""
    pieces = [ShelvedPiece(_title(path), path) for path in score_paths(folder)]
    return sorted(pieces, key=lambda piece: unicodedata.normalize("NFKD", piece.title).casefold())


def score_paths(folder: Path, depth: int = _DEEPEST_FOLDER) -> Iterator[Path]:
    with suppress(LeggioError, OSError):
        entries = visible_entries(folder)
        if depth < _DEEPEST_FOLDER and holds_pages(entries):
            yield folder
        yield from (path for path in entries if path.suffix.lower() in SCORE_SUFFIXES)
        for path in entries:
            if depth and path.suffix != LAYERS_SUFFIX and path.is_dir():
                yield from score_paths(path, depth - 1)


def holds_pages(entries: list[Path]) -> bool:
    """Whether a folder with these in it is one piece. Among scores, a picture is only a cover."""
    suffixes = {path.suffix.lower() for path in entries}
    return not suffixes.isdisjoint(IMAGE_SUFFIXES) and (".json" in suffixes or suffixes.isdisjoint(SCORE_SUFFIXES))


def _title(path: Path) -> str:
    with suppress(LeggioError):
        if path.suffix.lower() in CHART_SUFFIXES:
            return _chart_title(path, stamp_of(path))
    return unicodedata.normalize("NFC", path.stem if path.suffix.lower() in SCORE_SUFFIXES else path.name)


@lru_cache(maxsize=10_000)
def _chart_title(path: Path, _stamp: Stamp) -> str:
    """Most charts state it plainly in their first line, and need no more reading."""
    stated = _OPENING_TITLE.match(read_text(path)[0])
    return stated[1] if stated else load_score(path).title
