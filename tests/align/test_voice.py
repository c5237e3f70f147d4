import csv

import numpy as np
import pytest
import soundfile
import soxr

from leggio.align.take import TakeOptions, analyse_take
from leggio.base.errors import BadFileError
from leggio.score.parts import choose_part
from leggio_host.text import wind as wind_text
from leggio_host.text.alignment_csv import csv_lines
from tests.align.playing import bars_of, random_bars
from tests.support.notation import musicxml, part
from tests.support.wind import RATE_HZ, blow, perform

TUNE = "C5:1 D5 E5 G5 | A5:2 G5:1 E5 | F5 F5 D5 B4 | C5 E5:0.5 G5 C6:2 | B5:1 G5 A5 F5 | E5 C5 D5 G4"
BARS = range(1, 7)


@pytest.fixture
def score(chart):
    return chart(musicxml(part(TUNE, name="Clarinet", transpose=(-1, -2))), "tune.musicxml")


@pytest.fixture
def record(tmp_path):
    def save(samples, rate_hz=RATE_HZ, name="take.wav"):
        soundfile.write(tmp_path / name, samples, rate_hz)
        return tmp_path / name

    return save


def test_each_note_has_its_onset_length_and_cents(score, record):
    played = perform(score, BARS)
    detuned = {2: played[2][2].pitch + 0.3, 9: played[9][2].pitch - 0.2}
    take = analyse_take(score, record(blow(played, pitches=detuned, vibrato_cents=15)))
    assert take.alignment.agreement == 1
    assert [key.start_s for key in take.performance.notes] == pytest.approx([at_s for at_s, _, _ in played], abs=0.05)
    lengths_s = [key.end_s - key.start_s for key in take.performance.notes]
    assert lengths_s == pytest.approx([length_s for _, length_s, _ in played], abs=0.07)
    expected = [{2: 30, 9: -20}.get(index, 0) for index in range(len(played))]
    assert [tone.cents for tone in take.tones] == pytest.approx(expected, abs=4)


def test_the_loudness_curve_follows_a_crescendo(score, record):
    played = perform(score, BARS)
    samples, (at_s, length_s, _) = blow(played), played[4]
    samples *= 10 ** (np.interp(np.arange(len(samples)) / RATE_HZ, (at_s, at_s + length_s), (-12, 0)) / 20)
    tones = analyse_take(score, record(samples)).tones
    assert np.diff(tones[4].curve_db[2:-2]) == pytest.approx(12 * 0.05 / length_s, abs=0.1)
    assert tones[6].level_db - tones[1].level_db == pytest.approx(12, abs=0.5)


@pytest.mark.parametrize(("cents", "a4_hz", "semitones"), [(31, 448, 0), (-101, 415, 0), (200, 440, 2)])
def test_tuning_is_told_from_transposition(score, record, cents, a4_hz, semitones):
    take = analyse_take(score, record(blow(perform(score, BARS), cents=cents)), options=TakeOptions(a4_hz=440))
    assert (round(take.a4_hz), take.semitones) == (a4_hz, semitones)
    assert take.tones[5].cents == pytest.approx(cents - 100 * semitones, abs=2)


def test_a_wrong_note_and_a_restart_are_found(score, record):
    played = perform(score, [1, 2, 3, 4]) + perform(score, [3, 4, 5, 6], start_s=12)
    take = analyse_take(score, record(blow(played, pitches={5: played[5][2].pitch + 1})))
    assert bars_of(take.alignment) == [[0, 1, 2, 3], [2, 3, 4, 5]]
    (wrong,) = take.alignment.attempts[0].additions
    assert (wrong.kind, wrong.note.note) == ("wrong", played[5][2])


def test_a_faintly_tongued_repeat_is_two_notes_but_a_tie_is_one(score, record):
    played = perform(score, BARS)
    assert analyse_take(score, record(blow(played, tongue_db=4))).alignment.agreement == 1
    (attempt,) = analyse_take(score, record(blow(played, tongue_db=0))).alignment.attempts
    assert [missed.note.written_pitch for missed in attempt.missed] == [77]


