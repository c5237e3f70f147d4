"""A keyboard that appears through uinput, as a Bluetooth pedal does. It presses Page Down once, and leaves."""

import fcntl
import struct
import time
from pathlib import Path

UI_DEV_CREATE, UI_DEV_SETUP, UI_SET_EVBIT, UI_SET_KEYBIT = 0x5501, 0x405C5503, 0x40045564, 0x40045565
EV_SYN, EV_KEY, KEY_PAGEDOWN, BUS_BLUETOOTH = 0, 1, 109, 5

with Path("/dev/uinput").open("wb", buffering=0) as device:
    fcntl.ioctl(device, UI_SET_EVBIT, EV_KEY)
    fcntl.ioctl(device, UI_SET_KEYBIT, KEY_PAGEDOWN)
    fcntl.ioctl(device, UI_DEV_SETUP, struct.pack("4H80sI", BUS_BLUETOOTH, 1, 1, 1, b"Page turner", 0))
    fcntl.ioctl(device, UI_DEV_CREATE)
    time.sleep(5)
    for value in (1, 0):
        device.write(struct.pack("llHHi", 0, 0, EV_KEY, KEY_PAGEDOWN, value) + struct.pack("llHHi", 0, 0, EV_SYN, 0, 0))
        time.sleep(0.1)
    time.sleep(2)
