import mido
import pytest

from leggio import LeggioError, load_score
from leggio.crestmuse.scc import scc_of
from leggio.formats.midi.reader import read_performance
from leggio.groove.midi_part import read_midi_part
from tests.support.songs import midi_file

# At 120 a minute: an eighth, a triplet, sixteenths, a chord for two hands, and a note a little late.
QUARTERS = [0, 0.5, 1, 4 / 3, 5 / 3, 2, 2.25, 2.75, 3, 3, 3, 5]
PITCHES = [60, 62, 64, 65, 67, 69, 70, 72, 41, 57, 72, 74]
KEYS = [(quarter / 2 + 0.008 * (quarter == 5), pitch) for quarter, pitch in zip(QUARTERS, PITCHES, strict=True)]


@pytest.mark.parametrize("has_note_offs", [True, False])
def test_a_midi_file_becomes_notation(tmp_path, has_note_offs):
    song = midi_file(KEYS, [(0, mido.MetaMessage("time_signature", numerator=3, denominator=4))])
    if not has_note_offs:
        song.tracks[0][:] = [
            mido.MetaMessage("text", time=m.time) if m.type == "note_off" else m for m in song.tracks[0]
        ]
    song.save(tmp_path / "tune.mid")
    score = load_score(tmp_path / "tune.mid")
    struck = sorted((note.quarter, note.pitch) for note in score.parts[0].notes if not note.is_tied_over)
    assert [pitch for _, pitch in struck] == PITCHES
    assert [quarter for quarter, _ in struck] == pytest.approx(QUARTERS)
    assert ({bar.quarters for bar in score.bars}, score.parts[0].staff_count) == ({3}, 2)


def test_a_file_without_notes_is_refused(tmp_path):
    midi_file([]).save(tmp_path / "tune.mid")
    with pytest.raises(LeggioError, match="no notes"):
        load_score(tmp_path / "tune.mid")


def test_a_lost_release_shifts_no_other_note_in_any_reading(tmp_path):
    def key(velocity, delta):
        return mido.Message("note_on", note=60, velocity=velocity, time=480 * delta)

    song = mido.MidiFile(tracks=[mido.MidiTrack([key(64, 0), key(64, 1), key(0, 1), key(64, 1), key(0, 1)])])
    song.save(path := tmp_path / "lost.mid")
    wanted = [(0, 1), (1, 2), (3, 4)]
    assert [(note.quarter, note.quarter + note.quarters) for note in load_score(path).parts[0].notes] == wanted
    assert [(note.start, note.end) for note in read_midi_part(path).notes] == wanted
    assert [(2 * key.start_s, 2 * key.end_s) for key in read_performance(path).notes] == [*map(pytest.approx, wanted)]
    assert [tuple(int(tick) / 480 for tick in note.text.split()[:2]) for note in scc_of(song).iter("note")] == wanted
