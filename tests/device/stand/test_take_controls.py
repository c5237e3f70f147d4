import numpy as np
import pytest
import soundfile

from leggio import load_score
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.library.shelf import bundled_scores
from leggio_device.messages.orders import Load, Play
from leggio_device.pieces.sounds import Clip
from leggio_device.sound.clip import ClipPlayer
from tests.support.guitar import Guitarist
from tests.support.player import BACK, FORWARD, UNDO
from tests.support.songs import midi_file, struck_keys

HEAR, GROOVE = "gpio:25", "gpio:26"
KEYS = struck_keys("G Em C D Am", chord_s=1)


def last(player, kind):
    return [order for order in player.orders if isinstance(order, kind)][-1]


def test_the_last_take_is_heard_at_once_and_turns_its_pages_again(player):
    player.play_midi(midi_file(KEYS))
    player.press(HEAR)
    player.settle()
    player.wait(1)
    assert (player.view.reminders, player.view.position.page) == (("Take 1",), 0)
    player.wait(7)
    assert (player.view.is_playing, player.view.position.page) == (False, 1)
    assert player.sound.heard.pitches() == [pitch for _, pitch in KEYS]


def test_hearing_a_recording_begins_at_its_sound_and_makes_no_take_of_itself(player):
    guitar = Guitarist(now_s=6).play("G Em C").samples
    player.play([guitar])
    player.press(HEAR)
    player.settle()
    (take,) = player.takes
    first_sound_s = take.facts.length_s - 7
    assert (last(player, Load).clip.path, last(player, Play).from_s) == (
        take.audio,
        pytest.approx(first_sound_s - 0.4, abs=0.1),
    )
    player.play([guitar[90_000:150_000]])
    assert (player.view.is_recording, player.view.is_playing) == (False, True)
    player.press(UNDO)
    assert not player.view.is_playing


def test_a_recording_sounds_at_its_pitch_on_an_output_of_another_rate(tmp_path):
    tone = 0.1 * np.sin(2 * np.pi * 440 * np.arange(44100) / 44100)
    soundfile.write(tmp_path / "a.flac", np.c_[tone * 0, tone], 44100)
    clip = ClipPlayer(Clip(tmp_path / "a.flac", 2.0), 0.5, 48000)
    heard = clip.render(9600)
    clip.close()
    assert np.abs(np.fft.rfft(heard)).argmax() * 5 == 440
    assert heard[1000:].max() == pytest.approx(0.2 / np.sqrt(2), rel=0.02)


def test_two_pedals_star_discard_and_bring_back(player):
    player.play_midi(midi_file(KEYS))
    player.wait(3)
    player.use_menu("Takes", "Star it")
    assert player.takes[0].is_starred
    player.use_menu("Takes", "Discard it")
    assert not player.takes
    player.use_menu("Takes", "Undo the discard")
    assert player.takes[0].is_starred
    player.use_menu("Takes", "Take its star away")
    assert not player.takes[0].is_starred


def test_a_take_is_starred_while_it_is_played(player):
    player.play_midi(midi_file(KEYS))
    player.press("cc:86")
    assert player.view.is_recording
    player.wait(3)
    assert player.takes[0].is_starred


def test_a_second_press_discards_no_earlier_take_and_the_undo_pedal_restores(player):
    for _ in range(2):
        player.wait(3)
        player.play_midi(midi_file(KEYS))
    for _ in range(2):
        player.press("key:d")
        assert [take.facts.number for take in player.takes] == [1]
    player.press(UNDO)
    assert [take.facts.number for take in player.takes] == [1, 2]


def test_a_discard_is_undone_after_a_power_cut(player, make_player):
    player.play_midi(midi_file(KEYS))
    player.press("key:d")
    player.settle()
    again = make_player()
    again.use_menu("Takes", "Undo the discard")
    assert len(again.takes) == 1


@pytest.mark.parametrize(("keys", "pedal", "notice"), [([], HEAR, "no take yet"), (KEYS, GROOVE, "no accompaniment")])
def test_what_cannot_be_heard_is_said(player, keys, pedal, notice):
    player.play_midi(midi_file(keys))
    player.press(pedal)
    player.settle()
    assert notice in player.view.notice


def test_one_press_plays_the_take_with_the_band_and_the_pedals_step_through_strengths(make_player):
    path = next(bundled_scores().glob("Oh Susanna*"))
    player, rng = make_player(path), np.random.default_rng(0)
    score = load_score(path)
    keys = [(0.5 * note.quarter + rng.normal(1, 0.02), note.pitch) for note in score.parts[0].notes[:28]]
    player.play_midi(midi_file(keys))
    player.press(GROOVE)
    player.settle()

    def looseness_s():
        tones = last(player, Load).sequence.tones
        drums_s = np.array([tone.start for tone in tones if tone.channel == DRUM_CHANNEL])
        return np.median([np.abs(drums_s - tone.start).min() for tone in tones if tone.part == 0])

    usual_s = looseness_s()
    player.wait(3)
    assert player.view.reminders == ("Take 1, groove 75%",)
    player.press(FORWARD)
    assert looseness_s() < 0.002 < usual_s
    for _ in range(2):
        player.press(BACK)
    assert looseness_s() > usual_s
    player.press(UNDO)
    assert (looseness_s(), player.view.reminders) == (usual_s, ("Take 1, groove 75%",))
    player.wait(20)
    assert {note.channel for note in player.sound.heard.notes} == {0, 1, DRUM_CHANNEL}


def test_any_take_of_the_piece_is_told_apart_heard_starred_and_discarded(player):
    for symbols in ("G Em", "G Em C D Am F", "G"):
        player.state.go_to_top()
        player.play_midi(midi_file(struck_keys(symbols, chord_s=2)))
        player.wait(3)

    def listed(*labels):
        player.use_menu("Takes", "All takes")
        player.settle()
        shown = player.view.menu.labels[:-1]
        for label in labels:
            player.choose(label)
        player.settle()
        return [label.split(" · ")[::2] for label in shown]

    assert listed("1", "Star it") == [["3", "line 1"], ["2", "lines 1–2"], ["1", "line 1"]]
    assert listed("2", "Discard it")[2][0] == "1 ★"
    assert [(take.facts.number, take.is_starred) for take in player.takes] == [(1, True), (3, False)]
    player.use_menu("Undo the discard")
    assert len(listed("1", "Hear it")) == 3
    assert player.view.reminders == ("Take 1 ★",)
    player.wait(8)
    assert player.sound.heard.pitches() == [pitch for _, pitch in struck_keys("G Em")]


def test_a_loop_comes_back_after_a_take_that_leaves_it(player):
    player.play_midi(midi_file(KEYS))
    player.state.loop(range(4, 8))
    player.press(HEAR)
    player.settle()
    player.wait(1)
    assert (player.view.loop, player.view.position.page) == (None, 0)
    player.wait(8)
    assert player.view.loop.places == range(4, 8)
