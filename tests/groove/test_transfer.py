import io

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leggio.formats.midi.writer import text_event
from leggio.groove.estimate import estimate_grid
from leggio.groove.feel import Feel
from leggio.groove.part import Event
from leggio.groove.placing import feel_for
from leggio.groove.transfer import Choices, Transfer
from leggio.groove.version import Version
from leggio.performance.performance import Control, KeyPress, Performance
from leggio.performance.timed_note import TimedNote
from leggio.score.metre import Metre
from tests.groove.parts import HAT, KICK, SNARE, hits, part_of, rock_beat, ticked
from tests.groove.playing import EIGHTHS, SIXTEENTHS, figure, mixed_figures, play

PROPERTY = settings(max_examples=40, deadline=None, database=None, derandomize=True)
weights, velocities = st.floats(0, 1), st.integers(1, 127)
all_choices = st.builds(Choices, *[st.booleans()] * 4)


@st.composite
def parts(draw):
    """Few keys, so that many are struck again while they sound."""
    sounds = st.tuples(st.integers(0, 24 * 24), st.sampled_from([0, 9]), st.sampled_from([KICK, SNARE, HAT]))
    strokes = draw(st.dictionaries(sounds, st.tuples(st.integers(0, 100), velocities), min_size=1, max_size=40))
    return part_of(
        [
            TimedNote(start / 24, (start + length) / 24, channel, pitch, velocity)
            for (start, channel, pitch), (length, velocity) in strokes.items()
        ]
    )


@st.composite
def wild_takes(draw):
    """With their positions. No player is this uneven."""
    steps = st.tuples(st.integers(1, 24), st.floats(0.002, 4), st.floats(0, 2), velocities, st.sampled_from([0, 9]))
    lengths, gaps_s, held_s, hit, channels = zip(*draw(st.lists(steps, min_size=4, max_size=30)), strict=True)
    keys = zip(np.cumsum(gaps_s).tolist(), held_s, hit, channels, strict=True)
    take = Performance(tuple(KeyPress(SNARE, hit, at_s, at_s + held_s, channel) for at_s, held_s, hit, channel in keys))
    return take, np.cumsum(lengths) / 12 + draw(st.integers(-4, 8))


def feel_of(played, controls=()):
    return Feel.of(played.beats, played.take.notes, controls, Metre(), 0.0)


@PROPERTY
@given(parts(), st.integers(0, 999), st.integers(70, 140), st.floats(-0.15, 0.2), st.lists(weights, max_size=4))
def test_weights_of_0_give_an_even_part_which_moves_steadily_as_they_rise(part, seed, bpm, slowing, between):
    take = play(mixed_figures(16, seed), bpm, slowing=slowing, chords=True, seed=seed).take
    transfer = Transfer(part, feel_for(part, take, estimate_grid(take, part.metre, bpm)), Choices())
    even, full = transfer.at(0, 0), transfer.at(1, 1)
    quarters = np.array([note.start for note in part.notes])
    assert even.starts_s - even.starts_s[0] == pytest.approx((quarters - quarters[0]) * 60 / transfer.feel.bpm)
    assert even.velocities.tolist() == [note.velocity for note in part.notes]
    for weight in between:
        grooved = transfer.at(weight, 1 - weight)
        assert grooved.starts_s == pytest.approx(even.starts_s + weight * (full.starts_s - even.starts_s))
        assert grooved.velocities == pytest.approx(
            full.velocities + weight * (even.velocities - full.velocities), abs=1
        )
    rising = [transfer.at(weight, weight).velocities for weight in sorted([0, *between, 1])]
    assert (np.diff(rising, axis=0) * np.sign(full.velocities - even.velocities) >= 0).all()


@settings(PROPERTY, max_examples=150)
@given(parts(), wild_takes(), all_choices, weights, weights, st.booleans())
def test_notes_keep_their_order_never_overlap_and_have_a_velocity(part, played, choices, timing, dynamics, with_take):
    take, quarters = played
    grooved = Transfer(part, Feel.of(quarters, take.notes, (), Metre(), 0.0), choices).at(timing, dynamics)
    song = mido.MidiFile(file=io.BytesIO(Version(part, grooved, take if with_take else None).midi_bytes()))
    struck = [(m.channel, m.note, tick) for tick, m in ticked(song.tracks[0]) if m.type == "note_on"]
    written = sorted(part.notes, key=lambda note: (note.channel, note.pitch, note.start))
    assert [each[:2] for each in sorted(struck)] == [(note.channel, note.pitch) for note in written]
    starts, ticks = np.array([note.start for note in written]), np.array(sorted(struck))[:, 2]
    assert not ((starts[:, None] < starts) & (ticks[:, None] >= ticks)).any()
    sounding = {}
    everything = (pair for track in song.tracks for pair in ticked(track) if pair[1].type.startswith("note_"))
    for tick, message in sorted(everything, key=lambda pair: (pair[0], pair[1].type)):
        if message.type == "note_on":
            assert (message.channel, message.note) not in sounding
            assert 1 <= message.velocity <= 127
            sounding[message.channel, message.note] = tick
        else:
            assert sounding.pop((message.channel, message.note)) < tick
    assert not sounding


