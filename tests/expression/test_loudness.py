"""What is measured here is the rendered sound."""

import numpy as np
import pytest
import soundfile

from leggio.playback.synth import SOUNDFONT_FOLDERS
from tests.support.heard import Heard
from tests.support.notation import musicxml, part

SOUNDFONTS = sorted({path.resolve() for folder in SOUNDFONT_FOLDERS for path in folder.glob("*.sf2")})


@pytest.fixture
def loudness_db(command, write, tmp_path):
    """Of each of twelve notes that are alike in the score. The apex is the seventh."""

    def measure(instrument, marking, *options):
        score = write(musicxml(part(" | ".join(["A4:1 A4 A4 A4"] * 3), name=instrument)), "tune.musicxml")
        for name in ("out.mid", "out.wav"):
            result = command("express", score, "--phrase", f"1-3:{marking}@2:3", "-o", tmp_path / name, *options)
            assert result.exit_code == 0, result.output
        samples, rate_hz = soundfile.read(tmp_path / "out.wav")
        assert 0.01 < np.abs(samples).max() < 1
        starts = (Heard.in_file(tmp_path / "out.mid").onsets_s() * rate_hz).astype(int)
        return np.array([10 * np.log10(np.mean(samples[start:][: int(0.3 * rate_hz)] ** 2)) for start in starts])

    return measure


@pytest.mark.parametrize("soundfont", SOUNDFONTS, ids=lambda path: path.name)
@pytest.mark.parametrize("instrument", ["Flute", "Piano"])
def test_it_swells_to_the_apex_and_falls_and_dolce_is_quieter_than_maestoso(loudness_db, instrument, soundfont):
    plain, dolce, maestoso = (
        loudness_db(instrument, m, "--soundfont", soundfont) for m in ("plain", "dolce", "maestoso")
    )
    for shaped in (dolce, maestoso):
        gain_db = shaped - plain
        # A sampled instrument is not even: one note's room sound and velocity layer colour the next.
        assert gain_db[6] > gain_db.max() - 1
        assert gain_db[:2].mean() + 0.5 < gain_db[2:5].mean() < gain_db[6] - 1
        assert gain_db[6] - 1 > gain_db[8:10].mean() > gain_db[10:].mean() + 0.5
    assert (dolce < maestoso - 4).all()


def test_breath_is_audible_though_the_soundfont_ignores_it(loudness_db):
    by_breath = loudness_db("Flute", "dolce", "--loudness", "cc2")
    assert by_breath[6] > by_breath[0] + 8
