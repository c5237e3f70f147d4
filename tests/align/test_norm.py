"""The normative performance, of players whose manner is known."""

from statistics import fmean

import numpy as np
import pytest

from leggio import LeggioError
from leggio.align.norm.average import compute_norm
from leggio.align.norm.curves import tempo_and_loudness
from leggio.align.norm.pedal import presses_of
from leggio.align.notes.alignment import align
from leggio.base.midi_numbers import SUSTAIN
from leggio.performance.performance import Control, KeyPress, Performance
from leggio.score.unrolled import Unrolled
from leggio_host.text.norm import length_s
from tests.align.playing import bars_of, random_bars
from tests.support.notation import part

BARS = random_bars(6, seed=5, notes=4)


@pytest.fixture
def tune(notated):
    return notated(part(" | ".join(BARS)))


def even(score, quarter_s=0.5, velocity=64, *, bars=None, without=(), delay_s=lambda _: 0, pedal_s=(), more=()):
    """An aligned take in strict time from 2 s on. `pedal_s` is each press with its lift."""
    keys = [
        KeyPress(
            n.note.pitch,
            velocity,
            at_s := 2 + quarter_s * n.played_quarter + delay_s(n.played_quarter),
            at_s + 0.8 * quarter_s,
        )
        for n in Unrolled(score, bars).notes(0)
        if n.played_quarter not in without
    ]
    moves = [(at_s, value) for span in pedal_s for at_s, value in zip(span, (127, 0), strict=True)]
    controls = tuple(Control(at_s, bytes((0xB0, SUSTAIN, value))) for at_s, value in moves)
    performance = Performance(tuple(sorted([*keys, *more], key=lambda key: key.start_s)), controls)
    return performance, align(score, performance)


def onsets_s(norm):
    return np.array([key.start_s - norm.performance.notes[0].start_s for key in norm.performance.notes])


def test_times_and_velocities_are_means(tune):
    norm = compute_norm([even(tune, 0.4, 40), even(tune, 0.5, 50), even(tune, 0.9, 90)])
    assert onsets_s(norm) == pytest.approx(0.6 * np.arange(24))
    assert [key.end_s - key.start_s for key in norm.performance.notes] == pytest.approx([0.48] * 24)
    assert {key.velocity for key in norm.performance.notes} == {60}


def test_each_take_is_scaled_to_its_own_length_so_that_a_slow_one_counts_no_more(tune):
    takes = [even(tune, 0.3, delay_s=lambda quarter: 0.3 * (quarter >= 12)), even(tune, 1.2)]
    lengths_s = [length_s(performance) for performance, _ in takes]
    shares = [[(key.start_s - 2) / length_s(performance) for key in performance.notes] for performance, _ in takes]
    assert onsets_s(compute_norm(takes)) == pytest.approx(np.mean(shares, axis=0) * fmean(lengths_s))


def test_a_note_is_kept_if_four_in_five_played_it_and_only_they_set_its_velocity(tune):
    stray = [KeyPress(30, 60, 4.2, 4.3)]
    takes = [even(tune, velocity=10, without=(5, 9), more=stray), even(tune, without=(9,), more=stray)]
    takes += [even(tune)] * 3
    norm = compute_norm(takes)
    assert onsets_s(norm) == pytest.approx(np.delete(0.5 * np.arange(24), 9))
    assert [key.velocity for key in norm.performance.notes[4:7]] == [53, 64, 53]
    assert len(compute_norm(takes, kept_share=0.6).performance.notes) == 24


@pytest.mark.parametrize(("repeating", "order"), [(1, [0, 1, 3, 4, 5]), (2, [0, 1, 2, 0, 1, 3, 4, 5])])
def test_the_repeats_are_those_of_the_majority_and_every_take_counts_throughout(notated, repeating, order):
    score = notated(part("@[ {} | {} | @1 {} @] | @2 {} @. | {} | {}".format(*BARS)))
    takes = [even(score, 0.4 + 0.1 * n, 30 + 30 * n, bars=None if n < repeating else [0, 1, 3, 4, 5]) for n in range(3)]
    norm = compute_norm(takes)
    assert bars_of(norm.alignment) == [order]
    assert np.diff(onsets_s(norm)) == pytest.approx(0.5, abs=0.002)
    assert {
        key.velocity
        for note, index in norm.alignment.attempts[0].matches
        if note.note.bar != 2
        for key in [norm.performance.notes[index]]
    } == {60}


def test_fragments_are_joined_at_one_pace(tune):
    norm = compute_norm([even(tune, 0.4, bars=range(4)), even(tune, 0.6, bars=range(2, 6))])
    assert onsets_s(norm) == pytest.approx(0.5 * np.arange(24), abs=0.01)


def test_a_trill_is_one_players_and_not_a_blur(notated):
    score = notated(part(f"{BARS[0]} | A6:4t | {BARS[1]}"))
    trills = [
        [KeyPress(93 + 2 * (n % 2), 64, 4 + 0.1 * n, 4.05 + 0.1 * n) for n in range(1, count)] for count in (5, 9, 15)
    ]
    norm = compute_norm([even(score, more=trill) for trill in trills])
    assert [key.pitch for key in norm.performance.notes if key.pitch > 90] == [93, 95] * 4 + [93]


def test_a_pedal_change_that_no_two_players_make_at_once_survives_in_its_place(tune):
    """Each is up for 40 ms, at a moment of its own just after the bar line. A mean of their curves never comes up."""

    def legato(quarter_s, lag_s):
        lines_s = 2 + 4 * quarter_s * np.arange(7) + lag_s
        return even(tune, quarter_s, pedal_s=zip(lines_s[:-1] + 0.04, lines_s[1:], strict=True))

    played = compute_norm([legato(0.5 + 0.03 * n, 0.01 + 0.05 * n) for n in range(5)]).performance
    presses_s, lines_s = presses_of(played.controls, 0, SUSTAIN), np.array([key.start_s for key in played.notes[::4]])
    assert presses_s[:, 0] - lines_s == pytest.approx([0.15] * 6, abs=0.02)
    assert presses_s[:-1, 1] - lines_s[1:] == pytest.approx([0.11] * 5, abs=0.02)
    assert np.isfinite(presses_s).all()


def test_one_pedaller_among_five_is_outvoted(tune):
    played = compute_norm([even(tune, pedal_s=[(2.1, 9)]), *[even(tune)] * 4]).performance
    assert not len(presses_of(played.controls, 0, SUSTAIN))


def test_local_tempo_of_a_take_that_drags_in_one_bar_and_stops_early(tune):
    dragging = even(tune, bars=range(4), velocity=80, delay_s=lambda quarter: 0.5 * np.clip(quarter - 4, 0, 4))
    readings = tempo_and_loudness(compute_norm([even(tune)]), dragging)
    assert [reading.tempo_qpm for reading in readings] == pytest.approx([120, 60, 120, 120, None, None])
    assert [reading.velocity for reading in readings] == [80] * 4 + [None] * 2


def test_what_cannot_be_averaged(tune, notated):
    for takes in ([], [even(tune), even(notated(part(BARS[0])))]):
        with pytest.raises(LeggioError, match="one score"):
            compute_norm(takes)
