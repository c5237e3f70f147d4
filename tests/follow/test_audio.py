import subprocess

import numpy as np
import pytest
import soundfile

from leggio.follow.paging.position import State
from tests.support.follower import Follower
from tests.support.guitar import Guitarist
from tests.support.songs import BRIDGE, CHORUS, SECTIONS, VERSE, WHOLE_SONG, Trace, chart_text

EVERY_CHORD = list(range(24))


@pytest.fixture
def follow(chart):
    def follow_guitarist(guitarist, text=None, method="tracker"):
        trace = Trace(Follower(chart(text or chart_text()), method=method))
        return trace.hear_audio(guitarist.samples, guitarist.sample_rate_hz)

    return follow_guitarist


@pytest.mark.parametrize(
    "manner",
    [{}, {"picks": True}, {"semitones": -0.4}, {"semitones": 0.4}, {"tempo_bpm": 60}, {"tempo_bpm": 190}],
    ids=str,
)
def test_it_marks_each_chord(follow, manner):
    guitarist = Guitarist(**manner).play(WHOLE_SONG)
    assert follow(guitarist).chords_after(guitarist.starts_s) == EVERY_CHORD


@pytest.mark.parametrize("method", ["tracker", "dp"])
def test_the_page_turns_during_its_last_chord(follow, method):
    guitarist = Guitarist().play(WHOLE_SONG)
    trace = follow(guitarist, method=method)
    assert [trace.at(guitarist.starts_s[chord]).page for chord in (7, 8, 15, 16, 23)] == [0, 1, 1, 2, 2]


@pytest.mark.parametrize(("stated", "used"), [(3, 3), (3, 0), (0, 2), (0, -1), (0, 0.55)])
def test_a_capo_whether_stated_or_not(follow, stated, used):
    guitarist = Guitarist(semitones=used).play(WHOLE_SONG)
    found = follow(guitarist, chart_text(header=f"{{capo: {stated}}}")).chords_after(guitarist.starts_s)
    assert found[3:] == EVERY_CHORD[3:]


@pytest.mark.parametrize("stated_bpm", [90, 150])
def test_bar_lengths_tell_equal_chords_apart_though_the_tempo_is_a_quarter_off(follow, stated_bpm):
    symbols = "G Em C D G G G C Am Am D G"
    guitarist = Guitarist(tempo_bpm=120).play(symbols)
    text = chart_text(("Verse", symbols), header=f"{{tempo: {stated_bpm}}}", as_grid=True)
    assert follow(guitarist, text).chords_after(guitarist.starts_s) == list(range(12))


def test_a_wrong_chord_takes_the_place_of_the_written_one(follow):
    guitarist = Guitarist().play(WHOLE_SONG.replace("Am D C", "Bb D C").replace("E7", "Eb"))
    assert follow(guitarist).chords_after(guitarist.starts_s) == EVERY_CHORD


def test_a_skipped_chord(follow):
    guitarist = Guitarist().play(WHOLE_SONG.replace("Am F C E7", "Am C E7"))
    assert follow(guitarist).chords_after(guitarist.starts_s)[12:] == EVERY_CHORD[13:]


def test_look_alike_chords(follow):
    symbols = "C D G Gsus4 G Cmaj7 Am7 F G7 C"
    guitarist = Guitarist().play(symbols.replace(" F ", " Fmaj7 "))
    assert follow(guitarist, chart_text(("Verse", symbols))).chords_after(guitarist.starts_s) == list(range(10))


def test_single_note_fills(follow):
    guitarist = Guitarist()
    for symbol in WHOLE_SONG.split():
        guitarist.play(symbol, beats=3).fill([64, 62, 59, 57] if symbol == "D" else [59, 57])
    assert follow(guitarist).chords_after(guitarist.starts_s) == EVERY_CHORD


def test_unknown_names_match_anything_and_no_chord_may_be_silent(follow):
    guitarist = Guitarist().play("G Em Bb D").rest(2).play("C G")
    trace = follow(guitarist, "[G]a [Em]b [Mystery]c [D]d [N.C.]e [C]f [G]g")
    assert trace.chords_after(guitarist.starts_s) == [0, 1, 2, 3, 5, 6]


@pytest.mark.parametrize(("first", "found"), [(11, 17), (18, 23)])
def test_a_start_in_the_middle_is_found_once_it_is_no_likely_intro(follow, first, found):
    guitarist = Guitarist().play(" ".join(WHOLE_SONG.split()[first:]))
    assert follow(guitarist).chords_after(guitarist.starts_s)[found - first :] == EVERY_CHORD[found:]


