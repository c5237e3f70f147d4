import pytest

from leggio import load_score
from tests.accompany.duo import Duo
from tests.support.notation import musicxml, part

# Each bar of the flute differs from the others, and the piano has a note of its own for each quarter.
FLUTE = (
    "C5:1 E5 G5 D5 | F5:1 A5 E5 C5 | B4:1 D5 G4 A4 | F5:1 E5 D5:2"
    " | G5:1 B5 A5 F5 | E5:1 G5 C6 B5 | A5:1 D5 F5 B4 | C5:4"
)


def scale(first_pitch, bars, lengths=(1, 1, 1, 1)):
    names = iter(
        f"{name}{octave}"
        for octave in range(1, 7)
        for name in ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
    )
    names = iter(list(names)[first_pitch - 24 :])
    return " | ".join(" ".join(f"{next(names)}:{length}" for length in lengths) for _ in range(bars))


@pytest.fixture
def duo(write):
    def make(solo=FLUTE, partner=None, **options):
        partner = partner or scale(36, solo.count("|") + 1)
        return Duo(load_score(write(musicxml(part(solo), part(partner, name="Piano")), "duo.musicxml")), **options)

    return make
