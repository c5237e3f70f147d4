"""The way through the score: repeats, restarts, hands, parts, and other pieces."""

import random

import pytest

from leggio.align.notes import pruning as stretch
from leggio.align.notes.alignment import NoNotesError, OtherPieceError, align
from leggio.performance.performance import Performance
from tests.align.playing import Take, bars_of, matched, piano_staves, random_bars
from tests.support.notation import part


@pytest.fixture
def with_repeats(notated):
    bars = random_bars(8, seed=3)
    return notated(part("@[ {} | {} | @1 {} @] | @2 {} @. | {} @fine | @[ {} | {} @] | {} @dc".format(*bars)))


@pytest.mark.parametrize(
    "order",
    [
        [0, 1, 2, 0, 1, 3, 4, 5, 6, 5, 6, 7, 0, 1, 3, 4],
        [0, 1, 3, 4, 5, 6, 7, 0, 1, 3, 4],
        [0, 1, 2, 0, 1, 3, 4, 5, 6, 7],
        [5, 6, 5, 6, 7],
    ],
)
def test_the_repeats_that_were_taken(with_repeats, order):
    take = Take(with_repeats).play(order)
    found = align(with_repeats, take.performance)
    assert bars_of(found) == [order]
    assert matched(found) == take.truth
    assert max(note.pass_number for note, _ in found.attempts[0].matches) == max(map(order.count, order))


def test_a_repeat_too_many_or_after_a_stop_is_another_attempt(with_repeats):
    thrice = Take(with_repeats).play([5, 6, 5, 6, 5, 6, 7])
    assert bars_of(align(with_repeats, thrice.performance)) == [[5, 6, 5, 6], [5, 6, 7]]
    stopped = Take(with_repeats).play([5, 6]).play([5, 6, 7], pause_s=6)
    assert bars_of(align(with_repeats, stopped.performance)) == [[5, 6], [5, 6, 7]]


def test_of_two_endings_that_are_alike_a_take_ends_with_the_last(notated):
    first, second = random_bars(2, seed=4)
    score = notated(part(f"@[ {first} | {second} | @1 C4+E4:4 @] | @2 C4+E4:4 @."))
    assert bars_of(align(score, Take(score).play().performance)) == [[0, 1, 2, 0, 1, 3]]


@pytest.mark.parametrize("pause_s", [0, 3])
def test_practice_is_split_into_attempts(piano, pause_s):
    passages = [range(8), range(5, 9), range(5, 9), range(7, 14), range(19, 24), range(3)]
    take = Take(piano)
    for bars in passages:
        take.play(bars, pause_s=pause_s)
    found = align(piano, take.performance)
    assert bars_of(found) == [list(bars) for bars in passages]
    assert matched(found) == take.truth


def test_a_restart_goes_to_the_nearer_of_two_passages_that_are_alike(notated):
    theme, middle = random_bars(4, seed=6), random_bars(12, seed=7)
    score = notated(part(" | ".join([*middle[:2], *theme, *middle[2:], *theme])))
    take = Take(score).play(range(12, 19)).play(range(16, 20), pause_s=2)
    assert matched(align(score, take.performance)) == take.truth


def test_a_few_bars_from_the_middle_miss_nothing_around_them(piano):
    take = Take(piano).play([15, 16], keep=lambda note: 1 <= note.played_quarter < 7)
    found = align(piano, take.performance)
    assert matched(found) == take.truth
    assert found.attempts[0].missed == ()


def test_a_bar_that_is_left_out_is_missed(piano):
    take = Take(piano).play([*range(6), *range(7, 12)])
    found = align(piano, take.performance)
    assert matched(found) == take.truth
    assert [note.note.bar for note in found.attempts[0].missed] == [6] * 10


def test_other_playing_between_attempts_is_outside_them(piano):
    take, chance = Take(piano).play(range(10)), random.Random(1)
    for _ in range(300):
        take.add(chance.choice([54, 56, 58, 61, 63, 66, 68, 70]), take.end_s + 0.2)
    found = align(piano, take.play(range(10), pause_s=1).performance)
    assert matched(found) == take.truth
    assert len(found.outside) == 300


def test_each_hand_alone_and_then_both(piano):
    take = Take(piano).play(range(12), keep=lambda note: note.note.staff == 2)
    take.play(range(12), keep=lambda note: note.note.staff == 1, pause_s=2).play(range(12), pause_s=2)
    found = align(piano, take.performance)
    assert matched(found) == take.truth
    assert [(attempt.staff, attempt.missed) for attempt in found.attempts] == [(2, ()), (1, ()), (None, ())]


def test_the_left_hand_alone_under_long_runs(notated):
    right = " | ".join(random_bars(10, 1, 14, 34, notes=16))
    score = notated(
        part(
            right,
            " | ".join(f"{name}:2 {name}" for name in ["C2", "C2", "G2", "A2", "A2", "F2", "D2", "G2", "G2", "C3"]),
        )
    )
    take = Take(score).play(keep=lambda note: note.note.staff == 2)
    assert matched(align(score, take.performance)) == take.truth


def test_a_score_too_long_to_search_whole(notated, monkeypatch):
    monkeypatch.setattr(stretch, "MOST_PLACES", 100)
    score = notated(part(*piano_staves(400)))
    take = Take(score).play(range(300, 400)).play(range(20, 200), pause_s=2).play(range(350, 353), pause_s=2)
    shares = []
    assert matched(align(score, take.performance, progress=shares.append)) == take.truth
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)


@pytest.fixture
def trio(notated):
    flute = random_bars(12, seed=8)
    clarinet = [*flute[:4], *random_bars(8, seed=9, notes=4)]  # in unison at first
    winds = part(" | ".join(flute)), part(" | ".join(clarinet), name="Oboe")
    return notated(*winds, part(*piano_staves(12), name="Piano"))


@pytest.mark.parametrize("parts", [(0,), (1,), (2,), (1, 2), (0, 1, 2)])
def test_the_parts_are_worked_out_and_their_unisons_told_apart_by_channel(trio, parts):
    take = Take(trio).play(parts=parts)
    found = align(trio, take.performance)
    assert found.parts == parts
    assert matched(found) == take.truth


def test_a_part_that_is_asked_for_is_not_exchanged(trio):
    with pytest.raises(OtherPieceError):
        align(trio, Take(trio).play(parts=[2]).performance, parts=[0])


@pytest.mark.parametrize("bar_count", [3, 24])
def test_another_piece_in_the_same_key_and_rhythm(piano, notated, bar_count):
    other = Take(notated(part(*piano_staves(bar_count, seed=77)))).play()
    with pytest.raises(OtherPieceError, match="does not match") as raised:
        align(piano, other.performance)
    assert raised.value.semitones == 0


@pytest.mark.parametrize("semitones", [-12, 2, 5])
def test_a_transposed_take_is_recognised_as_such(piano, semitones):
    with pytest.raises(OtherPieceError) as raised:
        align(piano, Take(piano).play().performance.transposed(semitones))
    assert raised.value.semitones == -semitones


def test_nothing_to_align(piano, chart):
    with pytest.raises(OtherPieceError):
        align(piano, Performance(()))
    with pytest.raises(NoNotesError):
        align(chart("[G]la [C]la"), Take(piano).play().performance)
