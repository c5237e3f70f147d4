import pytest

from leggio.base.errors import LeggioError
from leggio.score.key_choice import InstrumentKey, KeyChoice, parse_key_choice


@pytest.mark.parametrize(
    ("texts", "choice"),
    [
        (["", "as written", "Original key", "0"], KeyChoice()),
        (["G", "g", "in G", "key: G", "Key=G", "in the key of G major", "Sol", "G-Dur"], KeyChoice(key="G")),
        (["Bb", "B♭", "bb", "B flat", "Sib", "transpose to Bb"], KeyChoice(key="Bb")),
        (["F#m", "F♯ minor", "fis-moll", "f sharp min", "Fa#m"], KeyChoice(key="F#m")),
        (["B", "H", "key b"], KeyChoice(key="B")),
        (["-2", "−2", "down 2", "2 semitones down", "transpose: -2", "key -2"], KeyChoice(-2)),
        (["+3", "3", "up 3", "transpose +3"], KeyChoice(3)),
        (["capo 3", "Capo: 3", "capo3", "capo III", "capo on 3rd fret"], KeyChoice(capo=3)),
        (["no capo", "capo 0", "capo off"], KeyChoice(capo=0)),
        (["A capo 2", "capo 2, key A", "in A; capo=2"], KeyChoice(key="A", capo=2)),
        (["for Bb", "B♭ instrument", "trumpet", "instrument: Bb"], KeyChoice(instrument=InstrumentKey.B_FLAT)),
        (["for alto sax", "clarinet in Eb", "for E flat"], KeyChoice(instrument=InstrumentKey.E_FLAT)),
        (["concert", "concert pitch", "for C"], KeyChoice(instrument=InstrumentKey.CONCERT)),
        (["F, for F", "horn in F, key F"], KeyChoice(key="F", instrument=InstrumentKey.F)),
    ],
)
def test_a_choice_is_read_as_people_write_it(texts, choice):
    assert [parse_key_choice(text) for text in [*texts, str(choice)]] == [choice] * (len(texts) + 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("slowly", "'slowly' is not a key"),
        ("Amazing", "is not a key"),
        ("G7", "is not a key"),
        ("G A", "is not a key"),
        ("1.5", "is not a key"),
        ("capo", "is not a key"),
        ("capo 14", "from 0 to 11"),
        ("-99", "from -24 to 24"),
        ("G +2", "both a key and a number"),
    ],
)
def test_other_words_are_refused(text, message):
    with pytest.raises(LeggioError, match=message):
        parse_key_choice(text)
