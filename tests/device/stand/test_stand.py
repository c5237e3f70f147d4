import sys

import numpy as np
import pytest

from leggio.follow.paging.position import State
from leggio_device.config.bindings import Action
from leggio_device.config.settings import Settings
from leggio_device.messages.events import Connection, KeyStruck, Tick, Touched
from leggio_device.stand import modes
from leggio_device.stand.modes.menu import Choice, make_menu
from tests.support.guitar import Guitarist
from tests.support.player import BACK, FORWARD, UNDO, Player
from tests.support.songs import chart_text


@pytest.fixture
def make_player(write):
    return lambda **settings: Player(write(chart_text(), "library/song.cho"), Settings(**settings))


@pytest.fixture
def player(make_player):
    return make_player()


def test_gpio_keys_and_midi_work_side_by_side(player):
    pages = []
    for name in (FORWARD, "key:pagedown", "cc:81", UNDO):
        player.press(name)
        pages.append(player.view.position.page)
    assert pages == [1, 2, 1, 2]


def test_forward_on_the_last_page_stays_in_the_piece(player):
    for _ in range(5):
        player.press(FORWARD)
    assert (player.view.piece.score.title, player.view.position.page) == ("Test Song", 2)
    assert "Last page" in player.view.notice


@pytest.mark.parametrize("order", [(FORWARD, BACK), (BACK, FORWARD)])
@pytest.mark.parametrize("page", [0, 1, 2])
def test_both_pedals_open_the_menu_and_turn_nothing(player, order, page):
    for _ in range(page):
        player.press(FORWARD)
    player.press(*order)
    menu = player.view.menu
    assert (menu.labels[menu.selected], player.view.position.page) == ("Undo the last turn", page)


def test_two_pedals_undo_pause_and_go_to_a_section(player):
    def choose(*labels):
        player.use_menu(*labels)
        assert player.view.menu is None
        return player.view.position

    assert choose("Go to a section", "Bridge").chord == 16
    assert choose("Undo").chord == 0
    assert choose("Pause").state is State.PAUSED
    assert choose("Listen").state is State.LISTENING


def test_a_bad_piece_is_reported_and_a_good_one_opens(player, write, monkeypatch, tmp_path):
    monkeypatch.setattr("leggio_device.workers.piece_loader.bundled_scores", lambda: tmp_path / "none")
    write(bytes(range(256)), "library/broken.cho")
    write("{title: Another}\n[C]la", "library/folder/another.CHO")
    broken, good = (["broken"], "Test Song", "broken.cho: it is a binary"), (["folder", "Another"], "Another", "")
    for labels, shown, notice in (broken, good):
        player.use_menu("Choose a piece", *labels)
        player.wait_for_loader()
        assert player.view.piece.score.title == shown
        assert player.view.notice.startswith(notice)


def test_an_idle_menu_closes(player):
    player.send(Touched("header"))
    assert player.view.menu
    player.send(Tick(), after_s=61)
    assert not player.view.menu


def test_any_of_500_pieces_is_three_short_lists_away():
    def reach(menu, depth):
        assert len(menu.choices) <= 13
        for choice in menu.choices[:-1]:
            yield from (
                reach(inner, depth + 1) if (inner := choice.act(None, *choice.arguments)) else [(choice.label, depth)]
            )

    found = dict(reach(make_menu("Pieces", [Choice(str(n), lambda _: None) for n in range(500)]), 1))
    assert (len(found), max(found.values())) == (500, 3)


def test_a_key_bound_as_a_pedal_is_not_music(make_player):
    player = make_player(bindings={f"note:{pitch}": Action.PAUSE for pitch in range(128)})
    for pitch in [43, 47, 50, 55, 40, 52, 55, 59, 48, 52, 55, 60]:
        player.send(KeyStruck(pitch, 80), after_s=0.4)
    assert player.view.position.chord == 0


@pytest.mark.parametrize("gains", [(0, 1), (1, -1), (0, 0, 0, 0, 1, 0)], ids=str)
def test_the_guitar_is_found_on_any_channel(player, gains):
    samples = Guitarist().play("G Em C").samples[:-16000]
    player.play([gain * samples for gain in gains])
    assert player.view.position.chord == 2
    assert [level > 0 for level in player.view.levels] == [bool(gain) for gain in gains]


def test_sound_on_another_channel_than_the_chosen_is_pointed_out(make_player):
    player, samples = make_player(audio_channel=1), Guitarist().play("G").samples
    player.play([0 * samples, samples])
    assert "sound on channel 2" in player.view.notice


def test_damaged_samples_do_not_deafen_it(player):
    samples = Guitarist().play("G Em C").samples
    samples[20000:20003] = np.nan, np.inf, 1e38
    player.play([samples])
    assert player.view.position.chord == 2


def test_a_lost_input_is_shown(player):
    player.send(Connection("Audio", "USB", is_up=False))
    assert "lost" in player.view.notice
    assert not player.view.levels


A_NEW_MODE = """
from dataclasses import replace

from leggio_device.stand.mode import Overlay
from leggio_device.stand.modes.menu import Offer, choice


class Rest(Overlay):
    def press(self, action):
        return True

    def shown_on(self, view):
        return replace(view, notice="Take a rest")


OFFER = Offer(3, lambda _: choice("Rest", lambda state: setattr(state, "overlay", Rest())))
"""


def test_one_more_file_is_one_more_mode(player, monkeypatch, stack, write):
    monkeypatch.setattr(modes, "__path__", [*modes.__path__, str(write(A_NEW_MODE, "modes/rest.py").parent)])
    stack.callback(sys.modules.pop, f"{modes.__name__}.rest", None)
    player.use_menu("Rest")
    player.press(FORWARD)
    assert (player.view.notice, player.view.position.page) == ("Take a rest", 0)
