"""The settings file. A fault in it is reported, and costs only the setting that it is in."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from leggio.base.errors import BadFileError
from leggio.base.files import parse_toml, read_text
from leggio.expression.shaping import Loudness
from leggio.library.places import default_library, default_settings_path, named_in
from leggio.score.shapes import Fretted
from leggio_device.config.bindings import DEFAULT_BINDINGS, Action
from leggio_display.layout.geometry import ROTATIONS

VERSION = 1
A4_RANGE_HZ = range(415, 446)


@dataclass(frozen=True, slots=True)
class Settings:
    library: Path = field(default_factory=default_library)
    screen_theme: str = "light"
    screen_size: tuple[int, int] | None = None
    screen_fullscreen: bool = False
    screen_rotation: int = 0
    screen_touch_rotation: int | None = None
    screen_text_scale: float = 1.0
    screen_turns: str = "half"
    audio_enabled: bool = True
    audio_device: str = ""
    audio_channel: int | None = None  # counted from 1; None listens to all
    audio_output: str = ""
    audio_a4_hz: float = 440.0
    midi_enabled: bool = True
    midi_port: str = ""
    midi_api: str = "auto"
    player_port: str = ""
    player_soundfont: Path | None = None
    player_loudness: Loudness = Loudness.AUTO
    player_cues: bool | None = None  # by default, only without a screen
    player_latency_ms: float = 0.0
    takes_enabled: bool = True
    takes_silence_s: float = 8.0
    screen_diagrams: Fretted | None = None
    bindings: dict[str, Action] = field(default_factory=lambda: dict(DEFAULT_BINDINGS))


def parse_size(text: object) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{3,4})\s*[x×]\s*(\d{3,4})\s*", str(text), re.IGNORECASE)
    if not match or min(int(match[1]), int(match[2])) < 240:
        raise ValueError('a size like "800x480", from 240 pixels a side')
    return int(match[1]), int(match[2])


def load_settings(path: Path | None = None) -> tuple[Settings, list[str]]:
    """Return the settings and every fault found. Only a file that is named and missing is an error."""
    if path and not path.exists():
        raise BadFileError(path, "there is no such settings file", "Check the name and the folder")
    path = path or default_settings_path()
    try:
        if not path.exists() or not path.stat().st_size:
            return Settings(), []
        text, faults = read_text(path)
        table = parse_toml(text)
    except BadFileError as error:
        return Settings(), [f"{error} The default settings apply."]
    except (ValueError, OSError) as error:
        return Settings(), [f"{path}: it cannot be read as TOML ({error}). The default settings apply."]

    if str(version := table.pop("version", VERSION)) != str(VERSION):
        faults.append(f"it has version {version!r}, and this Leggio knows version {VERSION}")
    values = _read_values(table, faults)
    for name in ("library", "player_soundfont"):
        if named := values.pop(name, None):
            values[name] = named_in(path, named)
    bindings = _bind({action: values.pop(f"pedals_{action}", None) for action in Action}, faults)
    return Settings(**values, bindings=bindings), [f"{path}: {fault}." for fault in faults]


def _read_values(table: dict[str, Any], faults: list[str]) -> dict[str, Any]:
    flat: dict[str, object] = {}
    for name, value in table.items():
        flat |= {f"{name}.{key}": item for key, item in value.items()} if isinstance(value, dict) else {name: value}
    values = {}
    for name, value in flat.items():
        if name not in _READERS:
            meant = get_close_matches(name.lower(), _READERS, n=1)
            faults.append(f"{name} is not a setting" + (f"; perhaps you meant {meant[0]}" if meant else ""))
            continue
        try:
            values[name.replace(".", "_")] = _READERS[name](value)
        except ValueError as wanted:
            faults.append(f"{name} must be {wanted}, not {value!r}, so its default applies")
    return values


def _bind(chosen: dict[Action, list[str] | None], faults: list[str]) -> dict[str, Action]:
    """A list replaces its action's defaults, and takes its switches from the other actions' defaults."""
    bindings: dict[str, Action] = {}
    for action, names in chosen.items():
        for name in names or ():
            if bindings.setdefault(name, action) is not action:
                faults.append(f"{name} is bound to both {bindings[name]} and {action}, so the first applies")
    return {name: action for name, action in DEFAULT_BINDINGS.items() if chosen[action] is None} | bindings


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("text in quotes")
    return value.replace("\xa0", " ").strip()


def _one_of(choices: Collection[object]) -> Callable[[object], object]:
    def read(value: object) -> object:
        for choice in choices:
            if str(choice).lower() == str(value).strip().lower():
                return choice
        raise ValueError("one of " + ", ".join(str(choice).lower() for choice in choices))

    return read


def _between(least: float, most: float) -> Callable[[object], float]:
    def read(value: object) -> float:
        if not isinstance(value, int | float) or not least <= value <= most:
            raise ValueError(f"a number from {least} to {most}")
        return float(value)

    return read


def _channel(value: object) -> int | None:
    text = str(value).strip().lower()
    if text != "auto" and not (text.isdecimal() and 1 <= int(text) <= 64):
        raise ValueError('"auto" or a number from 1 to 64')
    return None if text == "auto" else int(text)


def _cues(value: object) -> object:
    chosen = _one_of(("auto", True, False))(value)
    return None if chosen == "auto" else chosen


def _switches(value: object) -> list[str]:
    names = [str(name).lower().replace(" ", "") for name in (value if isinstance(value, list) else [value])]
    pattern = r"key:\S+|gpio:(1?\d|2[0-7])|(cc|note|program):([1-9]?\d|1[01]\d|12[0-7])"
    if not all(re.fullmatch(pattern, name) for name in names):
        raise ValueError('a list like ["gpio:17", "key:pagedown", "cc:80", "note:21", "program:3"]')
    return names


def _diagrams(value: object) -> object:
    return None if str(value).lower() in ("none", "off", "false", "") else _one_of(("none", *Fretted))(value)


_FLAG = _one_of((True, False))
_READERS: dict[str, Callable[[object], object]] = {
    "library": _text,
    "screen.theme": _one_of(("light", "dark")),
    "screen.size": parse_size,
    "screen.fullscreen": _FLAG,
    "screen.rotation": _one_of(ROTATIONS),
    "screen.touch_rotation": _one_of(ROTATIONS),
    "screen.text_scale": _between(0.5, 2.5),
    "screen.turns": _one_of(("half", "whole")),
    "screen.diagrams": _diagrams,
    "audio.enabled": _FLAG,
    "audio.device": _text,
    "audio.channel": _channel,
    "audio.output": _text,
    "audio.a4_hz": _between(A4_RANGE_HZ[0], A4_RANGE_HZ[-1]),
    "midi.enabled": _FLAG,
    "midi.port": _text,
    "midi.api": _one_of(("auto", "alsa", "jack")),
    "player.port": _text,
    "player.soundfont": _text,
    "player.loudness": _one_of(tuple(Loudness)),
    "player.cues": _cues,
    "player.latency_ms": _between(0, 300),
    "takes.enabled": _FLAG,
    "takes.silence_s": _between(1, 120),
    **{f"pedals.{action}": _switches for action in Action},
}
