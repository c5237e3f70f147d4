"""What players do that their chart does not say."""

from dataclasses import replace

import pytest

from leggio.follow.charts.chart_tracker import ChartTracker
from leggio.follow.listeners.chord_table import ChordTable
from leggio.follow.listeners.chords_from_keys import KeyChordListener
from leggio.follow.paging.position import State
from leggio.follow.sequence import make_sequence
from tests.support.follower import Follower
from tests.support.guitar import Guitarist
from tests.support.songs import BRIDGE, CHORUS, SECTIONS, VERSE, WHOLE_SONG, Trace, chart_text, struck_keys

EVERY_CHORD = list(range(24))


@pytest.fixture(params=["guitar", "keys"])
def follow(request, chart):
    """Plays a chord every 2 s from 1 s on, and returns the trace."""

    def play(symbols, text=None):
        trace = Trace(Follower(chart(text or chart_text())))
        if request.param == "keys":
            return trace.hear_keys(struck_keys(symbols))
        return trace.hear_audio(Guitarist().play(symbols).samples, 16000)

    return play


def marked(trace, first, count):
    """The chord that is marked during each of so many played chords."""
    return trace.chords_after([1 + 2 * index for index in range(first, first + count)])


def during(trace, first, count):
    return [trace.at(1 + 2 * first + tenth / 10) for tenth in range(5, 20 * count)]


def pages_in_turn(trace):
    pages = [position.page for position in trace.positions]
    return [page for before, page in zip([None, *pages], pages, strict=False) if page != before]


@pytest.mark.parametrize(
    "intro",
    [CHORUS, "C E7 Am D7", "C E7 Am D7 C E7 Am D7", "Bm Em A D", "Am C Am C D7", "G Em C D", "G G G G"],
    ids=["the chorus", "its last line", "that twice", "the bridge", "other chords", "the first line", "one chord"],
)
def test_an_unwritten_intro_holds_the_page_calmly(follow, intro):
    count = len(intro.split())
    trace = follow(f"{intro} {WHOLE_SONG}")
    assert {(position.page, position.state) for position in during(trace, 0, count)} == {(0, State.LISTENING)}
    assert marked(trace, count + 4, 20) == EVERY_CHORD[4:]
    assert pages_in_turn(trace) == [0, 1, 2]


SHORT_LINES = {"Verse": "G D Em C G D C G", "Chorus": "C G Am D C G Am D7", "Bridge": "Em Bm C Am Em Bm F D"}
FORM = ("Verse", "Chorus", "Verse", "Chorus", "Bridge", "Chorus")


def in_short_lines(name):
    symbols = SHORT_LINES[name].split()
    lines = (
        f"[{first}]down by the [{second}]river side\n"
        for first, second in zip(symbols[::2], symbols[1::2], strict=True)
    )
    return f"{{c: {name}}}\n{''.join(lines)}"


@pytest.mark.parametrize("intro", [SHORT_LINES["Chorus"], SHORT_LINES["Bridge"], "C G Am D7"])
def test_an_intro_of_several_short_lines_leads_to_the_first_verse_and_not_the_second(follow, intro):
    played = " ".join([intro, *(SHORT_LINES[name] for name in FORM[:3])])
    trace = follow(played, "{new_page}\n".join(map(in_short_lines, FORM)))
    assert pages_in_turn(trace) == [0, 1, 2, 3]
    assert marked(trace, len(intro.split()) + 3, 20) == list(range(3, 23))


def test_a_solo_over_the_verse_turns_nothing_back(follow):
    trace = follow(f"{VERSE} {CHORUS} {VERSE} {BRIDGE}")
    assert {position.state for position in during(trace, 16, 8)} == {State.LISTENING}
    assert pages_in_turn(trace) == [0, 1, 2]
    assert marked(trace, 25, 7) == EVERY_CHORD[17:]


