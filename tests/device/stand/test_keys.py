import json
import shutil

import mido
import pytest
from PIL import Image

from leggio import align_take, load_score
from leggio.library.piece_keys import remember_key
from leggio.library.shelf import bundled_scores
from leggio.score.key_choice import KeyChoice
from leggio_device.messages.orders import Load
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.pieces.replay import make_replay
from leggio_host.report.gathering import gather
from leggio_host.report.sources import Piece
from tests.support.notation import musicxml, part
from tests.support.player import FORWARD
from tests.support.songs import chart_text

TUNE = "G4:1 A4 B4 C5 | D5 B4 G4 E5 | D5 C5 A4 F#4 | G4 B4 D5 G5 | E5 C5 A4 D5 | B4 A4 F#4 G4"
BASS = "G2:4 | B2 | D3 | G2 | C3 | G2"


@pytest.fixture
def song(write):
    return write(chart_text(("Verse", "G Em C D"), ("Chorus", "Am C D7 G")), "library/song.cho")


@pytest.fixture
def tune(write):
    return write(musicxml(part(TUNE, fifths=1), part(BASS, name="Cello", fifths=1)), "library/tune.musicxml")


def choose(player, *labels):
    player.use_menu(*labels)
    player.settle()


def play_the_tune(player):
    track = mido.MidiTrack()
    for note in player.state.piece.score.parts[0].notes:
        track.append(mido.Message("note_on", note=note.pitch, velocity=80, time=40))
        track.append(mido.Message("note_off", note=note.pitch, time=440))
    player.play_midi(mido.MidiFile(tracks=[track]))
    player.wait(3)


def chords(player):
    return " ".join(player.state.piece.score.written_chords[:4])


@pytest.mark.parametrize("kind", ["song", "tune"])
def test_a_tone_down_takes_six_presses_from_any_key_and_the_way_back_seven(make_player, request, kind):
    player = make_player(path := request.getfixturevalue(kind))
    before = path.read_bytes()
    for name, semitones in (("F", -2), ("E♭", -4), ("D♭", -6)):
        player.press_count = 0
        choose(player, "Key", f"A tone down: {name}")
        assert player.press_count <= 6
        assert player.view.reminders[0] == f"In {name} (−{-semitones})"
    player.press_count = 0
    choose(player, "Key", "As written: G")
    assert player.press_count <= 7
    assert (player.state.piece.score, path.read_bytes()) == (load_score(path), before)


def test_the_place_is_kept(player):
    player.press(FORWARD)
    before = player.view.position
    choose(player, "Key", "A semitone up")
    assert (chords(player), player.view.position.page, player.view.position.chord) == ("Ab Fm Db Eb", 1, before.chord)


def test_the_last_start_and_a_loop_are_kept(make_player, tune):
    player = make_player(tune)
    player.state.go_to_bar(1)
    player.state.piece.navigator.lead_to(4, 1, 16.0, player.now_s)
    choose(player, "Key", "A tone down")
    assert player.view.position.bar == 4
    choose(player, "Again from where I started")
    assert player.view.position.bar == 1
    player.state.loop(range(2, 4))
    choose(player, "Key", "A tone down")
    assert (player.state.piece.request.loop, player.view.position.bar) == (range(2, 4), 2)


def test_a_capo_keeps_the_sound_or_the_shapes(player):
    choose(player, "Key", "Capo, with the same sound", "Capo 5: D shapes")
    assert (chords(player), player.view.reminders[0]) == ("D Bm G A", "Capo 5, in G, D shapes")
    choose(player, "Key", "Capo, with the same shapes", "Capo 7: sounds in A")
    assert (chords(player), player.view.reminders[0]) == ("D Bm G A", "Capo 7, in A (+2), D shapes")


def test_a_piece_remembers_its_key_and_a_request_s_key_does_not_replace_that(make_player, song):
    choose(make_player(), "Key", "A tone up")
    player = make_player()
    assert chords(player) == "A F#m D E"
    for key, expected in ((KeyChoice(key="C"), "C Am F G"), (None, "A F#m D E")):
        player.state.open(PieceRequest(song, key=key))
        player.settle()
        assert chords(player) == expected


def test_a_pushed_piece_brings_its_key_and_a_later_choice_on_the_stand_stays(
    make_player, song, library, command, write
):
    own = write(song.read_text(), "laptop/song.cho")
    remember_key(own, own.parent, KeyChoice(2))
    command("push", own, "--to", library)
    player = make_player()
    assert chords(player) == "A F#m D E"
    choose(player, "Key", "A semitone up")
    command("push", own, "--to", library)
    assert chords(make_player()) == "Bb Gm Eb F"


