"""Notation of more than one voice, heard through a microphone."""

from dataclasses import replace

import numpy as np
import pytest

from leggio.audio.note_meter import NoteMeter
from leggio.audio.note_network import DELAY_S
from leggio.audio.note_spectra import LOWEST_PITCH
from leggio.follow.paging.position import State
from leggio.score.parts import choose_part
from tests.follow.test_audio import DISTURBANCES
from tests.follow.test_pianist import ODE, PRELUDE
from tests.support.follower import Follower
from tests.support.notation import musicxml, part
from tests.support.piano import in_hall, mixed, strike
from tests.support.songs import Trace
from tests.support.wind import RATE_HZ, blow, perform

STUDY = "A3+C5:.5 E4 B4 E4 A3+A4 E4 C5 E4 | E3+B4 E4 G#4 E4 E3+G#4+B4+E5:2 | D4+F5:.5 A4 D5 A4 C4+E5 A4 C5 A4 |"
STUDY += " B3+D5 G#4 B4 G#4 A3+E4+A4+C5:1 A3+E4+A4+C5 | F3:.25 G3 A3 B3 C4 D4 E4 F4 G4+B4:1 E4+C5 | A3+A4+C5+E5:4"


def listen(score, samples, part_name=None):
    return Trace(Follower(score, part=choose_part(score, part_name))).hear_audio(samples, RATE_HZ, block=640)


def lost(played, trace):
    """The times of the notes at which the follower is not within half a quarter, 0.2 s after they start."""
    return sorted({at_s for at_s, _, note in played if abs(trace.at(at_s + 0.2).quarter - note.quarter) > 0.5})


@pytest.mark.parametrize("sample_rate_hz", [8000, 22050, 44100, 96000])
def test_the_network_hears_a_chord_begin_at_any_sample_rate(chart, sample_rate_hz):
    samples = strike(perform(chart(musicxml(part("D3+A3+F#4+C#5:4")), "chord.xml"), [1]))
    count = len(samples) * sample_rate_hz // RATE_HZ
    frames = list(NoteMeter(sample_rate_hz).feed(np.fft.irfft(np.fft.rfft(samples), count).astype(np.float32)))
    onsets = np.array([frame.onsets for frame in frames])
    strongest = np.sort(onsets.max(axis=0).argsort()[-4:])
    assert (strongest + LOWEST_PITCH).tolist() == [50, 57, 66, 73]
    assert [frames[i].end_s - DELAY_S for i in onsets.argmax(axis=0)[strongest]] == pytest.approx([1.02] * 4, abs=0.05)


@pytest.mark.parametrize(
    "manner", [{}, {"pedal_s": 1.6}, {"cents": -35, "mistuning_cents": 12}, {"cents": 48}, {"cents": -100}], ids=str
)
def test_a_piano_with_the_pedal_down_or_out_of_tune(manner):
    played = perform(PRELUDE, range(1, 6), quarter_s=0.75)
    assert lost(played, listen(PRELUDE, strike(played, **manner))) == []


def test_repeated_chords_in_a_hall():
    played = perform(ODE, range(1, 9), part=1)
    assert lost(played, listen(ODE, in_hall(strike(played)), "piano")) == []


@pytest.mark.parametrize("staff", [1, 2])
def test_one_hand_alone(staff):
    played = [item for item in perform(PRELUDE, range(1, 7), quarter_s=0.7) if item[2].staff == staff]
    assert lost(played, listen(PRELUDE, strike(played))) == []


def test_wrong_notes_and_a_restart():
    played = perform(PRELUDE, range(1, 7), quarter_s=0.7) + perform(PRELUDE, range(3, 8), quarter_s=0.7, start_s=20)
    wrong = {index: played[index][2].pitch + 1 for index in range(7, len(played), 13)}
    assert all(20 <= at_s < 22 for at_s in lost(played, listen(PRELUDE, strike(played, pitches=wrong))))


@pytest.mark.parametrize("name", ["Guitar", "Part 1"])
def test_a_guitar_sounds_an_octave_below_a_file_that_does_not_say_so(chart, name):
    score = chart(musicxml(part(STUDY, name=name)), "study.xml")
    played = perform(score, range(1, 7), quarter_s=0.7)
    lower = {index: note.pitch - 12 for index, (_, _, note) in enumerate(played)}
    assert lost(played, listen(score, strike(played, pitches=lower, pedal_s=0.8))) == []


