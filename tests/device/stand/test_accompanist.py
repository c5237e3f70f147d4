"""The accompanist by foot."""

import mido
import numpy as np
import pytest

from leggio_device.messages.commands import HurryInput
from leggio_device.messages.orders import Accompany, Ended
from tests.accompany.conftest import FLUTE, scale
from tests.support.notation import musicxml, part
from tests.support.player import BACK, FORWARD, PLAY, UNDO
from tests.support.songs import struck_keys
from tests.support.wind import blow, perform


@pytest.fixture
def open_duo(make_player, write):
    def make(solo=FLUTE, *parts):
        parts = parts or (part(solo), part(scale(36, solo.count("|") + 1), name="Piano"))
        return make_player(write(musicxml(*parts), "library/duo.musicxml"))

    return make


@pytest.fixture
def flautist(open_duo):
    player = open_duo()
    choose(player, "Accompany me")
    return player


def choose(player, *labels):
    player.use_menu(*labels)
    player.settle()
    player.settle()


def play(player, bars, quarter_s=0.5, staff=1):
    """Return the notes that the stand began meanwhile."""
    count, notes = len(player.sound.sent), perform(player.view.piece.score, bars, quarter_s, start_s=0.0)
    keys = [(at_s, note.pitch, 76) for at_s, _, note in notes if note.staff == staff]
    keys = sorted(keys + [(at_s + 0.9 * s, note.pitch, 0) for at_s, s, note in notes if note.staff == staff])
    gaps_s = np.diff([at_s for at_s, _, _ in keys], prepend=0).tolist()
    player.play_midi(
        mido.Message("note_on", note=k, velocity=v, time=s) for s, (_, k, v) in zip(gaps_s, keys, strict=True)
    )
    player.wait(0.05)
    return [message for _, message in player.sound.sent[count:] if message.type == "note_on"]


def pitches(messages):
    return [message.note for message in messages]


def test_it_plays_along_while_the_place_moves_and_the_take_is_recorded(flautist):
    assert "Accompanying" in flautist.view.reminders
    assert not flautist.view.is_playing
    assert pitches(play(flautist, range(1, 8)))[:28] == list(range(36, 64))
    assert flautist.view.position.bar == 6
    stopped_s = flautist.now_s
    flautist.wait(6)
    assert flautist.sound.heard.notes[-1].end_s < stopped_s + 2
    assert len(flautist.takes) == 1
    assert flautist.last(HurryInput).is_on
    choose(flautist, "Stop accompanying")
    assert play(flautist, [1, 2]) == []
    assert not flautist.last(HurryInput).is_on


def test_it_takes_its_cue_from_a_microphone(flautist):
    samples = blow(perform(flautist.view.piece.score, [1, 2, 3]))
    began_s = flautist.now_s
    flautist.play([samples], block_size=160)
    flautist.wait(3)
    notes = flautist.sound.heard.notes[:12]
    assert [note.pitch for note in notes] == list(range(36, 48))
    assert np.abs([note.start_s - began_s for note in notes] - (1 + 0.5 * np.arange(12))).max() < 0.07


def test_the_place_moves_through_an_interlude_which_does_not_end_the_take(open_duo):
    bars = FLUTE.split("|")
    player = open_duo("|".join([*bars[:2], *["r:4"] * 4, *bars[4:6]]))
    choose(player, "Accompany me")
    play(player, [1, 2])
    player.wait(7)
    assert player.view.position.bar == 5
    player.wait(1)
    assert pitches(play(player, [7, 8]))[:8] == list(range(60, 68))
    player.wait(5)
    assert len(player.takes) == 1


def test_from_the_top_plays_the_introduction_again(open_duo):
    player = open_duo(f"r:4 | {FLUTE}")
    choose(player, "Accompany me")
    player.wait(5)
    choose(player, "From the top")
    player.wait(5)
    assert [note.pitch for note in player.sound.heard.notes] == [36, 37, 38, 39] * 2


def test_a_pedal_changes_the_marking_for_the_next_note_and_undo_takes_it_back(flautist):
    first = play(flautist, [1])[1].velocity
    flautist.press(FORWARD)
    flautist.press(FORWARD)
    assert "maestoso" in flautist.view.reminders
    choose(flautist, "From the top")
    assert play(flautist, [1])[1].velocity > first + 5
    flautist.press(UNDO)
    choose(flautist, "From the top")
    assert play(flautist, [1])[1].velocity == first


def test_a_marking_changed_in_mid_phrase_does_not_interrupt_it(flautist):
    before = play(flautist, [1])
    number = next(order.number for order in flautist.orders if isinstance(order, Accompany))
    flautist.stand.state.player.choose_marking(2)
    after = play(flautist, [2])
    assert pitches(before + after) == list(range(36, 44))
    assert after[0].velocity > before[-1].velocity + 10
    assert {order.number for order in flautist.orders if isinstance(order, Accompany)} == {number}


