import subprocess
import sys

import numpy as np
import pytest
import soundfile

from leggio import LeggioError, load_score
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.groove.accompanying import accompany
from leggio.library.shelf import bundled_scores
from leggio.library.take_path import Waypoint, path_bytes
from leggio.library.takes import TakeFacts
from leggio.performance.performance import Control
from leggio.score.parts import choose_part
from leggio.score.unrolled import Unrolled
from tests.groove.playing import RATE_HZ, SUSANNA_PATH, figure, midi_of, perform, play, sound_of
from tests.support.follower import Follower

SUSANNA = load_score(SUSANNA_PATH)
TAKE, QUARTERS = perform(Unrolled(SUSANNA), slowing=0.15, uneven_s=0.02)
STRUCK_S = np.array([note.start_s for note in TAKE.notes])


def follow(sound):
    """The path that the stand would have kept."""
    follower, size = Follower(SUSANNA, part=choose_part(SUSANNA)), round(0.04 * RATE_HZ)
    for end in range(size, len(sound), size):
        follower.hear_audio(sound[end - size : end].astype(np.float32), RATE_HZ, end / RATE_HZ)
        yield end / RATE_HZ, follower.position.bar, follower.position.quarter


@pytest.fixture
def take_folder(tmp_path):
    def write_take(keys=(), controls=(), sound=None, path=()):
        if keys:
            (tmp_path / "keys.mid").write_bytes(midi_of(keys, controls))
        if sound is not None:
            soundfile.write(tmp_path / "audio.flac", sound, RATE_HZ)
            path = follow(sound)
        rows = (Waypoint(at_s, 1, bar + 1, 1, quarter, None, "listening", "") for at_s, bar, quarter in path)
        (tmp_path / "path.csv").write_bytes(path_bytes(rows))
        (tmp_path / "take.json").write_bytes(TakeFacts(1, files={f.name: {} for f in tmp_path.iterdir()}).to_bytes())
        return tmp_path

    return write_take


def misses_s(sequence, struck_s, pitch=42):
    """For each stroke of the hi-hat that is meant to go with a note, how far from that it is."""
    hats_s = np.array([tone.start for tone in sequence.tones if (tone.channel, tone.pitch) == (DRUM_CHANNEL, pitch)])
    distances_s = np.abs(hats_s[:, None] - struck_s).min(axis=0)
    assert np.mean(distances_s < 0.1) > 0.8
    return distances_s[distances_s < 0.1]


def test_the_band_stays_with_the_keys_and_comes_closer_as_the_strength_rises(take_folder):
    pedal = Control(2.0, bytes((0xB0, 64, 127)))
    accompaniment = accompany(SUSANNA, choose_part(SUSANNA), take_folder(TAKE.notes, [pedal]))
    stiff, half, full = (accompaniment.sequence(strength) for strength in (0, 0.5, 1))
    assert misses_s(full, STRUCK_S).max() < 0.002
    assert 0.01 < misses_s(stiff, STRUCK_S).mean() < 0.03
    assert misses_s(half, STRUCK_S).mean() == pytest.approx(misses_s(stiff, STRUCK_S).mean() / 2, abs=0.001)
    assert [tone.start for tone in stiff.tones if tone.part == 0] == pytest.approx(STRUCK_S, abs=0.001)
    assert pedal in stiff.controls
    assert {n: (c.name, c.program) for n, c in full.channels.items()} == {
        0: ("Melody", 0),
        1: ("Bass", 33),
        9: ("Drums", 0),
    }
    assert {tone.pitch for tone in full.tones if tone.part == 2} == {36, 38, 42, 43, 48, 49}


def test_each_attempt_is_accompanied_and_the_silence_between_is_not(take_folder):
    first = TAKE.notes[:22]
    again = [note._replace(start_s=note.start_s + 20, end_s=note.end_s + 20) for note in TAKE.notes]
    accompaniment = accompany(SUSANNA, choose_part(SUSANNA), take_folder([*first, *again]))
    sequence = accompaniment.sequence(1)
    assert misses_s(sequence, np.r_[STRUCK_S[:22], STRUCK_S + 20]).max() < 0.002
    assert not [tone for tone in sequence.tones if first[-1].start_s + 1 < tone.start < 20.9]
    assert accompaniment.unrolled.printed(sequence.clock.quarter(again[7].start_s)) == pytest.approx(
        QUARTERS[7], abs=0.01
    )


def test_a_recording_is_accompanied_by_its_sound_and_the_followers_path(take_folder):
    sequence = accompany(SUSANNA, choose_part(SUSANNA), take_folder(sound=sound_of(TAKE.notes))).sequence(1)
    assert misses_s(sequence, STRUCK_S).max() < 0.02
    assert {tone.part for tone in sequence.tones} == {1, 2}


def test_a_player_of_chords_gets_every_part(take_folder):
    strokes = play(figure([0], 64), uneven_s=0.02).take.notes
    path = [(0.0, 0, 0.0)] + [(strokes[beat].start_s + 0.2, 1 + beat // 4, 1.0 + beat) for beat in range(0, 64, 4)]
    sequence = accompany(SUSANNA, choose_part(SUSANNA, "chords"), take_folder(strokes, path=path)).sequence(1)
    assert misses_s(sequence, np.array([note.start_s for note in strokes])).max() < 0.006
    assert len(sequence.channels) == 4


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("Minuet, clarinet.musicxml", TAKE.notes, "has no accompaniment"),
        ("amazing-grace.cho", TAKE.notes, "has no accompaniment"),
        ("Ode to Joy, flute and piano.musicxml", TAKE.notes, "does not fit"),
        (SUSANNA_PATH.name, TAKE.notes[:3], "does not fit"),
    ],
)
def test_a_refusal_is_a_short_sentence(take_folder, name, keys, message):
    with pytest.raises(LeggioError, match=f"^[^.]{{,20}}{message}[^.]{{,20}}.$"):
        accompany(score := load_score(bundled_scores() / name), choose_part(score), take_folder(keys))


def test_it_loads_none_of_the_hosts_libraries():
    code = "import sys, leggio.groove.accompanying; sys.exit(bool({'librosa', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
