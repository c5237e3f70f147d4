"""The scores that the studio may open: those in the library, and the bundled ones."""

import tempfile
import unicodedata
from collections.abc import Callable
from itertools import count
from pathlib import Path, PurePosixPath

from leggio.base.atomic import make_folder, write_atomically
from leggio.base.errors import BadFileError, LeggioError, Term
from leggio.base.file_names import is_one_name, name_for
from leggio.expression.phrasing import Phrasing
from leggio.formats.load import NOTATION_SUFFIXES, load_score
from leggio.library.places import LAYERS_SUFFIX, layers_of
from leggio.library.shelf import bundled_scores, score_paths

_LONGEST_STEM_BYTES = 180


class Collection:
    """A piece's name is `library/` or `bundled/`, and then its path in there."""

    def __init__(self, library: Path) -> None:
        self.library = library
        self._folders = {"library": library, "bundled": bundled_scores()}

    def names(self) -> list[str]:
        return [
            f"{prefix}/{path.relative_to(folder).as_posix()}"
            for prefix, folder in self._folders.items()
            for path in score_paths(folder)
            if path.suffix.lower() in NOTATION_SUFFIXES and is_within(path, folder)
        ]

    def path_of(self, name: str) -> Path:
        prefix, _, relative = name.partition("/")
        steps = relative.split("/")
        is_plain = all(is_one_name(step) and step[0] != "." and not step.endswith(LAYERS_SUFFIX) for step in steps)
        if prefix in self._folders and is_plain:
            path = self._folders[prefix].joinpath(*steps)
            if path.suffix.lower() in NOTATION_SUFFIXES and is_within(path, self._folders[prefix]):
                return path
        raise LeggioError("The library has no such score. Choose one from the list, or drop a file on the page.")

    def layer(self, path: Path, name: str) -> Path:
        layer = layers_of(path, self.library) / name
        if not is_within(layer, self.library):
            raise BadFileError(layer.name, "it is a link that leads out of the library", "Put a copy in its place")
        return layer

    def adopt(self, path: Path) -> str:
        """Name a score that the user opened from the command line."""
        _check(path)
        for prefix, folder in self._folders.items():
            if is_within(path, folder):
                return f"{prefix}/{path.resolve().relative_to(folder.resolve()).as_posix()}"
        return self.add(path.name, path.read_bytes())

    def add(self, file_name: str, content: bytes) -> str:
        """Store a score. It never replaces a different one."""
        name = Path(_tidy(file_name, self.library))
        if name.suffix.lower() not in NOTATION_SUFFIXES:
            remedy = "Choose a MusicXML, MIDI, MuseScore, Guitar Pro or ABC file"
            raise BadFileError(name, "the studio opens only notation", remedy)
        try_upload(name.name, content, _check)
        make_folder(self.library)
        for number in count(1):
            path = self.library / (name.with_stem(f"{name.stem} {number}") if number > 1 else name)
            if not path.exists() and not path.is_symlink():
                write_atomically(path, content)
            if is_within(path, self.library) and path.is_file() and path.read_bytes() == content:
                break
        return f"library/{path.name}"


def try_upload(file_name: str, content: bytes, check: Callable[[Path], object]) -> None:
    """Check it in a temporary folder, so that a bad file never enters the library."""
    with tempfile.TemporaryDirectory(prefix="leggio-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, _tidy(file_name, Path(folder)))
        path.write_bytes(content)
        try:
            check(path)
        except LeggioError as error:
            raise LeggioError(error.worded(lambda term: upload_name(term, Path(folder)))) from error


def upload_name(term: Term, folder: Path) -> str:
    """For messages: a file in a temporary folder goes by its own name, which is all that the user knows of it."""
    return term.name if isinstance(term, Path) and folder in term.parents else str(term)


def _check(path: Path) -> None:
    Phrasing(load_score(path), 0)


def _tidy(file_name: str, folder: Path) -> str:
    last = unicodedata.normalize("NFC", file_name).replace("\\", "/").rpartition("/")[2]
    name = PurePosixPath(
        "".join(letter for letter in last if letter.isprintable() or letter == "\u3000").lstrip(". ") or "score"
    )
    return name_for(folder, name.stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore") + name.suffix[:12])


def is_within(path: Path, folder: Path) -> bool:
    try:
        return path.resolve().is_relative_to(folder.resolve())
    except (OSError, RuntimeError):
        return False