def test_the_balance_and_the_lead_are_set_in_its_menu(flautist):
    usual = play(flautist, [1])[0].velocity
    choose(flautist, "Softer", "Softer", "Keep me in time")
    assert {"Keep me in time", "100%"} <= set(flautist.view.reminders)
    choose(flautist, "From the top")
    assert flautist.view.count == 1
    flautist.wait(2)
    assert play(flautist, [1], quarter_s=0.47)[0].velocity == pytest.approx(usual * 10 ** (-6 / 40), abs=2)
    flautist.wait(4)
    assert np.diff([note.start_s for note in flautist.sound.heard.notes[-6:]]) == pytest.approx(0.5, abs=0.01)


def test_the_trainer_raises_its_tempo_after_a_clean_pass(open_duo):
    player = open_duo()
    player.state.loop(range(4))
    choose(player, "Practise", "Train with the accompanist")
    player.wait(3)
    for percent in (70, 75):
        count = len(player.sound.sent)
        assert pitches(play(player, [1, 2, 3, 4], 50 / percent))[:16] == list(range(36, 52))
        struck_s = [at_s for at_s, message in player.sound.sent[count:] if message.type == "note_on"]
        assert np.diff(struck_s[:14]) == pytest.approx(50 / percent, abs=0.01)
        player.wait(5)
        assert player.state.tempo.speed_percent == percent + 5


def test_a_loop_can_begin_while_it_accompanies(flautist):
    flautist.state.loop(range(1, 3))
    flautist.settle()
    assert pitches(play(flautist, [2, 3, 2, 3])) == list(range(40, 48)) * 2


def test_a_pianist_says_which_hand_they_play(open_duo):
    player = open_duo("", part(FLUTE, scale(36, 8), name="Piano"))
    choose(player, "Accompany me", "I play the left hand")
    assert pitches(play(player, [1], staff=2)) == [72, 76, 79, 74]


def test_it_starts_in_the_tempo_of_the_earlier_takes(open_duo):
    player = open_duo(f"r:4 | {FLUTE}")
    play(player, range(2, 10), quarter_s=0.8)
    player.wait(4)
    assert len(player.takes) == 1
    choose(player, "From the top")
    choose(player, "Accompany me")
    player.wait(8)
    assert np.diff([note.start_s for note in player.sound.heard.notes]) == pytest.approx([0.8] * 3, abs=0.02)


def test_a_chart_gets_bass_and_drums_and_its_pedals_still_turn(player):
    choose(player, "Accompany me")
    player.strike(struck_keys("G G Em Em C C D D", chord_s=1.0))
    assert {message.channel for _, message in player.sound.sent if message.type == "note_on"} == {1, 9}
    assert player.view.pedals is None
    player.press(BACK)
    assert player.view.position.page == 0


def test_a_piece_with_no_other_part_does_not_offer_it(open_duo):
    player = open_duo("", part(FLUTE))
    player.press(FORWARD, BACK)
    assert "Accompany me" not in player.view.menu.labels
    player.press(UNDO)
    player.press("key:a")
    assert player.view.notice == "This piece has no other part to play."


def test_a_fault_of_the_output_or_the_play_pedal_ends_it(flautist):
    flautist.send(Ended([o for o in flautist.orders if isinstance(o, Accompany)][-1].number, "The output is lost."))
    assert (flautist.view.notice, flautist.state.accompanying) == ("The output is lost.", None)
    flautist.press("key:a")
    flautist.settle()
    assert pitches(play(flautist, [1]))[:4] == [36, 37, 38, 39]
    flautist.press(PLAY)
    assert not flautist.state.accompanying
    assert flautist.sound.heard.notes


def test_the_key_asks_for_the_hand_once_and_the_trainer_keeps_it(open_duo):
    player = open_duo("", part(FLUTE, scale(36, 8), name="Piano"))
    player.press("key:a")
    assert player.view.menu.labels[:2] == ("I play the right hand", "I play the left hand")
    player.press(UNDO)
    choose(player, "Accompany me", "I play the left hand")
    for _ in range(2):
        player.press("key:a")
    player.state.loop(range(4))
    choose(player, "Practise", "Train with the accompanist")
    assert (bool(player.state.trainer), player.state.accompanying.staff) == (True, 2)
    choose(player, "Follow me")
    assert player.view.notice == "The trainer has stopped. The accompanist follows you."


def test_a_pause_silences_it_and_starting_it_ends_a_pause(open_duo):
    player = open_duo(f"r:4 | r:4 | {FLUTE}")
    player.press("key:p")
    choose(player, "Accompany me")
    player.wait(1.2)
    player.press("key:p")
    paused_s = player.now_s
    player.wait(5)
    assert 36 < player.sound.heard.notes[-1].pitch < 43
    assert player.sound.heard.notes[-1].end_s <= paused_s
    player.press("key:p")
    player.wait(8)
    assert player.sound.heard.notes[-1].pitch == 43
