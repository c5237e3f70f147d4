"""`leggio` with mock pins. Each line of input, such as `17 down`, moves a footswitch."""

import os
import sys
import threading

from leggio.cli import main


def move_switches():
    for line in sys.stdin:
        from gpiozero import Device  # noqa: PLC0415 - the stand itself loads it only after its first page

        number, direction = line.split()
        pin = Device.pin_factory.pin(int(number))
        pin.drive_low() if direction == "down" else pin.drive_high()


if __name__ == "__main__":
    os.environ["GPIOZERO_PIN_FACTORY"] = "mock"
    threading.Thread(target=move_switches, daemon=True).start()
    main()
