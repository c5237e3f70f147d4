"""What the stand returns to when it is switched on again: the piece, the place, and what was chosen by foot."""

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from leggio import __version__
from leggio.base.atomic import make_folder, write_atomically
from leggio.base.errors import LeggioError
from leggio.library.places import MEMORY_NAME, OWN_FOLDER, absolute
from leggio.library.shelf import ShelvedPiece, bundled_scores
from leggio.score.key_choice import parse_key_choice
from leggio.score.order import Step
from leggio.score.shapes import Fretted
from leggio_device.config.settings import Settings
from leggio_device.pieces.open_piece import PieceRequest

_log = logging.getLogger(__name__)
VERSION = 1
_BUNDLED = "bundled:"  # their folder moves with each upgrade
_CHOOSABLE: dict[str, Callable[[Any], object]] = {
    "screen_theme": str,
    "screen_text_scale": float,
    "screen_diagrams": lambda name: name and Fretted(name),
    "audio_a4_hz": float,
}
_DEVICES = ("audio_device", "audio_output")  # apart from the settings, in which a named device must be there


class SetPlace(NamedTuple):
    path: Path
    entry: int  # from 0


@dataclass(frozen=True, slots=True)
class Memory:
    settings: Settings
    is_recording_on: bool = True
    request: PieceRequest | None = None
    input_choice: str | None = None
    output_choice: str | None = None
    set_place: SetPlace | None = None
    recent: tuple[ShelvedPiece, ...] = ()  # the latest first


class MemoryFile:
    """A choice by foot holds until that line of the settings is changed."""

    def __init__(self, settings: Settings, *, overrules_input: bool = False) -> None:
        """With `overrules_input`, the input that was chosen by foot is kept, but not used in this run."""
        self._settings, self._library = settings, settings.library.resolve()
        self._path = self._library / OWN_FOLDER / MEMORY_NAME
        self._has_complained = False
        self.memory = self._load()  # as it was at the start
        self._kept_input = self.memory.input_choice if overrules_input else None
        if overrules_input:
            self.memory = replace(self.memory, input_choice=None)

    def _load(self) -> Memory:
        try:
            content = json.loads(self._path.read_bytes())
            if content["version"] != VERSION:
                raise ValueError("a newer Leggio wrote it")
            holding = {
                name: value
                for name, (value, in_settings) in content["chosen"].items()
                if in_settings == getattr(self._settings, name)
            }
            input_choice, output_choice = (str(holding.pop(name)) if name in holding else None for name in _DEVICES)
            chosen: dict[str, Any] = {name: _CHOOSABLE[name](value) for name, value in holding.items()}
            place = content["place"] and self._request(**content["place"])
            set_place = None
            if place and (in_set := content.get("set")):
                set_place = SetPlace(self._path_of(in_set["list"]), max(int(in_set["number"]) - 1, 0))
                place = replace(place, key=parse_key_choice(in_set["key"])) if in_set["key"] else place
            recent = tuple(ShelvedPiece(str(p["title"]), self._path_of(p["score"])) for p in content.get("recent", ()))
            settings, is_on = replace(self._settings, **chosen), bool(content["is_recording_on"])
            return Memory(settings, is_on, place or None, input_choice, output_choice, set_place, recent)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, TypeError, LookupError, AttributeError, OverflowError, LeggioError) as error:
            with suppress(OSError, LeggioError):
                write_atomically(self._path.with_suffix(".unread.json"), self._path.read_bytes())
            _log.warning("%s cannot be read (%s), so the stand begins afresh.", self._path, error)
        return Memory(self._settings)

    def save(self, memory: Memory) -> None:
        pairs = {name: (getattr(memory.settings, name), getattr(self._settings, name)) for name in _CHOOSABLE}
        input_choice = self._kept_input if memory.input_choice is None else memory.input_choice
        for name, choice in zip(_DEVICES, (input_choice, memory.output_choice), strict=True):
            if choice is not None:
                pairs[name] = choice, getattr(self._settings, name)
        content = {
            "version": VERSION,
            "leggio": __version__,  # for the host to show
            "place": memory.request and self._place(memory.request),
            "is_recording_on": memory.is_recording_on,
            "chosen": {name: pair for name, pair in pairs.items() if pair[0] != pair[1]},
            "recent": [{"score": self._name_of(piece.path), "title": piece.title} for piece in memory.recent],
        }
        if (place := memory.set_place) and (request := memory.request):
            key = request.key and str(request.key)
            content["set"] = {"list": self._name_of(place.path), "number": place.entry + 1, "key": key}
        try:
            make_folder(self._path.parent)
            write_atomically(self._path, json.dumps(content, indent=1).encode())
        except LeggioError as error:
            if not self._has_complained:
                _log.warning("The place is not remembered. %s", error)
            self._has_complained = True

    def _name_of(self, path: Path) -> str:
        path, bundled = absolute(path), bundled_scores().resolve()
        if bundled in (path, path.parent):
            return _BUNDLED + path.relative_to(bundled).as_posix()
        return (path.relative_to(self._library) if path.is_relative_to(self._library) else path).as_posix()

    def _path_of(self, name: str) -> Path:
        return (
            bundled_scores().resolve() / name.removeprefix(_BUNDLED)
            if name.startswith(_BUNDLED)
            else self._library / name
        )

    def _place(self, request: PieceRequest) -> dict[str, object]:
        name = self._name_of(request.path)
        return {"score": name, "part": request.part, "page": request.page, "step": request.step, "bar": request.bar}

    def _request(self, score: str, part: str | None, page: int, step: int | None, bar: int | None) -> PieceRequest:
        path = self._path_of(score)
        place = None if step is None else Step(abs(int(step)))
        return PieceRequest(path, part and str(part), step=place, bar=bar and int(bar), page=int(page))
