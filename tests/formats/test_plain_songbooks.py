import pytest

from leggio import load_score
from leggio.formats.chart.songbook import songs_in
from leggio.library.editions import Edition
from leggio.library.shelf import pieces_in

FIRST = "G     D\nRain on the roof\n"
SECOND = "Em    C\nCarry me home\n"


@pytest.mark.parametrize(
    "content",
    [
        f"1. Rain\n\n{FIRST}\n2. Long Road\nCapo 3\n\n{SECOND}",
        f"12) Rain\n\n{FIRST}\n\n40) Long Road\n\nCapo 3\n{SECOND}",
        f"Rain\n\n{FIRST}\fLong Road\nCapo 3\n\n{SECOND}",
        f"Rain\n\n{FIRST}\f\nRain (2)\n\n{FIRST}\f\n\nLong Road\n\nCapo 3\n{SECOND}\f",
    ],
)
def test_each_song_has_its_own_capo(write, content):
    book = write(content, "book.txt")
    song = load_score(f"{book}#Long Road")
    assert (song.capo, song.written_chords, load_score(book).warnings) == (3, ["Em", "C"], ())
    assert (len(pieces_in(book)), load_score(f"{book}#1").capo) == (3, 0)
    assert b"Carry" in next(iter(Edition.read(pieces_in(book)[2].path).files.values()))


@pytest.mark.parametrize(
    "content",
    [
        "Rain\n\nG    D\n1. Rain on the roof\n\nEm   C\n2. Carry me home\n",
        f"Rain\n\n1. Rain is falling\n{FIRST}\n2. Night is falling\n{SECOND}",
        f"1. Strophe\n\n{FIRST}\n2. Strophe\n\n{SECOND}",
        f"Rain\n\n{FIRST}\f{SECOND}",
        f"Rain\n\n{FIRST}\fRain\nCapo 2\n\n{SECOND}",
        f"Rain\n\n{FIRST}\fPage 2\n\n{SECOND}",
        f"Rain\n\n{FIRST}\fChorus\n\n{SECOND}",
        f"Rain\n\n{FIRST}C   G\n\fDown to the water\n\n{SECOND}",
    ],
)
def test_verses_and_pages_of_one_song(write, content):
    path = write(content, "song.txt")
    assert (songs_in(path), load_score(path).warnings) == ((), ())


@pytest.mark.parametrize("opening", ["\nLong Road\nCapo 3\n\n", "\n2. Long Road\n", "\fLa longue route\n\n"])
def test_a_doubtful_title_gets_a_warning(chart, opening):
    (warning,) = chart(f"Rain\n\n{FIRST}{opening}{SECOND}", "book.txt").warnings
    assert warning.startswith("line 6: ")
    assert "{new_song}" in warning


@pytest.mark.parametrize("title", ["Take #5", "Blues in F#", "#9 Road", "Either/Or"])
def test_any_title_names_its_song(write, title):
    book = write(f"{{t: Rain}}\n[G]la\n{{t: {title}}}\n[D]la", "set #1.cho")
    assert load_score(f"{book}#{title}").title == title
