"""Footswitches wired between a GPIO pin and ground, through gpiozero."""

import logging
import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any

from leggio.errors import LeggioError
from leggio_device.events import Post, Switch
from leggio_device.inputs.threaded import ThreadedInput

_log = logging.getLogger(__name__)
_DRIVER_BOUNCE_S = 0.01  # lgpio adds this to every press as delay, so `Pedals` does the rest


def bound_pins(switch_names: Iterable[str]) -> list[int]:
    return sorted(int(name.removeprefix("gpio:")) for name in switch_names if name.startswith("gpio:"))


def open_button(pin: int) -> Any:  # noqa: ANN401 - gpiozero has no types
    import gpiozero  # noqa: PLC0415 - slow to import, so not before the first page shows

    with warnings.catch_warnings(record=True) as tried:
        warnings.simplefilter("always")
        try:
            return gpiozero.Button(pin, bounce_time=_DRIVER_BOUNCE_S)
        except gpiozero.BadPinFactory as error:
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
        complaints = set()
        for pin in self._pins:
            try:
                button = open_button(pin)
            except LeggioError as error:
                complaints.add(str(error))
                continue
            button.when_pressed = partial(post, Switch(f"gpio:{pin}", is_down=True))
            button.when_released = partial(post, Switch(f"gpio:{pin}", is_down=False))
            self._buttons.append(button)
        for complaint in sorted(complaints):
            _log.info("No footswitch: %s.", complaint)
        if self._buttons:
            _log.info("Footswitches on %s", ", ".join(str(button.pin) for button in self._buttons))

    def close(self) -> None:
        super().close()
        while self._buttons:
            self._buttons.pop().close()
