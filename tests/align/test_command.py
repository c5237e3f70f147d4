import csv
import io

import pytest

from leggio import load_score
from tests.align.playing import Take, piano_staves, random_bars
from tests.host.report.studying import keep_take
from tests.support.notation import musicxml, part

TUNE = "@[ C4:1 D4 E4 F4 | G4 A4 B4 C5 @] | E5 D5 B4 G4 | F4 D4 B3 C4"


@pytest.fixture
def files(write, tmp_path):
    """The second bar's A is flat the second time, the third bar has no D, and the last two bars are played again."""
    score = write(musicxml(part(TUNE)).replace("<note>", '<note id="=1+1">', 1), "tune.musicxml")
    take = Take(load_score(score)).play(
        keep=lambda note: note.played_quarter != 17,
        change=lambda note, key: key._replace(pitch=key.pitch - (note.played_quarter == 13)),
    )
    return score, take.play([2, 3], pause_s=3).save(tmp_path / "take.mid")


@pytest.mark.parametrize("method", ["neighbours", "spline"])
def test_csv(command, files, method):
    rows = list(csv.DictReader(io.StringIO(command("align", *files, "--csv", "--method", method).stdout)))
    assert list(rows[0])[:5] == ["label", "score_id", "pass", "perf_onset_sec", "pitch"]
    assert [(row["score_id"], row["pass"]) for row in (rows[0], rows[8])] == [("'=1+1", "1"), ("'=1+1", "2")]
    assert float(rows[0]["perf_onset_sec"]) == pytest.approx(1, abs=0.011)
    faults = {(row["label"], row["pitch"], row["bar"], row["detail"]) for row in rows if row["label"] != "match"}
    assert faults == {
        ("insertion", "68", "2", "wrong"),
        ("deletion", "69", "2", "wrong"),
        ("deletion", "74", "3", "missed"),
    }
    assert [row["attempt"] for row in rows if row["label"] == "match"] == ["1"] * 22 + ["2"] * 8


def test_summary(command, files):
    result = command("align", *files)
    assert result.stdout.splitlines() == [
        "Tune",
        "Notes played: 31 (30 right, 1 wrong). Missed: 1.",
        "",
        "Attempt 1: 0:01-0:13, bars 1-2, 1-4; repeat taken after 2",
        "Attempt 2: 0:16-0:20, bars 3-4",
        "",
        "Faults:",
        "  bar 2: 1 wrong (G#4 for A4)",
        "  bar 3: 1 missed",
    ]
    assert result.stderr == ""


def test_bar_numbers_that_recur_are_not_used(command, files):
    files[0].write_text(files[0].read_text().replace('measure number="3"', 'measure number="1"'))
    assert "bar 3: 1 missed" in command("align", *files).stdout


def test_long_work_is_announced_apart_from_the_data(command, files, monkeypatch):
    monkeypatch.setattr("leggio_host.progress._QUIET_S", 0)
    result = command("align", *files, "--csv")
    assert "Aligning" in result.stderr
    assert result.stdout.startswith("label,")


def test_a_transposed_take_and_its_remedy(command, write, tmp_path):
    score = write(musicxml(part(*piano_staves(8))), "piece.musicxml")
    take = (
        Take(load_score(score)).play(change=lambda _, key: key._replace(pitch=key.pitch + 3)).save(tmp_path / "t.mid")
    )
    assert "Try --transpose -3" in command("align", score, take).stderr
    assert "(80 right)" in command("align", score, take, "--transpose", -3).stdout


def test_bad_input_names_the_file_at_fault(command, files, write):
    score, take = files
    other = write(musicxml(part(" | ".join(random_bars(4, seed=1, low=0, high=12)))), "other.musicxml")
    for arguments, message in [
        ((other, take), "take.mid: it does not match"),
        ((write("la la"), take), "song.cho: it has no notes"),
        ((score, write(b"RIFF....WAVE", "take.wav")), "take.wav: the recording is damaged"),
        ((score, write(b"", "empty.mid")), "empty.mid: the file is empty"),
        ((score, write(take.read_bytes()[:40], "cut.mid")), "cut.mid: the MIDI file is cut off"),
        ((score, take, "--part", "tuba"), "has no part 'tuba'"),
    ]:
        result = command("align", *arguments)
        assert (result.exit_code, result.stdout) == (1, "")
        assert message in result.stderr


def test_a_take_of_the_stand_brings_its_own_score(command, files, tmp_path):
    folder = keep_take(tmp_path / "library", files[0], Take(load_score(files[0])).play())
    files[0].write_text(musicxml(part(TUNE.replace("G4 A4", "G4 Bb4"))))
    assert "(24 right)" in command("align", folder).stdout
    result = command("align", files[0], folder)
    assert "2 wrong" in result.stdout
    assert "another edition" in result.stderr
