import pytest

from leggio.formats.chord_text import is_chord_line

SONG = """\
The River Song

Capo: 2nd fret
Key: G

[Intro] G  D/F#  (x2)

[Verse 1]
G           D    Em
Down by the river side
    C     N.C.
A little boat

Chorus:
| C . G . | D . . . |
e|--3--2--0--|
"""


def test_a_song_as_a_site_gives_it(chart):
    score = chart(SONG, "song.txt")
    assert (score.title, score.capo, score.key) == ("The River Song", 2, "G")
    assert score.written_chords == ["G", "D/F#", "G", "D", "Em", "C", "N.C.", "C", "G", "D"]
    assert [section.name for section in score.sections] == ["Intro", "Verse 1", "Chorus"]
    assert [segment.words for segment in score.sheet.lines[3].segments] == ["Down by the ", "river", " side"]
    assert len(score.bars) == 2


@pytest.mark.parametrize("chords", ["C     G", "Ｃ　　Ｇ", "C\u00a0\u00a0\u00a0\u00a0\u00a0G"])
def test_japanese_words_take_two_columns_each(chart, chords):
    (line,) = chart(f"{chords}\nうさぎおいし").sheet.lines
    assert [segment.words for segment in line.segments] == ["うさぎ", "おいし"]


def test_a_tab_character_reaches_the_next_stop(chart):
    (line,) = chart("C\tG\nOne two three").sheet.lines
    assert [segment.words for segment in line.segments] == ["One two ", "three"]


@pytest.mark.parametrize("text", ["G", "Am  F/A", "C | G | x2", "(C)  G7  (let ring)", "Esus4  A7-9/unk", "C - G - D"])
def test_chord_lines(text):
    assert is_chord_line(text)


@pytest.mark.parametrize("text", ["A little boat", "Am I blue", "Go", "A  boat", "G = 320003", "Be Bad", "| . . |"])
def test_other_lines(text):
    assert not is_chord_line(text)
