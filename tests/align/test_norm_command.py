import csv
import shutil

import numpy as np
import pytest

from leggio import load_score
from leggio.library.interpretations import InterpretationFile
from leggio_device.config.settings import Settings
from tests.align.playing import Take, random_bars
from tests.crestmuse.toolkit import notes_in, rendered, worst_error_s
from tests.host.report.studying import keep_take
from tests.support.heard import Heard
from tests.support.notation import musicxml, part
from tests.support.player import PLAY, Player


@pytest.fixture
def score(write):
    return write(musicxml(part("@[ {} | {} @] | {}".format(*random_bars(3, 0, notes=4)))), "library/tune.musicxml")


@pytest.fixture
def takes(score, tmp_path):
    paces_s = {"=quick.mid": 0.3, "slow.mid": 0.5}
    return [Take(load_score(score)).play(quarter_s=s, loose_s=0).save(tmp_path / name) for name, s in paces_s.items()]


def test_midi_and_a_deviation_file_are_the_same_mean(command, score, takes, tmp_path):
    result = command("norm", score, *takes, "-o", tmp_path / "norm.mid", "-o", tmp_path / "norm.xml")
    assert "the norm of 2 takes\nBars: 5. Repeats taken: 1. Notes: 20 kept, 0 left out." in result.stdout
    usual, quick, slow = (Heard.in_file(path).onsets_s() for path in (tmp_path / "norm.mid", *takes))
    assert np.diff(usual) == pytest.approx(np.diff(quick + slow) / 2, abs=0.003)
    assert worst_error_s(rendered(tmp_path / "norm.xml"), notes_in(tmp_path / "norm.mid")) < 0.002


@pytest.mark.parametrize(("step", "count"), [("bar", 5), ("beat", 20)])
def test_csv_has_each_takes_difference_and_keeps_names_as_text(command, score, takes, step, count):
    rows = list(csv.DictReader(command("norm", score, *takes, "--csv", "--by", step).stdout.splitlines()))
    assert [row["take"] for row in rows] == ["norm"] * count + ["'=quick.mid"] * count + ["slow.mid"] * count
    faster = [float(row["tempo_over_norm_percent"]) for row in rows[count:]]
    assert faster == pytest.approx([33.3] * count + [-20] * count, abs=0.7)
    assert float(rows[0]["tempo_spread_qpm"]) == pytest.approx(0.2667 * float(rows[0]["tempo_qpm"]), rel=0.02)


def test_bad_takes_are_named_and_skipped(command, score, takes, write, tmp_path):
    other = load_score(write(musicxml(part(" | ".join(random_bars(4, 1, 0, 12)))), "other.musicxml"))
    bad = [write(b"", "empty.mid"), tmp_path / "absent.mid", Take(other).play().save(tmp_path / "other.mid")]
    result = command("norm", score, *bad, *takes)
    assert (result.exit_code, "the norm of 2 takes" in result.stdout) == (0, True)
    assert [line.partition(": ")[0] for line in result.stderr.splitlines()] == [f"Skipped {path}" for path in bad]
    result = command("norm", score, *bad, "-o", tmp_path / "norm.mid")
    assert (result.exit_code, (tmp_path / "norm.mid").exists()) == (1, False)
    assert "None of the 3 takes" in result.stderr


def test_it_writes_over_no_take_and_needs_notes(command, score, takes, write):
    before = takes[0].read_bytes()
    assert command("norm", score, *takes, "-o", takes[0]).exit_code == 1
    assert takes[0].read_bytes() == before
    assert "song.cho: it has no notes" in command("norm", write("[G]la"), *takes).stderr


def test_a_folder_of_pulled_takes(command, score, tmp_path):
    for quarter_s in (0.3, 0.4, 0.5):
        keep_take(tmp_path / "pulled", score, Take(load_score(score)).play(quarter_s=quarter_s))
    assert "the norm of 3 takes" in command("norm", score, tmp_path / "pulled").stdout


def test_pushed_to_a_stand_it_is_played_there(command, score, takes, tmp_path):
    command("norm", score, *takes, "-o", tmp_path / "norm.mid", "--for-stand", "--library", score.parent)
    (stand := tmp_path / "stand").mkdir()
    assert command("push", score, "--to", stand).exit_code == 0
    shutil.rmtree(score.parent)
    player = Player(stand / score.name, Settings())
    player.press(PLAY)
    player.wait_for_loader()
    player.wait(12)
    player.loader.close()
    usual = Heard.in_file(tmp_path / "norm.mid")
    assert player.sound.heard.pitches() == usual.pitches()
    assert np.diff(player.sound.heard.onsets_s()) == pytest.approx(np.diff(usual.onsets_s()), abs=0.003)


def test_a_newer_norm_is_one_step_to_undo(command, score, takes):
    for some in (takes[:1], takes):
        command("norm", score, *some, "--for-stand", "--library", score.parent)
    layers = score.with_name("tune.musicxml.leggio")
    history = InterpretationFile(layers).load()
    kept = {history.present.performance, history.undone().present.performance}
    assert kept == {path.name for path in layers.glob("*.mid")}
    assert len(kept) == 2
