import mido
import pytest

from leggio import LeggioError, load_score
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
