"""Keys from Linux's input devices, for a service that has no window and no terminal. They may come and go."""

import os
import select
import struct
from contextlib import suppress
from pathlib import Path

from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import Post, Switch
from leggio_device.system.console import Console

INPUT_DEVICES = Path("/dev/input")
EVENT = struct.Struct("llHHi")  # a time, a type, a code and a value
_KEY, _MOVEMENT, _WHEEL = 1, 2, 8
_REPEAT = 2
_BUTTONS = range(0x100, 0x160)  # of mice and touch screens, which are the screen's business
_SCAN_S = 0.5
# By their codes in linux/input-event-codes.h, with the names that SDL gives them.
_NAMES = {
    **dict(enumerate(["escape", *"1234567890-=", "backspace", "tab", *"qwertyuiop[]", "return"], 1)),
    **dict(enumerate("asdfghjkl;'`", 30)),
    **dict(enumerate("\\zxcvbnm,./", 43)),
    **dict(enumerate([f"f{number}" for number in range(1, 11)], 59)),
    **dict(enumerate(["home", "up", "pageup", "left", "right", "end", "down", "pagedown", "insert", "delete"], 102)),
    57: "space",
    96: "keypadenter",
    114: "volumedown",
    115: "volumeup",
    163: "audionext",
    164: "audioplay",
    165: "audioprev",
}


class KeyboardsInput(ThreadedInput):
    def __init__(self, console: Console, folder: Path = INPUT_DEVICES) -> None:
        """What is typed at another console, such as a password, is not for the stand."""
        super().__init__()
        self._console, self._folder = console, folder
        self._open: dict[int, tuple[Path, set[str]]] = {}  # by descriptor, with the keys that are down

    def _run(self, post: Post) -> None:
        while not self._stopping.is_set():
            for path in set(self._folder.glob("event*")) - {path for path, _ in self._open.values()}:
                with suppress(OSError):  # udev may not have set its group yet
                    self._open[os.open(path, os.O_RDONLY | os.O_NONBLOCK)] = path, set()
            for descriptor in select.select(list(self._open), [], [], _SCAN_S)[0]:
                self._read(descriptor, post)
        for descriptor in list(self._open):
            self._drop(descriptor, post)

    def _read(self, descriptor: int, post: Post) -> None:
        try:
            data = os.read(descriptor, 64 * EVENT.size)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data or len(data) % EVENT.size:
            self._drop(descriptor, post)
            return
        held, is_ours = self._open[descriptor][1], self._console.is_in_front()
        for _, _, kind, code, value in EVENT.iter_unpack(data):
            if kind == _KEY and value != _REPEAT and code not in _BUTTONS:
                name = f"key:{_NAMES.get(code, f'code{code}')}"
                if is_ours if value else name in held:
                    (held.add if value else held.discard)(name)
                    post(Switch(name, bool(value)))
            elif is_ours and (kind, code) == (_MOVEMENT, _WHEEL):
                for is_down in (True, False):
                    post(Switch("key:wheelup" if value > 0 else "key:wheeldown", is_down))

    def _drop(self, descriptor: int, post: Post) -> None:
        os.close(descriptor)
        for name in self._open.pop(descriptor)[1]:
            post(Switch(name, is_down=False))
