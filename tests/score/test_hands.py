import json

import mido
import pytest

from leggio import load_score
from leggio.score.parts import choose_part
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.pieces.playback_plan import CLICKS, make_playback_plan
from leggio_device.workers.piece_loader import Opener
from leggio_display.layout.geometry import Geometry
from tests.support.notation import musicxml, part

HIGH = "E5:2 G5 | F5:4 | D5:2 B4 | C5:4 | A5:2 F5 | E5:4 | D5:2 G5 | C5:4"
MIDDLE = "G4:4 | A4 | G4 | E4 | F4 | G4 | F4 | E4"
LOW = "C3:1 E3 G3 E3 | D3 F3 A3 F3 | G2 D3 G3 D3 | C3 G3 E3 G3 | F2 C3 A3 C3 | C3 E3 G3 C4 | G2 B2 D3 F3 | C3:4"


def ensemble(chart, *named):
    return chart(musicxml(*(part(notes, name=name) for name, notes in named)), "tune.musicxml")


def tracks_file(path, *tracks):
    """Each track is a name, a channel, a program and its chords, a quarter each."""
    song = mido.MidiFile()
    for name, channel, program, chords in tracks:
        track = song.add_track(name or None)
        track.append(mido.Message("program_change", channel=channel, program=program))
        for chord in chords:
            track.extend(mido.Message("note_on", channel=channel, note=pitch) for pitch in chord)
            for order, pitch in enumerate(chord):
                track.append(mido.Message("note_off", channel=channel, note=pitch, time=0 if order else 480))
    song.save(path)
    return path


@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        ("Piano", "Piano"),
        ("Piano RH", "Piano LH"),
        ("Right Hand", "Left Hand"),
        ("Pno. (r.h.)", "Pno. (l.h.)"),
        ("Klavier rechts", "Klavier links"),
        ("main droite", "main gauche"),
        ("m.d.", "m.s."),
        ("Treble", "Bass"),
        ("upper", "lower"),
        ("右手", "左手"),
        ("PianoRight", "Piano_left"),
        ("Melody", "Bass"),
        ("Melody", "Accompaniment"),
        ("Piano", ""),
        ("", ""),
        ("Harpsichord 1", "Harpsichord 2"),
    ],
)
def test_two_hands_are_one_choice_and_the_default(chart, upper, lower):
    assert choose_part(ensemble(chart, (upper, HIGH), (lower, LOW))).indices == (0, 1)


def test_the_left_hand_may_come_first(chart):
    assert choose_part(ensemble(chart, ("Piano", LOW), ("Piano", HIGH))).indices == (1, 0)


@pytest.mark.parametrize(
    "named",
    [
        [("Violin", HIGH), ("Cello", LOW)],
        [("Flute", HIGH), ("Piano", LOW)],
        [("Melody", HIGH), ("Piano", LOW)],
        [("Voice", HIGH), ("Keyboard", LOW)],
        [("Soprano", HIGH), ("Bass", LOW)],
        [("Piano", HIGH), ("Electric Bass", LOW)],
        [("Piano 1", HIGH), ("Piano 2", HIGH)],
        [("", HIGH), ("", MIDDLE)],
        [("", HIGH), ("", MIDDLE), ("", LOW)],
        [("Trumpet", HIGH), ("Piano", MIDDLE), ("Bass", LOW)],
    ],
    ids=lambda named: "+".join(name for name, _ in named),
)
def test_other_players_stay_apart(chart, named):
    assert not ensemble(chart, *named).keyboards


def test_a_keyboard_among_others_and_its_hands_keep_their_names_and_numbers(chart):
    score = ensemble(chart, ("Flute", HIGH), ("Piano RH", MIDDLE), ("Piano LH", LOW))
    chosen = [choose_part(score, name).indices for name in (None, "piano", "pia", "Piano LH", "2")]
    assert chosen == [(0,), (1, 2), (1, 2), (2,), (1,)]


def test_an_organ_and_a_duet(chart):
    organ = ensemble(chart, ("Organ right", HIGH), ("Organ left", MIDDLE), ("Pedal", LOW))
    assert organ.keyboards == (("Organ", (0, 1, 2)),)
    duet = ensemble(chart, ("Primo RH", HIGH), ("Primo LH", MIDDLE), ("Secondo RH", MIDDLE), ("Secondo LH", LOW))
    assert duet.keyboards == (("Primo", (0, 1)), ("Secondo", (2, 3)))


RIGHT = [[pitch] for pitch in (72, 76, 74, 79, 77, 81, 83, 84) for _ in range(2)] * 2
LEFT = [[pitch, pitch + 7] for pitch in (48, 52, 55, 60, 41, 45, 50, 59, 43, 47, 53, 57, 36, 40, 46, 58)] * 2


@pytest.mark.parametrize(("names", "channels"), [(("Etude", ""), (0, 1)), (("", ""), (0, 0)), (("RH", "LH"), (3, 2))])
def test_two_tracks_are_followed_with_both_hands(tmp_path, command, names, channels):
    path = tracks_file(tmp_path / "etude.mid", *zip(names, channels, (0, 0), (RIGHT, LEFT), strict=True))
    assert [each.staff_count for each in load_score(path).parts] == [1, 1]
    lines = [json.loads(line) for line in command("follow", path, path, "--jsonl").stdout.splitlines()]
    assert [line["quarter"] for line in lines] == list(range(32))
    assert {line["state"] for line in lines} == {"listening"}


def test_tracks_with_other_sounds_stay_apart(tmp_path):
    assert not load_score(tracks_file(tmp_path / "duo.mid", ("", 0, 73, RIGHT), ("", 1, 0, LEFT))).keyboards


def test_the_stand_keeps_time_for_a_pianist_who_mutes_both_hands(chart, tmp_path):
    score = ensemble(chart, ("RH", HIGH), ("LH", LOW))
    plan, _ = make_playback_plan(score, choose_part(score), tmp_path / "tune.musicxml", tmp_path)
    assert {tone.part for tone in plan.sequence.tones} == {0, 1, CLICKS}


def test_a_place_that_was_counted_in_one_hand_keeps_its_bar(chart, tmp_path):
    ensemble(chart, ("RH", HIGH), ("LH", LOW))
    piece = Opener(Geometry()).open(PieceRequest(tmp_path / "tune.musicxml", step=6, bar=4)).piece
    assert piece.navigator.position.bar == 4
