"""Footswitches wired between a GPIO pin and ground, through gpiozero."""

import logging
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from leggio.errors import LeggioError
from leggio_device.events import Post, Switch
from leggio_device.inputs.threaded import ThreadedInput

_log = logging.getLogger(__name__)
_DRIVER_BOUNCE_S = 0.01  # lgpio adds this to every press as delay, so `Pedals` does the rest
_RETRY_S = 2.0


def bound_pins(switch_names: Iterable[str]) -> list[int]:
    return sorted(int(name.removeprefix("gpio:")) for name in switch_names if name.startswith("gpio:"))


def _has_pins() -> bool:
    return any(Path("/dev").glob("gpiochip*"))


def open_button(pin: int) -> Any:  # noqa: ANN401 - gpiozero has no types
    import gpiozero  # noqa: PLC0415 - slow to import, so not before the first page shows

    with warnings.catch_warnings(record=True) as tried:
        warnings.simplefilter("always")
        try:
            return gpiozero.Button(pin, bounce_time=_DRIVER_BOUNCE_S)
        except gpiozero.BadPinFactory as error:
            if not _has_pins():
                raise LeggioError("this computer has no GPIO pins. Use keys, or a Bluetooth or MIDI pedal") from error
            cause = tried[0].message if tried else error
            remedy = "On a Pi, install python3-lgpio and join the group gpio"
            raise LeggioError(f"there is no GPIO driver ({cause}). {remedy}") from error
        except Exception as error:  # each driver has errors of its own
            raise LeggioError(f"GPIO {pin} does not open ({error}). Free it, or bind another pin") from error


class GpioInput(ThreadedInput):
    def __init__(self, pins: list[int]) -> None:
        super().__init__()
        self._pins = pins
        self._buttons: list[Any] = []

    def _run(self, post: Post) -> None:
        """A pin that is busy, or whose permissions are not yet set, is tried again."""
        lacking, said = self._pins, set[str]()
        while lacking:
            faults = {pin: fault for pin in lacking if (fault := self._open(pin, post))}
            for fault in sorted(set(faults.values()) - said):
                _log.info("No footswitch: %s.", fault)
            if len(faults) < len(lacking):
                _log.info("Footswitches on %s", ", ".join(str(button.pin) for button in self._buttons))
            lacking, said = list(faults), said | set(faults.values())
            is_hopeless = not self._buttons and not _has_pins()
            if is_hopeless or self._stopping.wait(_RETRY_S):
                return

    def _open(self, pin: int, post: Post) -> str:
        """Return the fault, if any."""
        try:
            button = open_button(pin)
        except LeggioError as error:
            return str(error)
        button.when_pressed = partial(post, Switch(f"gpio:{pin}", is_down=True))
        button.when_released = partial(post, Switch(f"gpio:{pin}", is_down=False))
        self._buttons.append(button)
        return ""

    def close(self) -> None:
        super().close()
        while self._buttons:
            self._buttons.pop().close()
