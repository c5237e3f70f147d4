"""Markings as data: the ten of Shirahase (2026), and those that a user adds."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from leggio.base.errors import BadFileError, LeggioError
from leggio.base.files import parse_toml, read_text

VERSION = 1
STRONGEST = 3.0
_LIMITS = {"base": (-127, 127), "peak": (-127, 127), "onset_ms": (-500, 500), "strength": (0, STRONGEST)}


@dataclass(frozen=True, slots=True)
class Marking:
    name: str
    base: float  # these two are added to the breath, in MIDI's steps
    peak: float
    onset_ms: float  # for each quarter

    def scaled(self, strength: float) -> "Marking":
        return Marking(self.name, self.base * strength, self.peak * strength, self.onset_ms * strength)


PLAIN = Marking("plain", 0, 0, 0)
PUBLISHED: tuple[Marking, ...] = (
    Marking("cantabile", 15, 35, 20),
    Marking("dolce", -25, 10, 15),
    Marking("maestoso", 20, 50, 40),
    Marking("appassionato", 25, 60, -30),
    Marking("con brio", 15, 40, -40),
    Marking("leggiero", -20, 5, -30),
    Marking("tranquillo", -35, 5, 30),
    Marking("risoluto", 20, 45, 0),
    Marking("sostenuto", 10, 20, 50),
    Marking("marcato", 15, 65, 0),
)


def find_marking(markings: Iterable[Marking], name: str) -> Marking:
    known = {_key(marking.name): marking for marking in (*markings, PLAIN)}
    if _key(name) in known:
        return known[_key(name)]
    meant = "".join(f" Did you mean {known[key].name}?" for key in get_close_matches(_key(name), known, n=1))
    names = ", ".join(marking.name for marking in known.values())
    raise LeggioError(f"There is no marking '{name}'.{meant} Choose from: {names}; or add it to markings.toml.")


def read_markings(path: Path) -> tuple[Marking, ...]:
    """The published markings as this file changes them, and then its own."""
    try:
        table = parse_toml(read_text(path)[0])
    except ValueError as error:
        raise BadFileError(path, f"it cannot be read as TOML ({error})", "Mend that line") from error
    if (version := table.pop("version", VERSION)) not in (VERSION, str(VERSION)):
        raise BadFileError(path, f"it has version {version!r}", f"This Leggio reads version {VERSION}")
    markings = {_key(marking.name): marking for marking in PUBLISHED}
    for name, values in table.items():
        markings[_key(name)] = _read_marking(path, " ".join(name.split()), values, markings.get(_key(name)))
    return tuple(markings.values())


def _read_marking(path: Path, name: str, values: Any, known: Marking | None) -> Marking:  # noqa: ANN401 - TOML
    if not isinstance(values, dict):
        raise BadFileError(path, f"{name} belongs to no marking", "Put it under a heading like [morendo]")
    if not _key(name) or _key(name) == PLAIN.name or re.search("[:=@/]", name):
        raise BadFileError(path, f"a marking cannot be named '{name}'", "Name it with other words, and no :=@/")
    for field, value in values.items():
        if field not in _LIMITS:
            raise BadFileError(path, f"{name} has an unknown '{field}'", f"Use {', '.join(_LIMITS)}")
        least, most = _LIMITS[field]
        if type(value) not in (int, float) or not least <= value <= most:
            raise BadFileError(path, f"{field} of {name} is {value!r}", f"Give a number from {least} to {most:g}")
    strength = values.pop("strength", 1)
    if not known and not values:
        raise BadFileError(path, f"the new marking {name} does nothing", "Give it a base, a peak or an onset_ms")
    return replace(known or replace(PLAIN, name=name), **values).scaled(strength)


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name).casefold())
