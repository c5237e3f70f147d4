import pytest

from leggio import LeggioError
from leggio.library.shelf import find_pieces
from leggio.score.sheet import LineKind

LYRICS = """[V]
.G            C
1Snow upon the sta___ble
2Rain upon the river
[C]
;Softly
.Em       D/F#
 Carry me home || again
---
[B]
.| Am | D7 |
"""


def song(lyrics=LYRICS, **fields):
    facts = "".join(f"<{name}>{value}</{name}>" for name, value in ({"title": "Mill &amp; Stable"} | fields).items())
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<song>\n{facts}\n<lyrics>{lyrics}</lyrics></song>'


@pytest.mark.parametrize("name", ["Stable", "St. Stable", "stable.xml", "stable.ost", "stable.txt"])
def test_a_song_under_any_name(chart, name, tmp_path):
    score = chart(song(key="G", tempo="Moderate", time_sig="3/4", capo=""), name)
    assert (score.title, score.key, score.bar_quarters, score.warnings) == ("Mill & Stable", "G", 3, ())
    assert [section.name for section in score.sections] == ["Verse 1", "Verse 2", "Chorus", "Bridge"]
    assert score.written_chords == ["G", "C", "G", "C", "Em", "D/F#", "Am", "D7"]
    assert [(piece.title, piece.path.name) for piece in find_pieces(tmp_path)] == [("Mill & Stable", name)]


def test_words_stand_under_their_chords_without_the_projector_s_signs(chart):
    lines = chart(song(), "Stable").sheet.lines
    sung = [[segment.words for segment in line.segments] for line in lines if line.kind is LineKind.WORDS]
    assert sung == [["Snow upon the", " stable"], ["Rain upon the", " river"], ["Carry me ", "home again"]]


@pytest.mark.parametrize(
    "content", [song(presentation="C v1 C V2 B C"), song(presentation="C V1 C V2 B C").split("\n", 1)[1]]
)
def test_the_presentation_gives_the_order(chart, content):
    names = [section.name for section in chart(content, "Stable").sections]
    assert names == ["Chorus", "Verse 1", "Chorus", "Verse 2", "Bridge", "Chorus"]


def test_chords_sound_as_written_whatever_the_capo(chart):
    score = chart(song("[V1]\n.Bb\n Snow", capo="3"), "Stable")
    assert (score.capo, score.chords[0].capo) == (3, 0)
    assert "Bb as G" in score.sheet.lines[0].words


@pytest.mark.parametrize("lyrics", ["[V1]\n G    C\n Snow on\n[C]\n D\n home", "[V1]\n [G]Snow [C]on\n[C]\n [D]home"])
def test_chords_without_their_dots(chart, lyrics):
    score = chart(song(lyrics), "Stable")
    assert (score.written_chords, [section.name for section in score.sections]) == (
        ["G", "C", "D"],
        ["Verse 1", "Chorus"],
    )


def test_numbers_take_the_song_s_key(chart):
    assert [c.chord.root for c in chart(song("[V1]\n.1    4   5\n Snow on it", key="D"), "Stable").chords] == [2, 7, 9]


def test_words_alone_are_warned_of(chart):
    assert "cannot be followed" in chart(song("[V1]\n Snow\n[C]\n Home"), "Stable").warnings[0]


@pytest.mark.parametrize("content", [song()[:-20], "<song><title>Stable</title></song>"])
def test_a_damaged_song_has_opensong_s_remedy(chart, content):
    with pytest.raises(LeggioError, match="again from OpenSong"):
        chart(content, "Stable")


def test_a_folder_of_songs_is_pushed(command, write, tmp_path):
    write(song(), "songs/Stable")
    assert command("push", tmp_path / "songs", "--to", tmp_path / "stand").exit_code == 0
    assert [piece.title for piece in find_pieces(tmp_path / "stand")] == ["Mill & Stable"]
