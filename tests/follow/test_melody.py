import numpy as np
import pytest

from leggio import load_score
from leggio.audio.pitch import PitchMeter
from leggio.library.shelf import bundled_scores
from leggio.score.pages import paginate
from leggio.score.parts import choose_part
from leggio_device.sound.ticks import Ticks
from tests.follow.test_audio import DISTURBANCES
from tests.support.follower import Follower
from tests.support.guitar import Guitarist
from tests.support.notation import musicxml, part
from tests.support.songs import Trace, chart_text
from tests.support.wind import RATE_HZ, blow, perform

MINUET = load_score(bundled_scores() / "Minuet, clarinet.musicxml")
FIRST_TIME, SECOND_TIME, MIDDLE = [*range(1, 17)], [*range(1, 16), 17], [*range(18, 34)]


def lost_notes(played, samples, follower=None):
    """The indexes of the notes at which the follower is not within half a quarter, 0.2 s after they start."""
    trace = Trace(follower or Follower(MINUET)).hear_audio(samples, RATE_HZ, block=640)
    return [i for i, (at_s, _, note) in enumerate(played) if abs(trace.at(at_s + 0.2).quarter - note.quarter) > 0.5]


@pytest.mark.parametrize("sample_rate_hz", [8000, 22050, 48000, 96000])
@pytest.mark.parametrize("pitch", [34.2, 57.0, 69.3, 93.9])
def test_pitch_is_measured_within_three_cents(sample_rate_hz, pitch):
    phase = 2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * np.arange(sample_rate_hz // 2) / sample_rate_hz
    samples = (0.1 * np.sin(phase) + 0.2 * np.sin(2 * phase)).astype(np.float32)
    assert list(PitchMeter(sample_rate_hz, 32).feed(samples))[-1].pitch == pytest.approx(pitch, abs=0.03)


@pytest.mark.parametrize(
    "bars",
    [FIRST_TIME + SECOND_TIME + MIDDLE + SECOND_TIME, SECOND_TIME + MIDDLE[:4], FIRST_TIME * 2 + SECOND_TIME[:4]],
    ids=["as written", "without the repeat", "once too often"],
)
def test_it_takes_the_repeats_that_the_player_takes(bars):
    played = perform(MINUET, bars)
    assert len(lost_notes(played, blow(played))) <= 2  # the two endings sound alike until the note after them


@pytest.mark.parametrize(
    "manner",
    [{"vibrato_cents": 35}, {"cents": -35}, {"cents": 35}, {"tongue_db": 4}, {"pitches": {9: 68, 20: 86, 33: 61}}],
    ids=str,
)
def test_it_holds_through(manner):
    played = perform(MINUET, FIRST_TIME[:14], quarter_s=0.6)
    assert lost_notes(played, blow(played, **manner)) == []


def test_breaths_take_time_of_their_own():
    played = [
        (at_s + 0.6 * (note.bar // 4), length_s, note) for at_s, length_s, note in perform(MINUET, FIRST_TIME[:14])
    ]
    assert lost_notes(played, blow(played)) == []


def test_a_start_in_the_middle_and_a_restart():
    played = perform(MINUET, range(20, 27))
    first_try = len(played)
    played += perform(MINUET, range(22, 30), start_s=15)
    assert set(lost_notes(played, blow(played))) <= {*range(8), *range(first_try, first_try + 6)}


def test_baroque_pitch():
    played, follower = perform(MINUET, FIRST_TIME[:8]), Follower(MINUET)
    follower.score_follower.a4_hz = 415
    assert lost_notes(played, blow(played, cents=-101), follower) == []


def test_it_counts_through_a_long_rest_and_turns_the_page(chart):
    phrase = "C5:1 D5 E5 F5 | G5 E5 D5 C5 | A4 B4 C5 E5 |"
    score = chart(musicxml(part(phrase + " r:4 |" * 12 + " G5:1 F5 E5 D5")), "rests.xml")
    pages = paginate(score, first_lines=[0, 2], bar_lines=[bar // 4 for bar in range(16)])
    played = perform(score, range(1, 17), quarter_s=0.6)
    trace = Trace(Follower(score, pages)).hear_audio(blow(played), RATE_HZ)
    counted = [trace.at(1 + 2.4 * (bar + 0.5)) for bar in range(3, 15)]
    assert all(abs(position.bar - bar) <= 1 for bar, position in enumerate(counted, 3))
    assert (counted[0].page, counted[-1].page) == (0, 1)
    assert trace.at(played[-3][0] + 0.2).quarter == 61


@pytest.mark.parametrize("name", DISTURBANCES)
def test_what_is_not_music_turns_nothing(tmp_path, name):
    trace = Trace(Follower(MINUET)).hear_audio(DISTURBANCES[name](tmp_path).astype(np.float32), RATE_HZ)
    assert {position.bar for position in trace.positions} == {0}


def test_the_stand_s_own_click_changes_no_position(chart):
    played = perform(MINUET, FIRST_TIME[:8])
    for score, samples in (
        (MINUET, blow(played, end_s=25)),
        (chart(chart_text()), Guitarist().play("G Em C").rest(15).samples),
    ):
        ticks = Ticks(RATE_HZ)
        ticks.bpm = 170
        traces = [
            Trace(Follower(score)).hear_audio(s, RATE_HZ) for s in (samples, samples + ticks.render(len(samples)))
        ]
        assert [*dict.fromkeys(traces[0].positions)] == [*dict.fromkeys(traces[1].positions)]


def test_a_lead_sheet_is_followed_by_its_chords(chart):
    bars = "@=G G4:4 | @[ @=E:minor E4 | @=C C5:2 @=D D5 @] | @=A:minor A4:4"
    score = chart(musicxml(part(bars)), "lead.xml")
    guitarist = Guitarist().play("G Em").play("C D", beats=2).play("Am")
    trace = Trace(Follower(score, part=choose_part(score, "chords"))).hear_audio(guitarist.samples, 16000)
    assert [trace.at(start_s + 0.9).quarter for start_s in guitarist.starts_s] == [0, 4, 8, 10, 12]
