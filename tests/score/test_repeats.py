import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leggio.score.model import Bar, Sign
from leggio.score.repeats import bar_order, order_faults
from tests.support.notation import musicxml, part


def with_a_note_in_each_bar(marks):
    bars = [bar.split() for bar in marks.split("|")]
    opening = ("[", "1", "2", "3", "1,2", "segno", "coda")
    return "|".join(
        " ".join([*(f"@{m}" for m in bar if m in opening), "C5:4", *(f"@{m}" for m in bar if m not in opening)])
        for bar in bars
    )


ORDERS = {
    "| ] |": "1 2 1 2 3",
    "| [ | ] |": "1 2 3 2 3 4",
    "] | ]": "1 1 2 2",
    "[ | 1 | ] | 2 . |": "1 2 3 1 4 5",
    "[ | 1,2 ] | 3 .": "1 2 1 2 1 3",
    "[ | 1 ] | 2 [ . | ]": "1 2 1 3 4 3 4",
    "| fine | | dc": "1 2 3 4 1 2",
    "[ | ] fine | [ | ] dc": "1 2 1 2 3 4 3 4 1 2",
    "[ | 1 ] | 2 . fine | dc": "1 2 1 3 4 1 3",
    "| segno | tocoda | ds | coda |": "1 2 3 4 2 3 5 6",
    "| segno [ | 1 ] | 2 . | tocoda | ds | coda [ | ]": "1 2 3 2 4 5 6 2 4 5 7 8 7 8",
    "[ | segno | ] fine | ds": "1 2 3 1 2 3 4 2 3",
    "tocoda | dc | coda": "1 2 1 3",
    "[ | 1 ] | 2 . dc | 3 . fine": "1 2 1 3 1 4",
    "| dc |": "1 2 1 2 3",
    "fine | dc | fine | dc": "1 2 1 3 4 3",
}


@pytest.mark.parametrize("is_tagged", [True, False], ids=["tagged for playback", "only printed"])
@pytest.mark.parametrize("marks", ORDERS)
def test_playing_order(chart, marks, is_tagged):
    text = musicxml(part(with_a_note_in_each_bar(marks)))
    score = chart(text if is_tagged else re.sub("<sound [^>]*>", "", text), "tune.musicxml")
    assert " ".join(str(bar + 1) for bar in bar_order(score.bars)) == ORDERS[marks]
    assert not score.warnings


@pytest.mark.parametrize("words", ["Play 2nd time and on D.S.", "(8va on D.C.)", "Tacet on the D.S."])
def test_a_remark_about_a_jump_is_no_jump(chart, words):
    text = musicxml(part(with_a_note_in_each_bar("segno | A | ds"))).replace(
        "rehearsal>A</rehearsal", f"words>{words}</words"
    )
    assert bar_order(chart(text, "tune.xml").bars) == [0, 1, 2, 0, 1, 2]


def test_a_coda_sign_says_where_to_leave_and_where_to_arrive(chart):
    text = musicxml(part(with_a_note_in_each_bar("| tocoda | dc | coda"))).replace("<words>To Coda</words>", "<coda/>")
    assert bar_order(chart(re.sub("<sound [^>]*>", "", text), "tune.xml").bars) == [0, 1, 2, 0, 1, 3]


@pytest.mark.parametrize(
    ("marks", "order", "warning"),
    [
        ("| [ |", [0, 1, 2], "bar 2: a repeat opens and never closes"),
        ("[ | [ | ]", [0, 1, 2, 1, 2], "bar 1: a repeat opens and never closes"),
        ("| ds", [0, 1, 0, 1], "bar 2: D.S. has no segno"),
        ("tocoda | dc", [0, 1, 0, 1], "bar 1: To Coda has no coda"),
    ],
)
def test_a_stray_sign_gives_a_warning_and_a_sensible_order(chart, marks, order, warning):
    score = chart(musicxml(part(with_a_note_in_each_bar(marks))), "tune.xml")
    assert bar_order(score.bars) == order
    assert score.warnings[0].startswith(warning)


ANY_BAR = st.builds(
    Bar,
    st.just(4.0),
    starts_repeat=st.booleans(),
    plays=st.integers(1, 3),
    endings=st.frozensets(st.integers(1, 3), max_size=2),
    signs=st.sampled_from([Sign.NONE] * 6 + list(Sign)),
)


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.lists(ANY_BAR, min_size=1, max_size=10))
def test_any_signs_give_a_short_order_that_reports_what_it_leaves_out(bars):
    order = bar_order(bars)
    assert 0 < len(order) < 400
    assert set(order) == set(range(len(bars))) or order_faults(bars)
