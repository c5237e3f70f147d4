import mido
import pytest

from leggio_device.config.bindings import DEFAULT_BINDINGS, Action
from leggio_device.inputs.midi_messages import MidiTranslator
from leggio_device.messages.events import Switch
from leggio_device.stand.pedals import Pedals, Press


def presses(changes):
    pedals = Pedals(DEFAULT_BINDINGS)
    return [(time_s, press) for time_s, name, is_down in changes if (press := pedals.change(name, is_down, time_s))]


def taps(name, times_s, length_s):
    return [(time_s + offset_s, name, not offset_s) for time_s in times_s for offset_s in (0, length_s)]


@pytest.mark.parametrize(("back", "forward"), [("left", "right"), ("up", "down"), ("pageup", "pagedown")])
def test_the_usual_keys_turn_on_the_press(back, forward):
    changes = taps(f"key:{forward}", [1], 0.2) + taps(f"key:{back}", [2], 0.2)
    assert presses(changes) == [(1, Press(Action.FORWARD)), (2, Press(Action.BACK))]


REPEATS_S = [0.6 + 0.033 * count for count in range(45)]


@pytest.mark.parametrize(
    "changes",
    [
        [(time_s, "key:right", True) for time_s in (0, *REPEATS_S)],
        taps("key:right", [0.1 * count for count in range(20)], 0.02),
        [(0, "key:right", True)] + [(t, "key:right", is_down) for t in REPEATS_S for is_down in (False, True)],
        taps("gpio:17", [0, 0.003, 0.007, 0.046, 0.049], 0.001),
        taps("gpio:17", [0], 0.8) + taps("gpio:17", [0.803, 0.81], 0.002),
    ],
    ids=["repeated downs", "rapid pairs", "pairs after a delay", "a chattering tap", "a chattering release"],
)
def test_one_press_turns_once(changes):
    assert presses(changes) == [(0, Press(Action.FORWARD))]


@pytest.mark.parametrize("length_s", [0.0001, 0.1, 0.22])
def test_two_presses_300_ms_apart_turn_twice(length_s):
    assert len(presses(taps("key:right", [1.0, 1.3], length_s))) == 2


def test_a_lost_release_does_not_jam_the_pedal():
    assert len(presses([(0, "key:right", True), (5, "key:right", True)])) == 2


@pytest.mark.parametrize(
    "changes",
    [[(0, "gpio:17", True), (0.4, "gpio:27", True)], taps("key:left", [0], 0.01) + taps("key:right", [0.08], 0.01)],
    ids=["held", "tapped"],
)
def test_both_pedals_mean_the_menu(changes):
    assert presses(changes)[1][1] == Press(Action.MENU, replaces_last=True)


@pytest.mark.parametrize(
    ("values", "downs"), [([20, 70, 100, 127, 90, 10], [True, False]), ([127, 127], [True, True]), ([0, 63], [])]
)
def test_a_controller_is_a_switch(values, downs):
    translator = MidiTranslator()
    messages = [mido.Message("control_change", control=80, value=value) for value in values]
    assert [e for message in messages for e in translator.translate(message)] == [Switch("cc:80", d) for d in downs]