def test_a_start_at_the_chorus_is_an_intro_until_the_bridge_follows(follow):
    guitarist = Guitarist().play(f"{CHORUS} {BRIDGE}")
    assert follow(guitarist).chords_after(guitarist.starts_s)[13:] == EVERY_CHORD[21:]


@pytest.mark.parametrize("pause_s", [0, 4])
def test_going_back_to_the_verse(follow, pause_s):
    guitarist = Guitarist().play(f"{VERSE} C G Am F").rest(pause_s).play(VERSE)
    trace = follow(guitarist)
    assert trace.chords_after(guitarist.starts_s)[15:] == EVERY_CHORD[3:8]
    assert trace.at(guitarist.starts_s[17]).page == 0


def test_a_restart_goes_to_the_nearest_of_equal_sections(follow):
    guitarist = Guitarist().play(f"{CHORUS} {VERSE} {CHORUS} Bm Em").rest(4).play(CHORUS)
    text = chart_text(SECTIONS[1], SECTIONS[0], SECTIONS[1], SECTIONS[2], SECTIONS[1])
    assert follow(guitarist, text).chords_after(guitarist.starts_s)[-5:] == list(range(19, 24))


@pytest.mark.parametrize("passes", [1, 2, 3])
def test_a_repeat_is_taken_as_often_as_the_player_takes_it(follow, passes):
    guitarist = Guitarist().play("G Em C D " * passes + "Am F E7 Am")
    trace = follow(guitarist, "{sog}\n|: G | Em | C | D :|\n| Am | F | E7 | Am |\n{eog}")
    assert trace.chords_after(guitarist.starts_s) == [0, 1, 2, 3] * passes + [4, 5, 6, 7]


def test_a_chord_held_for_long_does_not_move_on(follow):
    guitarist = Guitarist().play("G Em C").play("D", beats=24)
    trace = follow(guitarist, chart_text(header="{tempo: 120}", as_grid=True))
    assert trace.positions[-1].chord == 3


def test_another_song_makes_it_unsure_and_holds_the_page(follow):
    guitarist = Guitarist().play("G Em").play("Eb Bb Ab F#m Bb Eb F#m Ab Bb Ab Eb Bb")
    trace = follow(guitarist)
    assert {position.page for position in trace.positions} == {0}
    assert trace.at(guitarist.now_s - 0.5).state is State.UNSURE


def speech(tmp_path):
    text = "Right, let us take that again from the top of the verse, and this time a little more slowly. " * 5
    subprocess.run(["espeak-ng", "-w", tmp_path / "speech.wav", text], check=True)
    samples, rate_hz = soundfile.read(tmp_path / "speech.wav")
    return np.interp(np.arange(0, len(samples), rate_hz / 16000), np.arange(len(samples)), samples)


def hum(mains_hz):
    time_s = np.arange(30 * 16000) / 16000
    return sum(0.1 / harmonic * np.sin(2 * np.pi * mains_hz * harmonic * time_s) for harmonic in range(1, 13))


DISTURBANCES = {
    "speech": speech,
    "hum 50": lambda _: hum(50),
    "hum 60": lambda _: hum(60),
    "room": lambda _: np.convolve(np.random.default_rng(1).normal(0, 0.01, 30 * 16000), np.ones(20)),
    "silence": lambda _: np.zeros(30 * 16000),
}


@pytest.mark.parametrize("name", DISTURBANCES)
def test_what_is_not_music_moves_nothing(chart, tmp_path, name):
    disturbance = DISTURBANCES[name](tmp_path).astype(np.float32)
    trace = Trace(Follower(chart(chart_text()))).hear_audio(disturbance, 16000)
    assert {position.chord for position in trace.positions} == {0}

    paused_from = len(trace.hear_audio(Guitarist().play("G Em C D G Em Am").samples, 16000).positions)
    trace.hear_audio(disturbance, 16000)
    assert {(position.page, position.chord) for position in trace.positions[paused_from:]} == {(0, 6)}
    resumed_s, guitarist = trace.times_s[-1], Guitarist().play("D C G")
    trace.hear_audio(guitarist.samples, 16000)
    assert trace.chords_after([resumed_s + start_s for start_s in guitarist.starts_s]) == [7, 8, 9]


def test_the_sample_rate_changes_no_turn(follow):
    turns_s = []
    for rate_hz in (44100, 48000):
        trace = follow(Guitarist(sample_rate_hz=rate_hz).play(f"{VERSE} {CHORUS} {BRIDGE[:5]}"))
        pages = [position.page for position in trace.positions]
        turns_s.append([trace.times_s[pages.index(page)] for page in (1, 2)])
    assert turns_s[0] == pytest.approx(turns_s[1], abs=0.15)