def test_a_bundled_piece_remembers_it_in_the_library(make_player, library):
    path = min(bundled_scores().glob("*.cho"))
    choose(make_player(path), "Key", "A tone up")
    assert make_player(path).state.piece.score.key_choice == KeyChoice(2)
    assert (library / f"{path.name}.leggio/key.json").exists()


@pytest.mark.parametrize("content", ["{", '{"version": 9, "key": "+2"}', '{"version": 1, "key": "?"}', "[]"])
def test_a_key_that_cannot_be_read_is_named_and_kept(make_player, write, content):
    stored = write(content, "library/song.cho.leggio/key.json")
    player = make_player()
    assert (chords(player), "shown as written" in player.view.notice) == ("G Em C D", True)
    choose(player, "Key", "A tone up")
    assert [each.read_text() for each in stored.parent.glob("key.other*")] == [content]


def test_a_key_that_cannot_be_saved_still_holds(player, write):
    write("in the way", "library/song.cho.leggio")
    choose(player, "Key", "A tone up")
    assert (chords(player), "will not be remembered" in player.view.notice) == ("A F#m D E", True)


def test_a_picture_says_that_it_cannot_be_transposed(make_player, library):
    Image.new("L", (60, 80), 255).save(path := library / "page.pdf")
    player = make_player(path)
    choose(player, "Key")
    assert player.view.notice == "A PDF or a picture cannot be transposed."


def test_the_tuner_names_notes_for_the_chosen_instrument(make_player, tune):
    player = make_player(tune)
    choose(player, "Key", "Written for", "E♭ instrument: written in E")
    choose(player, "Tuner")
    assert player.view.dial.title.endswith("in E♭")


def test_playback_and_phrases_follow_the_key(make_player, tune):
    player = make_player(tune)
    player.state.with_player(lambda playing: playing.toggle())
    player.state.with_player(lambda playing: playing.choose_marking(2))
    player.settle()
    player.state.transport.stop()
    phrases = player.state.player.history.present.phrases
    before = [order for order in player.orders if isinstance(order, Load)][-1].sequence.tones
    choose(player, "Key", "A tone down")
    player.state.with_player(lambda playing: playing.toggle())
    player.settle()
    after = [order for order in player.orders if isinstance(order, Load)][-1].sequence.tones
    assert phrases
    assert "fits" not in player.view.notice
    assert [(tone.start, tone.pitch + 2) for tone in after] == [(tone.start, tone.pitch) for tone in before]


def test_each_take_stays_in_the_key_in_which_it_was_played(make_player, tune, library, command, tmp_path):
    player = make_player(tune)
    play_the_tune(player)
    choose(player, "Key", "A tone down")
    play_the_tune(player)
    assert player.view.position.bar == 5
    first, second = player.takes
    assert [json.loads((take.folder / "take.json").read_text())["version"] for take in player.takes] == [1, 2]
    for take, bass, key in ((first, 43, "G"), (second, 41, "")):
        replay = make_replay(take, player.state.piece, is_grooved=True)
        assert (min(tone.pitch for tone in replay.sequences[0].tones), replay.key) == (bass, key)
        assert [note.label for note in align_take(load_score(tune), take.folder).notes] == ["match"] * 24

    command("pull", "--from", library, "--into", pulled := tmp_path / "pulled")
    shutil.rmtree(library / "tune.musicxml.leggio")
    folders = sorted(path.parent for path in pulled.rglob("take.json"))
    for folder, pitch in zip(folders, (67, 65), strict=True):
        rows = command("align", folder, "--csv", "-o", tmp_path / "take.xml").stdout.splitlines()[1:]
        assert ({row.split(",")[0] for row in rows}, int(rows[0].split(",")[4])) == ({"match"}, pitch)
    report = gather(Piece(tune).sources([pulled]))
    assert [review.score.parts[0].fifths for review in report.reviews] == [1, -1]
    assert [review.remarks for review in report.reviews] == [(), ("It is shown as the stand had it: in F (−2).",)]
    assert report.editions[1].from_latest == {bar: bar for bar in range(6)}
    assert not command("report", tune, pulled, "-o", tmp_path / "report.html").exit_code
    assert not command("norm", tune, pulled, "-o", tmp_path / "norm.mid").stderr.count("Skipped")
    command("groove", tune, "--from", folders[1], "--score", tune, "-o", tmp_path / "band.mid")
    for name, lowest in (("norm.mid", 66), ("band.mid", 41)):
        assert min(each.note for each in mido.MidiFile(tmp_path / name) if each.type == "note_on") == lowest
