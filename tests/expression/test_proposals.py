import re

import pytest

from tests.support.notation import musicxml, part

WALK = "C5:1 D5 E5 F5"


@pytest.fixture
def proposed(express):
    def run(*bars, under=None, options=()):
        parts = [part(" | ".join(bars))] if not under else [part(under, name="Oboe"), part(" | ".join(bars))]
        report = express("--auto", "--part", "Flute", *options, score=musicxml(*parts)).report
        return re.findall(r"bars (\S+): ([^,]+)", report)

    return run


@pytest.mark.parametrize(
    "bars",
    [
        [WALK, WALK, "G5:1 F5 E5 D5,", WALK, WALK, WALK, "C5:4"],
        [WALK, WALK, "G5:1 F5 r:2", "G5:1 A5 G5 F5", WALK, WALK, "C5:4"],
        ["C5:1/2 D5 E5 F5 G5 F5 E5 D5", WALK, "G5:4", "G5:1/2 A5 G5 F5 G5 A5 G5 F5", WALK, WALK, "C5:4"],
        ["C5:1( D5 E5 F5", WALK, "G5:1 F5 E5 D5)", "G5:1( A5 G5 F5", "C5:4", WALK, "C5:4)"],
    ],
    ids=["breath mark", "rest", "long note", "slurs"],
)
def test_a_phrase_ends_where_the_score_says_though_four_bars_are_usual(proposed, bars):
    assert [span for span, _ in proposed(*bars)] == ["1-3", "4-7"]


def test_a_rest_in_every_bar_ends_nothing(proposed):
    assert [span for span, _ in proposed(*["r:1 C5 E5 G5"] * 8)] == ["1-4", "5-8"]


def test_both_endings_close_the_phrase_that_leads_to_them(proposed):
    assert [span for span, _ in proposed(f"@[ {WALK}", WALK, WALK, "@1 G5:4 @]", "@2 C5:4 @.")] == ["1-5", "1-5"]


@pytest.mark.parametrize(
    ("words", "marking"),
    [
        ("Dolce", "dolce"),
        ("molto_espress.", "cantabile at 130%"),
        ("poco_marc.", "marcato at 60%"),
        ("Allegro_con_brio", "con brio"),
        ("non_legg.", "plain"),
        ("sost._ped.", "cantabile at 60%"),
        ("a_la_marcia", "cantabile at 60%"),
    ],
)
def test_printed_markings_are_picked_up(proposed, words, marking):
    assert proposed(WALK, WALK, WALK, "C5:4", f"@'{words} {WALK}", WALK, WALK, "C5:4") == [
        ("1-4", "cantabile at 60%"),
        ("5-8", marking),
    ]


def test_a_heading_on_the_top_part_is_for_all_and_a_chosen_phrase_wins(proposed):
    bars = [WALK, WALK, WALK, "C5:4"] * 2
    under = " | ".join(["@'Tranquillo C4:4", *["C4:4"] * 7])
    assert proposed(*bars, under=under, options=["--phrase", "3-4:marcato"]) == [
        ("1-2", "tranquillo"),
        ("3-4", "marcato"),
        ("5-8", "tranquillo"),
    ]
