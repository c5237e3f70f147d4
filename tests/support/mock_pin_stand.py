"""`leggio` with mock pins. Each line of input, such as `17 down`, moves a footswitch."""

import sys
import threading

from gpiozero import Device
from gpiozero.pins.mock import MockFactory

from leggio.cli import main


def move_switches():
    for line in sys.stdin:
        number, direction = line.split()
        pin = Device.pin_factory.pin(int(number))
        pin.drive_low() if direction == "down" else pin.drive_high()


if __name__ == "__main__":
    Device.pin_factory = MockFactory()
    threading.Thread(target=move_switches, daemon=True).start()
    main()
