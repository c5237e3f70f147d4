"""Keys from the terminal, which is where a Bluetooth pedal types when there is no screen."""

import os
import re
import select
import termios
import tty
from contextlib import suppress
from typing import Any

from leggio_device.events import Post, Switch
from leggio_device.inputs.threaded import ThreadedInput

_NAMES = {
    **{
        f"\x1b{kind}{code}": name
        for kind in "[O"
        for code, name in zip("ABCD", ("up", "down", "right", "left"), strict=True)
    },
    "\x1b[5~": "pageup",
    "\x1b[6~": "pagedown",
    "\x1b": "escape",
    "\n": "return",
    " ": "space",
    "\x7f": "backspace",
}
_KEY = re.compile(r"\x1b[\[O][\d;]*[A-Za-z~]|.", re.DOTALL)
# A terminal reports no release. A held key is silent for up to this long, and then repeats quickly.
_LONGEST_REPEAT_DELAY_S = 0.7
_REPEAT_PERIOD_S = 0.12


def is_our_terminal(descriptor: int) -> bool:
    """False too for a job in the background, which the shell would stop for reading."""
    try:
        return os.tcgetpgrp(descriptor) == os.getpgrp()
    except OSError:
        return False


class TerminalInput(ThreadedInput):
    def __init__(self, descriptor: int) -> None:
        super().__init__()
        self._descriptor = descriptor
        self._saved_mode: list[Any] = termios.tcgetattr(descriptor)

    def start(self, post: Post) -> None:
        tty.setcbreak(self._descriptor)
        super().start(post)

    def close(self) -> None:
        super().close()
        with suppress(termios.error):
            termios.tcsetattr(self._descriptor, termios.TCSAFLUSH, self._saved_mode)

    def _run(self, post: Post) -> None:
        earlier = ""
        while not self._stopping.is_set():
            if not (keys := self._next_keys(_LONGEST_REPEAT_DELAY_S)):
                earlier = ""
                continue
            # A key that comes again may be a second press or the first repeat. What follows it tells.
            is_repeating = keys[0] == earlier and (len(keys) > 1 or self._next_keys(_REPEAT_PERIOD_S)[:1] == [earlier])
            while is_repeating and self._next_keys(_REPEAT_PERIOD_S) and not self._stopping.is_set():
                pass
            for key in [] if is_repeating else keys:
                for is_down in (True, False):
                    post(Switch(f"key:{_NAMES.get(key, key.lower())}", is_down))
            earlier = "" if is_repeating else keys[-1]

    def _next_keys(self, limit_s: float) -> list[str]:
        if not select.select([self._descriptor], [], [], limit_s)[0]:
            return []
        try:
            typed = os.read(self._descriptor, 256)
        except OSError:
            typed = b""
        if not typed:  # the terminal has gone
            self._stopping.set()
        return _KEY.findall(typed.decode(errors="ignore"))
