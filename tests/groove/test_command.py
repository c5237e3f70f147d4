import random
import re

import mido
import numpy as np
import pytest
import soundfile

from leggio.formats.midi.reader import read_performance
from leggio.performance.performance import Control, KeyPress
from leggio.performance.timed_note import TimedNote
from tests.groove.parts import HAT, KICK, SNARE, hits, part_bytes, rock_beat, starts_s, ticked
from tests.groove.playing import EIGHTHS, SUSANNA_PATH, TRIPLETS, figure, midi_of, mixed_figures, play

EVEN_EIGHTHS = figure(EIGHTHS, 32)
SLOWING = play(EVEN_EIGHTHS, 100, slowing=0.2, uneven_s=0.009).take.notes


def struck_s(notes):
    return np.array([note.start_s for note in notes])


def bpm_in(result):
    return float(re.search(r"([\d.]+) bpm", result.stdout)[1])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("part", [hits(EVEN_EIGHTHS), rock_beat(8)], ids=["hi-hat", "kit"])
def test_even_eighths_land_within_5_ms_of_a_take_that_slows_by_a_fifth(groove, out, part, seed):
    take = play(EVEN_EIGHTHS, 97 + seed, slowing=0.2, uneven_s=0.009, seed=seed).take.notes
    groove(part, take, "--timing", 1, "--bpm", 100)
    landed_s = starts_s(out, HAT)
    assert landed_s - landed_s[0] == pytest.approx(struck_s(take) - take[0].start_s, abs=0.005)
    assert len(starts_s(out)) == len(part)


@pytest.mark.parametrize(
    ("pitches", "velocities"),
    [([72, 71, 69, 67, 65, 64, 62, 60], [70]), ([67, 60], [50, 100]), ([72, 67, 64, 60], [60, 60, 100, 60])],
)
def test_a_melodys_contour_or_accents_do_not_part_the_first_notes(groove, out, pitches, velocities):
    take = [
        note._replace(pitch=pitches[n % len(pitches)], velocity=velocities[n % len(velocities)])
        for n, note in enumerate(SLOWING)
    ]
    groove(rock_beat(8), take, "--bpm", 100)
    assert starts_s(out, HAT) == pytest.approx(struck_s(take) - take[0].start_s, abs=0.005)


def test_it_says_the_tempo_and_bpm_corrects_it(groove, out):
    take = play(EVEN_EIGHTHS, 92).take.notes
    assert bpm_in(groove(rock_beat(8), take)) == pytest.approx(92, abs=0.5)
    assert bpm_in(groove(rock_beat(8), take, "--bpm", 175, "--timing", 0)) == pytest.approx(184, abs=1)
    assert np.diff(starts_s(out, HAT)) == pytest.approx(30 / 184, abs=0.001)


@pytest.mark.parametrize("method", ["capady", "capady-groups"])
def test_the_published_estimate_can_be_chosen(groove, out, method):
    take = play(mixed_figures(32, 1), 118).take.notes
    assert bpm_in(groove(rock_beat(8), take, "--method", method)) == pytest.approx(118, abs=0.5)
    assert np.abs(starts_s(out, HAT)[:2] - (struck_s(take)[:2] - take[0].start_s)).max() < 0.001


def test_the_two_weights_are_independent(groove, out):
    groove(hits(EVEN_EIGHTHS), SLOWING, "--timing", 0, "--dynamics", 1)
    assert [n.velocity for n in read_performance(out).notes] == [note.velocity for note in SLOWING]
    assert np.ptp(np.diff(starts_s(out))) < 0.001
    groove(hits(EVEN_EIGHTHS), SLOWING, "--timing", 1, "--dynamics", 0)
    assert {n.velocity for n in read_performance(out).notes} == {70}
    assert np.ptp(np.diff(starts_s(out))) > 0.05


def test_tracks_channels_and_other_events_are_kept_and_move_with_the_notes(groove, write, out):
    bass = [TimedNote(beat, beat + 1, 3, 40, 80, part=2, release_velocity=33) for beat in range(32)]
    others = [
        (0, 0, mido.Message("sysex", data=(0x7E, 0x7F, 9, 1))),
        (0, 0, mido.MetaMessage("key_signature", key="Eb")),
        (16, 0, mido.MetaMessage("marker", text="Chorus")),
        (0, 2, mido.MetaMessage("track_name", name="Bass")),
        (0, 2, mido.Message("program_change", channel=3, program=33)),
        (20, 2, mido.Message("control_change", channel=3, control=7, value=90)),
        (20.25, 2, mido.Message("pitchwheel", channel=3, pitch=900)),
        (34, 2, mido.Message("control_change", channel=3, control=64, value=0)),
    ]
    notes = [note._replace(part=1) for note in hits(EVEN_EIGHTHS)] + bass
    groove(write(part_bytes(notes, others=others), "band.mid"), SLOWING)
    song, played_s = mido.MidiFile(out), struck_s(SLOWING) - SLOWING[0].start_s
    assert [{m.channel for m in track if m.type == "note_on"} for track in song.tracks] == [set(), {9}, {3}]
    assert all(message in [m.copy(time=0) for m in song.tracks[track]] for _, track, message in others)
    assert {m.velocity for m in song.tracks[2] if m.type == "note_off"} == {33}
    program, volume, bend, _ = read_performance(out).controls
    expected_s = [0, played_s[40], played_s[40:42].mean()]
    assert [program.time_s, volume.time_s, bend.time_s] == pytest.approx(expected_s, abs=0.001)
    kinds = [m.type for tick, m in ticked(song.tracks[2]) if tick == 20 * song.ticks_per_beat]
    assert kinds == ["note_off", "control_change", "note_on"]


