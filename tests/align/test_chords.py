import csv

import pytest
import soundfile

from leggio.align.chords.analysis import ChartAnalysis
from leggio.align.chords.from_keys import key_features
from leggio.align.take import analyse_take
from leggio.base.errors import BadFileError
from leggio.performance.performance import KeyPress, Performance
from leggio_host.text import chords as text
from tests.support.guitar import Guitarist
from tests.support.songs import CHORUS, VERSE, chart_text, struck_keys

SONG = ("Verse", VERSE), ("Chorus", CHORUS)


@pytest.fixture
def record(tmp_path):
    def save(guitarist):
        soundfile.write(tmp_path / "take.wav", guitarist.samples, guitarist.sample_rate_hz)
        return tmp_path / "take.wav"

    return save


def faults_of(take):
    changes = [change for run in take.attempts for change in run.changes]
    return (
        {change.chord: change.heard for change in changes if change.heard},
        {change.chord: round(change.late_s, 1) for change in changes if change.late_s},
        [chord for run in take.attempts for chord, _ in run.missed],
    )


@pytest.mark.parametrize(("as_grid", "picks"), [(True, False), (False, True)])
def test_each_chord_of_a_faultless_take_has_its_time(chart, record, as_grid, picks):
    guitarist = Guitarist(tempo_bpm=140, picks=picks).play(f"{VERSE} {CHORUS}")
    take = analyse_take(chart(chart_text(*SONG, as_grid=as_grid)), record(guitarist))
    (run,) = take.attempts
    assert [change.start_s for change in run.changes] == pytest.approx(guitarist.starts_s, abs=0.05)
    assert faults_of(take) == ({}, {}, [])
    assert run.reaches_end


@pytest.mark.parametrize("as_grid", [True, False])
def test_wrong_late_and_missed_chords_are_told_apart(chart, record, as_grid):
    guitarist = Guitarist().play("G Em F D G Em").rest(0.7).play("Am D C G Am C E7 Am D7")
    score = chart(chart_text(*SONG, as_grid=as_grid))
    take = analyse_take(score, record(guitarist))
    assert faults_of(take) == ({2: "F"}, {6: 0.7}, [11])
    if as_grid:
        assert list(text.summary_lines(score, take))[-3:] == [
            "  0:04 chord 3 (C) sounded like F",
            "  0:13 chord 7 (Am) came 0.7 s late",
            "  0:23 chord 12 (F) was left out",
        ]
    else:
        rows = csv.DictReader(text.csv_lines(score, take))
        assert [(r["label"], r["symbol"]) for r in rows if r["label"] != "match"] == [("wrong", "C"), ("deletion", "F")]


def test_a_restart_is_a_new_attempt_and_a_capo_is_allowed_for(chart, record):
    guitarist = Guitarist(tempo_bpm=160, semitones=2).play(f"{VERSE} C G Am").rest(3).play(CHORUS)
    take = analyse_take(chart(chart_text(*SONG)), record(guitarist))
    assert [[change.chord for change in run.changes] for run in take.attempts] == [[*range(11)], [*range(8, 16)]]
    assert take.semitones == 2


def test_a_chord_that_is_struck_again_after_a_fumble_is_no_restart(chart):
    keys = struck_keys("G Em C D G Em Am") + struck_keys(f"Am D {CHORUS}", start_s=17.5)
    performance = Performance(tuple(KeyPress(pitch, 70, at_s, at_s + 1.5) for at_s, pitch in keys))
    analysis = ChartAnalysis(chart(chart_text(*SONG, as_grid=True)))
    take = analysis.follow(key_features(analysis.sounding_chords, performance))
    assert (len(take.attempts), faults_of(take)) == (1, ({}, {7: 4.5}, []))


def test_another_song_is_refused(chart, record):
    with pytest.raises(BadFileError, match="does not match Test Song"):
        analyse_take(chart(chart_text(*SONG)), record(Guitarist(tempo_bpm=200).play("Eb F#m Ab B7 Eb Dm F#m Bb Ab A")))


def test_chords_on_a_keyboard_are_judged_alike(chart):
    keys = struck_keys("G Em F D G Em") + struck_keys("Am D C G Am C E7 Am D7", start_s=13.7)
    performance = Performance(tuple(KeyPress(pitch, 70, at_s, at_s + 1.5) for at_s, pitch in keys))
    analysis = ChartAnalysis(chart(chart_text(*SONG, as_grid=True)))
    assert faults_of(analysis.follow(key_features(analysis.sounding_chords, performance))) == ({2: "F"}, {6: 0.7}, [11])
