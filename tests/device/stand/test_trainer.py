"""The count-in, a tapped tempo, and the trainer."""

import numpy as np
import pytest

from leggio_device.config.settings import Settings
from leggio_device.messages.events import Switch
from leggio_device.messages.orders import Metronome, Play
from leggio_device.sound.ticks import Ticks
from tests.support.guitar import Guitarist
from tests.support.notation import musicxml, part
from tests.support.piano import strike
from tests.support.player import BACK, FORWARD, PLAY, Player
from tests.support.songs import VERSE, chart_text, struck_keys
from tests.support.wind import blow, perform

TUNE = "C5:1 E5 G5 D5 | F5:1 A5 E5 C5 | B4:1 D5 G4 A4 | F4:1 E4 D4:2 | C4:4 | G4:4"
LOOP = [1, 2, 3, 4]


class Pupil(Player):
    """Who notes what the trainer says."""

    def __init__(self, path):
        self.verdicts, self._notice = [], ""
        super().__init__(path, Settings())

    def send(self, event, after_s=0.03):
        super().send(event, after_s)
        before, self._notice = self._notice, self.state.feedback.notice
        if self._notice not in ("", before) and not self._notice.startswith(("Play at", "This is a loop", "Plain")):
            self.verdicts.append(self._notice)


@pytest.fixture
def player(write):
    player = Pupil(write(musicxml(part(TUNE)), "tune.musicxml"))
    player.state.loop(range(4))
    return player


def notes(player, bars=LOOP, slowness=1.0, start_s=0.0):
    quarter_s = slowness * 60 / (player.state.tempo.metronome.bpm or 120 * player.state.tempo.speed_percent / 100)
    return perform(player.view.piece.score, bars, quarter_s, start_s)


def keys(player, *arguments, **keywords):
    return [(time_s, note.pitch) for time_s, _, note in notes(player, *arguments, **keywords)]


def verdict_on(player, struck):
    player.strike(struck)
    player.wait(1.2)
    return player.verdicts[-1]


def test_each_clean_pass_raises_the_click_up_to_full_speed(player):
    player.use_menu("Practise", "Train with the click")
    assert player.view.count == 1
    player.wait(3)
    bpms = []
    for _ in range(8):
        bpms.append(player.beats[-1])
        said = verdict_on(player, keys(player))
    assert (bpms, said) == ([84, 90, 96, 102, 108, 114, 120, 120], "Clean at full speed.")


def wrong(struck, *indices):
    return [(time_s, pitch + 1 if index in indices else pitch) for index, (time_s, pitch) in enumerate(struck)]


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda p: [(t + 3 * (i > 5), pitch) for i, (t, pitch) in enumerate(keys(p))], "You stopped in bar 2."),
        (lambda p: keys(p, [1, 2]), "You stopped in bar 2."),
        (lambda p: keys(p, [1, 3, 4]), "You jumped"),
        (lambda p: wrong(keys(p), 3, 7, 10), "Too many wrong notes"),
        (lambda p: keys(p, slowness=1.5), "That was slower"),
    ],
)
def test_a_spoilt_pass_is_named_and_the_next_one_counts(player, spoil, said):
    player.use_menu("Practise", "Train with the click")
    player.strike(spoil(player))
    player.wait(4)
    assert [text[: len(said)] for text in player.verdicts] == [said]
    assert player.state.tempo.speed_percent == 70
    assert verdict_on(player, keys(player)) == "Clean. Now 75%."


def test_one_slip_is_forgiven_and_silence_is_not_judged(player):
    player.use_menu("Practise", "Train with the click")
    player.wait(30)
    assert not player.verdicts
    assert verdict_on(player, wrong(keys(player), 6)) == "Clean. Now 75%."


@pytest.mark.parametrize(("slips", "said"), [((), "Clean"), ((2, 5, 7, 10), "Too many wrong")])
def test_a_wind_player_is_judged_by_microphone(player, slips, said):
    player.use_menu("Practise", "Train with the click")
    played = notes(player, start_s=1.0)
    player.play([blow(played, pitches={index: played[index][2].pitch + 1 for index in slips})])
    player.wait(1)
    assert player.verdicts[0].startswith(said)


def test_a_chart_is_trained_without_a_break_between_passes(write):
    player = Pupil(write(chart_text(), "song.cho"))
    player.use_menu("Loop this section")
    player.use_menu("Practise", "Train with the click")
    player.strike(struck_keys(f"{VERSE} {VERSE} G Em", chord_s=3.0))
    player.wait(10)
    assert player.verdicts == ["Clean. Now 75%.", "Clean. Now 80%.", "You stopped in line 1. Again at 80%."]
    assert player.beats[-1] == 80


