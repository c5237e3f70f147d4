import random

import pytest

from leggio import load_score
from leggio.library.shelf import bundled_scores
from leggio.score.parts import choose_part
from tests.support.follower import Follower
from tests.support.notation import musicxml, part
from tests.support.songs import Trace
from tests.support.wind import perform

PRELUDE = load_score(bundled_scores() / "Prelude in C, piano.musicxml")
ODE = load_score(bundled_scores() / "Ode to Joy, flute and piano.musicxml")


def lost_share(score, keys, part_name=None):
    """`keys` are (time, pitch, printed quarter), with None as the quarter of an extra."""
    keys = sorted(keys, key=lambda key: key[0])
    trace = Trace(Follower(score, part=choose_part(score, part_name))).hear_keys([key[:2] for key in keys])
    errors = [abs(trace.at(at_s + 0.002).quarter - quarter) > 0.5 for at_s, _, quarter in keys if quarter is not None]
    return sum(errors) / len(errors)


def struck(played, late_s=lambda _: 0.0):
    return [(at_s + late_s(note), note.pitch, note.quarter) for at_s, _, note in played]


@pytest.mark.parametrize("last_bars", [range(9, 17), [*range(9, 17)] * 2, [*range(9, 17)] * 3], ids=len)
def test_repeated_chords_and_any_number_of_repeats(last_bars):
    assert lost_share(ODE, struck(perform(ODE, [*range(1, 9), *last_bars], part=1)), "piano") == 0


@pytest.mark.parametrize(
    "late_s",
    [
        lambda note: (note.pitch - 38) * 0.008,
        lambda note: 0.12 * (note.staff == 1),
        lambda note: 0.12 * (note.staff == 2),
    ],
    ids=["spread", "bass first", "bass late"],
)
def test_chords_that_are_not_together(late_s):
    assert lost_share(ODE, struck(perform(ODE, range(1, 17), part=1), late_s), "piano") == 0


@pytest.mark.parametrize("staff", [1, 2])
def test_one_hand_alone(staff):
    played = [item for item in perform(PRELUDE, range(1, 20), quarter_s=0.8) if item[2].staff == staff]
    assert lost_share(PRELUDE, struck(played)) < 0.04


def test_wrong_and_missing_notes():
    rng = random.Random(1)
    keys = [
        (at_s + rng.gauss(0, 0.015), pitch + rng.choice([0] * 18 + [-1, 2]), quarter)
        for at_s, pitch, quarter in struck(perform(PRELUDE, range(1, 36), quarter_s=0.8))
        if rng.random() > 0.1
    ]
    assert lost_share(PRELUDE, keys) < 0.03


def test_a_trill_stays_on_its_note(chart):
    score = chart(musicxml(part("C5:1 E5 F5 E5 | D5:4t | C5:1 D5 E5 G5")), "trill.xml")
    trill = [(3.0 + 0.08 * count, 76 if count % 2 else 74, 4) for count in range(1, 23)]
    assert lost_share(score, struck(perform(score, [1, 2, 3])) + trill) == 0


def test_a_start_in_the_middle_and_going_back():
    played = perform(PRELUDE, range(12, 20), 0.8) + perform(PRELUDE, range(14, 24), 0.8, start_s=29)
    assert lost_share(PRELUDE, struck(played)) < 0.05


def test_a_slip_does_not_send_it_to_a_passage_that_reads_alike(chart):
    theme = "C5:1 E5 G5 E5 | F5 D5 B4 D5 | E5 C5 A4 C5 | D5 B4 G4 B4 | " * 3
    score = chart(
        musicxml(part(f"{theme} C5+G5:4 | A5:1 F#5 Bb5 Eb5 | C#5:2 r | {theme} C5:4 | D4:1 E4 F4 G4")), "aba.xml"
    )
    keys = struck(perform(score, range(1, 30)))
    assert lost_share(score, [*keys, (keys[-5][0] + 0.01, 79, None)]) == 0


def rondo(chart, first_refrain_has=None):
    """Its refrains are bars 1-8, 39-46 and 77-84. The first may have other notes in its sixth bar."""
    rng = random.Random(3)
    refrain, first, second = (
        [" ".join(f"{rng.choice('CDEFGAB')}{rng.choice('45')}:.5" for _ in range(8)) for _ in range(count)]
        for count in (8, 30, 30)
    )
    opening = refrain.copy()
    if first_refrain_has:
        opening[5] = f"{first_refrain_has} {refrain[5].split(maxsplit=2)[2]}"
    return chart(musicxml(part(" | ".join([*opening, *first, *refrain, *second, *refrain]))), "rondo.xml")


@pytest.mark.parametrize("from_bar", [77, 79])
def test_a_restart_in_a_rondo_s_last_refrain_stays_there(chart, from_bar):
    score = rondo(chart)
    played, again = perform(score, range(1, 84)), perform(score, range(from_bar, 85), start_s=170)
    trace = Trace(Follower(score)).hear_keys([key[:2] for key in struck(played + again)])
    assert [trace.at(at_s + 0.002).quarter for at_s, _, _ in again[8:]] == [note.quarter for _, _, note in again[8:]]


def test_two_notes_from_the_first_refrain_do_not_lead_there(chart):
    score = rondo(chart, "C#6:.5 F#6")
    played, again = struck(perform(score, range(1, 84))), struck(perform(score, range(77, 85), start_s=170))
    again[40:42] = [(again[40][0], 85, None), (again[41][0], 90, None)]
    trace = Trace(Follower(score)).hear_keys([key[:2] for key in played + again])
    assert min(trace.at(at_s + 0.002).bar for at_s, _, _ in again[8:]) == 77
