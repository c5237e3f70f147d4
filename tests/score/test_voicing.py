import pytest

from leggio.score.chords import parse_chord
from leggio.score.shapes import Fretted
from leggio.score.voicing import fingering, shape_for

ROOTS = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
QUALITIES = (
    "maj m 7 m7 maj7 6 m6 5 sus2 sus4 7sus4 dim dim7 m7b5 aug add9 madd9 9 m9 maj9 6/9 11 m11 13 m13 maj13 7b9 7#9 7#5"
    " 7b5 7#11 maj7#11 mM7 9sus4 7alt 13b9 7#5#9 add11"
)
BASSES = ["C/E", "C/G", "C/B", "C/Bb", "D/F#", "D/A", "D/C", "D7/F#", "Dm/F", "Dm/A", "Dm/C", "E/G#", "E/B", "Em/B"]
BASSES += ["Em/G", "Em/D", "F/A", "F/C", "F/G", "G/B", "G/D", "G/F#", "G/F", "G/A", "G7/B", "A/C#", "A/E", "A/G"]
BASSES += ["Am/C", "Am/E", "Am/G", "Am7/G", "Am/F#"]
BASSES += [f"{chord}/{bass}" for chord in ("Bb", "F#m", "Ebmaj7", "Db9") for bass in ROOTS]


def assert_playable(shape):
    """Four fingers in order along the neck, within four frets, and nothing lower under a barre."""
    held = [(finger, fret) for finger, fret in zip(shape.fingers, shape.frets, strict=True) if fret or finger]
    assert all(finger in ("1", "2", "3", "4") and fret for finger, fret in held)
    frets = [fret for _, fret in sorted(set(held))]
    assert len(frets) == len({finger for finger, _ in held})
    assert frets == sorted(frets)
    assert not frets or (frets[-1] - frets[0] <= 3 and frets[-1] <= 15)
    for fret, first, last in shape.barres:
        assert all(other and other >= fret for other in shape.frets[first:last])
        assert 0 not in shape.frets[last:]


def assert_sounds(shape, chord, instrument):
    pitches = shape.pitches(instrument)
    sounded, intervals = {(pitch - chord.root) % 12 for pitch in pitches}, chord.intervals
    assert sounded <= intervals | {(chord.bass - chord.root) % 12}
    may_lack = {7} if len(intervals) > 3 else set()
    if len(intervals) > 4:
        may_lack |= {0} | ({2} if intervals & {5, 9} and intervals & {10, 11} else set())
        may_lack |= {4} if 5 in intervals else set()
    assert intervals - sounded <= may_lack
    assert instrument is Fretted.UKULELE or min(pitches) % 12 == chord.bass


@pytest.mark.parametrize("instrument", Fretted)
@pytest.mark.parametrize("names", [[root + quality for root in ROOTS] for quality in QUALITIES.split()] + [BASSES])
def test_every_shape_sounds_its_chord_and_can_be_held(names, instrument):
    for name in names:
        shape = shape_for(chord := parse_chord(name), instrument)
        assert_playable(shape)
        assert_sounds(shape, chord, instrument)


@pytest.mark.parametrize(
    ("instrument", "expected"),
    [
        (
            Fretted.GUITAR,
            "G 320003, B7 x21202, F 133211, Bm x24432, F#m 244222, C#m x46654, Ab 466544, Gm7 353333, Eb x68886,"
            " C9 x32333, E7#9 x7678x, G5 355xxx, D/F# 200232, Hm x24432",
        ),
        (Fretted.UKULELE, "C 0003, Bb 3211, Em 0432, Bm7 2222, C6 0000, Dsus2 2200, Cadd9 0203, Caug 1003, G/B 0232"),
    ],
)
def test_the_shapes_that_players_expect(instrument, expected):
    for name, frets in map(str.split, expected.split(",")):
        found = shape_for(parse_chord(name), instrument).frets
        assert (name, "".join("x" if fret is None else str(fret) for fret in found)) == (name, frets)


@pytest.mark.parametrize("frets", [(1, 0, 0, 0, 0, 5), (1, 2, 3, 4, 2, 3), (1, 3, 3, 0, 2, 1)], ids=str)
def test_a_hand_has_four_fingers_and_a_short_reach(frets):
    assert fingering(frets) is None
