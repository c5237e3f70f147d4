"""The commands share one analysis, so they take and refuse the same files."""

import subprocess
import sys

import mido
import numpy as np
import pytest
import soundfile

from leggio import load_score
from leggio.performance.performance import KeyPress
from leggio.score.order import chord_order
from tests.groove.parts import part_bytes, rock_beat
from tests.groove.playing import SUSANNA_PATH, midi_of
from tests.support.guitar import Guitarist, voicing
from tests.support.songs import CHORUS, VERSE, chart_text

SONG = ("Verse", VERSE), ("Chorus", CHORUS)
BEATS_S = 1 + 0.6 * np.arange(64) + np.random.default_rng(0).normal(0, 0.015, 64)


@pytest.fixture
def files(write):
    """A chart with bars, and its chords struck on every beat."""
    symbols = f"{VERSE} {CHORUS}".split()
    keys = [
        KeyPress(pitch, 70, at_s, at_s + 0.5)
        for beat, at_s in enumerate(BEATS_S.tolist())
        for pitch in voicing(symbols[beat // 4])
    ]
    return write(chart_text(*SONG, as_grid=True)), write(midi_of(keys), "take.mid")


def test_align_and_report_take_midi_against_a_chart(command, files):
    assert "Chords played: 16 (16 as written, 0 not; 0 late)" in command("align", *files).stdout
    assert len(command("report", *files, "--csv").stdout.splitlines()) == 1 + 16


def test_groove_takes_midi_against_a_chart(command, files, write, tmp_path):
    chart, take = files
    drums, out = write(part_bytes(rock_beat(16)), "drums.mid"), tmp_path / "out.mid"
    result = command("groove", drums, "--from", take, "--score", chart, "-o", out)
    assert "starts on beat 1 of the part's bar 1" in result.stdout
    messages = list(mido.MidiFile(out))
    times_s = np.cumsum([message.time for message in messages])
    hits_s = times_s[[message.type == "note_on" for message in messages]]
    assert np.abs((hits_s - hits_s[0])[:, None] - (BEATS_S - BEATS_S[0])).min(axis=0).max() < 0.015

    result = command("groove", drums, "--from", take, "--score", write(chart_text(*SONG), "words.cho"), "-o", out)
    assert "words.cho: it has no bars" in result.stderr


def test_other_chords_are_refused_in_the_same_words(command, files, write, tmp_path):
    other = write(chart_text(("Verse", "Eb F#m Ab B7 Eb Dm F#m Bb"), as_grid=True), "other.cho")
    take, drums = files[1], write(part_bytes(rock_beat(4)), "drums.mid")
    for arguments in [
        ("align", other, take),
        ("report", other, take, "--csv"),
        ("groove", drums, "--from", take, "--score", other, "-o", tmp_path / "out.mid"),
    ]:
        assert "take.mid: it does not match Test Song. Check that it is of this piece" in command(*arguments).stderr


def test_keys_are_set_against_chords_without_the_hosts_libraries(files):
    code = "import sys; sys.modules.update(scipy=None, librosa=None); from leggio.cli import main; main()"
    assert "Chords played: 16" in subprocess.check_output([sys.executable, "-c", code, "align", *files], text=True)


def test_chords_against_a_lead_sheet_unless_its_melody_is_named(command, write):
    score = load_score(SUSANNA_PATH)
    played = [(score.chords[each.printed].symbol, each.length_s) for each in chord_order(score)]
    starts_s = np.cumsum([1, *(length_s for _, length_s in played)]).tolist()
    keys = [
        KeyPress(pitch, 70, at_s, at_s + 0.9 * length_s)
        for (symbol, length_s), at_s in zip(played, starts_s, strict=False)
        for pitch in voicing(symbol)
    ]
    take = write(midi_of(keys), "take.mid")
    assert f"({len(played)} as written" in command("align", SUSANNA_PATH, take).stdout
    for name in ("align", "report"):
        assert "of this part" in command(name, SUSANNA_PATH, take, "--csv", "--part", "melody").stderr


def test_a_strummed_recording_is_grooved_from_its_first_bar_though_that_chord_is_held(command, tmp_path):
    score, guitarist = load_score(SUSANNA_PATH), Guitarist(tempo_bpm=110)
    for each in chord_order(score):
        guitarist.play(score.chords[each.printed].symbol, round(each.length_s * score.tempo_qpm / 60))
    soundfile.write(take := tmp_path / "take.wav", guitarist.samples, guitarist.sample_rate_hz)
    result = command("groove", SUSANNA_PATH, "--from", take, "--score", SUSANNA_PATH, "-o", tmp_path / "out.mid")
    assert "starts on beat 1 of the part's bar 1." in result.stdout
