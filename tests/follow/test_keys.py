import pytest

from leggio.score.chords import parse_chord
from tests.support.follower import Follower
from tests.support.guitar import Guitarist, voicing
from tests.support.songs import VERSE, WHOLE_SONG, Trace, chart_text, struck_keys


def close_position(symbol):
    return sorted(60 + pitch for pitch in parse_chord(symbol).pitch_classes)


def root_and_third(symbol):
    chord = parse_chord(symbol)
    return [36 + chord.root, 60 + (chord.root + min(chord.intervals - {0})) % 12]


@pytest.fixture
def follow(chart):
    return lambda keys, text=None, method="tracker": Trace(
        Follower(chart(text or chart_text()), method=method)
    ).hear_keys(keys)


@pytest.mark.parametrize(
    "manner",
    [
        {"voice": voicing},
        {"voice": close_position},
        {"voice": root_and_third},
        {"voice": lambda symbol: voicing(symbol)[::-1]},
        {"voice": voicing, "spread_s": 0.25},
        {"voice": lambda symbol: [*voicing(symbol), 73], "spread_s": 0.2},
    ],
    ids=["open", "inverted", "a note missing", "top down", "arpeggio", "with a wrong note"],
)
def test_any_voicing(follow, manner):
    trace = follow(struck_keys(WHOLE_SONG, **manner))
    assert trace.chords_after([1 + 2 * index for index in range(24)]) == list(range(24))


@pytest.mark.parametrize("chord_s", [0.6, 5.0])
def test_any_pace(follow, chord_s):
    trace = follow(struck_keys(WHOLE_SONG, chord_s=chord_s))
    assert trace.chords_after([1 + chord_s * index for index in range(24)], 0.1) == list(range(24))


def test_a_chord_struck_on_every_beat_is_one_chord(follow):
    trace = follow(struck_keys(" ".join(s for s in WHOLE_SONG.split() for _ in range(4)), chord_s=0.5))
    assert trace.chords_after([1 + 2 * index for index in range(24)], 1.8) == list(range(24))


def test_a_stop_and_a_restart(follow):
    trace = follow(struck_keys(f"{VERSE} C G Am") + struck_keys(VERSE, start_s=30))
    assert trace.chords_after([36, 38, 40]) == [3, 4, 5]


@pytest.mark.parametrize("semitones", [0, 3])
def test_a_keyboard_may_play_a_capo_chart_as_written_or_as_it_sounds(follow, semitones):
    keys = [(time_s, pitch + semitones) for time_s, pitch in struck_keys(VERSE)]
    assert follow(keys, chart_text(header="{capo: 3}")).chords_after([7, 9, 11]) == [3, 4, 5]


def test_one_stray_key_moves_nothing(follow):
    assert follow([(1.0, 64), (9.0, 65)]).positions[-1].chord == 0


def test_a_silent_microphone_does_not_disturb_the_keys(chart):
    follower = Follower(chart(chart_text()))
    keys, room = struck_keys(WHOLE_SONG), Guitarist().samples[:1600] * 0.01
    for tick in range(490):
        follower.hear_audio(room, 16000, tick / 10)
        while keys and keys[0][0] <= tick / 10:
            follower.hear_key(keys[0][1], keys.pop(0)[0])
    assert follower.position.chord == 23


@pytest.mark.parametrize(
    ("played", "last"),
    [
        ("G Em D G", 4),
        ("G Em C Am G Em", 5),
        ("G Em C D G Em C G", 9),
        (f"{VERSE} C G Am F G Em C", 12),
    ],
    ids=["a skip", "a wrong chord", "a skip at the end of a section", "it never goes back"],
)
def test_the_published_matcher(follow, played, last):
    assert follow(struck_keys(played, voice=close_position), method="dp").positions[-1].chord == last
