"""The room around the emulated stand: what a player can do there, and see and hear."""

import base64
import re
import time

import numpy as np
import pygame

from benchmarks.boot.machine import LIMIT_S, Machine
from leggio_device.config.settings import Settings
from leggio_device.messages.events import DevicesListed
from leggio_device.system.audio_devices import AudioDevice
from leggio_display.layout.geometry import Geometry
from leggio_display.screen.painter import Painter
from tests.support.player import RecordedPlayer
from tests.support.servers import wait_until

FAR_END = "plughw:2,1"  # of the interface's cables
HEARD_RATE_HZ = 22050
_CARDS = (
    AudioDevice(0, "HDA Intel: Generic Analog (hw:0,0)", output_count=2),
    AudioDevice(1, "Dummy: PCM (hw:1,0)", input_count=2, output_count=2),
    AudioDevice(2, "Loopback: PCM (hw:2,0)", input_count=2, output_count=2),
)
_KEY_NAMES = {" ": "spc", "\n": "ret", "/": "slash", ".": "dot", "-": "minus"}
_MOST_WRONG_INK = 0.15


class Feet(RecordedPlayer):
    """A second stand on this computer gets every press too, and so tells what the menus hold and the pages show."""

    def __init__(self, room, library):
        super().__init__(None, Settings(library=library), library, is_appliance=True)
        self._room = room
        self.send(DevicesListed(_CARDS))
        self.read_shelf()

    def press(self, *names):
        self._room.machine.run("room stamp " + " ".join(name.removeprefix("gpio:") for name in names))
        self.imagine(*names)

    def imagine(self, *names):
        """For what the real stand does by other means."""
        super().press(*names)
        self.settle()


class Room:
    def __init__(self, image, folder, library):
        self._image, self._folder = image, folder
        self._switch_on()
        self.feet = Feet(self, library)

    def close(self):
        try:
            if self.machine.is_on:
                self.save_log()
        finally:
            self.machine.close()
            self.feet.close()

    def save_log(self):
        (self._folder / "journal.txt").write_text(self.machine.try_to("journalctl --unit leggio --no-pager")[1])

    def cut_the_power(self):
        self.machine.close()
        self._switch_on()

    def _switch_on(self):
        self.machine, self._read_count = Machine(self._image, self._folder), 0
        # To start journalctl for each look would take the time that the stand needs.
        self.machine.run("journalctl --boot --follow --lines all --identifier leggio --output cat >/run/stand.log &")

    def mark_log(self):
        """Only what the stand says from now on counts."""
        self._read_count += len(self.log)

    @property
    def log(self):
        return self.machine.run("cat /run/stand.log").splitlines()[self._read_count :]

    def wait_for_log(self, text):
        wait_until(lambda: any(text in line for line in self.log) or time.sleep(2), f"'{text}' in the log", LIMIT_S)

    @property
    def turns(self):
        """The time and the page of each."""
        matches = (re.fullmatch(r" *([\d.]+) s  page (\d+) of \d+", line) for line in self.log)
        return [(float(match[1]), int(match[2])) for match in matches if match]

    def wait_for_pages(self, *pages):
        self.wait_for_log(f"page {pages[-1]} of")
        assert [page for _, page in self.turns] == list(pages), self.turns

    def start_playing(self, name):
        self.machine.run(f"aplay --quiet --device {FAR_END} --buffer-time 2000000 /room/{name} &")

    def stop_playing(self):
        self.machine.try_to("pkill aplay; pidwait aplay")

    def listen(self, length_s):
        """What comes out of the interface."""
        options = f"--quiet --file-type raw --format S16_LE --rate {HEARD_RATE_HZ} --duration {length_s}"
        encoded = self.machine.run(f"arecord --device {FAR_END} {options} 2>/dev/null | base64")
        return np.frombuffer(base64.b64decode(encoded), np.int16) / 2**15

    def type(self, text):
        for character in text:
            self.machine.press(_KEY_NAMES.get(character, character))

    def wait_for_picture(self, name):
        """Until a screenshot from outside shows, under its header, what the second stand would."""
        painter = Painter(Geometry())
        wait_until(lambda: painter.paint(self.feet.view) and painter.is_complete, "the second stand's picture")
        expected = _ink(pygame.surfarray.array3d(painter.surface).swapaxes(0, 1))

        def is_shown():
            time.sleep(1)
            seen = _ink(np.asarray(self.machine.screenshot(name)))
            return seen.shape == expected.shape and (seen ^ expected).sum() < _MOST_WRONG_INK * expected.sum()

        wait_until(is_shown, f"{name}.png to show the page", LIMIT_S / 2)


def _ink(pixels):
    """Only what is black, because the coloured marks move with the music."""
    return pixels[Geometry().header_px :].max(axis=2) < 80
