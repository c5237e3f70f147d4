"""Reads single keys from a terminal, with whichever of termios and msvcrt this Python has."""

import os
import re
import select
import time
from contextlib import suppress
from importlib import import_module
from typing import Protocol

_NAMES = {"\x1b": "escape", "\n": "return", "\r": "return", " ": "space", "\x7f": "backspace", "\b": "backspace"}
_ESCAPED_NAMES = {
    **{
        f"\x1b{kind}{code}": name
        for kind in "[O"
        for code, name in zip("ABCD", ("up", "down", "right", "left"), strict=True)
    },
    "\x1b[5~": "pageup",
    "\x1b[6~": "pagedown",
}
_KEY = re.compile(r"\x1b[\[O][\d;]*[A-Za-z~]|.", re.DOTALL)
_CONSOLE_PREFIXES = "\x00\xe0"
_CONSOLE_NAMES = {"H": "up", "P": "down", "K": "left", "M": "right", "I": "pageup", "Q": "pagedown"}
_CONSOLE_POLL_S = 0.01


class Terminal(Protocol):
    def take_over(self) -> None: ...

    def give_back(self) -> None: ...

    def next_keys(self, limit_s: float) -> list[str]:
        """Their names. Raises `EOFError` when the terminal has gone."""


def find_terminal(descriptor: int) -> Terminal | None:
    """None too for a job in the background, which the shell would stop for reading."""
    if not os.isatty(descriptor):
        return None
    with suppress(ImportError, OSError):
        if hasattr(os, "tcgetpgrp"):
            return UnixTerminal(descriptor) if os.tcgetpgrp(descriptor) == os.getpgrp() else None
        return WindowsConsole()
    return None


class UnixTerminal:
    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._termios = descriptor, import_module("termios")
        self._saved_mode = self._termios.tcgetattr(descriptor)

    def take_over(self) -> None:
        import_module("tty").setcbreak(self._descriptor)

    def give_back(self) -> None:
        with suppress(self._termios.error):
            self._termios.tcsetattr(self._descriptor, self._termios.TCSAFLUSH, self._saved_mode)

    def next_keys(self, limit_s: float) -> list[str]:
        if not select.select([self._descriptor], [], [], limit_s)[0]:
            return []
        try:
            typed = os.read(self._descriptor, 256)
        except OSError:
            typed = b""
        if not typed:
            raise EOFError
        return [_ESCAPED_NAMES.get(key) or _name_of(key) for key in _KEY.findall(typed.decode(errors="ignore"))]


class WindowsConsole:
    def __init__(self) -> None:
        self._msvcrt = import_module("msvcrt")

    def take_over(self) -> None:
        """msvcrt reads without echo as it is."""

    def give_back(self) -> None:
        pass

    def next_keys(self, limit_s: float) -> list[str]:
        deadline_s, names = time.monotonic() + limit_s, []
        while not self._msvcrt.kbhit() and time.monotonic() < deadline_s:
            time.sleep(_CONSOLE_POLL_S)
        while self._msvcrt.kbhit():
            if (key := self._msvcrt.getwch()) in _CONSOLE_PREFIXES:
                code = self._msvcrt.getwch()
                names.append(_CONSOLE_NAMES.get(code, f"code{ord(code)}"))
            else:
                names.append(_name_of(key))
        return names


def _name_of(key: str) -> str:
    return _NAMES.get(key, key.lower())