def test_bar_lines_stay_on_a_sequencers_grid(groove, out):
    groove(rock_beat(8), SLOWING)
    song = mido.MidiFile(out)
    kicks = [tick for tick, m in ticked(song.tracks[0]) if m.type == "note_on" and m.note == KICK]
    assert kicks == pytest.approx([4 * song.ticks_per_beat * bar for bar in range(8)], abs=1)


def test_together_the_take_keeps_its_notes_and_pedal_on_a_channel_of_its_own(groove, write, out):
    take = write(midi_of(SLOWING, [Control(3.0, bytes((0xB0, 64, 127)))]), "pedalled.mid")
    groove(hits(EVEN_EIGHTHS, 40, channel=0), take, "--with-take")
    both = read_performance(out)
    assert [n[:2] for n in both.notes if n.channel == 1] == [n[:2] for n in SLOWING]
    assert starts_s(out, channel=1) == pytest.approx(struck_s(SLOWING) - SLOWING[0].start_s, abs=0.001)
    assert starts_s(out, channel=0) == pytest.approx(starts_s(out, channel=1), abs=0.001)
    assert both.controls == ((pytest.approx(3 - SLOWING[0].start_s, abs=0.001), bytes((0xB1, 64, 127))),)


def test_a_weak_timing_strays_from_the_take_unless_it_follows_the_tempo(groove, out):
    def apart_s():
        return np.abs(starts_s(out, HAT, 9) - starts_s(out, channel=0)).max()

    assert "--follow-tempo" in groove(rock_beat(8), SLOWING, "--with-take", "--timing", 0).stdout
    assert apart_s() > 0.4
    assert "--follow-tempo" not in groove(rock_beat(8), SLOWING, "--with-take", "--timing", 0, "--follow-tempo").stdout
    assert 0.005 < apart_s() < 0.04


@pytest.mark.parametrize("upbeat", [0.25, 0.5, 1])
def test_the_part_waits_for_an_upbeat(groove, out, upbeat):
    take, beats = play([-upbeat, *mixed_figures(32, 3)], chords=True)
    result = groove(rock_beat(8), take.notes, "--with-take")
    assert f"beat {5 - upbeat:g} of the part's bar 0" in result.stdout
    assert starts_s(out, KICK, 9)[0] == pytest.approx(np.median(starts_s(out, channel=0)[beats == 0]), abs=0.001)


def test_an_upbeat_that_the_part_shares_is_not_waited_for(groove, out):
    take = play([-1, *mixed_figures(32, 3)], chords=True).take
    groove(sorted(hits([0], SNARE) + rock_beat(8, first=1)), take.notes, "--with-take")
    assert starts_s(out, channel=9)[0] == pytest.approx(starts_s(out, channel=0)[0], abs=0.001)


def test_start_says_where_the_take_comes_in(groove, out):
    assert "beat 2.5 of the part's bar 3" in groove(rock_beat(12), SLOWING, "--start", "3:2.5", "--with-take").stdout
    assert starts_s(out, HAT, 9)[19:83] == pytest.approx(starts_s(out, channel=0), abs=0.001)


@pytest.mark.parametrize("written", [EIGHTHS, (0, 2 / 3)], ids=["straight", "in triplets"])
def test_a_swung_take_swings_the_part_however_that_is_written(groove, out, written):
    take = play(EVEN_EIGHTHS, 120, swing=0.63, uneven_s=0.006).take.notes
    groove(hits(figure(written, 32)), take)
    assert starts_s(out) == pytest.approx(struck_s(take) - take[0].start_s, abs=0.002)


def test_triplets_leave_the_parts_eighths_straight(groove, out):
    groove(hits(EVEN_EIGHTHS), play(figure(TRIPLETS, 33), 100, uneven_s=0.003).take.notes, "--bpm", 100)
    assert np.diff(starts_s(out)) == pytest.approx(0.3, abs=0.015)


