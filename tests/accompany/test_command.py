"""`leggio accompany`, and the demo of it."""

import json

import numpy as np
import pytest
import soundfile

from leggio import load_score
from tests.accompany.conftest import FLUTE, scale
from tests.align.playing import Take
from tests.support.heard import Heard
from tests.support.notation import musicxml, part
from tests.support.wind import RATE_HZ, blow, perform


@pytest.fixture
def score(write):
    return write(musicxml(part(FLUTE), part(scale(36, 8), name="Piano")), "duo.musicxml")


@pytest.fixture
def keys(score, tmp_path):
    Take(load_score(score)).play().save(tmp_path / "keys.mid")
    return tmp_path / "keys.mid"


@pytest.fixture
def recording(score, tmp_path):
    soundfile.write(tmp_path / "flute.wav", blow(perform(load_score(score), [1, 2, 3])), RATE_HZ)
    return tmp_path / "flute.wav"


def rows_of(done):
    assert done.exit_code == 0, done.output
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_it_prints_each_note_and_writes_the_same_as_midi(command, score, keys, tmp_path):
    rows = rows_of(command("accompany", score, keys, "--jsonl", "-o", tmp_path / "piano.mid"))
    assert [row["pitch"] for row in rows] == list(range(36, 68))
    written = Heard.in_file(tmp_path / "piano.mid").notes
    assert [(note.pitch, note.velocity) for note in written] == [(row["pitch"], row["velocity"]) for row in rows]
    assert [note.start_s for note in written] == pytest.approx([row["time"] for row in rows], abs=0.001)


@pytest.mark.parametrize("player", ["keys", "recording"])
def test_a_wav_has_both_players(command, score, player, request, tmp_path):
    assert (
        "along with Flute"
        in command("accompany", score, request.getfixturevalue(player), "-o", tmp_path / "duet.wav").stdout
    )
    samples, rate_hz = soundfile.read(tmp_path / "duet.wav")
    spectrum = np.abs(np.fft.rfft(samples.mean(axis=1)[: 8 * rate_hz]))
    for pitch in (44, 81):  # the piano's A flat, and the flute's A
        hz = 440 * 2 ** ((pitch - 69) / 12)
        assert spectrum[int(7.9 * hz) : int(8.1 * hz)].max() > 0.03 * spectrum.max()


def test_its_options_change_what_it_plays(command, score, keys):
    def mean(field, *options):
        return np.mean([row[field] for row in rows_of(command("accompany", score, keys, "--jsonl", *options))])

    assert mean("velocity", "--balance", "-9") < mean("velocity") < mean("velocity", "--phrase", "1-8:maestoso")
    assert mean("time", "--lead", "strict", "--speed", "97") != mean("time", "--earlier", keys, "--earlier", keys)


def test_it_says_when_the_part_is_not_heard(command, score, tmp_path):
    soundfile.write(tmp_path / "silence.wav", np.zeros(RATE_HZ), RATE_HZ)
    done = command("accompany", score, tmp_path / "silence.wav", "--earlier", tmp_path / "silence.wav")
    assert "Flute of Tune was not heard in it" in done.stderr
    assert "too little of this part" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--staff", "2"], "duo.musicxml: Flute has only one staff"),
        (["--part", "tuba"], "has no part 'tuba'"),
        (["-o", "duet.mp3"], "End it in .mid or .wav"),
        (["--earlier", "absent.mid"], "absent.mid"),
        (["--saved"], "no interpretation of it is saved"),
    ],
)
def test_bad_input_gets_one_message(command, score, keys, options, words):
    done = command("accompany", score, keys, *options)
    assert (done.exit_code, done.stdout, words in done.stderr) == (1, "", True), done.stderr


def test_the_recording_is_never_overwritten(command, score, keys):
    before = keys.read_bytes()
    assert command("accompany", score, keys, "-o", keys).exit_code == 1
    assert keys.read_bytes() == before


def test_the_demo_accompanies_a_flute(command, tmp_path):
    assert "page 2" in command("demo", "--accompany", "--headless", "-o", tmp_path / "duet.wav").stdout
    samples, rate_hz = soundfile.read(tmp_path / "duet.wav")
    spectrum = np.abs(np.fft.rfft(samples.mean(axis=1)[: 10 * rate_hz]))
    assert spectrum[: 10 * 300].max() > 0.1 * spectrum.max()  # far below the flute
