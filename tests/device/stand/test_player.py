"""The expression player, by foot."""

import numpy as np
import pytest

from leggio.library.interpretations import InterpretationFile
from leggio.library.shelf import bundled_scores
from leggio_device.config.settings import Settings
from leggio_device.messages.events import KeyStruck
from leggio_device.messages.orders import Cue, Ended
from tests.support.heard import largo
from tests.support.notation import musicxml, part
from tests.support.player import BACK, FORWARD, LOOP, PLAY, UNDO, Player

REPEATED = "@[ C5:1( D5 G5 E5 | D5:2 C5) @] | E5:1( F5 A5 F5 | E5:4)"


@pytest.fixture
def start(write, tmp_path):
    def play(text=None, pedal=PLAY, path=None, **settings):
        path = path or write(text or largo(120, accompanied=True), "library/tune.musicxml")
        player = Player(path, Settings(**settings), tmp_path / "library")
        player.press(pedal)
        player.wait_for_loader()
        return player

    return play


def saved(player, tmp_path):
    player.loader.close()
    return InterpretationFile(tmp_path / "library/tune.musicxml.leggio").load()


def test_the_pages_turn_with_the_playback_in_playing_order(start):
    player = start(path=bundled_scores() / "Minuet, clarinet.musicxml")
    lines = []
    while player.view.is_playing:
        player.wait(0.25)
        assert player.view.position.line in player.view.systems
        lines += [player.view.position.line] * (lines[-1:] != [player.view.position.line])
    assert lines.count(0) == 3
    assert max(lines) == player.view.piece.layout.system_count - 1


def test_the_pedals_step_through_markings_and_undo_steps_back(start, tmp_path):
    player = start(pedal=LOOP)
    shown = []
    for pedal in (FORWARD, FORWARD, FORWARD, BACK, UNDO, UNDO):
        player.press(pedal)
        shown.append(player.view.reminders[0])
        player.wait(1.6)  # or they would be one burst
    assert shown == ["dolce", "maestoso", "appassionato", "maestoso", "appassionato", "maestoso"]
    assert [phrase.marking.name for phrase in saved(player, tmp_path).present.phrases] == ["maestoso"]
    assert (tmp_path / "library/tune.musicxml").read_text() == largo(120, accompanied=True)

    again = start(pedal=LOOP)
    again.press(UNDO)
    assert again.view.reminders[0] == "dolce"


def test_both_pedals_open_the_menu_and_change_no_marking(start):
    player = start(pedal=LOOP)
    player.press(FORWARD, BACK)
    assert (player.view.menu.title, player.view.reminders[0]) == ("Player", "cantabile")
    assert not player.state.player.history.past
    player.choose("Stop")
    assert not player.view.is_playing
    assert player.sound.heard.notes


def test_a_loop_comes_round_on_the_bar_line(start):
    player = start(musicxml(part("C5:1( D5 G5 E5 | D5:3) r:1 | E5:1( F5 A5 F5 | E5:4)")), LOOP)
    player.press("key:c")
    player.wait(13)
    player.press(PLAY)
    heard = player.sound.heard
    assert heard.pitches()[:15] == [72, 74, 79, 76, 74] * 3
    assert np.diff(heard.onsets_s()[5::5]) == pytest.approx(4.0)


def test_compare_plays_it_plain_and_back(start):
    player = start(pedal=LOOP)
    player.press("program:2")
    levels = []
    for _ in range(3):
        player.wait(0.2)
        levels.append(next(m.value for _, m in reversed(player.sound.sent) if m.is_cc(2) and m.channel == 0))
        player.press("key:c")
    assert levels[1] == 64 < 84 <= min(levels[::2])


def test_slower_and_mute_leave_the_accompaniment(start):
    player = start()
    for key in ("s", "s", "s", "f", "x"):
        player.press(f"key:{key}")
    muted_s = player.now_s
    assert player.view.reminders[1:] == ("90%", "Muted")
    player.wait(20)
    assert {note.channel for note in player.sound.heard.notes if note.end_s > muted_s} == {1}


def test_a_muted_soloist_gets_a_count_in_and_a_click(start):
    player = start(musicxml(part("C5:1 D5 E5 F5")), "key:x")
    player.press("key:c")
    player.press(PLAY)
    player.wait(5)
    assert {note.channel for note in player.sound.heard.notes} == {9}
    assert np.diff(player.sound.heard.onsets_s(9)) == pytest.approx([0.5] * 7)


def test_each_pass_of_a_repeat_can_have_its_own_marking(start, tmp_path):
    player = start(musicxml(part(REPEATED)))
    player.press("program:1")
    player.wait(4)
    player.state.player.toggle_one_pass()
    player.press("program:2")
    phrases = saved(player, tmp_path).present.phrases
    assert [(phrase.marking.name, phrase.pass_number) for phrase in phrases] == [("dolce", None), ("maestoso", 2)]


def test_a_pianos_own_program_change_marks_nothing(write):
    player = Player(write(largo(), "tune.musicxml"), Settings())
    player.press("program:2")
    player.loader.close()
    assert (player.state.player, player.state.awaiting_player) == (None, [])


def test_playing_along_does_not_move_the_place(start):
    player = start(musicxml(part(REPEATED)))
    for pitch in (76, 77, 81, 77, 76):
        player.send(KeyStruck(pitch, 80))
    assert player.view.position.bar == 0


def test_it_starts_from_the_phrase_that_the_player_has_reached(start):
    player = start(musicxml(part(REPEATED)), "key:c")
    player.state.go_to_bar(3)
    player.press(PLAY)
    player.wait(6)
    assert player.sound.heard.pitches() == [76, 77, 81, 77, 76]


def test_without_a_screen_each_action_has_a_sound_of_its_own(start):
    player = start(player_cues=True)
    for pedal in (LOOP, FORWARD, FORWARD, UNDO, "key:c", "key:c", "key:s", "key:f", "key:x", "key:x", LOOP, PLAY):
        player.press(pedal)
    cues = [order for order in player.orders if isinstance(order, Cue)]
    assert len(set(cues)) == len(cues) == 13
    assert not any(isinstance(order, Cue) for order in start().orders)


def test_a_lost_output_stops_the_playback_and_says_so(start):
    player = start()
    player.send(Ended(player.orders[-1].number, "MIDI output lost: piano."))
    assert (player.view.is_playing, player.view.notice) == (False, "MIDI output lost: piano.")


def test_a_chart_cannot_be_played(start, write):
    player = start(path=write("[C]la [G]la"))
    assert (player.view.is_playing, "MusicXML" in player.view.notice) == (False, True)


def test_a_damaged_interpretation_is_reported_and_kept(start, write, tmp_path):
    write("{oops", "library/tune.musicxml.leggio/interpretation.json")
    player = start()
    assert (player.view.is_playing, "interpretation.json" in player.view.notice) == (True, True)
    player.press(FORWARD)
    assert saved(player, tmp_path).present.phrases
    assert (tmp_path / "library/tune.musicxml.leggio/interpretation.other-1.json").read_text() == "{oops"
