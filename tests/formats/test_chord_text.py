import pytest

from leggio.formats.chart.line_kinds import is_chord_line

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


@pytest.mark.parametrize(
    "line", ["Am-F-C-G", "Am...F...C...G", "Intro Am F C G", "Verse 1 Am F C G", "[A]\nAm F\nla\nC\nla\nG"]
)
def test_other_ways_to_write_chords(chart, line):
    assert chart(line).written_chords == ["Am", "F", "C", "G"]


@pytest.mark.parametrize(
    "line", ["G   3-2-0-0-0-3", "G   0232", "D  D U  U D U", "D A D G B E", "Chords:  G  C  D  Em"]
)
def test_a_preamble_is_shown_and_not_played(chart, line):
    score = chart(f"{line}\n\nAm   F\nla la la")
    assert (score.written_chords, score.title, len(score.sheet.lines)) == (["Am", "F"], "song", 2)


@pytest.mark.parametrize(
    ("line", "fret"),
    [
        *[(line, 2) for line in ("[Capo 2]", "Standard tuning, capo 2", "*Capo II*", "Capo on the second fret")],
        ("Key: G  Capo: 2", 2),
        ("Capo: no capo (capo 3 for the 1975 version)", 0),
        ("da capo 2 times", 0),
    ],
)
def test_capo_lines(chart, line, fret):
    score = chart(f"{line}\n\nAm   F\nla la la")
    assert (score.capo, score.key) == (fret, "G" if "Key" in line else None)
