"""Chooses the reader for a score."""

import os
import unicodedata
from dataclasses import replace
from pathlib import Path

from leggio.formats.chordpro import read_chart
from leggio.formats.files import open_file
from leggio.formats.page_folder import read_page_folder
from leggio.score.model import Score

CHART_SUFFIXES = (".cho", ".crd", ".chopro", ".chordpro", ".chord", ".pro", ".onsong", ".txt")


def load_score(path: str | os.PathLike[str]) -> Score:
    """Read a chord chart, or a folder of page images (named by the folder or by its JSON file).

    Raises `LeggioError` if it cannot be read. Lesser faults are listed in `Score.warnings`.
    """
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where permission is denied
        score = read_page_folder(path)
    elif path.suffix.lower() == ".json":
        open_file(path).close()
        score = read_page_folder(path.parent, path)
    else:
        score = read_chart(path)
    return replace(score, title=unicodedata.normalize("NFC", score.title))
