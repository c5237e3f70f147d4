"""Other ways to name chords: small letters, Czech, solfege and numbers."""

import pytest

from leggio.score.chords import parse_chord


def over_words(*lines):
    return "".join(f"{line}\nsnow upon the stable door\n" for line in lines)


def in_brackets(*lines):
    return "".join("".join(f"[{name}]snow " for name in line.split()) + "\n" for line in lines)


def assert_sounds_like(score, names):
    assert [printed.chord for printed in score.chords] == [parse_chord(name) for name in names.split()]


@pytest.mark.parametrize("layout", [over_words, in_brackets])
@pytest.mark.parametrize(
    ("lines", "meant"),
    [
        (["G    e", "C   D"], "G Em C D"),
        (["G    e7", "C   D7"], "G Em7 C D7"),
        (["a", "d", "E7"], "Am Dm E7"),
        (["C a d G"], "C Am Dm G"),
        (["D  h  fis  A", "cis7  a/G"], "D Bm F#m A C#m7 Am/G"),
        (["Es  c  As  B"], "Eb Cm Ab Bb"),
        (["d   B   F"], "Dm Bb F"),
        (["e   B7   G"], "Em B7 G"),
        (["g   em   c   d7"], "G Em C D7"),
        (["Ami", "G", "Emi7   F#mi"], "Am G Em7 F#m"),
        (["Ami   C", "Hmi  Ami/G"], "Am C Bm Am/G"),
        (["Dmi   B   F"], "Dm Bb F"),
        (["a-moll   C-Dur"], "Am C"),
        (["Do     Sol7", "Lam   Mi"], "C G7 Am E"),
        (["DO   SOL", "LAm", "FA"], "C G Am F"),
        (["Re", "La", "Sol"], "D A G"),
        (["La-   Re-7   Sib   Fa#m"], "Am Dm7 Bb F#m"),
        (["Ré   Sol/Si   Dó"], "D G/B C"),
        (["do    lam", "fa   sol7"], "C Am F G7"),
        (["DO    la", "re7   SOL"], "C Am Dm7 G"),
        (["Do Sol Lam Fa"], "C G Am F"),
    ],
)
def test_names(chart, layout, lines, meant):
    score = chart(layout(*lines))
    assert score.written_chords == " ".join(lines).split()
    assert_sounds_like(score, meant)


def test_a_small_letter_among_stated_minors_is_not_minor(chart):
    assert_sounds_like(chart("[Am]a [Dm]b [e7]c"), "Am Dm E7")


def test_small_letters_stay_small_when_transposed(chart):
    score = chart("{key: a}\n{transpose: 2}\n[a]a [e7]b [C]c")
    assert (score.key, score.written_chords) == ("b", ["b", "f#7", "D"])
    assert_sounds_like(score, "Bm F#m7 D")


def test_syllables_that_are_sung_stay_words(chart):
    score = chart("Do      Sol\nLa la la\nLam     Fa\nSi, mi fa\nMi\nSolo")
    assert score.written_chords == ["Do", "Sol", "Lam", "Fa", "Mi"]


@pytest.mark.parametrize("layout", [over_words, in_brackets])
@pytest.mark.parametrize(
    ("key", "lines", "meant"),
    [
        ("G", ["1    4", "5   6m"], "G C D Em"),
        ("D", ["1", "5/7", "2-7  b7  4maj7"], "D A/C# Em7 C Gmaj7"),
        ("Bb", ["1  57  4add9  5sus4  7°"], "Bb F7 Ebadd9 Fsus4 Adim"),
        ("E", ["1 5 6- 4"], "E B C#m A"),
        ("Am", ["1m  b6  b7  5"], "Am F G E"),
        ("Am", ["1m  6  7  3"], "Am F G C"),
        ("A minor", ["6m  4  5  1"], "Am F G C"),
        ("C", ["I   vi   ii7   V7   bVII"], "C Am Dm7 G7 Bb"),
    ],
)
def test_numbers_in_a_key(chart, layout, key, lines, meant):
    score = chart(f"Key: {key}\n\n{layout(*lines)}")
    assert (score.written_chords, score.warnings) == (" ".join(lines).split(), ())
    assert_sounds_like(score, meant)


def test_numbers_between_bar_lines(chart):
    score = chart("Key: A\nTime: 3/4\n\nVerse:\n|: 1 | 4 5 |1 | 6m :|")
    assert_sounds_like(score, "A D E A F#m")
    assert [bar.plays for bar in score.bars] == [1, 1, 1, 2]


def test_numbers_follow_a_change_of_key_and_ignore_the_capo(chart):
    score = chart("{key: G}\n{capo: 2}\n[1]a [5]b\n{key: A}\n[1]a\n{transpose: 1}\n[1]a")
    assert_sounds_like(score, "G D A Bb")
    assert {printed.capo for printed in score.chords} == {0}


def test_numbers_without_a_key_are_taken_in_c_with_a_warning(chart):
    score = chart(over_words("1    4", "6m   5"))
    assert_sounds_like(score, "C F Am G")
    assert "no key" in score.warnings[0]


@pytest.mark.parametrize("mark", ["{}", "[{}]", "{}."])
def test_the_numbers_of_verses_are_no_chords(chart, mark):
    verses = "".join(f"{mark.format(number)}\nsnow upon the stable\n\n" for number in (1, 2, 3))
    assert not chart(f"Key: G\n\n{verses}").chords
