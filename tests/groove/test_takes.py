"""Takes with a score, recordings and norms."""

import numpy as np
import pytest
import soundfile

from leggio import load_score
from leggio.formats.midi.reader import read_performance
from leggio.library.takes import TakeFacts
from leggio.score.unrolled import Unrolled
from tests.groove.parts import HAT, KICK, SNARE, hits, rock_beat, starts_s
from tests.groove.playing import EIGHTHS, RATE_HZ, SUSANNA_PATH, figure, midi_of, perform, play, sound_of

SUSANNA = load_score(SUSANNA_PATH)
WHOLE = Unrolled(SUSANNA)
FREE, QUARTERS = perform(WHOLE, rubato=0.3, uneven_s=0.02, pauses=[(32, 0.7)])


def misses_s(out):
    """For each of the take's notes that is on an eighth, how far the nearest drum is."""
    return np.abs(starts_s(out, channel=9)[:, None] - starts_s(out, channel=0)).min(axis=0)


def test_with_its_score_a_free_take_leads_the_pieces_other_parts(groove, out):
    groove(SUSANNA_PATH, FREE.notes, "--score", SUSANNA_PATH, "--with-take")
    notes = read_performance(out).notes
    assert len(notes) == sum(len(WHOLE.notes(part)) for part in range(3))
    kicks = [played.played_quarter for played in WHOLE.notes(2) if played.note.drum == KICK]
    (take_channel,) = {note.channel for note in notes if note.pitch == FREE.notes[0].pitch}
    together_s = starts_s(out, channel=take_channel)[np.isin(QUARTERS, kicks)]
    assert starts_s(out, KICK, 9)[np.isin(kicks, QUARTERS)] == pytest.approx(together_s, abs=0.001)


@pytest.mark.parametrize(
    "part",
    [rock_beat(16), rock_beat(16, first=1), sorted(hits([3], SNARE) + rock_beat(16, first=4))],
    ids=["no upbeat", "an unmarked upbeat", "an upbeat after rests"],
)
def test_a_midi_parts_bar_lines_go_with_the_scores(groove, out, part):
    groove(part, FREE.notes, "--score", SUSANNA_PATH, "--with-take")
    downbeats_s = starts_s(out, channel=0)[QUARTERS % 4 == 1]
    assert np.abs(starts_s(out, KICK, 9)[:, None] - downbeats_s).min(axis=0).max() < 0.001
    assert len(starts_s(out, channel=9)) == len(part)


def test_the_part_goes_back_with_a_restart(groove, out):
    again = [note._replace(start_s=note.start_s + 20, end_s=note.end_s + 20) for note in FREE.notes]
    result = groove(rock_beat(1), [*FREE.notes[:22], *again], "--score", SUSANNA_PATH, "--with-take", "--loop")
    assert "2 attempts" in result.stdout
    quarters = np.r_[QUARTERS[:22], QUARTERS]
    assert misses_s(out)[(quarters >= 1) & (quarters % 0.5 == 0)].max() < 0.001


def test_a_repeat_that_the_take_leaves_out_is_left_out_of_the_part(groove, write, out):
    bars = ["C4 D4 E4 F4", "G4 E4 A4 B4", "C5 A4 F4 D4", "B4 G4 D4 C4"]
    score = write(repeated_tune(bars), "tune.musicxml")
    take = perform(Unrolled(load_score(score), range(4)), rubato=0.1).take
    toms = [
        note for bar, pitch in enumerate((41, 43, 45, 47, 48, 50)) for note in hits(range(4 * bar, 4 * bar + 4), pitch)
    ]
    groove(toms, take.notes, "--score", score, "--with-take")
    assert [note.pitch for note in read_performance(out).notes if note.channel == 9][::4] == [41, 43, 48, 50]
    assert misses_s(out).max() < 0.001


def repeated_tune(bars):
    """Its first two bars are repeated."""
    opening = "<attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type></time></attributes>"
    ends = {1: '<barline location="right"><repeat direction="backward"/></barline>'}
    note = "<note><pitch><step>{}</step><octave>{}</octave></pitch><duration>1</duration></note>"
    measures = (
        f"<measure number='{n + 1}'>{opening * (n == 0)}{''.join(note.format(*each) for each in bar.split())}"
        f"{ends.get(n, '')}</measure>"
        for n, bar in enumerate(bars)
    )
    listed = "<part-list><score-part id='P'><part-name>Tune</part-name></score-part></part-list>"
    return f"<score-partwise>{listed}<part id='P'>{''.join(measures)}</part></score-partwise>"


