"""Finished takes. Each is a folder, `<score>.leggio/takes/<number>`, whose files never change.

`take.json` describes it and is written last, so a folder without one is no take. An empty file marks a star.
"""

import json
import os
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from leggio.base.atomic import sync_folder, unwritable, write_atomically
from leggio.base.errors import BadFileError
from leggio.base.file_names import name_found, portable_name
from leggio.library.places import LAYERS_SUFFIX

VERSION = 2
UNTRANSPOSED_VERSION = 1  # a take without a key keeps it, so that a laptop with an earlier Leggio opens that
TAKES_FOLDER = "takes"
FACTS_NAME, AUDIO_NAME, KEYS_NAME, PATH_NAME, STAR_NAME = "take.json", "audio.flac", "keys.mid", "path.csv", "starred"


class Dropout(NamedTuple):
    time_s: float
    cause: str


@dataclass(frozen=True, slots=True)
class TakeFacts:
    number: int  # counted through the whole library, because a Pi has no clock
    title: str = ""  # these three are empty if no piece was open
    part: str = ""
    score: str = ""  # the copy of it, from the piece's folder
    length_s: float = 0.0
    a4_hz: float = 440.0
    audio_peak: float = 0.0
    is_recovered: bool = False  # after a power cut or a crash
    dropouts: tuple[Dropout, ...] = ()
    files: dict[str, dict[str, Any]] = field(default_factory=dict)  # by name: `bytes` and `sha256`
    key: str = ""  # how the score was transposed, for `parse_key_choice`

    def to_bytes(self) -> bytes:
        text = json.dumps(with_version(asdict(self)), ensure_ascii=False, indent=1)
        return f"{text}\n".encode(errors="backslashreplace")


@dataclass(frozen=True, slots=True)
class Take:
    folder: Path
    facts: TakeFacts

    @property
    def audio(self) -> Path | None:
        return self.folder / AUDIO_NAME if AUDIO_NAME in self.facts.files else None

    @property
    def keys(self) -> Path | None:
        """The MIDI file. It and the audio start at the same moment."""
        return self.folder / KEYS_NAME if KEYS_NAME in self.facts.files else None

    @property
    def layers(self) -> Path:
        """The folder of its piece."""
        return self.folder.absolute().parent.parent

    @property
    def score(self) -> Path | None:
        """The score as it was when this was played, for `load_score`."""
        path = self.layers
        for name in PurePosixPath(self.facts.score).parts:
            if (portable := portable_name(name)) != name:  # it may have been pulled onto a disk that refuses it
                name = name_found(path, name) or portable
            path /= name
        return path if self.facts.score else None

    @property
    def is_starred(self) -> bool:
        return (self.folder / STAR_NAME).exists()

    def set_star(self, is_starred: bool) -> None:
        if is_starred:
            write_atomically(self.folder / STAR_NAME, b"")
            return
        try:
            (self.folder / STAR_NAME).unlink(missing_ok=True)
        except OSError as error:
            raise unwritable(self.folder, error) from error
        sync_folder(self.folder)


def with_version(content: dict[str, Any]) -> dict[str, Any]:
    """What describes a take, as it is stored."""
    if content["key"]:
        return {"version": VERSION, **content}
    return {"version": UNTRANSPOSED_VERSION} | {name: value for name, value in content.items() if name != "key"}


def is_take(folder: Path) -> bool:
    return os.path.isfile(folder / FACTS_NAME)  # noqa: PTH113 - Path's raises without permission


def read_take(folder: Path) -> Take:
    """Raises `BadFileError` if it is no take, or a damaged or a newer one."""
    path = folder / FACTS_NAME
    try:
        content = json.loads(path.read_bytes())
        if (version := content["version"]) not in (UNTRANSPOSED_VERSION, VERSION):
            raise BadFileError(path, f"it has version {version!r}, and this Leggio reads {VERSION}", "Update Leggio")
        return Take(folder, _facts(content))
    except OSError as error:
        raise BadFileError(path, f"it cannot be read ({error.strerror})", "Name the folder of a take") from error
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        raise BadFileError(path, f"it is damaged ({error!r})", "Use the recording beside it directly") from error


def find_takes(folder: Path, on_fault: Callable[[BadFileError], object] | None = None) -> Iterator[Take]:
    """Every take in a library, in a folder of rooms or of one piece, in order. No link is followed."""
    if is_take(folder):
        try:
            yield read_take(folder)
        except BadFileError as error:
            if on_fault:
                on_fault(error)
        return
    try:
        with os.scandir(folder) as entries:
            names = [entry.name for entry in entries if entry.is_dir(follow_symlinks=False)]
    except OSError:
        return
    for name in sorted(names):
        if not name.startswith(".") and (name == TAKES_FOLDER or not folder.name.endswith(LAYERS_SUFFIX)):
            yield from find_takes(folder / name, on_fault)


def _facts(content: dict[str, Any]) -> TakeFacts:
    score = PurePosixPath(content["score"])
    if score.is_absolute() or ".." in score.parts:
        raise ValueError("its score must be in the folder of its piece")
    return TakeFacts(
        int(content["number"]),
        title=str(content["title"]),
        part=str(content["part"]),
        score=str(content["score"]),
        length_s=_number(content["length_s"]),
        a4_hz=_number(content["a4_hz"]),
        audio_peak=_number(content["audio_peak"]),
        is_recovered=bool(content["is_recovered"]),
        dropouts=tuple(Dropout(_number(time_s), str(cause)) for time_s, cause in content["dropouts"]),
        files=dict(content["files"]),
        key=str(content["key"]) if content["version"] == VERSION else "",
    )


def _number(value: float) -> float:
    if not 0 <= float(value) < 1e9:
        raise ValueError(f"{value} is out of range")
    return float(value)