def test_playback_speeds_up_only_for_one_who_plays_along(player):
    player.use_menu("Practise", "Train with playback")
    player.wait_for_loader()
    player.state.player.compare()  # in strict time
    player.wait(max(player.orders[-1].count_in_s) / 0.7)
    player.strike(keys(player))
    player.wait(14)
    assert player.verdicts[0] == "Clean. Now 75%."
    assert player.verdicts[1].startswith("No keys were heard")
    assert [order.speed for order in player.orders if isinstance(order, Play)][-1] == 0.75


def tap(player, *gaps_s):
    for gap_s in gaps_s:
        player.send(Switch(FORWARD, True), after_s=gap_s - 0.1)
        player.send(Switch(FORWARD, False), after_s=0.1)


def test_a_tapped_tempo_sets_the_click_and_playback_despite_a_missed_tap(player):
    player.use_menu("Practise", "Tap")
    tap(player, 1, 0.66, 0.68, 1.33, 0.66)
    assert player.view.dial.reading == "90"
    player.press(FORWARD, BACK)
    assert player.beats[-1] == 90
    player.press(PLAY)
    player.wait_for_loader()
    assert (player.orders[-1].speed, player.beats[-1]) == (0.75, None)


def test_a_count_in_leads_to_an_upbeat_and_then_falls_silent(write):
    player = Player(write(musicxml(part(f"G4:1 | {TUNE}")), "upbeat.musicxml"), Settings())
    player.use_menu("Practise", "Count in")
    player.use_menu("From the top")
    order, counts = player.orders[-1], []
    for _ in range(8):
        counts.append(player.view.count)
        player.wait(0.5)
    assert (order, counts) == (Metronome(120, 4, order.start_number, 7), [1, 2, 3, 4, 1, 2, 3, None])
    ticks = Ticks(16000)
    ticks.bpm, ticks.beat_count = order.bpm, order.beat_count
    assert np.abs(ticks.render(80000)).reshape(10, -1).any(axis=1).tolist() == [True] * 7 + [False] * 3
    player.press(PLAY)
    player.wait_for_loader()
    assert len(player.orders[-1].count_in_s) == 4


@pytest.mark.parametrize(("symbols", "is_clean"), [(VERSE, True), ("G Em C D Bm F E D", False)])
def test_a_guitarist_is_judged_by_the_follower(write, symbols, is_clean):
    player = Pupil(write(chart_text(), "song.cho"))
    player.use_menu("Loop this section")
    player.use_menu("Practise", "Train with the click")
    player.play([Guitarist().play(symbols).samples])
    player.wait(8)
    assert [text.startswith("Clean") for text in player.verdicts] == [is_clean]


def test_a_loop_that_ends_on_its_first_note_is_clean_after_each_rest(write):
    player = Pupil(write(musicxml(part("A4:1 A4 G4 E4 | F4:1 E4 D4 E4 | F4:1 G4 A4 A4 | C4:4")), "tune.musicxml"))
    player.state.loop(range(3))
    player.use_menu("Practise", "Train with the click")
    for _ in range(2):
        sound = blow(notes(player, [1, 2, 3], start_s=1.0))
        player.play([np.concatenate([sound, np.random.default_rng(0).normal(0, 3e-4, 5 * 16000)]).astype("float32")])
    assert player.verdicts == ["Clean. Now 75%.", "Clean. Now 80%."]


@pytest.mark.parametrize(("slips", "said"), [((), "Clean"), ((3, 6, 9, 12, 15), "Too many wrong")])
def test_notation_with_chords_is_judged_by_microphone(write, slips, said):
    upper, lower = "E5:1 G5 F5 D5 | E5:1 C5 D5 G5 | A5:1 F5 G5 E5 | C5:4", "C4:2 B3 | C4:2 G3 | F3:2 C4 | C4:4"
    player = Pupil(write(musicxml(part(upper, lower)), "duet.musicxml"))
    player.state.loop(range(3))
    player.use_menu("Practise", "Train with the click")
    played = sorted(notes(player, [1, 2, 3], start_s=1.0), key=lambda each: each[0])
    black_keys = {index: played[index][2].pitch // 12 * 12 + 6 + 2 * (index % 2) for index in slips}
    assert player.state.trainer.wants_onsets
    player.play([strike(played, pitches=black_keys)])
    player.wait(3)
    assert player.verdicts[0].startswith(said)