def test_several_takes_lend_their_norm_as_does_a_file_of_it(groove, command, write, out, tmp_path):
    takes = [perform(WHOLE, uneven_s=0.02, seed=seed).take.notes for seed in range(3)]
    paths = [write(midi_of(notes), f"{number}.mid") for number, notes in enumerate(takes)]
    groove(rock_beat(16), paths[0], "--from", paths[1], "--from", paths[2], "--score", SUSANNA_PATH)
    averaged_s = starts_s(out, HAT)
    mean_s = np.mean([[note.start_s for note in notes] for notes in takes], axis=0)[QUARTERS % 4 == 1]
    assert averaged_s[::8] == pytest.approx(mean_s - mean_s[0], abs=0.003)
    for name in ("norm.mid", "norm.xml"):
        command("norm", SUSANNA_PATH, *paths, "-o", tmp_path / name)
        groove(rock_beat(16), tmp_path / name, "--score", SUSANNA_PATH)
        assert starts_s(out, HAT) == pytest.approx(averaged_s, abs=0.003)
    assert "--score" in groove(rock_beat(16), paths[0], "--from", paths[1]).stderr


@pytest.fixture
def recorded(tmp_path):
    def record(notes, name="take.flac"):
        soundfile.write(tmp_path / name, sound_of(notes), RATE_HZ)
        return tmp_path / name

    return record


def test_a_recording_lends_its_onsets_and_loudness(groove, recorded, out):
    take = play(figure(EIGHTHS, 16), 100, slowing=0.1, uneven_s=0.015).take.notes
    result = groove(hits(figure(EIGHTHS, 16)), recorded(take), "--with-take")
    assert "MIDI holds no recording" in result.stdout
    assert starts_s(out) == pytest.approx([note.start_s for note in take], abs=0.012)
    velocities = [[note.velocity for note in notes] for notes in (take, read_performance(out).notes)]
    assert np.corrcoef(velocities)[0, 1] > 0.9


def test_a_wav_has_the_recording_and_the_part_together(groove, recorded, tmp_path):
    path = recorded(play(figure(EIGHTHS, 8), 100).take.notes)
    groove(hits([2], SNARE, 127), path, "--with-take", "--dynamics", 0, output="out.wav")
    (both, rate_hz), (alone, _) = soundfile.read(tmp_path / "out.wav"), soundfile.read(path)
    added = np.abs(both[:, 0] - np.interp(np.arange(len(both)) / rate_hz, np.arange(len(alone)) / RATE_HZ, alone))
    assert np.argmax(added > 0.03) / rate_hz == pytest.approx(1.0, abs=0.04)
    assert np.abs(both[3 * rate_hz :]).max() > 0.05


def test_a_recording_may_have_a_score(groove, recorded, out):
    groove(rock_beat(16), recorded(FREE.notes[:30]), "--score", SUSANNA_PATH, "--with-take")
    downbeats_s = [note.start_s for note, at in zip(FREE.notes[:30], QUARTERS, strict=False) if at % 4 == 1]
    assert starts_s(out, KICK)[: len(downbeats_s)] == pytest.approx(downbeats_s, abs=0.012)


@pytest.mark.parametrize("level", [0, 0.1], ids=["silence", "hiss"])
def test_a_recording_of_nothing_has_too_few_notes(groove, tmp_path, level):
    soundfile.write(tmp_path / "none.wav", np.random.default_rng(0).normal(0, level, 5 * RATE_HZ), RATE_HZ)
    assert "none.wav: it has too few notes" in groove(rock_beat(1), tmp_path / "none.wav").stderr


def test_a_take_of_the_stand_gives_its_keys_or_else_its_recording(groove, recorded, write, out):
    take = play(figure(EIGHTHS, 8), 100).take.notes
    folder = write(TakeFacts(1, files={"keys.mid": {}, "audio.flac": {}}).to_bytes(), "1/take.json").parent
    recorded(take, "1/audio.flac")
    for keys, first_s in ((take, 0), ((), take[0].start_s)):
        write(midi_of(keys), "1/keys.mid")
        groove(hits(figure(EIGHTHS, 8)), folder, "--with-take")
        assert starts_s(out, HAT, 9)[0] == pytest.approx(first_s, abs=0.012)
    assert "also an input" in groove(rock_beat(1), folder, output="1/keys.mid").stderr
