"""A player at a stand, with two or three footswitches."""

import threading
from queue import SimpleQueue

import numpy as np

from leggio.library.takes import find_takes
from leggio_device.inputs.midi_messages import MidiTranslator
from leggio_device.messages.events import AudioBlock, MidiMessage, Switch, Tick
from leggio_device.messages.orders import Metronome
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.stand.stand import Stand
from leggio_device.workers.piece_loader import Opener, PieceLoader
from leggio_device.workers.take_writer import TakeWriter
from leggio_display.layout.geometry import Geometry
from tests.support.servers import wait_until
from tests.support.simulated_sound import SimulatedSound

FORWARD, BACK, UNDO, PLAY, LOOP = "gpio:17", "gpio:27", "gpio:22", "gpio:23", "gpio:24"
_STEP_S = 0.05


class Player:
    def __init__(self, path, settings, library=None, *, records=False):
        self.answers, self.now_s = SimpleQueue(), 0.0
        self.orders, self.sound = [], SimulatedSound()
        opener = Opener(Geometry(), by_halves=settings.screen_turns == "half")
        self.librarian = PieceLoader(library or path.parent, opener, self.answers.put)
        self.scribe = TakeWriter(library, self.answers.put) if records else None
        self.stand = Stand(settings, self.librarian, self, self.scribe)
        if path:
            self.send(opener.open(PieceRequest(path)))

    @property
    def view(self):
        return self.stand.view

    @property
    def beats(self):
        return [order.bpm or None for order in self.orders if isinstance(order, Metronome)]

    def order(self, order):
        self.orders.append(order)
        self.sound.obey(order, self.now_s)

    def wait(self, seconds):
        for _ in range(round(seconds / _STEP_S)):
            self.send(self.sound.run(self.now_s + _STEP_S) or Tick(), after_s=_STEP_S)

    def send(self, event, after_s=0.03):
        self.now_s += after_s
        self.sound.run(self.now_s)
        self.stand.handle(self.now_s, event)

    def press(self, *names):
        self.wait(0.5)
        for is_down in (True, False):
            for name in names:
                self.send(Switch(name, is_down))

    def choose(self, label):
        menu = self.view.menu
        wanted = next(index for index, text in enumerate(menu.labels) if text.startswith(label))
        for _ in range((wanted - menu.selected) % len(menu.labels)):
            self.press(FORWARD)
        self.press(BACK, FORWARD)

    def use_menu(self, *labels):
        self.press(FORWARD, BACK)
        self.wait_for_librarian()
        for label in labels:
            self.choose(label)

    def wait_for_librarian(self):
        self.send(self.answers.get(timeout=60))

    def play(self, channels):
        for block in np.array_split(np.array(channels).T, len(channels[0]) // 1600):
            self.send(AudioBlock(block, 16000), after_s=len(block) / 16000)


class RecordedPlayer(Player):
    """At a stand that keeps takes."""

    def __init__(self, path, settings, library):
        super().__init__(path, settings, library, records=True)
        self.library, self._translator = library, MidiTranslator()
        self.settle()

    @property
    def takes(self):
        self.settle()
        return sorted(find_takes(self.library), key=lambda take: take.facts.number)

    def close(self):
        self.scribe.close()
        self.librarian.close()

    def settle(self):
        """Until the disk has done all that was asked, and the stand has heard of it."""
        while True:
            for worker in (self.scribe, self.librarian):
                worker.then((done := threading.Event()).set)
                assert done.wait(60)
            if self.answers.empty():
                return
            while not self.answers.empty():
                self.send(self.answers.get(), after_s=0)

    def wait_for_librarian(self):
        self.settle()

    def read_shelf(self):
        self.librarian.read_shelf()
        wait_until(lambda: self.settle() or self.stand.shelf, "the list of pieces")

    def play_midi(self, song):
        """A `mido.MidiFile`."""
        for message in song:
            self.wait(message.time // _STEP_S * _STEP_S)
            self.now_s += message.time % _STEP_S
            if not message.is_meta:
                for event in (MidiMessage(bytes(message.bytes())), *self._translator.translate(message)):
                    self.send(event, after_s=0)
