"""A screen, a console, pins and a radio that are not as they were expected."""

import os
import sys
from contextlib import closing
from queue import SimpleQueue
from types import SimpleNamespace

import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory

from leggio.base.errors import LeggioError
from leggio.playback.synth import fluidsynth_library
from leggio_device.inputs import gpio_chips, probes
from leggio_device.inputs.gpio import open_button
from leggio_device.inputs.keyboards import EVENT, KeyboardsInput
from leggio_device.messages.events import Finding, Hardware, Switch
from leggio_device.runtime.screen_keeper import ScreenKeeper
from leggio_device.system.console import Console
from tests.support.player import FORWARD


class Glass:
    """A screen's connector and its driver."""

    def __init__(self, write, *, has_screen):
        self.status = write("connected\n", "drm/card1-HDMI-A-1/status")
        write("unknown\n", "drm/card1-Writeback-1/status")
        self.console = write("tty7\n", "active")
        self.size, self.is_permitted, self.now_s = "large", True, 0.0
        self.open_count = self.restart_count = 0
        self.screen = self.open() if has_screen else None
        self._keeper = ScreenKeeper(
            self.screen, self.open, self.restart, Console(7, self.console), self.status.parents[1], lambda: self.now_s
        )

    def open(self):
        assert not self.open_count, "the card is still held"
        if not self.is_permitted:
            raise LeggioError("there is no screen")
        self.open_count += 1
        return SimpleNamespace(geometry=self.size, close=lambda: setattr(self, "open_count", 0))

    def restart(self):
        self.restart_count += 1

    def wait(self):
        for _ in range(120):
            self.now_s += 0.5
            self.screen = self._keeper.update(self.screen)
        return self.open_count, self.restart_count


def test_a_screen_that_was_there_but_not_yet_permitted_is_tried_again(write):
    glass = Glass(write, has_screen=False)
    glass.is_permitted = False
    assert glass.wait() == (0, 0)
    glass.is_permitted = True
    assert glass.wait() == (1, 1)


@pytest.mark.parametrize(("size", "restart_count"), [("large", 0), ("small", 1)])
def test_a_screen_that_is_plugged_in_again_is_opened_again(write, size, restart_count):
    glass = Glass(write, has_screen=True)
    first = glass.screen
    glass.status.write_text("disconnected\n")
    glass.wait()
    glass.size = size
    glass.status.write_text("connected\n")
    assert glass.wait() == (1, restart_count)
    assert glass.screen is not first


def test_the_screen_is_lent_to_the_login_prompt(write):
    glass = Glass(write, has_screen=True)
    glass.console.write_text("tty1\n")
    assert glass.wait() == (0, 0)
    glass.console.write_text("tty7\n")
    assert glass.wait() == (1, 0)


def test_what_is_typed_at_the_login_prompt_is_not_for_the_stand(stack, tmp_path):
    events, fronts = SimpleQueue(), iter([True, False, True])
    console = SimpleNamespace(is_in_front=lambda: events.put("read") or next(fronts))
    os.mkfifo(tmp_path / "event0")
    stack.enter_context(closing(KeyboardsInput(console, tmp_path))).start(events.put)
    with (tmp_path / "event0").open("wb", buffering=0) as device:
        for keys, wanted in [
            ([(109, 1)], Switch("key:pagedown", is_down=True)),
            ([(32, 1), (32, 0), (109, 0)], Switch("key:pagedown", is_down=False)),
            ([(57, 1)], Switch("key:space", is_down=True)),
        ]:
            device.write(b"".join(EVENT.pack(0, 0, 1, code, value) for code, value in keys))
            assert [events.get(timeout=30) for _ in range(2)] == ["read", wanted]


@pytest.fixture
def chips(monkeypatch, tmp_path, write):
    """Each is a file that holds its label."""
    monkeypatch.setattr(gpio_chips, "DEVICES", tmp_path)
    monkeypatch.setattr(gpio_chips, "read_label", lambda path: path.read_text())
    monkeypatch.setattr(Device, "pin_factory", None)
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    return lambda labels: [write(label, f"gpiochip{number}") for number, label in labels.items()]


