import pytest
from mido import Message, MetaMessage

from leggio.base.errors import BadFileError
from leggio.formats.midi.reader import read_performance
from tests.align.playing import save_midi


def on(time_s, velocity=80, note=60, channel=0):
    return time_s, Message("note_on", note=note, velocity=velocity, channel=channel)


def off(time_s, **more):
    return on(time_s, velocity=0, **more)


@pytest.mark.parametrize(
    ("messages", "spans_s"),
    [
        ([off(0.5), on(1), off(2)], [(1, 2)]),
        ([on(1), on(2), off(2), off(3)], [(1, 2), (2, 3)]),
        ([on(1), on(2), off(3), off(4)], [(1, 3), (2, 4)]),
        ([on(1), on(2), off(3), on(4), off(5)], [(1, 2), (2, 3), (4, 5)]),
        ([on(1), on(2)], [(1, 2), (2, 2.5)]),
        ([on(1), on(2, channel=1), off(3, channel=1), off(4)], [(1, 4), (2, 3)]),
        ([on(1), (2, Message("control_change", control=123)), on(3, note=62), off(4, note=62)], [(1, 2), (3, 4)]),
    ],
    ids=["stray release", "restruck", "overlapping", "lost release", "no releases", "channels", "all notes off"],
)
def test_strokes_and_releases_are_paired(tmp_path, messages, spans_s):
    notes = read_performance(save_midi(tmp_path / "take.mid", messages)).notes
    assert [(round(note.start_s, 6), round(note.end_s, 6)) for note in notes] == spans_s


def test_controls_are_kept_and_a_tempo_holds_for_every_track(tmp_path):
    tempos = [(2, MetaMessage("set_tempo", tempo=250_000))]
    played = [on(1, 33), (3, Message("control_change", control=64, value=127, channel=2)), off(4)]
    performance = read_performance(save_midi(tmp_path / "take.mid", tempos, played))
    assert performance.notes == (pytest.approx((60, 33, 1, 3, 0)),)
    assert performance.controls == ((pytest.approx(2.5), bytes([0xB2, 64, 127])),)


def test_a_file_without_notes(tmp_path):
    with pytest.raises(BadFileError, match="no notes"):
        read_performance(save_midi(tmp_path / "take.mid", [off(1)]))
