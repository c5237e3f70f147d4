import numpy as np
import pytest

from leggio.groove.estimate import estimate_grid
from leggio.performance.performance import KeyPress, Performance
from leggio.score.metre import Metre
from tests.groove.kinds import KINDS, mean_beat_s, take_of
from tests.groove.playing import EIGHTHS, SIXTEENTHS, TRIPLETS, figure, mixed_figures, play

AMBIGUOUS = ("pauses out of time", "the same, uneven by 25 ms", "eight bars a sixteenth off the beat")


def counted(take, bpm=None, metre=None, method="tracker"):
    beats = estimate_grid(take, metre or Metre(), bpm, method).beats
    return beats - beats[0]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in AMBIGUOUS])
def test_the_grid_does_not_slip(kind):
    take, beats, bpm = take_of(kind, seed=1)
    errors = np.abs(counted(take, 1.05 * bpm) - (beats - beats[0]))
    assert np.mean(errors < 0.04) > 0.97
    assert errors[-1] == 0


@pytest.mark.parametrize("beat_count", [4, 6, 8, 24])
def test_the_opening_of_a_take_that_slows_is_counted_rightly(beat_count):
    take, beats = play(figure(EIGHTHS, beat_count), slowing=0.2)
    assert counted(take, 100) == pytest.approx(beats)


@pytest.mark.parametrize("bpm", [66, 88, 112, 150])
def test_the_tempo_is_found_or_its_half_or_double(bpm):
    take, _ = play(mixed_figures(32, bpm), bpm, chords=True)
    times_s = np.array([note.start_s for note in take.notes])
    beats, firsts = np.unique(counted(take), return_index=True)
    assert 60 / mean_beat_s(times_s[firsts], beats) in [pytest.approx(bpm * each, rel=0.02) for each in (0.5, 1, 2)]


def test_one_late_note_makes_the_published_grid_slip_but_not_the_tracker():
    take, beats = play(figure(SIXTEENTHS, 16), 100, uneven_s=0.002)
    notes = list(take.notes)
    for index, late_s in ((21, 0.085), (22, 0.04)):
        notes[index] = notes[index]._replace(start_s=notes[index].start_s + late_s)
    assert counted(Performance(tuple(notes)), 100, method="capady")[-1] == beats[-1] + 0.25
    assert counted(Performance(tuple(notes)), 100)[24:] == pytest.approx(beats[24:])


def test_a_long_rest_is_counted_by_the_tempo_on_both_sides():
    take, beats = play([beat for beat in figure(EIGHTHS, 48) if not 20 <= beat < 28], 122, slowing=0.2, seed=5)
    assert counted(take, 122) == pytest.approx(beats)


def test_after_a_pause_out_of_time_the_bars_are_found_again():
    bars = [4 * bar + beat for bar in range(16) for beat in (0, 1, 1.5, 2, 3, 3.5, 3.75)]
    take, beats = play(bars, chords=True, pauses=[(32, 0.97)])
    assert counted(take, 100) == pytest.approx(beats)


def test_a_rolled_chord_is_one_onset():
    take, beats = play(range(16))
    rolls = [KeyPress(48 + 4 * n, 70, key.start_s + 0.037 * n, key.end_s) for key in take.notes for n in range(4)]
    assert counted(Performance(tuple(rolls)), 100) == pytest.approx(np.repeat(beats, 4))


def test_in_compound_time_the_beat_is_a_dotted_quarter():
    take, beats = play(mixed_figures(32, 0, [TRIPLETS, (0, 2 / 3), (0,), (0, 1 / 2, 2 / 3)])[2:], 70, slowing=0.1)
    assert counted(take, 70, Metre.of((6, 8))) == pytest.approx(beats - beats[0])