def test_a_short_take_comes_round_again_and_a_short_part_may_loop(groove, out):
    take = play(figure(EIGHTHS, 16), 100, swing=0.6).take.notes
    assert "shorter than the part" in groove(rock_beat(12), take).stdout
    assert np.diff(starts_s(out, HAT))[-32:] == pytest.approx(np.tile([0.36, 0.24], 17)[1:33], abs=0.05)
    assert "longer than the part" in groove(rock_beat(2), SLOWING).stdout
    assert len(starts_s(out, HAT)) == 16
    groove(rock_beat(2), SLOWING, "--loop")
    assert starts_s(out, HAT) == pytest.approx(struck_s(SLOWING) - SLOWING[0].start_s, abs=0.001)


def test_musicxml_gives_its_drums_with_their_written_balance(groove, out):
    groove(SUSANNA_PATH, SLOWING, "--part", "drums", "--dynamics", 0)
    notes = read_performance(out).notes
    assert {note.channel for note in notes} == {9}
    snares = [note.velocity for note in notes if note.pitch == SNARE]
    assert min(snares) < 0.5 * max(snares)


def test_several_strengths_are_written_to_compare(groove, tmp_path):
    groove(hits(EVEN_EIGHTHS), SLOWING, "--strength", 0, "--strength", 0.25, "--strength", 1)
    even, light, full = (starts_s(tmp_path / f"out-{percent}.mid") for percent in (0, 25, 100))
    assert light == pytest.approx(0.75 * even + 0.25 * full, abs=0.001)


def test_a_wav_sounds_the_part(groove, tmp_path):
    groove(hits([0, 2], SNARE, 120), SLOWING, output="out.wav")
    sound, rate_hz = soundfile.read(tmp_path / "out.wav")
    second = round((SLOWING[4].start_s - SLOWING[0].start_s) * rate_hz)
    assert np.abs(sound[second:][: rate_hz // 30]).max() > 10 * np.abs(sound[:second][-rate_hz // 30 :]).max()


def no_pulse():
    chance = random.Random(1)
    return [KeyPress(60, 70, at_s, at_s + 0.1) for at_s in np.cumsum([0.08 + chance.expovariate(3) for _ in range(80)])]


@pytest.mark.parametrize(
    ("take", "options", "words"),
    [
        (SLOWING[:2], [], r"take\.mid: it has too few notes .*\(2.*Play a bar or two more\.$"),
        (SLOWING[:5], [], r"take\.mid: it has too few notes.*--bpm.*--score"),
        ([KeyPress(pitch, 70, 1, 2) for pitch in range(50, 70)], ["--bpm", 90], r"too few notes .*\(1"),
        (no_pulse(), [], r"take\.mid: no pulse.*--bpm.*--score"),
        (SLOWING, ["--timing", 1.5], r"--timing is 1\.5.*from 0 .* to 1"),
        (SLOWING, ["--dynamics", -0.1], r"--dynamics is -0\.1"),
        (SLOWING, ["--timing", "nan"], "--timing is nan"),
        (SLOWING, ["--strength", 1, "--strength", 2], "--strength is 2"),
        (SLOWING, ["--bpm", 0], "--bpm from 20 to 400"),
        (SLOWING, ["--start", "one"], "start 'one' is no place"),
        (SLOWING, ["--start", "9:1"], "no bar 9"),
        (SLOWING, ["--start", "1:5"], "no beat 5"),
        (SLOWING, ["--part", "drums"], r"part\.mid: it is MIDI"),
        (SLOWING, ["--played", "flute"], "--score"),
        (SLOWING, ["--score", SUSANNA_PATH], r"take\.mid: it does not match"),
    ],
)
def test_a_refusal_is_one_message_and_writes_nothing(groove, tmp_path, take, options, words):
    result = groove(rock_beat(8), take, *options)
    (message,) = result.stderr.splitlines()
    assert result.exit_code == 1
    assert re.search(words, message)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["part.mid", "take.mid"]


def test_bad_files_are_named_and_no_input_is_overwritten(groove, write, tmp_path):
    cut, chart = write(midi_of(SLOWING)[:60], "cut.mid"), write("[C]la [G]la", "song.cho")
    assert "cut.mid: the MIDI file is cut off" in groove(rock_beat(1), cut).stderr
    assert "cut.mid: the MIDI file is cut off" in groove(cut, SLOWING).stderr
    assert "song.cho: it has no notes" in groove(chart, SLOWING).stderr
    assert "song.cho: it is a chord chart, not a recording" in groove(rock_beat(1), chart).stderr
    assert "part.mid: it has no notes" in groove([], SLOWING).stderr
    assert "End it in .mid or .wav" in groove(rock_beat(1), SLOWING, output="out.txt").stderr
    assert "cannot be written" in groove(rock_beat(1), SLOWING, output="nowhere/out.mid").stderr
    assert "also an input" in groove(rock_beat(1), SLOWING, output="take.mid").stderr
    assert (tmp_path / "take.mid").read_bytes() == midi_of(SLOWING)
