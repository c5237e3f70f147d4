"""With a wind player at a microphone, which may hear the accompanist too."""

import numpy as np
import pytest

from leggio.accompany.block_clock import BlockClock
from tests.accompany.conftest import FLUTE
from tests.accompany.duo import blocks_of, delayed, errors_s, heard_of, starts_s
from tests.support.echoing_room import in_blocks, play_in_room
from tests.support.wind import RATE_HZ

BEATS_S = 1 + 0.6 * np.arange(32)
REPEATING = "C5:1 C5 C5 D5 | E5:1 E5 E5 E5 | G5:1 G5 F5 F5 | A5:1 B4 C5:2"


def test_it_comes_in_with_the_first_note_and_keeps_with_the_rest(duo):
    players = duo()
    late_s = errors_s(players.blow(players.notes(quarter_s=0.6)), BEATS_S)
    assert np.abs(late_s).max() < 0.07
    assert abs(np.median(late_s)) < 0.025


def test_it_waits_through_a_breath_that_is_not_written(duo):
    players = duo()
    notes = delayed(players.notes(quarter_s=0.6), BEATS_S[8], 1.3)
    notes[7] = notes[7][0], 1.3, notes[7][2]
    heard = players.blow(notes)
    assert np.abs(errors_s(heard, BEATS_S + np.where(np.arange(32) >= 8, 1.3, 0))).max() < 0.08
    assert heard.note(43).end_s == pytest.approx(BEATS_S[7] + 1.3, abs=0.1)


def test_it_counts_repeated_notes_even_when_one_is_held_on(duo):
    players = duo(REPEATING)
    heard = players.blow(delayed(players.notes(quarter_s=0.6), BEATS_S[6], 0.6))
    assert np.abs(errors_s(heard, BEATS_S[:16] + np.where(np.arange(16) >= 6, 0.6, 0))).max() < 0.08


def test_it_keeps_the_place_over_notes_that_do_not_speak(duo):
    players = duo()
    notes = [each for count, each in enumerate(players.notes(quarter_s=0.6)) if count not in (6, 18)]
    late_s = errors_s(players.blow(notes), BEATS_S)
    assert np.abs(np.delete(late_s, [6, 19])).max() < 0.08


def test_its_loudness_follows_the_players(duo):
    players = duo()
    samples = np.concatenate([block.samples for block in blocks_of(players.notes(quarter_s=0.6))])
    samples[int(BEATS_S[16] * RATE_HZ) :] *= 0.2
    velocities = {note.pitch: note.velocity for note in players.play(in_blocks(samples, RATE_HZ)).notes}
    assert velocities[60] < velocities[48] - 10


def test_what_comes_later_changes_no_note(duo):
    players = duo()
    blocks = blocks_of(players.notes(quarter_s=0.6))
    players.play(blocks)
    whole = players.last.notes
    players.play(blocks[:777])
    assert [note for note in players.last.notes if note.time_s < 7.78] == [note for note in whole if note.time_s < 7.78]


@pytest.mark.parametrize("partner", [None, FLUTE], ids=["other notes", "the tune doubled"])
def test_hearing_itself_it_keeps_the_place_and_stops_with_the_player(duo, partner):
    players = duo(partner=partner)
    notes = players.notes(range(1, 6), quarter_s=0.6)
    heard = heard_of(play_in_room(players.rehearsal, blocks_of(notes), tail_s=8))
    expected_s = [at_s for at_s, _, _ in notes] if partner else BEATS_S[:20]
    played_s = np.array([note.start_s for note in heard.notes])
    assert np.mean([np.abs(played_s - at_s).min() < 0.1 for at_s in expected_s]) > 0.9
    assert max(note.end_s for note in heard.notes) < BEATS_S[24]


def test_its_own_introduction_does_not_bring_it_in(duo):
    players = duo(f"r:4 | r:4 | {FLUTE}", f"C5:1 E5 G5 D5 | F5:1 A5 E5 C5 | {FLUTE}")
    heard = heard_of(play_in_room(players.rehearsal, blocks_of(players.notes([3, 4], start_s=8))))
    assert [note.start_s < 4 for note in heard.notes if note.start_s < 8] == [True] * 8
    assert min(note.start_s for note in heard.notes[8:]) == pytest.approx(8, abs=0.06)


def test_noise_does_not_bring_it_in(duo):
    noise = np.random.default_rng(0).normal(0, 0.05, 10 * RATE_HZ) * (np.arange(10 * RATE_HZ) % 11000 > 7000)
    assert starts_s(duo().play(in_blocks(noise, RATE_HZ))) == {}


def test_blocks_are_dated_by_their_earliest_arrivals():
    clock, rng = BlockClock(), np.random.default_rng(0)
    ends_s = np.arange(1, 600) * 0.01 + np.where(np.arange(1, 600) >= 300, 0.08, 0)  # some sound is lost
    dated_s = np.array([clock.end_s(0.01, end_s + rng.exponential(0.005)) for end_s in ends_s])
    assert np.abs(dated_s - ends_s)[np.r_[20:299, 360:599]].max() < 0.002


def test_a_long_trill_is_not_taken_for_the_notes_after_it(duo):
    players = duo("C5:1 E5 G5 A5 | D5:4t~ | D5:4t | E5:1 D5 E5 D5 | G5:1 B4 C5:2")
    notes = players.notes(quarter_s=0.6)
    at_s, _, note = notes[4]
    notes[4:5] = [(at_s + 0.12 * count, 0.16, note._replace(pitch=74 + 2 * (count % 2))) for count in range(40)]
    assert np.abs(errors_s(players.blow(notes), BEATS_S[:20])[:11]).max() < 0.1
