import pytest

from leggio.score.spelling import FLATS, KEYLESS, SHARPS, Spelling, key_signature


@pytest.mark.parametrize(
    ("spelling", "black_keys"),
    [
        (SHARPS, "C♯4 D♯4 F♯4 G♯4 A♯4"),
        (FLATS, "D♭4 E♭4 G♭4 A♭4 B♭4"),
        (KEYLESS, "C♯4 E♭4 F♯4 A♭4 B♭4"),
        (Spelling.suiting([62, 64, 66, 67, 69, 71, 73]), "C♯4 D♯4 F♯4 G♯4 A♯4"),
        (Spelling.suiting([63, 65, 67, 68, 70, 72, 74]), "D♭4 E♭4 G♭4 A♭4 B♭4"),
    ],
)
def test_a_spelling_names_the_pitch_that_it_was_given(spelling, black_keys):
    assert " ".join(str(spelling.spell(pitch)) for pitch in (61, 63, 66, 68, 70)) == black_keys
    assert [spelling.spell(pitch).pitch for pitch in range(128)] == list(range(128))


def test_key_signatures():
    assert [key_signature(fifths) for fifths in (-2, 0, 2)] == [{"B": -1, "E": -1}, {}, {"F": 1, "C": 1}]
