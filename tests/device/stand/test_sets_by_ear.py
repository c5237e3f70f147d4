import mido
import numpy as np
import pytest
import soundfile

from leggio.library.take_path import read_path
from tests.support.guitar import Guitarist
from tests.support.player import UNDO
from tests.support.songs import BRIDGE, CHORUS, VERSE, chart_text, midi_file, struck_keys

SECOND = "Dm Bb F C Dm Bb A A Bm Em A D"


@pytest.fixture
def start(make_player, write, library):
    def start_set(silence_s=8.0):
        write(chart_text(("Verse", VERSE), ("Chorus", CHORUS)).replace("Test Song", "First"), "library/set/1.cho")
        write(chart_text(("Verse", SECOND), ("Bridge", BRIDGE)).replace("Test Song", "Second"), "library/set/2.cho")
        player = make_player(takes_silence_s=silence_s)
        player.state.sets.start(library / "set")
        player.settle()
        return player

    return start_set


def strum(player, symbols, pause_s=3.0):
    player.play_midi(midi_file(struck_keys(symbols, start_s=pause_s, chord_s=1.0)))


def stroke_count(take):
    return sum(message.type == "note_on" for message in mido.MidiFile(take.keys))


@pytest.mark.parametrize("pause_s", [0.7, 3.0, 12.0])
def test_the_stand_goes_along_and_each_take_has_its_own_keys(start, pause_s):
    player = start()
    strum(player, f"{VERSE} {CHORUS}")
    strum(player, SECOND, pause_s)
    assert (player.view.piece.score.title, player.view.position.chord) == ("Second", 11)
    player.wait(9)
    first, second = player.takes
    assert (first.facts.title, stroke_count(first)) == ("First", len(struck_keys(f"{VERSE} {CHORUS}")))
    assert (second.facts.title, stroke_count(second)) == ("Second", len(struck_keys(SECOND)))
    assert [each.chord_index for each in read_path(second)][:4] == [0, 1, 2, 3]


def test_a_recording_is_cut_in_the_pause(start):
    player, guitarist = start(), Guitarist(tempo_bpm=180).play(f"{VERSE} {CHORUS}").rest(4).play(SECOND)
    player.play([guitarist.samples])
    assert (player.view.piece.score.title, player.view.position.chord) == ("Second", 11)
    player.wait(9)
    first, second = (soundfile.read(take.audio)[0] for take in player.takes)
    assert guitarist.starts_s[16] - 3 < len(first) / 16000 < guitarist.starts_s[16]
    assert np.allclose(np.concatenate([first, second]), guitarist.samples, atol=1e-6)


@pytest.mark.parametrize("between", [CHORUS, VERSE, "Dm Bb E G Ab Eb G C"])
def test_it_stays_for_other_playing_and_still_hears_the_next_piece(start, between):
    player = start()
    strum(player, f"{VERSE} {CHORUS}")
    strum(player, between)
    assert player.view.piece.score.title == "First"
    strum(player, SECOND)
    assert player.view.piece.score.title == "Second"


def test_it_stays_in_the_middle_of_a_piece(start):
    player = start()
    strum(player, "G Em C")
    strum(player, SECOND)
    assert player.view.piece.score.title == "First"


def test_one_undo_returns_and_holds(start):
    player = start()
    strum(player, f"{VERSE} {CHORUS}")
    strum(player, "Dm Bb F C Dm Bb A A Bm Em A")
    assert player.view.piece.score.title == "Second"
    player.press(UNDO)
    assert player.view.piece.score.title == "First"
    strum(player, SECOND)
    assert player.view.piece.score.title == "First"
