import sys

import pytest

from leggio.follow import listeners
from leggio.follow.score_follower import ScoreFollower
from leggio.follow.sequence import make_sequence
from tests.support.guitar import Guitarist
from tests.support.songs import VERSE, chart_text, struck_keys

A_NEW_LISTENER = """
from leggio.follow.listeners import chords_from_keys
from leggio.follow.listeners.kinds import KeysKind


class DeafListener:
    def __init__(self, sequence):
        pass

    def hear(self, time_s, pitch):
        return iter(())


KEYS = KeysKind(lambda sequence, method: 5, DeafListener, chords_from_keys.KEYS.make_locator)
"""


def follow(score, keys):
    follower = ScoreFollower(make_sequence(score))
    for time_s, pitch in keys:
        follower.hear_key(pitch, time_s)
    return follower.estimate(keys[-1][0])


@pytest.mark.parametrize("tempo_ratio", [0.8, 1.0, 1.25])
def test_it_gives_position_tempo_and_confidence(chart, tempo_ratio):
    guitarist = Guitarist(tempo_bpm=120 * tempo_ratio).play(VERSE)
    follower = ScoreFollower(make_sequence(chart(chart_text(header="{tempo: 120}", as_grid=True))))
    end_s = guitarist.starts_s[-1] + 1
    follower.hear_audio(guitarist.samples[: round(16000 * end_s)], 16000, end_s)
    estimate = follower.estimate(end_s)
    assert (estimate.step, estimate.is_sure) == (7, True)
    assert estimate.tempo_ratio == pytest.approx(tempo_ratio, rel=0.05)
    assert estimate.confidence > 0.9


def test_other_music_gives_little_confidence(chart):
    assert follow(chart(chart_text()), [(n / 2, 61 + n * 5 % 12) for n in range(24)]).confidence < 0.5


def test_one_more_file_is_one_more_listener(chart, monkeypatch, tmp_path, write):
    score, keys = chart(chart_text()), struck_keys("G Em")
    assert follow(score, keys).step == 1
    write(A_NEW_LISTENER, "deaf.py")
    monkeypatch.setattr(listeners, "__path__", [*listeners.__path__, str(tmp_path)])
    try:
        assert follow(score, keys).step == 0
    finally:
        sys.modules.pop(f"{listeners.__name__}.deaf", None)
