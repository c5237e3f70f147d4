"""Finds the GPIO chip of a Pi's pin header by its label, since its number changes with the kernel."""

import os
import struct
from pathlib import Path

from leggio.base.errors import LeggioError

DEVICES = Path("/dev")
_HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")  # a Pi 5, a Pi 4, and the earlier ones
_GET_CHIP_INFO = 0x8044B401  # from linux/gpio.h
_CHIP_INFO = struct.Struct("32s32sI")  # a name, a label and a count of lines


def list_chips() -> list[Path]:
    """Pi OS keeps an old number alive as a link."""
    return sorted(path for path in DEVICES.glob("gpiochip*") if not path.is_symlink())


def find_header_chip() -> int | None:
    """None on any other computer."""
    refused = None
    for path in list_chips():
        try:
            if read_label(path) in _HEADER_LABELS:
                return int(path.name.removeprefix("gpiochip"))
        except PermissionError:
            refused = path
        except OSError:
            continue
    if refused:
        raise LeggioError(f"you may not open {refused}. Join the group gpio, and log in again")
    return None


def read_label(chip: Path) -> str:
    import fcntl  # noqa: PLC0415 - a system without it has no chips

    descriptor = os.open(chip, os.O_RDWR)
    try:
        _, label, _ = _CHIP_INFO.unpack(fcntl.ioctl(descriptor, _GET_CHIP_INFO, bytes(_CHIP_INFO.size)))
    finally:
        os.close(descriptor)
    return str(label.rstrip(b"\0").decode(errors="replace"))
