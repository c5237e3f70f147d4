"""The files of a pushed folder that are not sent, each with the reason."""

import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.base.file_kinds import PICTURE, Family, kind_of
from leggio.formats.load import is_score_file
from leggio.library.places import LAYERS_SUFFIX

_LITTER = ("thumbs.db", "desktop.ini", "__macosx", "icon\r")  # which a system leaves in any folder


def left_out(folder: Path, taken: Collection[Path]) -> Iterator[tuple[Path, str]]:
    """`taken` are the files that are sent or have an error of their own. A piece's takes are never pushed."""
    unreadable: list[OSError] = []
    for home, folders, files in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if not (_is_unseen(name) or name.endswith(LAYERS_SUFFIX)))
        for path in (Path(home, name) for name in sorted(files)):
            is_hidden_score = not path.name.startswith("._") and is_score_file(path)
            if path not in taken and (is_hidden_score or not _is_unseen(path.name)):
                yield path, _reason(path)
    for error in unreadable:
        yield Path(error.filename), f"the folder cannot be read ({error.strerror})"


def _is_unseen(name: str) -> bool:
    return name.startswith(".") or name.lower() in _LITTER


def _reason(path: Path) -> str:
    if is_score_file(path):
        return "it is hidden" if path.name.startswith(".") else "it is not one of a piece's pages, or lies too deep"
    with suppress(LeggioError):
        kind = kind_of(path)
        if kind is PICTURE:
            return "it is a picture among scores. The pictures of a piece need a folder of their own"
        if kind and kind.family in (Family.SCORE, Family.MIDI):
            return f"it is {kind.name}, but its name does not end like one"
        if kind:
            return f"it is {kind.name}" + (f". {kind.way_to_score}" if kind.family is Family.OTHER else ", not a score")
    return "its name does not end like a score's"
