"""A player at a stand, with two or three footswitches."""

import threading
from queue import SimpleQueue

import numpy as np

from leggio.library.shelf import bundled_scores
from leggio.library.takes import find_takes
from leggio_device.config.memory import Memory
from leggio_device.inputs.midi_messages import MidiTranslator
from leggio_device.messages.commands import (
    HurryInput,
    ListenCommand,
    LoadCommand,
    Remember,
    SearchInputs,
    ShutDown,
    TakeCommand,
)
from leggio_device.messages.events import AudioBlock, KeyStruck, MidiMessage, Switch, Tick
from leggio_device.messages.orders import Metronome, Order
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.loop import deliver
from leggio_device.stand.stand import Stand
from leggio_device.workers.analyser import Analyser
from leggio_device.workers.piece_loader import Opener, PieceLoader
from leggio_device.workers.take_writer import TakeWriter
from leggio_display.layout.geometry import Geometry
from tests.support.servers import wait_until
from tests.support.simulated_sound import SimulatedSound

FORWARD, BACK, UNDO, PLAY, LOOP = "gpio:17", "gpio:27", "gpio:22", "gpio:23", "gpio:24"
_STEP_S = 0.05


class Player:
    def __init__(self, path, settings, library=None, *, memory=None, is_appliance=False, request=None, geometry=None):
        self.answers, self.now_s, self.press_count = SimpleQueue(), 0.0, 0
        self.orders, self.other_commands, self.sound = [], [], SimulatedSound()
        # Nothing is to be written beside the bundled pieces.
        library = library or (settings.library if path.parent == bundled_scores() else path.parent)
        opener = Opener(geometry or Geometry(), by_halves=settings.screen_turns == "half", library=library)
        self.loader = PieceLoader(library, opener, self.answers.put)
        self.stand = Stand(settings, memory, is_appliance=is_appliance)
        self.state = self.stand.state
        self._executors = {
            ListenCommand: Analyser(settings.audio_channel).obey,
            LoadCommand: self.loader.obey,
            Order: self._order,
            SearchInputs | HurryInput | Remember | ShutDown: self.other_commands.append,
        }
        if memory:
            self.take_writer = TakeWriter(library, self.answers.put)
            self._executors[TakeCommand] = self.take_writer.obey
        if path:
            self.send(opener.open(request or PieceRequest(path)))

    @property
    def view(self):
        return self.stand.view

    @property
    def beats(self):
        return [order.bpm or None for order in self.orders if isinstance(order, Metronome)]

    def last(self, kind):
        return [command for command in self.other_commands if isinstance(command, kind)][-1]

    def _order(self, order):
        self.orders.append(order)
        self.sound.obey(order, self.now_s)

    def wait(self, seconds):
        for _ in range(round(seconds / _STEP_S)):
            self.send(self.sound.run(self.now_s + _STEP_S) or Tick(), after_s=_STEP_S)

    def send(self, event, after_s=0.03):
        self.now_s += after_s
        self.sound.run(self.now_s)
        while self.sound.reports:
            deliver(self.stand, self.now_s, self.sound.reports.pop(0), self._executors)
        deliver(self.stand, self.now_s, event, self._executors)

    def press(self, *names):
        self.press_count += 1
        self.wait(0.5)
        for is_down in (True, False):
            for name in names:
                self.send(Switch(name, is_down))

    def choose(self, label):
        if label != "Settings" and not any(text.startswith(label) for text in self.view.menu.labels):
            self.choose("Settings")
        menu = self.view.menu
        wanted = next(index for index, text in enumerate(menu.labels) if text.startswith(label))
        down, up = (wanted - menu.selected) % len(menu.labels), (menu.selected - wanted) % len(menu.labels)
        for _ in range(min(down, up)):
            self.press(FORWARD if down <= up else BACK)
        self.press(BACK, FORWARD)

    def use_menu(self, *labels):
        self.press(FORWARD, BACK)
        self.wait_for_loader()
        for label in labels:
            self.choose(label)

    def wait_for_loader(self):
        self.send(self.answers.get(timeout=60))
        while self.state.awaiting_player:
            self.send(self.answers.get(timeout=60))

    def strike(self, keys):
        """Each is its time from now, and its pitch."""
        began_s = self.now_s
        for time_s, pitch in keys:
            self.wait(max(began_s + time_s - self.now_s, 0) // _STEP_S * _STEP_S)
            self.send(KeyStruck(pitch, 80), after_s=max(began_s + time_s - self.now_s, 0))

    def play(self, channels, block_size=1600):
        for block in np.array_split(np.array(channels).T, len(channels[0]) // block_size):
            self.send(AudioBlock(block, 16000), after_s=len(block) / 16000)


class RecordedPlayer(Player):
    """At a stand that keeps takes."""

    def __init__(self, path, settings, library, *, is_appliance=False, memory=None, request=None):
        super().__init__(
            path, settings, library, memory=memory or Memory(settings), is_appliance=is_appliance, request=request
        )
        self.library, self._translator = library, MidiTranslator()
        self.settle()

    @property
    def takes(self):
        self.settle()
        return sorted(find_takes(self.library), key=lambda take: take.facts.number)

    def close(self):
        self.take_writer.close()
        self.loader.close()

    def settle(self):
        """Until the disk has done all that was asked, and the stand has heard of it."""
        self.send(Tick(), after_s=0)
        while True:
            for then in (self.take_writer.then, self.loader.after_set):
                then((done := threading.Event()).set)
                assert done.wait(60)
            if self.answers.empty():
                return
            while not self.answers.empty():
                self.send(self.answers.get(), after_s=0)

    def wait_for_loader(self):
        self.settle()

    def read_shelf(self):
        self.loader.read_shelf()
        wait_until(lambda: self.settle() or self.state.shelf, "the list of pieces")

    def play_midi(self, song):
        """A `mido.MidiFile`."""
        for message in song:
            self.wait(message.time // _STEP_S * _STEP_S)
            self.now_s += message.time % _STEP_S
            if not message.is_meta:
                for event in (MidiMessage(bytes(message.bytes())), *self._translator.translate(message)):
                    self.send(event, after_s=0)