@pytest.fixture
def sonata(chart):
    flute = "r:4 | r | G5:1 A5 B5 D6 | C6:2 B5 | r:4 | r | r | r | E5:1 F#5 G5 B5 | A5:2 G5"
    chords = ["G3+B3+D4", "E3+G3+C4", "D3+G3+B3", "A3+C4+E4", "F#3+A3+D4", "E3+G3+B3", "C3+A3+E4", "D3+F#3+C4"]
    piano = " | ".join(f"{chords[n % 8]}:1 {chords[(3 * n + 1) % 8]} {chords[(n + 2) % 8]}:2" for n in range(10))
    return chart(musicxml(part(flute), part(piano, name="Piano")), "sonata.xml")


def test_the_pianist_keeps_the_place_through_the_flute_s_rests(sonata):
    """The interlude is at half the speed, so counting would not do."""
    spells = [(range(1, 5), 0.5, 1), (range(5, 9), 1.0, 9), (range(9, 11), 0.5, 25)]
    flute, piano = ([item for spell in spells for item in perform(sonata, *spell, part=n)] for n in (0, 1))
    trace = listen(sonata, mixed(blow(flute), 2 * strike(piano)), "flute")
    assert lost(flute, trace) == []
    assert [trace.at(9 + 4 * bar + 1.5).bar for bar in range(4)] == [4, 5, 6, 7]


def test_a_pianist_who_is_not_in_the_file(sonata):
    flute, piano = (perform(sonata, range(1, 11), part=n) for n in (0, 1))
    own_part = replace(sonata, parts=sonata.parts[:1])
    assert len(lost(flute, listen(own_part, mixed(blow(flute), 2 * strike(piano))))) <= 1


def test_another_piece_leaves_it_unsure_on_the_first_page():
    trace = listen(PRELUDE, strike(perform(ODE, range(1, 17), part=1)))
    assert {position.page for position in trace.positions} == {0}
    assert sum(trace.at(at_s).state is State.UNSURE for at_s in range(5, 32)) > 20


def test_the_flute_may_also_practise_alone(sonata):
    flute = perform(sonata, range(3, 11))
    assert lost(flute, listen(sonata, blow(flute), "flute")) == []


@pytest.mark.parametrize("semitones", [0, -12])
def test_a_soloist_alone_leaves_out_a_long_introduction(chart, semitones):
    piano = " | ".join(["C3:.5 G3 E4 G3 D3 A3 F4 A3"] * 22)
    score = chart(musicxml(part("r:4 |" * 20 + "G5:1 A5 B5 D6 | C6 E5 F5 G5"), part(piano, name="Piano")), "aria.xml")
    flute = perform(score, [21, 22])
    pitches = {index: note.pitch + semitones for index, (_, _, note) in enumerate(flute)}
    assert lost(flute, listen(score, blow(flute, pitches=pitches), "flute")) == []


def test_a_long_wait_under_hum_and_hiss_does_not_deafen_it():
    played = perform(ODE, range(1, 5), quarter_s=0.8, start_s=30)
    samples = blow(played)
    time_s = np.arange(len(samples)) / RATE_HZ
    noise = 0.03 * (time_s * 50 % 1 - 0.5) + np.random.default_rng(0).normal(0, 0.01, len(samples))
    assert lost(played, listen(ODE, (samples + noise).astype(np.float32), "flute")) == []


@pytest.mark.parametrize("name", DISTURBANCES)
def test_what_is_not_music_moves_no_piano_piece(tmp_path, name):
    trace = listen(PRELUDE, DISTURBANCES[name](tmp_path).astype(np.float32))
    assert {position.quarter for position in trace.positions} == {0}


def test_what_is_reported_depends_neither_on_later_sound_nor_on_the_size_of_a_block():
    samples = strike(perform(PRELUDE, range(1, 4), quarter_s=0.7), cents=25)

    def estimates(samples, block):
        follower = Follower(PRELUDE).score_follower
        blocks = [(samples[at : at + block], min(at + block, len(samples))) for at in range(0, len(samples), block)]
        heard = [each for sound, end in blocks for each in follower.hear_audio(sound, RATE_HZ, end / RATE_HZ)]
        return [(round(each.time_s, 3), each.step) for each in heard if each.has_moved]

    whole = estimates(samples, 640)
    assert len(whole) > 40
    assert estimates(samples[: 5 * RATE_HZ], 1900) == [each for each in whole if each[0] <= 5]
