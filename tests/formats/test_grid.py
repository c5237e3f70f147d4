import pytest

from leggio.score.order import chord_order
from leggio.score.repeats import bar_order


@pytest.fixture
def grid(chart):
    return lambda text, header="": chart(f"{header}\n{{start_of_grid}}\n{text}\n{{end_of_grid}}")


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("| C . . . | . . . . | G . . . |", [1, 2, 3]),
        ("C . | G .", [1, 2]),
        ("| C |: F | G :| C |.", [1, 2, 3, 2, 3, 4]),
        ("| C | G :|\n| F |", [1, 2, 1, 2, 3]),
        ("|: C :|: G :| x3", [1, 1, 2, 2, 2]),
        ("| C | G | x2", [1, 2, 1, 2]),
        ("|: C |1 F | G :|2 Am || D |", [1, 2, 3, 1, 4, 5]),
        ("|: C |1 F :|\n|2 Am |\n|: D :|", [1, 2, 1, 3, 4, 4]),
        ("|: C |1,2 F :|3 G |", [1, 2, 1, 2, 1, 3]),
        ("|: C | G |", [1, 2]),
        ("Intro | C | G | slowly\n|s d u d u | d u |", [1, 2]),
    ],
)
def test_playing_order(grid, text, order):
    assert [bar + 1 for bar in bar_order(grid(text).bars)] == order


def test_a_repeat_without_an_opening_sign_stays_in_its_section(chart):
    score = chart("{sog: A}\n| C | G |\n{eog}\n{sog: B}\n| F | G :|\n{eog}")
    assert bar_order(score.bars) == [0, 1, 2, 3, 2, 3]


def test_cells_share_the_bar_and_dots_hold_the_chord(grid):
    score = grid("| C . . G | . . . . | F~Am . |", "{tempo: 60}")
    assert [chord.length_s for chord in chord_order(score)] == [3, 5, 1, 3]


def test_a_percent_sign_plays_the_bar_again(grid):
    score = grid("| C G | % | F | % | Am | %% | |", "{tempo: 60}")
    played = [(score.chords[chord.printed].symbol, chord.length_s) for chord in chord_order(score)]
    assert played[:5] == [("C", 2), ("G", 2), ("C", 2), ("G", 2), ("F", 8)]
    assert score.written_chords == ["C", "G", "F", "Am"]


def test_words_between_grids_keep_their_place_in_the_order(chart):
    score = chart("[Am]la\n{sog}\n|: C :|\n{eog}\n[F]la\n{sog}\n| G |\n{eog}\n[D]la")
    assert [score.chords[c.printed].symbol for c in chord_order(score)] == ["Am", "C", "C", "F", "G", "D"]
