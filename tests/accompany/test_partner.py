"""What a good partner does, with a player on keys."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from leggio import LeggioError, load_score
from leggio.accompany.manner import Lead
from leggio.accompany.rehearsal import RecordedKey
from leggio.expression.interpretation import Interpretation
from leggio.expression.phrase_text import read_phrases
from leggio.expression.phrasing import Phrasing
from tests.accompany.conftest import FLUTE, scale
from tests.accompany.duo import Duo, delayed, errors_s, keys_of, starts_s, warped
from tests.support.notation import musicxml, part

BEATS_S = 1 + 0.5 * np.arange(32)
HALVES = "C5:2 E5 | G5:2 D5 | F5:2 A5 | B4:2 E5 | G4:2 A4 | F5:2 C6 | B5:2 D5 | C5:2 G5"


def test_it_plays_each_note_of_the_other_part_once_with_the_player(duo):
    players = duo()
    heard = players.strike(players.notes())
    assert [note.pitch for note in heard.notes] == list(range(36, 68))
    assert np.abs(errors_s(heard, BEATS_S)).max() < 0.01


@pytest.mark.parametrize("slowness", [0.7, 1.5, 2.2])
def test_the_notes_between_the_players_take_their_tempo(duo, slowness):
    players = duo(HALVES)
    heard = players.strike(players.notes(quarter_s=0.5 * slowness))
    assert np.abs(errors_s(heard, 1 + 0.5 * slowness * np.arange(32))[4:]).max() < 0.05


def test_it_goes_with_a_ritardando_that_is_not_written(duo):
    def slowing(at_s):
        return at_s + 0.012 * max(at_s - 8, 0) ** 2

    players = duo(HALVES)
    heard = players.strike(warped(players.notes(), slowing))
    assert np.abs(errors_s(heard, map(slowing, BEATS_S))).max() < 0.06


def test_it_expects_a_ritardando_that_is_written(duo):
    plain, marked = (duo(HALVES.replace("B5:2", f"{words} B5:2")) for words in ("", "@'rit."))
    plain_s, marked_s = (starts_s(each.strike(each.notes()))[36 + 31] for each in (plain, marked))
    assert marked_s > plain_s + 0.05


def test_it_anticipates_a_steady_player_to_allow_for_a_slow_output(duo):
    players = duo(latency_s=0.08)
    late_s = errors_s(players.strike(players.notes()), BEATS_S)
    assert late_s[0] == pytest.approx(0.08)
    assert np.abs(late_s[8:]).max() < 0.03


def test_it_plays_the_introduction_in_tempo_and_waits_at_the_entry(duo):
    players = duo(f"r:4 | r:4 | {FLUTE}", speed=0.8)
    found_s = starts_s(players.strike(players.notes(range(3, 11), quarter_s=0.625, start_s=9)))
    assert np.diff([found_s[36 + count] for count in range(8)]) == pytest.approx(0.625)
    assert found_s[44] == pytest.approx(9)


def test_it_plays_an_interlude_in_the_players_tempo_and_the_ending_too(duo):
    bars = FLUTE.split("|")
    players = duo("|".join([*bars[:3], "r:4", "r:4", *bars[4:6], "r:4"]))
    notes = players.notes(quarter_s=0.7)
    notes[12:] = [(at_s + 1, length_s, note) for at_s, length_s, note in notes[12:]]
    expected_s = 1 + 0.7 * np.arange(32) + np.where(np.arange(32) >= 20, 1, 0)
    assert np.abs(errors_s(players.strike(notes), expected_s)).max() < 0.06


@pytest.mark.parametrize("lead", [Lead.FOLLOW, Lead.STRICT])
def test_it_holds_a_fermata_for_as_long_as_the_player_does(write, lead):
    text = musicxml(part(FLUTE.replace("D5:2", "D5:2,")), part(scale(36, 8), name="Piano"))
    text = text.replace("<articulations><breath-mark/></articulations>", "<fermata/>")
    players = Duo(load_score(write(text, "duo.musicxml")), lead=lead)
    heard = players.play([key for key in keys_of(delayed(players.notes(), 9, 3)) if key.velocity])
    assert heard.note(51).end_s == pytest.approx(12) == heard.note(52).start_s
    assert np.abs(errors_s(heard, BEATS_S + 3)[16:]).max() < 0.02
    *opening, (at_s, _, note) = players.notes(range(1, 5))
    assert players.strike([*opening, (at_s, 3.0, note)]).note(51).end_s == pytest.approx(at_s + 0.95 * 3, abs=0.02)


def test_it_carries_on_over_a_wrong_note(duo):
    players = duo()
    notes = players.notes()
    notes[9] = (*notes[9][:2], notes[9][2]._replace(pitch=75))
    assert np.abs(errors_s(players.strike(notes), BEATS_S)).max() < 0.1


def test_it_carries_on_over_a_missing_note_without_hurrying(duo):
    players = duo(HALVES)
    notes = players.notes()
    del notes[9]
    late_s = errors_s(players.strike(notes), BEATS_S)
    assert np.abs(np.delete(late_s, 18)).max() < 0.05
    assert not late_s[18] > 0.15


def test_it_leaves_out_what_the_player_has_outrun(duo):
    players = duo("C5:1 E5 G5 D5 | F5:4 | B4:1 D5 G4 A4 | F5:1 E5 D5:2")
    heard = players.strike(delayed(players.notes(), 5, -1.2))
    assert not {42, 43} & set(starts_s(heard))
    assert starts_s(heard)[44] == pytest.approx(3.8)
    assert min(np.diff([note.start_s for note in heard.notes])) > 0.25


@pytest.mark.parametrize("lead", Lead)
def test_it_stops_within_a_bar_and_joins_a_restart(duo, lead):
    players = duo(lead=lead)
    heard = players.strike(players.notes(range(1, 7)) + players.notes(range(3, 9), start_s=20))
    first, second = ([note for note in heard.notes if (note.start_s < 20) == is_first] for is_first in (True, False))
    assert max(note.end_s for note in first) <= 13 + 2
    joined = [note for note in second if note.start_s >= 22]
    assert [note.pitch for note in joined] == list(range(48, 68))
    assert np.abs([note.start_s for note in joined] - (22 + 0.5 * np.arange(20))).max() < 0.02


@pytest.mark.parametrize("bars", [[1, 2, 3, 4, 1, 2, 3, 4, 5, 6, 7, 8], [1, 2, 3, 4, 5, 6, 7, 8]])
def test_it_takes_a_repeat_as_the_player_does(duo, bars):
    players = duo(FLUTE.replace("D5:2", "D5:2 @]"), latency_s=0.05)
    heard = players.strike(players.notes(bars))
    assert [note.pitch for note in heard.notes] == [32 + 4 * bar + beat for bar in bars for beat in range(4)]


def test_it_goes_round_a_loop_and_stops_with_the_player(duo):
    players = duo(loop=range(1, 3))
    heard = players.strike(players.notes([2, 3] * 3))
    assert [note.pitch for note in heard.notes] == list(range(40, 48)) * 3


@pytest.mark.parametrize(
    ("lead", "most_s", "least_s"), [(Lead.FOLLOW, 0.01, 0), (Lead.STEADY, 0.1, 0.02), (Lead.STRICT, 1, 0.09)]
)
def test_the_lead_says_how_far_it_goes_with_the_player(duo, lead, most_s, least_s):
    def swaying(at_s):
        return at_s - 0.1 * np.sin((at_s - 1) * np.pi / 2) ** 2

    players = duo(lead=lead)
    heard = players.strike(warped(players.notes(), swaying))
    assert least_s <= np.abs(errors_s(heard, map(swaying, BEATS_S[:15]))).max() <= most_s
    assert (np.abs(errors_s(heard, BEATS_S)).max() < 1e-6) == (lead is Lead.STRICT)


def mean_velocity(heard, pitches=range(44, 68)):
    return np.mean([note.velocity for note in heard.notes if note.pitch in pitches])


def test_its_loudness_follows_the_players_and_the_balance(duo):
    players, softer = duo(), duo(balance_db=-6)
    quiet, usual, loud = (mean_velocity(players.strike(players.notes(), velocity)) for velocity in (40, 76, 110))
    assert quiet + 20 < usual < loud - 20
    assert 40 * np.log10(mean_velocity(softer.strike(softer.notes())) / usual) == pytest.approx(-6, abs=0.3)


def test_the_players_marked_phrases_shape_it(duo):
    phrasing = Phrasing(duo().score, 0)
    velocities = {}
    for marking in ("dolce", "plain", "maestoso"):
        players = duo(plan=phrasing.plan(read_phrases(phrasing, [f"3-4:{marking}"], Interpretation())))
        heard = players.strike(players.notes())
        velocities[marking] = mean_velocity(heard, range(44, 52)), mean_velocity(heard, range(36, 44))
    assert velocities["dolce"][0] + 3 < velocities["plain"][0] < velocities["maestoso"][0] - 15
    assert len({before for _, before in velocities.values()}) == 1


def test_it_learns_where_the_player_takes_time(duo):
    def lingering(at_s):
        return np.interp(at_s, [0, 8, 9, 30], [0, 8, 9.35, 30.35])

    players = duo(HALVES)
    notes = warped(players.notes(), lingering)
    untaught_s = errors_s(players.strike(notes), map(lingering, BEATS_S))[15]
    players.music = players.music.taught_by([players.last.arrivals] * 3)
    taught_s = errors_s(players.strike(notes), map(lingering, BEATS_S))[15]
    assert untaught_s < -0.15 < -0.05 < taught_s < 0.05


@pytest.mark.parametrize(("staff", "other"), [(1, range(36, 68)), (2, None)])
def test_it_plays_the_other_hand(write, staff, other):
    score = load_score(write(musicxml(part(FLUTE, scale(36, 8), name="Piano")), "piano.musicxml"))
    players = Duo(score, staff=staff)
    heard = players.strike([each for each in players.notes() if each[2].staff == staff])
    assert heard.pitches() == list(other or [note.pitch for note in score.parts[0].notes if note.staff == 1])


def test_a_rolled_chord_is_met_near_its_top(duo):
    players = duo(FLUTE.replace("G5:1 B5", "C4+G4+E5+G5:1 B5"))
    rolled = [
        (at_s - 0.06 * [79, 76, 67, 60].index(note.pitch), length_s, note)
        if note.quarter == 16
        else (at_s, length_s, note)
        for at_s, length_s, note in players.notes()
    ]
    assert starts_s(players.strike(rolled))[52] == pytest.approx(9, abs=0.07)


def test_it_does_not_follow_a_keyboard_that_passes_its_notes_back(duo):
    players = duo(partner=FLUTE)
    rehearsal, keys, echoed_count = players.rehearsal(), keys_of(players.notes([1, 2], quarter_s=0.5)), 0
    for time_s in np.arange(0, 20, 0.005).tolist():
        while keys and keys[0].time_s <= time_s:
            rehearsal.hear(keys.pop(0))
        rehearsal.run_until(time_s)
        for note in rehearsal.notes[echoed_count:]:
            echoed_count += 1
            rehearsal.hear(RecordedKey(time_s + 0.002, note.pitch, note.velocity))
    assert 8 <= len(rehearsal.notes) <= 9


@settings(max_examples=40, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.floats(0.01, 2.5), st.sampled_from([0, 1, 1, 1, 1, 2, -1, -6, 9])), max_size=50),
    st.sampled_from(Lead),
)
def test_whatever_is_played_no_note_hangs_or_is_hurried(duo, moves, lead):
    players = duo(FLUTE.replace("D5:2", "D5:2 @]"), scale(36, 8, [3 / 2, 1 / 2, 1, 1]), lead=lead)
    notes, played, time_s, index = players.notes(), [], 0.0, -1
    for gap_s, distance in moves:
        time_s, index = time_s + gap_s, (index + distance) % len(notes)
        played.append((time_s, 0.1, notes[index][2]))
    heard = players.strike(played)
    assert all(note.end_s < time_s + 20 for note in heard.notes)
    keys_s = [at_s for at_s, _, _ in played]
    for before, note in pairwise(heard.notes):
        is_answer = np.isclose(keys_s, note.start_s).any() or np.isclose(keys_s, before.start_s).any()
        assert is_answer or note.start_s - before.start_s > 0.02


@pytest.mark.parametrize(
    ("staves", "options", "words"),
    [
        ([FLUTE], {}, "nothing to play beside Flute. Open a score"),
        ([FLUTE, FLUTE], {}, "Play one staff of it"),
        ([FLUTE, FLUTE], {"staff": 3}, "has only 2 staves"),
        (["C5:4 | D5", "r:4 | r"], {"staff": 2}, "has no notes there"),
    ],
)
def test_a_piece_that_cannot_be_shared_is_refused(write, staves, options, words):
    with pytest.raises(LeggioError, match=words):
        Duo(load_score(write(musicxml(part(*staves)), "solo.musicxml")), **options)


def test_keeping_time_it_never_crowds_two_chords_to_reach_a_player_who_rushes(duo):
    players = duo(lead=Lead.STRICT)
    heard = players.strike(players.notes(quarter_s=0.45))
    assert np.diff([note.start_s for note in heard.notes]).min() > 0.3
    assert len(heard.notes) > 26


LONG_NOTE = "C5:1 E5 G5 D5 | G5:4~ | G5:4~ | G5:4~ | G5:4~ | G5:4 | F5:1 A5 E5 C5"


@pytest.mark.parametrize("sound", [Duo.strike, Duo.blow])
def test_it_plays_on_under_a_long_note_unless_that_is_broken_off(duo, sound):
    players = duo(LONG_NOTE)
    *opening, (at_s, _, note) = players.notes([1, 2])
    assert len(sound(players, [*opening, (at_s, 10.0, note)]).notes) >= 24
    options = {"end_s": 14} if sound is Duo.blow else {}
    assert sound(players, [*opening, (at_s, 1.0, note)], **options).notes[-1].end_s < at_s + 1.0 + 2.0


def test_a_pianist_may_leave_a_long_note_to_the_pedal(write):
    players = Duo(load_score(write(musicxml(part(LONG_NOTE, scale(36, 7), name="Piano")), "hands.musicxml")), staff=1)
    keys = [(at_s, 0.4, note) for at_s, _, note in players.notes([1, 2]) if note.staff == 1]
    assert len(players.strike(keys).notes) >= 24


def test_a_note_that_two_voices_share_is_struck_once(duo):
    players = duo("C5:1 E5 G5 D5", "C3+C3:2 E3")
    assert [note.pitch for note in players.strike(players.notes()).notes] == [48, 52]
