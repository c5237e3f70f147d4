import pytest

from leggio.follow.paging.position import State
from tests.support.follower import Follower
from tests.support.songs import CHORUS, VERSE, Trace, chart_text, struck_keys


@pytest.fixture
def follower(chart):
    return Follower(chart(chart_text()))


def play(follower, symbols, start_s=1.0, chord_s=2.0):
    return Trace(follower).hear_keys(struck_keys(symbols, start_s, chord_s))


def place(follower):
    return follower.position.page, follower.position.chord


def test_the_last_chord_brings_a_half_turn_and_the_next_completes_it(follower):
    play(follower, VERSE)
    assert (*place(follower), follower.position.is_half_turned) == (1, 7, True)
    play(follower, "C", 17)
    assert (*place(follower), follower.position.is_half_turned) == (1, 8, False)


def test_a_manual_turn_moves_the_follower(follower):
    follower.forward(0.0)
    assert place(follower) == (1, 8)
    assert play(follower, "C G Am").chords_after([1, 3, 5]) == [8, 9, 10]


def test_a_page_turned_early_stays_turned(follower):
    play(follower, "G Em C D G")
    follower.forward(10.0)
    trace = play(follower, "Em Am D C G", 11, chord_s=3)
    assert {position.page for position in trace.positions} == {1}
    assert place(follower) == (1, 9)


def test_a_press_that_races_the_automatic_turn_turns_only_once(follower):
    play(follower, VERSE)
    follower.forward(15.2)
    assert place(follower) == (1, 8)
    follower.forward(15.6)
    assert place(follower) == (2, 16)


def test_an_undone_turn_is_not_made_again_at_once(follower):
    play(follower, VERSE)
    assert follower.undo(15.5)
    trace = play(follower, "D D D D", 16, chord_s=1)
    assert {position.page for position in trace.positions} == {0}
    play(follower, CHORUS[:8], 21)
    assert place(follower) == (1, 11)


def test_undo_goes_back_through_every_turn(follower):
    play(follower, "G Em C")
    follower.forward(8.0)
    follower.go_to_section(2, 9.0)
    places = [place(follower) for _ in range(3) if follower.undo(10.0)]
    assert places == [(1, 8), (0, 2)]


def test_the_ends_of_the_piece_hold(follower):
    assert not follower.back(0.0)
    assert [follower.forward(1.0) for _ in range(3)] == [True, True, False]
    assert place(follower) == (2, 16)


def test_nothing_is_heard_while_paused(follower):
    follower.toggle_pause()
    play(follower, VERSE)
    assert (*place(follower), follower.position.state) == (0, 0, State.PAUSED)
    follower.toggle_pause()
    play(follower, "G Em C", 20)
    assert place(follower) == (0, 2)


def test_forward_walks_repeats_and_pages_without_chords(chart):
    follower = Follower(chart("{sog}\n|: C |\n{np}\n| G :|\n{eog}\n{np}\n{c: Tacet}\n{np}\n[F]la"))
    assert [follower.position.page for _ in range(9) if follower.forward(0.0)] == [1, 0, 1, 2, 3]
