"""The key that a piece remembers, and the one in which a take was played."""

import json
from contextlib import suppress
from pathlib import Path

from leggio.base.atomic import free_name, make_folder, write_atomically
from leggio.base.errors import BadFileError, LeggioError
from leggio.formats.transposing import transposed, why_not_transposable
from leggio.library.places import layers_in_library, layers_of
from leggio.library.takes import FACTS_NAME, Take, is_take, read_take
from leggio.score.key_choice import AS_WRITTEN, KeyChoice, parse_key_choice
from leggio.score.model import Score
from leggio.score.parts import part_choices

VERSION = 1
KEY_NAME = "key.json"


def remembered_key(piece: Path, library: Path) -> KeyChoice:
    """Raises `BadFileError` for a damaged or a newer file."""
    for layers in (layers_in_library(piece, library), layers_of(piece, library)):
        if choice := _read(layers / KEY_NAME):
            return choice
    return AS_WRITTEN


def remember_key(piece: Path, library: Path, choice: KeyChoice) -> None:
    """In the library, since the piece's own folder may be read-only. A file that cannot be read is kept beside it."""
    path = layers_in_library(piece, library) / KEY_NAME
    make_folder(path.parent)
    try:
        _read(path)
    except BadFileError:
        write_atomically(free_name(path, "other"), _bytes(path) or b"")
    write_atomically(path, json.dumps({"version": VERSION, "key": str(choice)}, indent=1).encode() + b"\n")


def key_of_take(take: Take) -> KeyChoice:
    try:
        return parse_key_choice(take.facts.key)
    except LeggioError as error:
        cause = f"it is damaged ({error.cause})"
        raise BadFileError(take.folder / FACTS_NAME, cause, "Use the recording beside it directly") from error


def as_played(score: Score, take: Take | Path) -> Score:
    """`score` is as its file has it. A path that is no take of the stand leaves it so."""
    if isinstance(take, Path):
        return as_played(score, read_take(take)) if is_take(take) else score
    part = next((choice for choice in part_choices(score) if choice.name == take.facts.part), None)
    return score if why_not_transposable(score) else transposed(score, key_of_take(take), part)


def _read(path: Path) -> KeyChoice | None:
    if (data := _bytes(path)) is None:
        return None
    with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
        content = json.loads(data)
        if (version := content["version"]) != VERSION:
            raise BadFileError(path, f"it has version {version!r}, and this Leggio reads {VERSION}", "Update Leggio")
        with suppress(LeggioError):
            return parse_key_choice(content["key"])
    raise BadFileError(path, "it is damaged", "Choose the key again")


def _bytes(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise BadFileError(path, f"it cannot be read ({error.strerror})", "Check its permissions") from error
