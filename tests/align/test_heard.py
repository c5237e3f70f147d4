"""Recordings of a piano or of several players, set against their notes."""

import csv
from collections import Counter

import pytest
import soundfile

from leggio import load_performance
from leggio.align.heard.findings import HeardTake
from leggio.align.notes.aligned_notes import aligned_notes
from leggio.align.take import TakeOptions, analyse_take
from leggio.base.errors import BadFileError
from leggio.library.shelf import bundled_scores
from leggio.score.parts import choose_part
from tests.follow.test_pianist import ODE, PRELUDE
from tests.support.notation import musicxml, part
from tests.support.piano import in_hall, mixed, strike
from tests.support.wind import RATE_HZ, blow, perform

PRELUDE_PATH = bundled_scores() / "Prelude in C, piano.musicxml"
PLAYED = perform(PRELUDE, range(1, 7), quarter_s=0.8)


@pytest.fixture
def record(tmp_path):
    def write(samples):
        soundfile.write(tmp_path / "take.wav", samples, RATE_HZ)
        return tmp_path / "take.wav"

    return write


def faults(take):
    entries = aligned_notes(take.alignment, take.performance)
    return Counter((entry.label, entry.detail) for entry in entries if entry.label != "match")


def test_each_note_is_found_at_its_time(record):
    take = analyse_take(PRELUDE, record(strike(PLAYED)))
    assert isinstance(take, HeardTake)
    found = {played.note: take.performance.notes[key].start_s for played, key in take.alignment.attempts[0].matches}
    assert found == pytest.approx({note: at_s for at_s, _, note in PLAYED}, abs=0.04)
    assert (faults(take), take.judged_share) == ({}, 1)


def test_a_wrong_note_and_a_restart_are_found(record):
    played = PLAYED + perform(PRELUDE, range(4, 7), quarter_s=0.8, start_s=24)
    take = analyse_take(PRELUDE, record(strike(played, pitches={20: played[20][2].pitch + 1})))
    assert [attempt.unrolled.bars[0].bar for attempt in take.alignment.attempts] == [0, 3]
    assert faults(take) == {("insertion", "wrong"): 1, ("deletion", "wrong"): 1}
    assert take.alignment.attempts[0].missed[0].note == played[20][2]


def test_a_piano_at_another_pitch(record):
    take = analyse_take(PRELUDE, record(strike(PLAYED, cents=-85)))
    assert (take.semitones, faults(take)) == (0, {})
    assert take.a4_hz == pytest.approx(419, abs=3)


def test_one_player_is_picked_out_from_two(record):
    flute, piano = (perform(ODE, range(1, 9), part=n) for n in (0, 1))
    path = record(in_hall(mixed(blow(flute), 3 * strike(piano)), 0.6))
    assert analyse_take(ODE, path).alignment.parts == (0, 1)
    take = analyse_take(ODE, path, options=TakeOptions([choose_part(ODE, "flute")]))
    assert take.alignment.parts == (0,)
    assert take.alignment.match_count >= len(flute) - 2
    assert set(faults(take)) <= {("deletion", "unheard")}


def test_a_piano_s_single_line_is_not_taken_for_a_wind_player_s(chart, record):
    score = chart(musicxml(part("E1:1 G1 A1 C2 | D2 F1 B1 E2 | C7 E7 D7 G7 | F7 A6 B6 C7", name="Piano")), "line.xml")
    take = analyse_take(score, record(strike(perform(score, range(1, 5)))))
    assert isinstance(take, HeardTake)
    assert set(faults(take)) <= {("deletion", "unheard")}


def test_a_silent_recording_is_called_so(record):
    with pytest.raises(BadFileError, match="is silent"):
        analyse_take(PRELUDE, record([0.0] * RATE_HZ * 3))


def test_another_piece_is_refused(record):
    with pytest.raises(BadFileError, match="does not match"):
        analyse_take(ODE, record(strike(PLAYED)))


def test_what_cannot_be_heard_is_no_fault_and_the_commands_say_so(command, record, tmp_path):
    """A third of the notes are lost, as they might be under a noise."""
    path = record(strike(PLAYED, pitches=dict.fromkeys(range(4, len(PLAYED) - 4, 3))))
    summary = command("align", PRELUDE_PATH, path, "-o", tmp_path / "take.xml").stdout
    assert "Missed: 0." in summary
    assert "hard to hear" in summary
    assert "Faults" not in summary
    rows = list(csv.DictReader(command("align", PRELUDE_PATH, path, "--csv").stdout.splitlines()))
    assert {(row["label"], row["detail"]) for row in rows} == {("match", ""), ("deletion", "unheard")}
    assert all(0 < float(row["confidence"]) <= 1 for row in rows if row["label"] == "match")
    assert len(load_performance(tmp_path / "take.xml").notes) == len(PLAYED)
    command("report", PRELUDE_PATH, path, "-o", tmp_path / "report.html")
    assert "not counted as faults" in (tmp_path / "report.html").read_text(encoding="utf-8")
