import pytest

from leggio import load_score
from leggio.score.metre import Metre

BEATS = {
    (4, 4): (4, 1.0, "quarters"),
    (2, 2): (2, 2.0, "half notes"),
    (3, 8): (3, 0.5, "eighths"),
    (7, 8): (7, 0.5, "eighths"),
    (6, 8): (2, 1.5, "dotted quarters"),
    (12, 8): (4, 1.5, "dotted quarters"),
    (6, 16): (2, 0.75, "dotted eighths"),
}


@pytest.mark.parametrize("time", BEATS)
def test_the_beats_fill_the_bar(time):
    metre = Metre.of(time)
    assert (metre.beats, metre.beat_quarters, metre.beat_name) == BEATS[time]
    assert metre.bar_quarters == 4 * time[0] / time[1]


@pytest.mark.parametrize("time", BEATS)
def test_a_charts_tempo_counts_the_same_beat(tmp_path, time):
    (path := tmp_path / "song.cho").write_text(f"{{time: {time[0]}/{time[1]}}}\n{{tempo: 100}}\n[C]la [G]la\n")
    assert load_score(path).tempo_qpm == 100 * BEATS[time][1]
