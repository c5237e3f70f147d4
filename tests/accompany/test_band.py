"""Bass and drums for a chart."""

import numpy as np
import pytest

from leggio.accompany.band_chart import BASS_CHANNEL, HI_HAT, KICK, SIDE_STICK
from leggio.accompany.manner import Lead
from leggio.accompany.rehearsal import RecordedKey
from leggio.score.chords import parse_chord
from tests.accompany.duo import Duo, heard_of
from tests.support.echoing_room import in_blocks, play_in_room
from tests.support.guitar import Guitarist, voicing

CHORDS = "G Em C D Am F E7 Dm G Am C D"
WORDS = "\n".join("".join(f"[{name}]la la la " for name in CHORDS.split()[at : at + 4]) for at in (0, 4, 8))
GRID = f"{{tempo: 110}}\n{{start_of_grid}}\n{''.join(f'| {name} . . . ' for name in CHORDS.split())}|\n{{end_of_grid}}"
ROOTS = [parse_chord(name).root for name in CHORDS.split()]


def strummed(tempo_bpm, chords=CHORDS):
    guitarist = Guitarist(tempo_bpm=tempo_bpm).play(chords)
    return guitarist, in_blocks(guitarist.samples, guitarist.sample_rate_hz)


def keyed(beats_s, shares=(0,), beats_in_bar=4, semitones=0):
    """A whole chord on the first beat of a bar, and its top on the others."""
    keys = []
    for count, (at_s, length_s) in enumerate(zip(beats_s, np.diff(beats_s), strict=False)):
        pitches = [pitch + semitones for pitch in voicing(CHORDS.split()[count // beats_in_bar])]
        for share in shares:
            is_first = not (count % beats_in_bar or share)
            keys += [
                RecordedKey(at_s + share * length_s, p, 90 if is_first else 70)
                for p in pitches[0 if is_first else -3 :]
            ]
    return keys


def drums_s(heard, *keys):
    return np.array([note.start_s for note in heard.notes if note.channel == 9 and note.pitch in keys])


def distances_s(times_s, others_s):
    return np.array([np.abs(others_s - at_s).min() for at_s in times_s])


def bass_at(heard, time_s):
    sounding = (n for n in heard.notes if n.channel == BASS_CHANNEL and n.start_s <= time_s < n.end_s)
    return next((note.pitch % 12 for note in sounding), None)


@pytest.mark.parametrize("tempo_bpm", [84, 126])
def test_it_takes_the_guitarists_tempo_and_changes_with_a_grid(chart, tempo_bpm):
    guitarist, blocks = strummed(tempo_bpm)
    heard = Duo(chart(GRID)).play(blocks)
    assert distances_s(guitarist.starts_s[2:], drums_s(heard, KICK)).max() < 0.05
    assert [bass_at(heard, at_s + 0.1) for at_s in guitarist.starts_s[2:]] == ROOTS[2:]
    assert drums_s(heard, KICK, SIDE_STICK, HI_HAT).max() < guitarist.now_s + 240 / tempo_bpm


def test_with_no_bars_the_bass_never_clashes_and_is_right_from_the_second_beat(chart):
    guitarist, blocks = strummed(100)
    heard = Duo(chart(WORDS)).play(blocks)
    for at_s, name in list(zip(guitarist.starts_s, CHORDS.split(), strict=True))[2:]:
        assert bass_at(heard, at_s + 0.1) in (None, *parse_chord(name).pitch_classes)
        assert bass_at(heard, at_s + 0.7) in parse_chord(name).pitch_classes


def test_it_speeds_up_with_the_player_unless_it_is_to_keep_time(chart):
    beats_s = 1 + np.cumsum(0.6 * 0.996 ** np.arange(49))
    following = Duo(chart(GRID)).play(keyed(beats_s))
    assert distances_s(beats_s[8:-1], drums_s(following, KICK, SIDE_STICK)).max() < 0.05
    strict = Duo(chart(GRID), lead=Lead.STRICT, speed=100 / 110).play(keyed(beats_s[:17]))
    assert np.diff(drums_s(strict, KICK, SIDE_STICK)) == pytest.approx(0.6)


def test_it_swings_with_a_player_who_swings(chart):
    beats_s = 1 + 0.6 * np.arange(49)
    heard = Duo(chart(GRID)).play(keyed(beats_s, (0, 2 / 3)))
    assert distances_s(beats_s[12:-1] + 0.4, drums_s(heard, HI_HAT)).max() < 0.03


def test_a_waltz_has_one_bass_note_in_a_bar_and_a_capo_raises_it(chart):
    beats_s = 1 + 0.5 * np.arange(37)
    text = "{time: 3/4}\n{capo: 2}\n" + GRID.replace(". . .", ". .")
    heard = Duo(chart(text)).play(keyed(beats_s, beats_in_bar=3, semitones=2))
    basses = [note for note in heard.notes if note.channel == BASS_CHANNEL and beats_s[9] - 0.1 < note.start_s < 18.5]
    assert [note.pitch % 12 for note in basses] == [(root + 2) % 12 for root in ROOTS[3:]]


def test_hearing_itself_it_stops_with_the_guitarist_and_joins_them_again(chart):
    guitarist = Guitarist(tempo_bpm=110).play("G Em C D Am")
    stop_s = guitarist.now_s
    guitarist.rest(8).play("G Em C D")
    heard = heard_of(play_in_room(Duo(chart(GRID)).rehearsal, in_blocks(guitarist.samples, guitarist.sample_rate_hz)))
    kicks_s = drums_s(heard, KICK)
    assert not any(stop_s + 240 / 110 < note.start_s < stop_s + 8 for note in heard.notes)
    assert distances_s([*guitarist.starts_s[2:5], *guitarist.starts_s[7:]], kicks_s).max() < 0.05
    assert [bass_at(heard, at_s + 0.1) for at_s in guitarist.starts_s[7:]] == ROOTS[2:4]


def test_strums_on_the_beat_get_a_straight_hi_hat(chart):
    beats_s = 1 + 0.6 * np.arange(49)
    heard = Duo(chart(GRID)).play(keyed(beats_s))
    assert distances_s(beats_s[8:-2] + 0.3, drums_s(heard, HI_HAT)).max() < 0.02


@pytest.mark.parametrize("text", [GRID.replace("110", "67"), WORDS], ids=["grid", "words"])
def test_six_eight_has_two_beats_of_three_eighths(chart, text):
    beats_s = 1 + 0.9 * np.arange(25)
    heard = Duo(chart("{time: 6/8}\n" + text)).play(keyed(beats_s, (0, 1 / 3, 2 / 3), beats_in_bar=2))
    assert distances_s(beats_s[8:-1:2], drums_s(heard, KICK)).max() < 0.05
    assert distances_s(beats_s[9:-1:2], drums_s(heard, SIDE_STICK)).max() < 0.05
