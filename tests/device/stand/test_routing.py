"""Several inputs and outputs in one room."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from leggio_device.config.memory import Memory, MemoryFile
from leggio_device.config.settings import Settings
from leggio_device.messages.commands import Remember, SearchInputs
from leggio_device.messages.events import AudioBlock, Connection, DevicesListed, KeyStruck
from leggio_device.messages.orders import OutputRoute
from leggio_device.stand.loopback import PROBE
from leggio_device.stand.routing import TEST_TONE
from leggio_device.system.audio_devices import AudioDevice
from tests.support.guitar import Guitarist
from tests.support.player import FORWARD

RATE_HZ, BLOCK = 32000, 1280
PIANO, INTERFACE, BUILT_IN = "Piano: USB Audio (hw:1,0)", "Interface: USB Audio (hw:2,0)", "Built-in"
GUITAR = Guitarist(RATE_HZ, tempo_bpm=160).play("G Em C D Am").samples
HISS = np.random.default_rng(1).normal(0, 2e-4, len(GUITAR)).astype(np.float32)


def connect(player, *names):
    player.send(DevicesListed(tuple(AudioDevice(0, name, "ALSA", 2, 2) for name in names)))
    for name in names:
        player.send(Connection("Audio", name, is_up=True))


def sound(player, channels_by_input, between=lambda: None):
    by_input = {name: np.atleast_2d(channels).T for name, channels in channels_by_input.items()}
    for start in range(0, min(map(len, by_input.values())) - BLOCK, BLOCK):
        player.now_s += BLOCK / RATE_HZ
        between()
        for name, samples in by_input.items():
            player.send(AudioBlock(samples[start : start + BLOCK], RATE_HZ, device=name), after_s=0)


def routes(player):
    return [order for order in player.orders if isinstance(order, OutputRoute)]


def test_the_input_with_the_music_turns_the_page_gets_the_output_and_has_its_first_note_in_the_take(player):
    connect(player, PIANO, INTERFACE)
    sound(player, {PIANO: HISS, INTERFACE: GUITAR})
    assert player.view.position.page == 1
    assert [route.beside for route in routes(player)] == [PIANO, INTERFACE]
    player.wait(3)
    (take,) = player.takes
    kept, _ = soundfile.read(take.audio)
    assert kept[: 2 * RATE_HZ] == pytest.approx(GUITAR[: 2 * RATE_HZ], abs=1e-4)


def test_of_two_that_hear_the_same_music_the_first_stays(player):
    connect(player, PIANO, INTERFACE)
    sound(player, {INTERFACE: GUITAR, PIANO: GUITAR / 4})
    assert [route.beside for route in routes(player)] == [PIANO]


def test_an_interface_is_preferred_to_a_built_in_microphone_that_hears_the_same_guitar(player):
    connect(player, INTERFACE, BUILT_IN)
    sound(player, {INTERFACE: HISS[: 5 * RATE_HZ], BUILT_IN: GUITAR})
    sound(player, {INTERFACE: GUITAR, BUILT_IN: GUITAR})
    assert [route.beside for route in routes(player)] == [INTERFACE, BUILT_IN, INTERFACE]


def test_neither_a_midi_piano_s_sound_nor_the_stand_s_own_changes_the_input(player):
    connect(player, INTERFACE, PIANO)
    sound(player, {INTERFACE: HISS, PIANO: GUITAR}, between=lambda: player.send(KeyStruck(60, 80), after_s=0))
    player.wait(4)
    sound(player, {INTERFACE: HISS, PIANO: GUITAR}, between=player.state.routing.play_test_tone)
    assert [route.beside for route in routes(player)] == [INTERFACE]


def test_an_input_that_returns_is_taken_again_and_the_loss_of_another_is_not_announced(player):
    connect(player, PIANO, INTERFACE)
    sound(player, {PIANO: HISS[: 4 * RATE_HZ], INTERFACE: GUITAR})
    player.send(Connection("Audio", INTERFACE, is_up=False))
    assert player.view.notice.startswith("Audio input lost: Interface.")
    moved = INTERFACE.replace("2,0", "3,0")
    player.send(Connection("Audio", moved, is_up=True))
    assert player.state.routing.selector.current == moved
    player.wait(5)
    player.send(Connection("Audio", PIANO, is_up=False))
    assert not player.view.notice


@pytest.mark.parametrize(("channel", "page"), [(None, 0), (3, 1)])
def test_loopback_channels_are_not_listened_to_unless_one_is_named(make_player, channel, page):
    player = make_player(audio_channel=channel)
    connect(player, INTERFACE)
    probe = PROBE.gain * np.sin(2 * np.pi * PROBE.frequency_hz * np.arange(RATE_HZ // 2) / RATE_HZ)
    heard_in_the_room = HISS[: len(probe)] + probe / 4
    sound(player, {INTERFACE: np.array([heard_in_the_room, HISS[: len(probe)], probe, probe], np.float32)})
    assert player.orders.count(PROBE) == 1
    sound(player, {INTERFACE: [HISS, HISS, GUITAR, GUITAR]})
    assert player.view.position.page == page
    assert player.state.routing.loopback_channels(INTERFACE) == {3, 4} - {channel}


def test_two_pedals_choose_the_input_and_the_output_and_that_is_remembered(player, library):
    connect(player, PIANO, INTERFACE)
    player.use_menu("Input, output", "Input", "Interface")
    player.use_menu("Input, output", "Output", "Piano")
    assert (player.last(SearchInputs).choice, player.orders[-2:]) == (
        "Interface",
        [OutputRoute("Piano", is_strict=False), TEST_TONE],
    )
    MemoryFile(Settings(library=library)).save(player.last(Remember).memory)
    memory = MemoryFile(Settings(library=library)).memory
    assert (memory.input_choice, memory.output_choice) == ("Interface", "Piano")
    assert MemoryFile(Settings(library=library, audio_device="Zoom")).memory.input_choice is None

    player.use_menu("Input, output", "Input")
    assert player.view.menu.labels[player.view.menu.selected] == "Interface"
    player.choose("Automatic")
    assert player.last(SearchInputs).choice == ""


def test_stored_choices_of_devices_open(library):
    (library / ".leggio").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[2] / "stored/stand-1-devices.json", library / ".leggio/stand.json")
    memory = MemoryFile(Settings(library=library, audio_output="HDMI")).memory
    assert (memory.input_choice, memory.output_choice, memory.settings.screen_theme) == ("Scarlett 2i2 USB", "", "dark")


def test_the_check_shows_each_input_and_plays_a_tone(player):
    connect(player, PIANO, INTERFACE)
    player.use_menu("Input, output", "Check")
    sound(player, {PIANO: HISS[:RATE_HZ], INTERFACE: HISS[:RATE_HZ] * 100})
    piano, interface, output = player.view.check.rows
    assert (piano.text, interface.text, output.text) == ("Piano, listening", "Interface, standing by", "Piano")
    assert interface.levels > piano.levels
    player.press(FORWARD)
    assert player.orders[-1] == TEST_TONE
    assert "gpio:17, which is forward" in player.view.check.last_press
    player.press("key:z")
    assert "key:z, which is not bound" in player.view.check.last_press
    player.press(FORWARD, "gpio:27")
    assert (player.view.check, player.view.menu, player.view.position.page) == (None, None, 0)


def test_the_check_names_an_input_that_is_plugged_in_but_not_chosen(player):
    connect(player, PIANO, INTERFACE)
    player.send(Connection("Audio", INTERFACE, is_up=False, is_deliberate=True))
    player.use_menu("Input, output", "Check")
    assert player.view.check.rows[1].text == "not listened to unless chosen: Interface"


def test_one_run_with_another_input_does_not_erase_the_choice(library):
    settings = Settings(library=library)
    MemoryFile(settings).save(Memory(settings, input_choice="Interface"))
    once = MemoryFile(settings, overrules_input=True)
    assert once.memory.input_choice is None
    once.save(once.memory)
    assert MemoryFile(settings).memory.input_choice == "Interface"


def test_tuning_does_not_change_the_input(player):
    connect(player, INTERFACE, BUILT_IN)
    player.use_menu("Tuner")
    sound(player, {INTERFACE: GUITAR, BUILT_IN: GUITAR / 4})
    assert [route.beside for route in routes(player)] == [INTERFACE]
    player.wait(3)
    assert not player.takes


def test_music_is_found_on_an_input_that_was_digitally_silent_for_long(player):
    connect(player, PIANO, INTERFACE)
    sound(player, {PIANO: HISS[: 6 * RATE_HZ], INTERFACE: np.zeros(6 * RATE_HZ, np.float32)})
    sound(player, {PIANO: HISS[: 4 * RATE_HZ], INTERFACE: GUITAR})
    assert routes(player)[-1].beside == INTERFACE
