"""MIDI files as synthesisers' makers and careless programs write them."""

import mido
import pytest

from leggio import LeggioError, load_score
from leggio.formats.midi.reader import read_midi_messages

XG_ON, GS_ON = "43 10 4C 00 00 7E 00", "41 10 42 12 40 00 7F 00 41"


def band(path, setup, channel, name="Second"):
    song = mido.MidiFile()
    first, second = song.add_track("Tune"), song.add_track(name)
    for each in setup:
        is_bank = isinstance(each, int)
        first.append(
            mido.Message("control_change", channel=channel, control=0, value=each)
            if is_bank
            else mido.Message("sysex", data=bytes.fromhex(each))
        )
    for track, own, pitch in ((first, 0, 72), (second, channel, 38)):
        track.append(mido.Message("note_on", channel=own, note=pitch, time=480))
        track.append(mido.Message("note_off", channel=own, note=pitch, time=480))
    song.save(path)
    return path


@pytest.mark.parametrize(
    ("setup", "channel", "is_drums"),
    [
        ([XG_ON, 127], 3, True),
        ([XG_ON, 126], 10, True),
        ([127], 8, True),
        ([120], 10, True),
        ([XG_ON, "43 10 4C 08 05 07 02"], 5, True),
        ([GS_ON, "41 10 42 12 40 1A 15 02 0F"], 10, True),
        ([GS_ON, "41 10 42 12 40 19 15 01 11"], 8, True),
        ([XG_ON, 0], 9, True),
        ([GS_ON, 127], 3, False),
        ([XG_ON, 127, 0], 3, False),
        ([GS_ON, "41 10 42 12 40 10 15 00 1B"], 9, False),
        ([121], 9, False),
    ],
)
def test_drums_on_any_channel(tmp_path, setup, channel, is_drums):
    score = load_score(band(tmp_path / "band.mid", setup, channel))
    assert [part.name for part in score.parts] == (["Tune"] if is_drums else ["Tune", "Second"])
    assert bool(score.warnings) == is_drums


@pytest.mark.parametrize(("name", "part_count"), [("Drum Kit", 1), ("Steel Drums", 2)])
def test_a_track_that_is_named_as_drums(tmp_path, name, part_count):
    assert len(load_score(band(tmp_path / "band.mid", [], 1, name)).parts) == part_count


def test_the_follower_hears_such_drums_as_drums(tmp_path):
    messages = read_midi_messages(band(tmp_path / "band.mid", [XG_ON, 127], 3))
    assert {(m.note, m.channel) for _, m in messages if m.type == "note_on"} == {(72, 0), (38, 9)}


def raw_file(between, length_error=0):
    track = bytes.fromhex(f"00 90 3C 40 60 3C 00 {between} 00 3E 40 60 3E 00 00 40 40 60 40 00 00 FF 2F 00")
    header = b"MThd" + bytes.fromhex("00000006 0001 0002 0060")
    return header + 2 * (b"MTrk" + (len(track) + length_error).to_bytes(4) + track)


@pytest.mark.parametrize(
    ("between", "length_error"),
    [
        (f"00 F0 08 {XG_ON} F7", 0),
        ("00 F0 02 7D 01 00 F7 02 02 F7", 0),
        ("00 F7 01 FA", 0),
        ("00 F0 02 7D F7 00 FF 01 01 41", 0),
        ("00 FF 06 01 41", 0),
        ("00 F8", 0),
        ("", 3),
        ("", -2),
    ],
)
def test_a_running_status_or_a_length_that_breaks_the_standard(chart, between, length_error):
    score = chart(raw_file(between, length_error), "odd.mid")
    assert [[(n.quarter, n.pitch) for n in part.notes] for part in score.parts] == 2 * [[(0, 60), (1, 62), (2, 64)]]


def test_a_file_that_is_cut_off_is_still_called_so(chart):
    with pytest.raises(LeggioError, match="cut off"):
        chart(raw_file("00 F0 02 7D F7")[:-6], "odd.mid")