def test_between_the_takes_notes_time_and_velocity_are_interpolated():
    keys = [KeyPress(60, *each, 9) for each in ((40, 1.0), (80, 1.8), (60, 2.2), (100, 3.1))]
    feel = Feel.of(np.arange(4.0), keys, (), Metre(), 0.0)
    transfer = Transfer(part_of(hits([0, 0.25, 1.5, 3])), feel, Choices())
    assert transfer.at(1, 1).starts_s == pytest.approx([1.0, 1.2, 2.0, 3.1])
    assert transfer.at(1, 1).velocities.tolist() == [40, 50, 70, 100]
    assert transfer.at(0.5, 0.5).starts_s == pytest.approx([1.0, (1.2 + 1.175) / 2, (2.0 + 2.05) / 2, 3.1])


@pytest.mark.parametrize("held", [0.3, 0.95])
def test_note_ends_follow_the_players_articulation_but_not_on_drums(held):
    part = part_of(hits(range(16), 40, length=0.9, channel=1) + hits(range(16), SNARE, length=0.5))
    feel, is_bass = feel_of(play(range(17), 100, held=held, uneven_s=0)), np.array([n.channel == 1 for n in part.notes])
    plain, followed = (Transfer(part, feel, Choices(note_ends=chosen)).at(1, 1) for chosen in (False, True))
    assert (plain.ends_s - plain.starts_s)[is_bass] == pytest.approx(0.9 * 0.6)
    assert (followed.ends_s - followed.starts_s)[is_bass][:-1] == pytest.approx(held * 0.6)
    assert followed.ends_s[~is_bass] == pytest.approx(plain.ends_s[~is_bass])


def test_short_keys_under_the_pedal_are_legato():
    feel = feel_of(play(range(17), 100, held=0.3, uneven_s=0), [Control(0.5, bytes((0xB0, 64, 127)))])
    grooved = Transfer(part_of(hits(range(16), 40, length=0.9, channel=1)), feel, Choices(note_ends=True)).at(1, 1)
    assert grooved.ends_s[:-1] == pytest.approx(grooved.starts_s[1:])


def test_a_kick_is_steadier_than_a_hi_hat():
    part = part_of(hits(range(64), KICK) + hits(range(64), HAT))
    feel = feel_of(play(figure(EIGHTHS, 64), uneven_s=0.015))
    kicks_s, hats_s = Transfer(part, feel, Choices(instrument=True)).at(1, 1).starts_s.reshape(-1, 2).T
    assert np.std(np.diff(kicks_s)) < 0.6 * np.std(np.diff(hats_s))
    assert hats_s == pytest.approx(feel.times_s[::2])


def test_ghost_notes_stay_ghosts_under_an_accent():
    part = part_of(hits(range(0, 16, 2), SNARE, 100) + hits(range(1, 16, 2), SNARE, 30))
    take, beats = play(range(16))
    keys = [key._replace(velocity=120 if beat % 2 else 60) for key, beat in zip(take.notes, beats, strict=True)]
    feel = Feel.of(beats, keys, (), Metre(), 0.0)
    plain, knowing = (Transfer(part, feel, Choices(instrument=chosen)).at(1, 1).velocities for chosen in (False, True))
    assert plain[1::2].min() == 120
    assert knowing[1::2].max() <= 33 < 60 < knowing[::2].min()


@pytest.mark.parametrize(("bpm", "alternates"), [(120, True), (60, False)])
def test_strokes_too_quick_for_one_hand_alternate_with_the_weaker(bpm, alternates):
    take, beats = play(range(9), bpm, uneven_s=0)
    feel = Feel.of(beats, [key._replace(velocity=80) for key in take.notes], (), Metre(), 0.0)
    grooved = Transfer(part_of(hits(figure(SIXTEENTHS, 8), velocity=80)), feel, Choices(instrument=True)).at(1, 1)
    assert grooved.velocities.tolist() == [80, 68 if alternates else 80] * 16


def test_key_points_are_followed_tightly_and_the_rest_loosely():
    take, beats = play(figure(EIGHTHS, 33), uneven_s=0.02)
    keys = [key._replace(velocity=115 if beat == 9.5 else 70) for key, beat in zip(take.notes, beats, strict=True)]
    part = part_of(hits(figure(EIGHTHS, 32)), [Event(16.0, 0, text_event("marker", "Chorus"))])
    grooved = Transfer(part, Feel.of(beats, keys, (), Metre(), 0.0), Choices(key_points=True)).at(1, 1)
    played_s, beats = np.array([key.start_s for key in keys[:64]]), beats[:64]
    is_key = (beats % 4 == 0) | (beats == 9.5) | ((beats >= 14) & (beats <= 16))
    assert grooved.starts_s[is_key] == pytest.approx(played_s[is_key])
    assert grooved.velocities[beats == 9.5] == 115
    assert np.abs(grooved.starts_s - played_s)[~is_key].mean() > 0.008
    assert np.std(np.diff(grooved.starts_s)) < 0.7 * np.std(np.diff(played_s))


def test_the_part_waits_in_a_pause_and_does_not_drag_into_it():
    feel = feel_of(play(range(17), 100, uneven_s=0, pauses=[(8, 3.0)]))
    part = part_of(rock_beat(4))
    hats_s = Transfer(part, feel, Choices()).at(1, 1).starts_s[[note.pitch == HAT for note in part.notes]]
    assert np.diff(hats_s) == pytest.approx([0.3] * 15 + [3.3] + [0.3] * 15)
