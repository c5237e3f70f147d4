import numpy as np
import pytest

from leggio.follow.charts.lengths import LENGTHS_BARS, expected_lengths
from leggio.follow.charts.outline import Outline, count_syllables
from leggio.follow.sequence import make_sequence
from tests.support.follower import Follower
from tests.support.guitar import Guitarist
from tests.support.songs import Trace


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


def test_the_first_verse_shows_when_a_change_that_is_left_out_was_due(chart):
    """The line's second G is written but not heard, except that the first time round it was a G7."""
    line = "[C]la la [G]la la [G7]la la [Am]la la\n"
    guitarist = Guitarist()
    for second in ("Dm", "Dm", "G"):
        guitarist.play("C").play("G", beats=12).play(second, beats=8).play("Am")
    trace = Trace(Follower(chart(3 * line.replace("G7", "Dm")))).hear_audio(guitarist.samples, 16000)
    due_s = guitarist.starts_s[10]
    assert [trace.at(due_s - 1).chord, trace.at(guitarist.starts_s[11] + 1).chord] == [9, 11]
