"""What is changed in the library while the stand runs."""

from leggio.expression.history import History
from leggio.expression.interpretation import Interpretation
from leggio.library.interpretations import InterpretationFile
from tests.support.heard import largo
from tests.support.notation import musicxml, part
from tests.support.player import FORWARD, PLAY
from tests.support.servers import wait_until
from tests.support.songs import chart_text, midi_file, struck_keys


def wait_for_notice(player, text):
    wait_until(lambda: player.settle() or player.wait(0.1) or text in player.view.notice, text)


def test_a_pushed_piece_is_listed(player, command, write):
    command("push", write("{title: Zither}\n[G]la", "new.cho"), "--to", player.library)
    wait_until(lambda: player.settle() or "Zither" in [piece.title for piece in player.state.shelf], "the new piece")


def test_a_new_edition_waits_for_a_pause_and_keeps_the_chord(player, song):
    player.play_midi(midi_file(struck_keys("G Em C D Am F")))
    song.write_text(chart_text(("Intro", "D7 B7"), ("Verse", "G Em C D"), ("Chorus", "Am F E7 Dm")))
    wait_until(lambda: not player.answers.empty(), "the change to be seen")
    player.settle()
    assert player.view.position.chord == 5
    wait_for_notice(player, "new edition")
    assert (player.view.position.page, player.view.position.chord) == (2, 7)
    assert "Intro" not in player.takes[0].score.read_text()


def test_bars_put_in_before_the_place_do_not_move_it_in_the_music(make_player, write):
    bars = [f"{name}{octave}:4" for octave in (4, 5) for name in "CDEFGAB"]
    player = make_player(write(musicxml(part(" | ".join(bars))), "library/tune.musicxml"))
    player.state.go_to_bar(9)
    write(musicxml(part(" | ".join(["r:4", "r:4", *bars]))), "library/tune.musicxml")
    wait_for_notice(player, "new edition")
    assert player.view.position.bar == 11


def test_an_edition_that_does_not_open_leaves_the_old_one_on_the_stand(player, song):
    player.press(FORWARD)
    song.write_bytes(bytes(100))
    wait_for_notice(player, "binary file")
    assert (player.view.piece.score.title, player.view.position.page) == ("Test Song", 1)


def test_a_new_interpretation_is_taken_up_when_playback_has_stopped(make_player, write):
    player = make_player(write(largo(), "library/largo.musicxml"))
    player.press("key:s")
    player.settle()
    player.press(PLAY)
    assert player.state.player.history.present.proposes
    InterpretationFile(player.library / "largo.musicxml.leggio").save(History(Interpretation(proposes=False)))
    wait_until(lambda: not player.answers.empty(), "the change to be seen")
    player.settle()
    assert player.view.is_playing
    player.press(PLAY)
    wait_for_notice(player, "new interpretation")
    player.press(PLAY)
    player.settle()
    assert not player.state.player.history.present.proposes
    assert "95%" in player.view.reminders
