import pytest

from leggio.score.chords import NoteNames, detect_note_names, is_no_chord, parse_chord, transpose_symbol

NOTES = {name: pitch for pitch, name in enumerate(["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"])}
SPELLINGS = {
    "C E G": "C Cmaj CM (C) C/E ConE C*",
    "C Eb G": "Cm Cmin Cmi C- cm Ｃｍ",
    "C E G B": "Cmaj7 CM7 CΔ CΔ7 C△7 Cma7 CMaj7 C7M Cj7 C^7",
    "C Eb G Bb": "Cm7 C-7 Cmin7 Cmi7",
    "C Eb G B": "CmM7 Cm(maj7) Cmmaj7 C-Δ7",
    "C Eb Gb": "Cdim C° Co Cº Cmb5",
    "C Eb Gb A": "Cdim7 C°7 Co7",
    "C Eb Gb Bb": "Cm7b5 Cø Cø7 Cm7♭5 Cm7-5 Cm7(b5)",
    "C E Ab": "Caug C+ C(#5)",
    "C E Ab Bb": "C7#5 C7+5 C+7 Caug7",
    "C F G": "Csus Csus4 C4",
    "C D G": "Csus2",
    "C F G Bb": "C7sus4 C7sus",
    "C D E G": "Cadd9 C(add9) Cadd2 C2",
    "C D Eb G": "Cmadd9",
    "C D E G A": "C6/9 C69 C6add9",
    "C D E G Bb": "C9 C7(9)",
    "C Db E G Bb": "C7b9 C7-9 C7(♭9)",
    "C D E G A Bb": "C13",
    "C G": "C5 Cno3",
    "B Eb Gb A": "B7 H7",
    "Bb D F": "Bb B♭ A♯ Bes",
    "A D E": "Asus Asus4",
    "Eb G Bb": "Eb Es Dis",
}


@pytest.mark.parametrize(("notes", "symbol"), [(n, s) for n, symbols in SPELLINGS.items() for s in symbols.split()])
def test_a_name_gives_its_notes(notes, symbol):
    chord = parse_chord(symbol)
    assert chord.pitch_classes == {NOTES[note] for note in notes.split()}
    assert chord.root == NOTES[notes.split()[0]]


@pytest.mark.parametrize(("symbol", "bass"), [("D/F#", 6), ("Am7/G", 7), ("C6/9", 0), ("G/H", 11), ("C(onE)", 4)])
def test_a_slash_names_the_bass(symbol, bass):
    assert parse_chord(symbol).bass == bass


@pytest.mark.parametrize("symbol", ["", "Bad", "Face", "Add", "X7", "A7/unk", "c", "N.C.", "Chorus"])
def test_other_words_are_not_chords(symbol):
    assert parse_chord(symbol) is None


@pytest.mark.parametrize("symbol", ["N.C.", "NC", "n.c.", "(N.C.)", "N/C"])
def test_no_chord(symbol):
    assert is_no_chord(symbol)


@pytest.mark.parametrize(
    ("symbols", "names"),
    [
        ("C G B7", NoteNames.ENGLISH),
        ("F B H7", NoteNames.GERMAN),
        ("Bb H7 B", NoteNames.ENGLISH),
        ("Do Sol Lam Fa", NoteNames.SOLFEGE),
    ],
)
def test_a_chart_shows_how_it_names_notes(symbols, names):
    assert detect_note_names(symbols.split()) is names


@pytest.mark.parametrize(
    ("symbol", "semitones", "names", "use_flats", "expected"),
    [
        ("Am7/G", 1, NoteNames.ENGLISH, False, "A#m7/G#"),
        ("(C6/9)", 1, NoteNames.ENGLISH, True, "(Db6/9)"),
        ("A7", 2, NoteNames.GERMAN, False, "H7"),
        ("Lam", 5, NoteNames.SOLFEGE, False, "Rem"),
        ("Dosa", 2, NoteNames.ENGLISH, False, "Dosa"),
    ],
)
def test_transposing(symbol, semitones, names, use_flats, expected):
    assert transpose_symbol(symbol, semitones, names, use_flats=use_flats) == expected
