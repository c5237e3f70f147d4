import pytest

from leggio import LeggioError, NoteView, ScoreVisitor, load_score
from tests.support.notation import musicxml, part

FLUTE = part("C5:1( D5 gF5 E5) r | r:4 | G5:2( A5)")
PIANO = part("C4+E4:2( F4 | G4:4) | r", "C3:4 | D3 | E3", name="Piano")


@pytest.fixture
def score(write):
    return load_score(write(musicxml(FLUTE, PIANO), "duo.musicxml"))


def pitches(notes):
    return sorted(note.pitch for note in notes)


def note_of(score, pitch):
    return next(note for note in NoteView(score) if note.pitch == pitch)


def test_next_and_previous_pass_over_rests_and_stop_at_the_ends(score):
    view = NoteView(score, part="flute")
    assert [pitches(view.next(note)) for note in view] == [[74], [77], [76], [79], [81], []]
    assert [pitches(view.previous(note)) for note in view] == [[], [72], [74], [77], [76], [79]]


def test_across_parts_and_within_a_staff(score):
    assert pitches(NoteView(score).next(note_of(score, 77))) == [65, 76]
    assert pitches(NoteView(score, part=1, staff=2).next(note_of(score, 72))) == [50]
    assert pitches(NoteView(score, part=1, voice=1)) == [60, 64, 65, 67]


def test_sounding_together_counts_held_notes_but_not_those_that_only_touch(score):
    view = NoteView(score)
    assert pitches(view.starting_with(note_of(score, 72))) == [48, 60, 64]
    assert pitches(view.starting_with(note_of(score, 74))) == []
    assert pitches(view.sounding_with(note_of(score, 74))) == [48, 60, 64]
    assert pitches(NoteView(score, part="flute").sounding_with(note_of(score, 60))) == [72, 74]


def test_a_slur_covers_its_own_voice_with_chords_and_grace_notes(score):
    view = NoteView(score)
    assert [pitches(slur) for slur in view.slurs] == [[72, 74, 76, 77], [60, 64, 65, 67], [79, 81]]
    assert view.slurs_over(note_of(score, 64)) == (view.slurs[1],)
    assert view.slurs_over(note_of(score, 48)) == ()


def test_a_part_or_a_note_that_is_not_there(score):
    for wrong in ("tuba", 2):
        with pytest.raises(LeggioError, match="has no part"):
            NoteView(score, part=wrong)
    with pytest.raises(LeggioError, match="not in Tune"):
        NoteView(score).next(note_of(score, 72)._replace(pitch=1))


def test_a_walk_goes_by_part_bar_and_note(score):
    seen = []

    class Scribe(ScoreVisitor):
        def begin_part(self, part):
            seen.append(part.name)

        def begin_bar(self, bar):
            seen.append(f"[{bar.label}")

        def visit_note(self, note):
            seen.append(str(note.pitch))

        def end_bar(self, _bar):
            seen.append("]")

        def end_part(self, _part):
            seen.append(".")

    Scribe().walk(score)
    assert " ".join(seen).startswith("Flute [1 72 74 77 76 ] [2 ] [3 79 81 ] . Piano [1 ")
    assert len(seen) == 2 * 8 + len(NoteView(score))