def test_a_note_that_rings_under_the_next_makes_no_third(score, record):
    played = perform(score, BARS)
    at_s, _, earlier = played[-2]  # D5, a fifth above the G4 that follows
    ringing = blow([(at_s + 0.5, 0.2, earlier)], tongue_db=0, end_s=14)
    take = analyse_take(score, record(blow(played, tongue_db=6, end_s=14) + ringing))
    assert [key.pitch for key in take.performance.notes] == [note.pitch for _, _, note in played]
    assert take.performance.notes[-1].start_s == pytest.approx(played[-1][0], abs=0.05)


def test_a_level_that_throbs_is_not_taken_for_tonguing(score, record):
    samples = blow(perform(score, BARS))
    samples *= 1 + 0.5 * np.sin(2 * np.pi * 7 * np.arange(len(samples)) / RATE_HZ)
    assert analyse_take(score, record(samples)).alignment.agreement == 1


def test_the_part_is_worked_out_from_one_channel_of_a_stereo_file(chart, record):
    low = " | ".join(random_bars(6, 1, 0, 10, notes=4))
    duet = chart(musicxml(part(TUNE), part(low, name="Bassoon")), "duet.musicxml")
    samples = soxr.resample(blow(perform(duet, BARS, part=1)), RATE_HZ, 44100)
    path = record(np.column_stack([0 * samples, samples]), 44100, "take.flac")
    found = analyse_take(duet, path).alignment
    assert (found.parts, found.agreement) == ((1,), 1)
    with pytest.raises(BadFileError, match="of this part"):
        analyse_take(duet, path, options=TakeOptions([choose_part(duet, "flute")]))


def test_the_summary_and_the_rows_say_what_is_out_of_tune(score, record):
    played = perform(score, BARS)
    sharp = {index: note.pitch + 0.25 for index, (_, _, note) in enumerate(played) if note.written_pitch == 81}
    take = analyse_take(score, record(blow(played, pitches=sharp)))
    assert list(wind_text.summary_lines(score, take))[-1] == "Written notes that are out of tune, in cents: A5 +25."
    rows = list(csv.DictReader(csv_lines(take)))
    assert [index for index, row in enumerate(rows) if float(row["cents"]) > 20] == list(sharp)
    assert len(rows[4]["level_curve_db"].split()) == pytest.approx(20, abs=1)


def test_a_recording_that_is_cut_off_is_used_with_a_warning(score, record):
    path, warnings, shares = record(blow(perform(score, BARS))), [], []
    path.write_bytes(path.read_bytes()[: 2 * RATE_HZ * 9])
    assert bars_of(analyse_take(score, path, warn=warnings.append, progress=shares.append).alignment) == [[0, 1, 2, 3]]
    assert warnings == ["the recording is cut off or damaged after 9.0 s"]
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros(0), "empty"),
        (np.zeros(3 * RATE_HZ), "is silent"),
        (np.random.default_rng(0).normal(0, 0.1, 3 * RATE_HZ), "does not match"),
        (0.3 * np.sin(np.arange(3 * RATE_HZ) / 5), "does not match"),
    ],
)
def test_what_is_not_music_is_refused(score, record, samples, cause):
    with pytest.raises(BadFileError, match=cause):
        analyse_take(score, record(samples))


def test_another_tune_and_a_piano_score_are_refused(score, chart, record):
    other = chart(musicxml(part(" | ".join(random_bars(6, 2, notes=4)))), "other.musicxml")
    path = record(blow(perform(other, BARS)))
    with pytest.raises(BadFileError, match="does not match Tune"):
        analyse_take(score, path)
    with pytest.raises(BadFileError, match="does not match"):
        analyse_take(chart(musicxml(part("C4+E4+G4:2 D4+F4+A4 | E4+G4:4")), "piano.musicxml"), path)
