import pytest

from leggio import load_score
from leggio.follow.paging.starts import StartFinder
from leggio.follow.sequence import Estimate, make_sequence
from tests.support.notation import musicxml, part

BARS = " | ".join(["C4:1 D4 E4 F4"] * 12)


@pytest.mark.parametrize(
    ("break_s", "found", "start"),
    [
        (1.0, 48 + 20, 48 + 16),  # gone back to bar 5, and found a bar later
        (0.0, 48 + 20, 0),  # with no break, it is the follower that was mistaken
        (1.0, 36, 0),  # the same place in the first pass
    ],
)
def test_going_back_is_a_start_only_after_a_break(write, break_s, found, start):
    sequence = make_sequence(load_score(write(musicxml(part(f"@[ {BARS} @]")), "repeated.musicxml")))
    finder, beat_s, last = StartFinder(sequence), sequence.lengths_s[0], 48 + 35

    def move(before, step, time_s):
        finder.hear_move(before, Estimate(time_s, step, True, True, 1.0, 1.0))

    for step in range(last):
        move(step, step + 1, step * beat_s)
    resumed_s = last * beat_s + break_s
    for beat in range(4):
        finder.hear_sound(resumed_s + beat * beat_s, last)
    move(last, found, resumed_s + 4 * beat_s)
    move(found, found + 1, resumed_s + 5 * beat_s)
    assert finder.last == start
