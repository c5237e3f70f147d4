import json
from contextlib import closing

import pytest

from leggio import LeggioError, load_score
from leggio.library.editions import Edition
from leggio.library.shelf import find_pieces
from leggio.library.takes import find_takes
from leggio_device.config.memory import Memory, MemoryFile
from leggio_device.config.settings import Settings
from leggio_device.pieces.open_piece import PieceRequest
from tests.support.player import Player, RecordedPlayer
from tests.support.songs import midi_file, struck_keys

STABLE = "{title: Stable}\n{key: G}\n{capo: 2}\n{soc}\n[G]Snow [C]falls\n{eoc}\n"
MILL = "{title: Mill / Race}\n{key: D}\n[D]Smoke [A]rises\n"
BOOK = f"{STABLE}{{new_song}}\n{MILL}"


@pytest.mark.parametrize(
    "content",
    [
        BOOK,
        f"{{ns}}\n{STABLE}{{NS}}\n{MILL}{{ns}}\n",
        STABLE + MILL,
        "Title: Stable\nCapo 2\nG    C\nSnow falls\n\nTitle: Mill / Race\nD     A\nSmoke rises",
        "Stable\nCapo 2\n\nG    C\nSnow falls\n\n----------\nMill / Race\n\nD     A\nSmoke rises",
    ],
)
def test_each_song_is_a_piece_and_so_is_the_whole(write, tmp_path, content):
    write(content, "book.txt")
    scores = {piece.title: load_score(piece.path) for piece in find_pieces(tmp_path)}
    assert {title: (score.title, score.capo, score.written_chords) for title, score in scores.items()} == {
        "book (all 2 songs)": ("Stable", 2, ["G", "C", "D", "A"]),
        "Mill / Race": ("Mill / Race", 0, ["D", "A"]),
        "Stable": ("Stable", 2, ["G", "C"]),
    }


@pytest.mark.parametrize(
    "content", [STABLE + "{np}\n" + STABLE, "Stable\n\nG    C\nSnow falls\n\n------\nChorus\n\nD     A\nSmoke rises"]
)
def test_one_song_is_no_songbook(write, tmp_path, content):
    write(content)
    assert [piece.title for piece in find_pieces(tmp_path)] == ["Stable"]


def test_namesakes_and_songs_without_a_title_are_told_apart(write, tmp_path):
    write(f"{STABLE}{{ns}}\n{STABLE}[E]la\n{{ns}}\n[F]la")
    pieces = find_pieces(tmp_path)[1:]
    assert {piece.path.name: load_score(piece.path).written_chords[-1] for piece in pieces} == {
        "song.cho#Song 3": "F",
        "song.cho#Stable": "C",
        "song.cho#Stable (2)": "E",
    }


@pytest.mark.parametrize("again", ["{chorus}", "{c: Chorus}", "Rain falls\nMist rises"])
def test_a_song_borrows_nothing_from_the_one_before(chart, again):
    score = chart(f"{STABLE}[Em]Snow falls\n[H7]Smoke rises\n{{ns}}\n[B]la\n\n{again}")
    assert [chord.symbol for chord in score.chords] == ["G", "C", "Em", "H7", "B"]
    assert (score.chords[-1].chord.root, score.chords[-1].capo) == (11, 0)


@pytest.mark.parametrize("name", ["2", "Mill Race", "mill race"])
def test_info_on_a_book_and_on_a_song(command, write, name):
    book = write(BOOK + "{wobble}")
    assert json.loads(command("info", book, "--json").stdout)["songs"] == ["Stable", "Mill / Race"]
    assert "2  Mill / Race" in command("info", book).stdout
    result = command("info", f"{book}#{name}", "--json")
    assert (json.loads(result.stdout)["key"], json.loads(result.stdout)["songs"]) == ("D", [])
    assert "line 11" in result.stderr


def test_a_song_that_is_not_there(write):
    with pytest.raises(LeggioError, match="no song '3'"):
        load_score(f"{write(BOOK)}#3")


def test_a_file_whose_name_has_the_sign_is_itself(write):
    write(BOOK, "song.cho")
    assert load_score(write("[F#]la", "song.cho#1")).written_chords == ["F#"]


def test_a_take_keeps_its_song_alone_whatever_happens_to_the_others(write, tmp_path):
    edition = Edition.read(write(BOOK).with_name("song.cho#2"))
    copy = tmp_path / "layers" / edition.keep_in(tmp_path / "layers")
    assert load_score(copy).written_chords == ["D", "A"]
    write(f"{{title: New}}\n[E]la\n{{ns}}\n{BOOK}")
    assert Edition.read(edition.path).is_kept_as(copy)


def test_the_stand_returns_to_a_song(write, tmp_path):
    settings, song = Settings(library=tmp_path), write(BOOK).with_name("song.cho#Mill Race")
    MemoryFile(settings).save(Memory(settings, request=PieceRequest(song, page=0)))
    assert load_score(MemoryFile(settings).memory.request.path).title == "Mill / Race"


def test_push_sends_the_book_and_names_a_song_that_cannot_be_followed(command, write, tmp_path):
    result = command("push", write(BOOK + "{ns}\n{title: Poem}\nOnly words"), "--to", tmp_path / "stand")
    assert (result.exit_code, "3 songs" in result.stdout) == (0, True)
    assert "song.cho#Poem: no chords" in result.stderr
    assert len(find_pieces(tmp_path / "stand")) == 4


def test_the_stand_shows_a_song_s_warning_when_it_opens(write):
    book = write(BOOK + "{ns}\n{title: Poem}\nOnly words\n{wobble}")
    notices = []
    for name in ("Poem", "Stable"):
        player = Player(book.with_name(f"song.cho#{name}"), Settings())
        notices.append(player.view.notice)
        player.loader.close()
    assert notices[0].startswith("No chords were found")
    assert (notices[0].endswith("1 more."), notices[1]) == (True, "")


def test_a_song_is_chosen_played_pulled_and_reported_on(command, write, tmp_path):
    book = write(BOOK, "stand/book.cho")
    with closing(RecordedPlayer(None, Settings(), book.parent)) as player:
        player.read_shelf()
        player.state.open(PieceRequest(next(piece.path for piece in player.state.shelf if "Mill" in piece.title)))
        player.settle()
        player.play_midi(midi_file(struck_keys("D A D A", start_s=0.5, chord_s=1.0)))
        player.wait(15)
        (take,) = player.takes
    assert (take.facts.title, take.layers.name) == ("Mill / Race", "book.cho#Mill Race.leggio")
    assert command("pull", "--from", book.parent, "--into", tmp_path / "pulled").exit_code == 0
    (pulled,) = find_takes(tmp_path / "pulled")
    assert load_score(pulled.score).written_chords == ["D", "A"]
    assert command("report", f"{book}#2", tmp_path / "pulled", "-o", tmp_path / "mill.html").exit_code == 0
    assert "no take of Stable" in command("report", f"{book}#1", tmp_path / "pulled", "-o", tmp_path / "a.html").stderr
