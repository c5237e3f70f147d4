"""Where the settings, the library and a piece's layers are."""

import filecmp
import hashlib
import os
from contextlib import suppress
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.base.file_names import name_for
from leggio.base.files import parse_toml, read_text

LAYERS_SUFFIX = ".leggio"
MARKINGS_NAME = "markings.toml"
OWN_FOLDER = ".leggio"  # what the library keeps that belongs to no piece
SPOOLS_NAME = "recording"
PUSHED_NAME, MEMORY_NAME = "pushed.json", "stand.json"  # in that folder


def default_settings_path() -> Path:
    from platformdirs import user_config_path  # noqa: PLC0415 - sync runs this module on a bare Python

    return user_config_path("leggio") / "settings.toml"


def default_library() -> Path:
    from platformdirs import user_data_path  # noqa: PLC0415

    return user_data_path("leggio") / "library"


def named_in(settings_path: Path, text: str) -> Path:
    return settings_path.parent / os.path.expanduser(text)  # noqa: PTH111 - Path's raises for an unknown user


def users_library() -> Path:
    """The one that `leggio run` opens on this machine."""
    path = default_settings_path()
    with suppress(LeggioError, ValueError):
        if isinstance(named := parse_toml(read_text(path)[0]).get("library"), str) and named.strip():
            return named_in(path, named.strip())
    return default_library()


def layers_beside(score: Path) -> Path:
    return score.with_name(score.name + LAYERS_SUFFIX)


def layers_of(score: Path, library: Path) -> Path:
    """The folder for a piece's interpretation, which need not exist yet.

    It is beside the score. A score outside the library that has none is treated as if it were in the library,
    so that nothing is written among the user's files or the bundled ones.
    """
    beside = layers_beside(absolute(score))
    return beside if beside.is_dir() else layers_in_library(score, library)


def absolute(score: Path) -> Path:
    """A link keeps its own name."""
    return score.parent.resolve() / score.name if score.name not in ("", "..") else score.resolve()


def layers_in_library(score: Path, library: Path) -> Path:
    """Where a piece's takes go, wherever its score is."""
    score, library = absolute(score), library.resolve()
    if score.parent.is_relative_to(library):
        return layers_beside(score)
    namesake = library / name_for(library, score.name, LAYERS_SUFFIX)
    with suppress(OSError):
        if namesake.exists() and not filecmp.cmp(score, namesake, shallow=False):
            mark = hashlib.sha256(bytes(score)).hexdigest()[:6]
            return layers_beside(namesake.with_stem(f"{namesake.stem} {mark}"))
    return layers_beside(namesake)
