import numpy as np
import pytest

from leggio.follow.charts.lengths import LENGTHS_BARS, expected_lengths
from leggio.follow.charts.outline import Outline, count_syllables
from leggio.follow.charts.timing import ChordTiming
from leggio.follow.sequence import make_sequence


def expected_bars(score):
    return np.exp(expected_lengths(Outline(make_sequence(score))) @ np.log(LENGTHS_BARS))


@pytest.mark.parametrize(
    ("words", "count"),
    [("morning has broken", 5), ("Für Élodie", 4), ("калинка моя", 4), ("さくら", 3), ("아리랑", 3), (" - ", 0)],
)
def test_syllables_in_any_script(words, count):
    assert count_syllables(words) == count


def test_a_chord_over_more_words_lasts_longer(chart):
    long, short, *_ = expected_bars(chart("[G]Down along the winding river in the [C]dawn [D]we went [G]walking on"))
    assert long > 1.5 * short


def test_words_that_run_on_into_the_next_line_count(chart):
    outline = Outline(make_sequence(chart("[G]la la [C]la\nla la\nla [D]la\n\nla la la la la la la la la [Em]la")))
    assert outline.syllables == [2, 4, 1, 1]


def test_the_more_chords_a_line_has_the_shorter_they_are(chart):
    bars = expected_bars(chart("[G] [C]\n[G] [C] [D] [Em]\n[G] [C] [D] [Em] [G] [C] [D] [Am]"))
    assert bars[0] > 1.5 * bars[2] > 2 * bars[6]


def test_the_first_verse_shows_how_long_the_chords_of_the_second_last(chart):
    verse = "[C]la la [G]la la [Dm]la la [Am]la la\n"
    sequence = make_sequence(chart(f"{verse}[F]la la [G]la la [E]la la [C]la la\n{verse}"))
    timing = ChordTiming(sequence, Outline(sequence))
    tempo, steps = np.eye(len(timing.opening_tempo))[timing.opening_tempo.argmax()], np.array([5, 9])

    def chances_of_lasting_5_s():
        return timing.lasting(steps, np.full(2, 5.0)) @ tempo

    other_line_before, second_verse_before = chances_of_lasting_5_s()
    timing.learn(1, 7.0, tempo)
    other_line, second_verse = chances_of_lasting_5_s()
    assert second_verse_before < 0.2 < 0.6 < second_verse
    assert other_line == other_line_before
