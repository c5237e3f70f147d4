"""Footswitches wired between a GPIO pin and ground, through gpiozero."""

import logging
import os
from collections.abc import Iterable
from functools import partial
from typing import Any

from leggio.base.errors import LeggioError
from leggio_device.inputs.gpio_chips import find_header_chip, list_chips
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import Finding, Hardware, Notice, Post, Switch

_log = logging.getLogger(__name__)
_DRIVER_BOUNCE_S = 0.01  # lgpio adds this to every press as delay, so `Pedals` does the rest
_RETRY_S = 2.0
_TRIES_BEFORE_NOTICE = 5  # udev may still be setting permissions


class NoPinsError(LeggioError):
    """As on any laptop."""


def bound_pins(switch_names: Iterable[str]) -> list[int]:
    return sorted(int(name.removeprefix("gpio:")) for name in switch_names if name.startswith("gpio:"))


def open_button(pin: int) -> Any:  # noqa: ANN401 - gpiozero has no types
    import gpiozero  # noqa: PLC0415 - slow to import, so not before the first page shows

    if gpiozero.Device.pin_factory is None and "GPIOZERO_PIN_FACTORY" not in os.environ:
        gpiozero.Device.pin_factory = _open_header_chip()
    try:
        return gpiozero.Button(pin, bounce_time=_DRIVER_BOUNCE_S)
    except gpiozero.BadPinFactory as error:
        raise LeggioError(f"there is no such GPIO driver ({error}). Check GPIOZERO_PIN_FACTORY") from error
    except Exception as error:  # each driver has errors of its own
        raise LeggioError(f"GPIO {pin} does not open ({error}). Free it, or bind another pin") from error


def describe_driver(button: Any) -> str:  # noqa: ANN401
    chip = getattr(button.pin_factory, "chip", None)
    return type(button.pin_factory).__name__ + ("" if chip is None else f" on gpiochip{chip}")


def _open_header_chip() -> object:
    """Left to itself, gpiozero tries only chips 0 and 4, which may be missing or be other chips."""
    if (chip := find_header_chip()) is None:
        raise NoPinsError("this computer has no GPIO pins. Use keys, or a Bluetooth or MIDI pedal")
    try:
        from gpiozero.pins.lgpio import LGPIOFactory  # noqa: PLC0415 - only a Pi has lgpio

        return LGPIOFactory(chip=chip)
    except ImportError as error:
        raise LeggioError("there is no GPIO driver. Install it with: sudo apt install python3-lgpio") from error
    except FileNotFoundError as error:
        raise LeggioError("lgpio cannot make its pipe. Run this in a folder that you may write") from error
    except Exception as error:  # lgpio's own has no base
        raise LeggioError(f"gpiochip{chip} does not open ({error}). Upgrade python3-lgpio") from error


class GpioInput(ThreadedInput):
    def __init__(self, pins: list[int]) -> None:
        super().__init__()
        self._pins = pins
        self._buttons: dict[int, Any] = {}

    def _run(self, post: Post) -> None:
        """A pin that is busy, or whose permissions are not yet set, is tried again."""
        earlier, try_count = None, 0
        while len(self._buttons) < len(self._pins):
            errors = [error for pin in self._pins if pin not in self._buttons and (error := self._open(pin, post))]
            finding, try_count = self._finding(errors), try_count + 1
            if finding != earlier:
                earlier = finding
                post(finding)
                _log.info("No footswitch: %s." if errors else "Footswitches on %s", finding.text)
            has_no_pins = any(isinstance(error, NoPinsError) for error in errors)
            if errors and not has_no_pins and try_count == _TRIES_BEFORE_NOTICE:
                post(Notice(f"A footswitch does not work: {finding.text}."))
            is_hopeless = has_no_pins and (not list_chips() or try_count >= _TRIES_BEFORE_NOTICE)
            if is_hopeless or self._stopping.wait(_RETRY_S):
                return

    def _finding(self, errors: list[LeggioError]) -> Finding:
        if errors:
            return Finding(Hardware.PINS, False, ". ".join(dict.fromkeys(map(str, errors))))
        driver = describe_driver(self._buttons[self._pins[0]])
        return Finding(Hardware.PINS, True, f"GPIO {', '.join(map(str, self._pins))}, through {driver}")

    def _open(self, pin: int, post: Post) -> LeggioError | None:
        try:
            button = open_button(pin)
        except LeggioError as error:
            return error
        button.when_pressed = partial(post, Switch(f"gpio:{pin}", is_down=True))
        button.when_released = partial(post, Switch(f"gpio:{pin}", is_down=False))
        self._buttons[pin] = button
        return None

    def close(self) -> None:
        super().close()
        while self._buttons:
            self._buttons.popitem()[1].close()