@pytest.mark.parametrize(
    ("labels", "number"),
    [
        ({11: "gpio-brcmstb@107d508500", 15: "pinctrl-rp1"}, 15),
        ({0: "gpio-brcmstb@107d508500", 4: "pinctrl-rp1"}, 4),
        ({0: "pinctrl-bcm2711", 1: "raspberrypi-exp-gpio"}, 0),
    ],
)
def test_the_header_s_chip_is_opened_whatever_its_number(chips, monkeypatch, labels, number):
    chips(labels)
    opened = []
    driver = SimpleNamespace(LGPIOFactory=lambda chip: opened.append(chip) or MockFactory())
    monkeypatch.setitem(sys.modules, "gpiozero.pins.lgpio", driver)
    open_button(17).close()
    assert opened == [number]


@pytest.mark.parametrize(("label", "remedy"), [("INT34BB:00", "has no GPIO pins"), ("pinctrl-rp1", "python3-lgpio")])
def test_each_fault_of_the_pins_has_its_own_remedy(chips, monkeypatch, label, remedy):
    chips({0: label})
    monkeypatch.setitem(sys.modules, "gpiozero.pins.lgpio", None)
    with pytest.raises(LeggioError, match=remedy):
        open_button(17)


@pytest.mark.parametrize(("soft", "text"), [("1", "rfkill unblock bluetooth"), ("0", "switched on")])
def test_blocked_bluetooth_is_reported(tmp_path, write, soft, text):
    for radio, kind, blocked in (("rfkill0", "wlan", "1"), ("rfkill1", "bluetooth", soft)):
        for name, content in (("type", kind), ("soft", blocked), ("hard", "0")):
            write(f"{content}\n", f"{radio}/{name}")
    assert text in probes.find_bluetooth(tmp_path).text


@pytest.mark.parametrize(
    ("addresses", "text"),
    [
        (["127.0.0.1", ("fe80::1", 0, 2), "192.0.2.7"], "room1 at 192.0.2.7"),
        ([("::1", 0, 0), ("2001:db8::7", 0, 0)], "room1 at 2001:db8::7"),
        (["127.0.0.1", ("fe80::1", 0, 2)], "room1, with no network"),
    ],
)
def test_the_stand_knows_its_name_and_address(monkeypatch, addresses, text):
    adapter = SimpleNamespace(ips=[SimpleNamespace(ip=address) for address in addresses])
    monkeypatch.setattr("ifaddr.get_adapters", lambda: [adapter])
    monkeypatch.setattr("socket.gethostname", lambda: "room1")
    assert probes.find_name().text == text


def test_a_new_stand_that_nobody_can_press_shows_its_check(make_player):
    player = make_player(None, is_appliance=True)
    player.read_shelf()
    player.send(Finding(Hardware.NAME, True, "room1 at 192.0.2.7"))
    player.send(Finding(Hardware.PINS, False, "there is no GPIO driver"))
    assert (player.view.check, player.view.reminders) == (None, ("room1 at 192.0.2.7",))
    player.wait(31)
    assert [row.name for row in player.view.check.rows if not row.is_ok] == ["Audio", "Output", "Pins"]
    player.press(FORWARD)
    assert (player.view.check, player.view.menu.selected) == (None, 1)
    player.wait(31)
    assert not player.view.check


def test_looking_for_the_soundfont_loads_no_synthesiser(monkeypatch, stack):
    monkeypatch.setattr(probes, "_PERIOD_S", 0.01)
    monkeypatch.setitem(sys.modules, "fluidsynth", None)
    fluidsynth_library.cache_clear()
    findings = SimpleQueue()
    stack.enter_context(closing(probes.Probes(None))).start(findings.put)
    _, soundfont = findings.get(timeout=30), findings.get(timeout=30)
    assert (soundfont.part, soundfont.is_ok) == (Hardware.SOUNDFONT, True)
