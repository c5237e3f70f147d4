"""Keys, and which one a passage is in. A note's name is its place on the line of fifths: C is 0, G is 1 and F is -1."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from leggio.score.chords import Chord
from leggio.score.spelling import step_and_alter

_MINOR_TONIC_FIFTHS = 3  # A, in the signature of C
_MOST_ACCIDENTALS = 6
# By the root's semitones above the major key's tonic, whether its triad is minor.
_DIATONIC_TRIADS = {0: False, 2: True, 4: True, 5: False, 7: False, 9: True, 11: True}
_RELATIVE_DOMINANT, _FLAT_SEVENTH = 4, 10
_FIRST_CHORD_SHARE, _LAST_CHORD_SHARE, _TONIC_SHARE = 0.12, 0.1, 0.25
_FEWEST_NOTES_OF_A_KEY, _IN_SCALE_SHARE = 32, 0.9
_RAISED_IN_MINOR = (6, 8)  # its sixth and seventh, in fifths from the signature
_OTHER_SCALE_SHARE = 0.08  # of the notes, that another scale must explain before a signature is doubted


def pitch_class_of(fifths: int) -> int:
    return 7 * fifths % 12


def spelt_from(flattest: int, pitch: int) -> int:
    """The name of a pitch among the twelve that begin at `flattest`."""
    return flattest + (7 * pitch - flattest) % 12


class Tonality(NamedTuple):
    """As a string it is like E♭ or F♯m."""

    fifths: int  # of its signature
    is_minor: bool = False

    @classmethod
    def on(cls, tonic: int, *, is_minor: bool) -> "Tonality":
        """With the fewest accidentals. Of the two with six, F♯ major and E♭ minor are the usual ones."""
        if is_minor:
            return cls(spelt_from(-_MOST_ACCIDENTALS, tonic + 3), is_minor=True)
        return cls(spelt_from(1 - _MOST_ACCIDENTALS, tonic))

    @property
    def tonic_fifths(self) -> int:
        return self.fifths + _MINOR_TONIC_FIFTHS if self.is_minor else self.fifths

    @property
    def tonic(self) -> int:
        return pitch_class_of(self.tonic_fifths)

    def __str__(self) -> str:
        step, alter = step_and_alter(self.tonic_fifths)
        return step + "♯" * alter + "♭" * -alter + ("m" if self.is_minor else "")

    def moved(self, semitones: int, wanted: "Tonality | None" = None) -> "Tonality":
        """It is spelt as `wanted`, if it is that key and has a signature."""
        key = Tonality.on(self.tonic + semitones, is_minor=self.is_minor) if semitones % 12 else self
        is_wanted = wanted and (wanted.fifths - key.fifths) % 12 == 0 and abs(wanted.fifths) <= _MOST_ACCIDENTALS + 1
        return key._replace(fifths=wanted.fifths) if wanted and is_wanted else key

    def has(self, fifths: int) -> bool:
        return -1 <= fifths - self.fifths <= 5


def is_minor(chord: Chord) -> bool:
    return 3 in chord.intervals and 4 not in chord.intervals


def share_in_key(chords: Sequence[Chord], key: Tonality) -> float:
    return _share_in_key(_triads(chords), key)


def key_of_chords(chords: Sequence[Chord]) -> Tonality:
    """The key that has most of them. Songs tend to begin, end and dwell on their tonic."""
    triads = _triads(chords)

    def likelihood(key: Tonality) -> float:
        tonic = key.tonic, key.is_minor
        ends = ((chords[0], _FIRST_CHORD_SHARE), (chords[-1], _LAST_CHORD_SHARE))
        at_ends = sum(share for chord, share in ends if (chord.root, is_minor(chord)) == tonic)
        return _share_in_key(triads, key) + at_ends + _TONIC_SHARE * triads[tonic] / len(chords)

    return max((Tonality.on(tonic, is_minor=minor) for minor in (False, True) for tonic in range(12)), key=likelihood)


def signature_of_notes(pitches: Iterable[int], stated: int) -> int:
    """The stated one, unless the notes are plainly in another, as in a part that is written without any."""
    counts = Counter(pitch % 12 for pitch in pitches)

    def count_in(fifths: int) -> int:
        return sum(counts[pitch_class_of(fifths + degree)] for degree in range(-1, 6))

    best = max(sorted(range(-_MOST_ACCIDENTALS, _MOST_ACCIDENTALS + 1), key=abs), key=count_in)
    total = counts.total()
    raised_in_minor = sum(counts[pitch_class_of(best + degree)] for degree in _RAISED_IN_MINOR)
    is_plain = total >= _FEWEST_NOTES_OF_A_KEY and count_in(best) + raised_in_minor >= _IN_SCALE_SHARE * total
    return best if is_plain and count_in(best) - count_in(stated) > _OTHER_SCALE_SHARE * total else stated


def _triads(chords: Sequence[Chord]) -> Counter[tuple[int, bool]]:
    return Counter((chord.root, is_minor(chord)) for chord in chords)


def _share_in_key(triads: Counter[tuple[int, bool]], key: Tonality) -> float:
    def fit(root: int, minor: bool) -> float:
        degree = (root - pitch_class_of(key.fifths)) % 12
        if _DIATONIC_TRIADS.get(degree) == minor or (key.is_minor and degree == _RELATIVE_DOMINANT):
            return 1.0
        return 0.5 if degree in _DIATONIC_TRIADS or (degree == _FLAT_SEVENTH and not minor) else 0.0

    return sum(count * fit(*triad) for triad, count in triads.items()) / max(triads.total(), 1)
