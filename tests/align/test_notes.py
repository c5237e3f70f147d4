"""Which key is which note."""

import random

import numpy as np
import pytest

from leggio.align.notes.alignment import METHODS, align
from leggio.align.notes.passage import NotesAndKeys
from leggio.align.notes.spline import match_clusters
from tests.align.playing import Take, matched, random_bars
from tests.support.notation import part

LEAD_IN, LEAD_OUT = random_bars(2, seed=5)


@pytest.mark.parametrize("method", METHODS)
def test_a_faultless_take_matches_whole(piano, method):
    take = Take(piano).play()
    found = align(piano, take.performance, method=method)
    assert matched(found) == take.truth
    assert (found.extra, found.attempts[0].missed, found.agreement) == ((), (), 1)


def test_wrong_missed_and_added_notes_are_told_apart(piano):
    take = Take(piano).play(
        keep=lambda note: note.played_quarter != 10.5,
        change=lambda note, key: key._replace(pitch=key.pitch + (note.played_quarter == 21.5)),
    )
    take.add(99, take.time_of(40) + 0.1)
    found = align(piano, take.performance)
    (attempt,) = found.attempts
    assert matched(found) == take.truth
    assert [note.played_quarter for note in attempt.missed] == [10.5, 21.5]
    wrong, added = attempt.additions
    assert (wrong.kind, wrong.note, added.kind) == ("wrong", attempt.missed[1], "added")
    assert 40 < added.played_quarter < 40.5
    assert found.extra == (wrong.key, added.key)
    assert take.time_of(10) < attempt.timeline.time_s(10.5) < take.time_of(11)


@pytest.mark.parametrize("seed", range(3))
def test_a_beginner_with_a_quarter_of_the_notes_wrong(piano, seed):
    chance = random.Random(seed)
    take = Take(piano, seed).play(
        keep=lambda _: chance.random() > 0.05,
        change=lambda _, key: key._replace(pitch=key.pitch + chance.choice((-1, 1, 0, 0, 0, 0, 0, 0))),
        quarter_s=1.2,
        loose_s=0.1,
    )
    found = align(piano, take.performance)
    assert len(found.attempts) == 1
    assert len(matched(found).items() & take.truth.items()) >= 0.98 * len(take.truth)


@pytest.mark.parametrize("method", METHODS)
def test_four_against_three_with_the_hands_apart(notated, method):
    right, left = random_bars(6, 1, 14, 34, notes=16), random_bars(6, 2, 0, 14, notes=12)
    score = notated(part(" | ".join(right), " | ".join(left)))
    take = Take(score).play(
        quarter_s=0.3, change=lambda note, key: key._replace(start_s=key.start_s + 0.04 * note.note.staff)
    )
    assert matched(align(score, take.performance, method=method)) == take.truth


def test_the_first_published_stage_alone_fails_on_four_against_three(notated):
    score = notated(part(random_bars(1, 1, 14, 34, notes=16)[0], random_bars(1, 2, 0, 14, notes=12)[0]))
    take = Take(score).play(quarter_s=0.3)
    notes = [note for note, _ in align(score, take.performance).attempts[0].matches]
    quarters = [take.truth[key][1].quarter for key in range(len(notes))]
    keys = match_clusters(NotesAndKeys(notes, take.performance.notes, np.array(quarters)))
    assert 0.4 < (keys >= 0).mean() < 0.8


def test_a_slowly_spread_chord(notated):
    score = notated(part(f"{LEAD_IN} | C3+G3+E4+C5+G5+E6:4 | {LEAD_OUT}"))
    take = Take(score).play(
        change=lambda note, key: key._replace(start_s=key.start_s + (key.pitch - 48) / 35 * (note.note.bar == 1))
    )
    assert matched(align(score, take.performance)) == take.truth


def test_a_trill_is_its_note_and_an_ornament(notated):
    score = notated(part(f"{LEAD_IN} | A6t:4 | {LEAD_OUT}"))
    take = Take(score).play()
    for number in range(1, 20):
        take.add(93 + 2 * (number % 2), take.time_of(4) + 0.08 * number)
    found = align(score, take.performance)
    assert matched(found) == take.truth
    assert [addition.kind for addition in found.attempts[0].additions] == ["ornament"] * 19


def test_grace_notes_of_the_pitch_of_their_neighbours(notated):
    score = notated(part(f"{LEAD_IN} | C5:1 gC5 D5 gD5 D5 C5 | {LEAD_OUT}"))
    take = Take(score).play()
    assert matched(align(score, take.performance)) == take.truth


@pytest.mark.parametrize("left_out", [5, 6.5, 9, 10.5])
def test_rhythm_tells_which_of_many_equal_chords_was_left_out(notated, left_out):
    equal = "C4+E4+G4:1/2 " * 8
    score = notated(part(f"{LEAD_IN} | {equal} | {equal} | {LEAD_OUT}"))
    take = Take(score).play(keep=lambda note: note.played_quarter != left_out)
    assert matched(align(score, take.performance)) == take.truth


def test_a_unison_is_not_missed_whether_it_is_struck_once_or_twice(notated):
    score = notated(part(f"{LEAD_IN} | C4:2 E4 | {LEAD_OUT}", "C3:4 | C4:2 G3 | C3:4"))
    once = Take(score).play(keep=lambda note: (note.note.staff, note.played_quarter) != (2, 4))
    (attempt,) = align(score, once.performance).attempts
    assert attempt.missed == ()
    assert [note.note.pitch for note, _ in attempt.unisons] == [60]
    twice = align(score, Take(score).play(loose_s=0).performance)
    assert (twice.extra, twice.attempts[0].missed, twice.attempts[0].unisons) == ((), (), ())


def test_a_drum_accompaniment_is_extra_and_no_hindrance(piano):
    take = Take(piano).play()
    for beat in range(400):
        take.add(36 + 6 * (beat % 3), 1 + beat / 8, channel=9)
    assert matched(align(piano, take.performance)) == take.truth


@pytest.mark.parametrize("each_s", [0.1, 0.4, 1.0])
def test_a_cadenza_of_grace_notes_takes_what_time_it_likes(notated, each_s):
    cadenza = "gF2 gC3 gA3 gF4 gC5 gF4 gA4 gC5 gF5 gA5"
    score = notated(part(f"{LEAD_IN} | {LEAD_OUT} | {cadenza} A5:2 F2+A5:2"))
    delays_s = iter(each_s * number for number in [*range(11), 11, 11])

    def delay(note, key):
        return key._replace(start_s=key.start_s + next(delays_s)) if note.note.bar == 2 else key

    take = Take(score).play(change=delay)
    found = align(score, take.performance)
    assert matched(found) == take.truth
    assert len(found.attempts) == 1


def test_fast_repeated_notes_are_not_one_chord(notated):
    score = notated(part(f"{LEAD_IN} | {'A5:1/8 ' * 32} | {'A5:1/8 ' * 32} | {LEAD_OUT}"))
    take = Take(score).play(quarter_s=0.45, loose_s=0.005)
    assert matched(align(score, take.performance)) == take.truth


@pytest.mark.parametrize("hesitation_s", [2, 6])
def test_a_hesitation_between_the_notes_of_a_chord(piano, hesitation_s):
    def hesitate(note, key):
        is_late = (note.played_quarter, note.note.staff) >= (20, 2)
        return key._replace(start_s=key.start_s + hesitation_s * is_late)

    take = Take(piano).play(change=hesitate)
    assert matched(align(piano, take.performance)) == take.truth
