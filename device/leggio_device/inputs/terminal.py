"""Keys from the terminal, which is where a Bluetooth pedal types when there is no screen."""

from contextlib import suppress

from leggio_device.inputs.terminal_keys import Terminal
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import Post, Switch

# A terminal reports no release. A held key is silent for up to this long, and then repeats quickly.
_LONGEST_REPEAT_DELAY_S = 0.7
_REPEAT_PERIOD_S = 0.12


class TerminalInput(ThreadedInput):
    def __init__(self, terminal: Terminal) -> None:
        super().__init__()
        self._terminal = terminal

    def start(self, post: Post) -> None:
        self._terminal.take_over()
        super().start(post)

    def close(self) -> None:
        super().close()
        self._terminal.give_back()

    def _run(self, post: Post) -> None:
        next_keys, earlier = self._terminal.next_keys, ""
        with suppress(EOFError):
            while not self._stopping.is_set():
                if not (keys := next_keys(_LONGEST_REPEAT_DELAY_S)):
                    earlier = ""
                    continue
                # A key that comes again may be a second press or the first repeat. What follows it tells.
                if keys == [earlier]:
                    keys += next_keys(_REPEAT_PERIOD_S)
                is_repeating = keys[:2] == [earlier, earlier]
                while is_repeating and next_keys(_REPEAT_PERIOD_S) and not self._stopping.is_set():
                    pass
                for key in [] if is_repeating else keys:
                    for is_down in (True, False):
                        post(Switch(f"key:{key}", is_down))
                earlier = "" if is_repeating else keys[-1]
