import pytest
from lxml import etree
from PIL import Image

from leggio.formats.transposing import transposed
from leggio.score.key_choice import parse_key_choice
from leggio.score.parts import choose_part
from tests.support.notation import musicxml, part

_SIGNS = {"1": "#", "-1": "b", "2": "##", "-2": "bb", None: ""}


def written(score, index=0):
    """Its signatures, and its notes, each with a `!` where an accidental is printed."""
    element = etree.fromstring(score.sheet.musicxml).findall("part")[index]
    notes = [
        f"{note.findtext('pitch/step')}{_SIGNS[note.findtext('pitch/alter')]}{note.findtext('pitch/octave')}"
        + ("" if note.find("accidental") is None else "!")
        for note in element.iterfind("measure/note[pitch]")
    ]
    return [int(each.text) for each in element.iter("fifths")], " ".join(notes)


def pitches(score):
    return [note.pitch for each in score.parts for note in each.notes]


@pytest.fixture
def load(chart):
    return lambda text: chart(text, "tune.musicxml")


@pytest.mark.parametrize(
    ("choice", "fifths", "notes"),
    [
        ("-2", -1, "F4 E4 B4! Bb4! Eb5! F5"),
        ("+1", -4, "Ab4 G4 D5! Db5! Gb5! Ab5"),
        ("B", 5, "B4 A#4 E#5! E5! A5! B5"),
        ("-12", 1, "G3 F#3 C#4! C4! F4! G4"),
    ],
)
def test_signature_notes_and_accidentals(load, choice, fifths, notes):
    score = load(musicxml(part("G4:1 F#4 C#5 C5 | F5:2 G5", fifths=1)))
    result = transposed(score, parse_key_choice(choice))
    assert written(result) == ([fifths], notes)
    assert pitches(result) == [pitch + result.key_choice.semitones for pitch in pitches(score)]


@pytest.mark.parametrize("semitones", [n for n in range(-6, 7) if n])
def test_no_signature_has_more_than_six_accidentals(load, semitones):
    change = '<measure number="2"><attributes><key><fifths>-5</fifths></key></attributes>'
    text = musicxml(part("B4:2 F#4 | Db5:2 Ab4", fifths=5)).replace('<measure number="2">', change)
    score = load(text.replace("<accidental>flat</accidental>", ""))
    result = transposed(score, parse_key_choice(str(semitones)))
    signatures, notes = written(result)
    assert max(map(abs, signatures)) <= 6
    assert "!" not in notes
    assert pitches(result) == [pitch + semitones for pitch in pitches(score)]


def test_chord_symbols_move_with_the_key_and_against_a_capo(load):
    score = load(musicxml(part("@=F:major F4:2 @=Bb:major D5 | @=C:dominant E5:4", fifths=-1)))
    assert transposed(score, parse_key_choice("+4")).written_chords == ["A", "D", "E7"]
    with_capo = transposed(score, parse_key_choice("capo 3"))
    assert (with_capo.written_chords, written(with_capo)) == (["D", "G", "A7"], written(score))
    assert [each.chord.raised(each.capo) for each in with_capo.chords] == [each.chord for each in score.chords]


@pytest.mark.parametrize(
    ("staff", "own", "choice", "expected", "clef"),
    [
        ("C4:2 G4", None, "for Bb", ([2], "D4 A4"), "G"),
        ("C4:2 G4", None, "for Eb", ([3], "A4 E5"), "G"),
        ("C4:2 G4", None, "for F", ([1], "G4 D5"), "G"),
        ("C3:2 G3", None, "for Bb", ([2], "D4 A4"), "G"),  # as a tenor saxophone reads it
        ("C6:2 G5", None, "for Eb", ([3], "A5 E5"), "G"),
        ("C5:2 G4", (-1, -2), "concert", ([-2], "Bb4 F4"), "G"),
        ("C5:2 G4", (-12, -21), "concert", ([-3], "Eb3 Bb2"), "F"),
        ("C5:2 G4", (-2, -3), "for Bb", ([5], "B4 F#4"), "G"),
        ("C5:2 G4", (-1, -2), "for Bb", ([0], "C5 G4"), "G"),
    ],
)
def test_an_instrument_changes_one_part_s_writing_and_no_sound(load, staff, own, choice, expected, clef):
    score = load(musicxml(part("E4:4"), part(staff, name="Solo", transpose=own)))
    result = transposed(score, parse_key_choice(choice), choose_part(score, "Solo"))
    assert (written(result, 1), written(result), pitches(result)) == (expected, written(score), pitches(score))
    assert etree.fromstring(result.sheet.musicxml).findtext("part[2]//clef/sign") == clef


def test_a_part_without_a_signature_gets_none(load):
    score = load(musicxml(part(" | ".join(["E4:0.5 F#4 G#4 A4 B4 C#5 D#5 E5"] * 4))))
    signatures, notes = written(transposed(score, parse_key_choice("F")))
    assert (signatures, notes.split()[:5]) == ([0], ["F4", "G4", "A4", "Bb4!", "C5"])


@pytest.mark.parametrize(("choice", "frets", "is_retuned"), [("+2", [2, 2], False), ("-2", [0, 0], True)])
def test_tablature_gets_new_frets_if_the_strings_have_them(load, choice, frets, is_retuned):
    score = load(musicxml(part("E2:2 A2", name="Guitar")).replace("<sign>G</sign>", "<sign>TAB</sign>"))
    result = transposed(score, parse_key_choice(choice))
    assert [int(fret.text) for fret in etree.fromstring(result.sheet.musicxml).iter("fret")] == frets
    assert pitches(result) == [40 + int(choice), 45 + int(choice)]
    assert any("tune that much lower" in warning for warning in result.warnings) == is_retuned


def test_a_picture_cannot_be_transposed(command, tmp_path):
    Image.new("L", (60, 80), 255).save(path := tmp_path / "page.pdf")
    result = command("info", path, "--transpose", 2)
    assert result.exit_code
    assert "page.pdf: a PDF or a picture cannot be transposed" in result.stderr