@pytest.mark.parametrize(("singing", "page"), [(0.0, 2), (1.0, 0)], ids=["a solo", "sung"])
def test_singing_tells_the_verse_from_a_solo_over_it(chart, singing, page):
    sequence = make_sequence(chart(chart_text()))
    listener, tracker = KeyChordListener(ChordTable(sequence)), ChartTracker(sequence)
    strokes = " ".join(symbol for symbol in f"{VERSE} {CHORUS} G Em C D".split() for _ in range(2))
    for time_s, pitch in struck_keys(strokes, chord_s=1.0):
        for observation in listener.hear(time_s, pitch):
            tracker.update(replace(observation, singing=singing))
    assert sequence.pages.page_of(sequence[tracker.step + 1].line) == page


def test_a_player_who_really_went_back_is_followed_in_the_end(follow):
    trace = follow(f"{VERSE} {CHORUS} {WHOLE_SONG}")
    assert marked(trace, 16 + 11, 13) == EVERY_CHORD[11:]


@pytest.mark.parametrize("times", [1, 2, 6])
def test_a_riff_that_is_written_once_at_the_foot_of_a_page(follow, times):
    text = chart_text(SECTIONS[0]) + "\n[Am] [F] [E]\n{new_page}\n" + chart_text(SECTIONS[1])
    trace = follow(f"{VERSE} {'Am F E ' * times} {CHORUS}", text)
    assert marked(trace, 8, 3 * times + 8) == [8, 9, 10] * times + list(range(11, 19))
    assert pages_in_turn(trace) == [0, 1]


def test_a_tag(follow):
    trace = follow(f"{VERSE} {CHORUS} C E7 Am D7 C E7 Am D7 {BRIDGE}")
    assert pages_in_turn(trace) == [0, 1, 2]
    assert marked(trace, 25, 7) == EVERY_CHORD[17:]


def test_a_chorus_sung_twice(follow):
    trace = follow(f"{VERSE} {CHORUS} {CHORUS} {BRIDGE}")
    assert marked(trace, 19, 13) == EVERY_CHORD[11:]


def test_a_skipped_verse(follow):
    text = chart_text(SECTIONS[0], SECTIONS[1], SECTIONS[0], SECTIONS[2])
    assert marked(follow(f"{VERSE} {CHORUS} {BRIDGE}", text), 20, 4) == [28, 29, 30, 31]


@pytest.mark.parametrize("semitones", [1, 2])
def test_a_last_chorus_in_a_higher_key(chart, semitones):
    trace = Trace(Follower(chart(chart_text(SECTIONS[1], SECTIONS[0], SECTIONS[1]))))
    higher = [(time_s, pitch + semitones) for time_s, pitch in struck_keys(CHORUS, start_s=33)]
    trace.hear_keys(struck_keys(f"{CHORUS} {VERSE}") + higher)
    assert marked(trace, 18, 6) == EVERY_CHORD[18:]
    assert {position.state for position in trace.positions} == {State.LISTENING}


def test_a_chord_written_on_several_lines_may_be_held_for_any_time(follow):
    text = "[G]la la [C]la la\n\n[D]\n[D]\n[D]\n[D]\n\n[D]la la [Em]la la [Am]la la [F]la la"
    for bars in (2, 12):
        assert marked(follow(f"G C {'D ' * bars} Em Am F", text), 2 + bars, 3) == [7, 8, 9]


@pytest.mark.parametrize("as_grid", [False, True])
@pytest.mark.parametrize("following", [CHORUS, "D G Am F C E7 Am D7"], ids=["another chord", "the same chord"])
def test_the_last_line_of_a_page_stays_however_long_its_last_chord_is(follow, following, as_grid):
    trace = follow(f"{VERSE} {'D ' * 15} {following}", chart_text(SECTIONS[0], ("Chorus", following), as_grid=as_grid))
    assert {position.line_behind or position.line for position in during(trace, 8, 15)} == {trace.at(16).line}
    assert trace.at(46.5).chord == 7
    assert marked(trace, 25, 6) == EVERY_CHORD[10:16]
