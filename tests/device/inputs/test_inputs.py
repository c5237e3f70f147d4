import os
import pty
import signal
import sys
import time
from contextlib import closing
from types import SimpleNamespace

import mido
import psutil
import pytest
import rtmidi
from gpiozero import Device
from gpiozero.pins.mock import MockFactory

from leggio_device.inputs import midi
from leggio_device.inputs.audio import AudioInput
from leggio_device.inputs.gpio import GpioInput
from leggio_device.inputs.terminal import TerminalInput
from leggio_device.inputs.terminal_keys import UnixTerminal, WindowsConsole
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import AudioBlock, Connection, KeyStruck, Switch
from leggio_device.system import midi_ports
from tests.support.jack_players import Interface, keyboard
from tests.support.servers import wait_until


def connections(events):
    return [event.is_up for event in events if isinstance(event, Connection)]


def test_footswitches_report_down_and_up(monkeypatch):
    monkeypatch.setattr(Device, "pin_factory", MockFactory())
    events = []
    with closing(GpioInput([17, 27])) as switches:
        switches.start(events.append)
        wait_until(lambda: len(switches._buttons) == 2, "the pins")
        pin = Device.pin_factory.pin(27)
        pin.drive_low()
        pin.drive_high()
        assert pin.bounce == 0.01
    assert [event for event in events if isinstance(event, Switch)] == [
        Switch("gpio:27", is_down=True),
        Switch("gpio:27", is_down=False),
    ]


def test_a_terminal_gives_keys_and_ignores_their_repeats():
    controller, terminal = pty.openpty()
    events = []
    with closing(TerminalInput(UnixTerminal(terminal))) as keys:
        keys.start(events.append)
        os.write(controller, b"\x1b[6~")
        wait_until(lambda: events, "the key")
        os.write(controller, b"\x1b[6~" * 20)

        def is_next_key_heard():
            time.sleep(0.3)
            os.write(controller, b"u")
            return events[-1].name == "key:u"

        wait_until(is_next_key_heard, "another key")
    assert [event.name for event in events if event.is_down][:2] == ["key:pagedown", "key:u"]


@pytest.mark.usefixtures("jack")
def test_audio_comes_at_the_device_s_rate_and_returns_after_a_hang():
    events = []
    with closing(AudioInput("system")) as audio:
        audio.start(events.append)
        block = wait_until(lambda: next((e for e in events if isinstance(e, AudioBlock)), None), "audio")
        assert (block.sample_rate_hz, block.samples.shape[1]) == (48000, 2)
        children = psutil.Process().children()
        (capture,) = [child for child in children if "inputs.capture" in str(child.as_dict(["cmdline"]))]
        capture.send_signal(signal.SIGSTOP)
        wait_until(lambda: connections(events) == [True, False, True], "a new capture process")
        wait_until(lambda: isinstance(events[-1], AudioBlock), "audio again")


def test_a_midi_port_is_known_by_its_name_without_its_address():
    names = ["Midi Through:Midi Through Port-0 14:0", "Piano:Piano MIDI 1 20:0", "Pedal:Pedal MIDI 1 24:0"]
    assert midi.wanted_ports(names, "") == names[1:]
    assert midi.wanted_ports(names, "Piano:Piano MIDI 1 32:0") == names[1:2]


@pytest.mark.usefixtures("jack")
def test_a_keyboard_may_come_late_and_leave_with_a_key_down():
    events = []
    with closing(midi.MidiInput("jack", "piano")) as ports:
        ports.start(events.append)
        for count in (1, 2):
            with keyboard("piano") as piano:
                wait_until(lambda count=count: connections(events).count(True) == count, "the keyboard")
                note = mido.Message("note_on", note=60 + count, velocity=90)
                wait_until(lambda note=note: piano.send(note) or KeyStruck(note.note, 90) in events, "its key")
            wait_until(lambda count=count: connections(events).count(False) == count, "its loss")
            assert [e for e in events if isinstance(e, Switch)][-1] == Switch(f"note:{60 + count}", is_down=False)


class FakeClient:
    """Counts clients as ALSA does, which JACK's server is too slow to do a hundred times over."""

    def __init__(self, names, alive):
        self.get_ports, self.delete = lambda: list(names), lambda: alive.remove(self)
        alive.append(self)

    def open_port(self, *_):
        pass

    close_port = open_port


def test_polls_and_replugs_leak_no_client(monkeypatch, tmp_path):
    names, alive, events = [], [], []
    monkeypatch.setattr(midi, "open_client", lambda _: FakeClient(names, alive))
    monkeypatch.setattr(midi_ports, "SOUND_DEVICES", tmp_path)
    with closing(midi.MidiInput()) as ports:
        for poll in range(1000):
            names[:] = [f"Piano:Piano {20 + poll // 10}:0"] * (poll % 10 > 0)
            ports.poll(events.append)
        assert (len(alive), connections(events).count(True)) == (2, 100)

        subscribed = alive[-1]
        os.utime(tmp_path, ns=(0, 1))  # unplugged and back, between two polls
        ports.poll(events.append)
        assert len(alive) == 2
        assert alive[-1] is not subscribed
    assert not alive


def test_a_port_that_vanishes_as_it_is_listed_costs_nothing(monkeypatch):
    client, events = FakeClient(["Piano:Piano 20:0"], []), []
    answers = iter([rtmidi.InvalidPortError("gone"), [None, "Piano:Piano 20:0"]])

    def get_ports():
        if isinstance(answer := next(answers, ["Piano:Piano 20:0"]), Exception):
            raise answer
        return answer

    client.get_ports = get_ports
    monkeypatch.setattr(midi, "open_client", lambda _: client)
    midi.MidiInput().poll(events.append)
    assert connections(events) == [True]


def test_an_input_whose_driver_raises_an_error_starts_again():
    class Unlucky(ThreadedInput):
        def _run(self, post):
            post("started")
            raise RuntimeError

    events = []
    with closing(Unlucky()) as unlucky:
        unlucky.start(events.append)
        wait_until(lambda: len(events) == 2, "a second start")


def test_a_windows_console_gives_the_same_names(monkeypatch):
    typed = list("\xe0Q\x00H\rU")
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(kbhit=lambda: bool(typed), getwch=lambda: typed.pop(0)))
    assert WindowsConsole().next_keys(0.0) == ["pagedown", "up", "return", "u"]


@pytest.mark.usefixtures("jack")
def test_a_jack_client_that_has_left_is_lost_at_the_next_search():
    events = []
    with closing(AudioInput("leaver")) as audio:
        with closing(Interface("leaver")):
            audio.start(events.append)
            wait_until(lambda: any(isinstance(event, AudioBlock) for event in events), "audio")
        audio.choose("leaver")
        wait_until(lambda: connections(events) == [True, False], "its loss")
