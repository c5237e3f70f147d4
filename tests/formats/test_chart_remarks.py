"""What stands beside a chart's chords: other alphabets, capos, counts, remarks and orders."""

import pytest

SONG = "G     D\nRain on the roof\n"
CHORUS = "Em    C\nCarry me home\n"


@pytest.fixture
def text(chart):
    return lambda content: chart(content, "song.txt")


def symbols(score):
    return " ".join(printed.symbol for printed in score.chords)


@pytest.mark.parametrize(
    ("content", "chords"),
    [
        ("Еm     С\nВ поле ветер", "Em C"),
        ("С\nА в поле ветер\nАм   Н7\nС нами дождь", "C Am H7"),
        ("Проигрыш: С G/В Аm", "C G/B Am"),
        ("[С]В поле [Еm]ветер", "C Em"),
        ("Αm    Ε\nΗ νύχτα πέφτει", "Am E"),
        ("В поле ветер    Аm С\nС нами дождь    Е7 А", "Am C E7 A"),
        ("Сmаj7   Е  х2\nВ поле ветер", "Cmaj7 E"),
    ],
)
def test_lookalike_letters_in_chords(text, content, chords):
    score = text(content)
    assert (symbols(score), score.warnings) == (chords, ())


@pytest.mark.parametrize("words", ["А в небе", "А В НЕБЕ", "А-А-А", "А", "Но", "С тобой", "Η νύχτα", "А с ним"])
def test_words_keep_their_letters(text, words):
    score = text(f"G     D\n{words}")
    assert (symbols(score), "".join(s.words for s in score.sheet.lines[0].segments)) == ("G D", words)


@pytest.mark.parametrize(
    ("line", "fret"),
    [
        ("No capo (capo 3 for the album)", 0),
        ("Without a capo, or capo 3", 0),
        ("Ohne Kapo (Original: Kapo 2)", 0),
        ("No capo\nCapo 3 to match the album", 0),
        ("{c: No capo, or capo 1}", 0),
        ("Capo 3 (or no capo)", 3),
        ("Without capo it is too low\nCapo 3", 3),
        ("Capo op de derde fret", 3),
        ("Capo op 5e positie", 5),
        ("Капо на 3-м ладу", 3),
        ("Каподастр на пятом ладу", 5),
        ("Kapodaster na 2 progu", 2),
        ("Capo på 4. band", 4),
    ],
)
def test_capo(text, line, fret):
    score = text(f"Rain\n\n{line}\n\n{SONG}")
    assert (score.title, score.capo, symbols(score)) == ("Rain", fret, "G D")


@pytest.mark.parametrize("count", ["/x2", "/2x", "//x3", "/ x 2", "bis", "/bis", "2 razy", "} 2 раза", "x 2"])
def test_a_count_after_chords_beside_the_words(text, count):
    score = text(f"Pada deszcz    a E7\nNa stary dach    d a\nI na mój dom    F G {count}")
    assert symbols(score) == "a E7 d a F G"


@pytest.mark.parametrize(
    ("line", "chords"),
    [
        ("D   lick 2   Bm   keep it quiet while she sings", "D Bm"),
        ("F#m    let it ring until the singer ends", "F#m"),
        ("A   long   way   from   A   home", ""),
    ],
)
def test_chords_among_long_remarks(text, line, chords):
    assert symbols(text(f"{SONG}{line}\nOver the hill")) == f"G D {chords}".strip()


@pytest.mark.parametrize(
    "heading", ["Refr. 2x", "Chorus - everybody sings", "Chorus, softly", "CHORUS – all", "{c: Chorus - all}"]
)
def test_a_heading_with_a_remark_brings_the_chorus_back(text, heading):
    assert symbols(text(f"Chorus\n{CHORUS}\nVerse 1 - like the chorus\n{SONG}\n{heading}")) == "Em C G D Em C"


@pytest.mark.parametrize("words", ["Break - my heart", "Bridge over the river", "Solo - sin ti"])
def test_words_that_open_like_a_heading(text, words):
    assert len(text(f"{SONG}C    D\n{words}").sections) == 1


@pytest.mark.parametrize(
    ("line", "chords", "warning"),
    [
        ("Order: Ch, V1, Ch", "Em C G D Em C", ""),
        ("Structure: Chorus - Verse - Chorus", "Em C G D Em C", ""),
        ("Order: Chorus, Chorus", "G D Em C", "its order of sections leaves out Verse 1 - slowly, so it is ignored"),
        ("Arrangement: Jo Li", "G D Em C", ""),
        ("Form: AABA", "G D Em C", ""),
    ],
)
def test_a_stated_order(text, line, chords, warning):
    score = text(f"Rain\n{line}\n\nVerse 1 - slowly\n{SONG}\nChorus\n{CHORUS}")
    assert (symbols(score), "".join(score.warnings)) == (chords, warning)


@pytest.mark.parametrize(
    ("line", "cause"), [("[N.C.]talk", "only N.C."), ("[D]drone", "one chord"), ("[Xq]la [Zq7]la [N.C.]", "is known")]
)
def test_a_chart_that_cannot_be_followed_says_why(chart, line, cause):
    (warning,) = chart(f"{line}\n" * 12).warnings
    assert cause in warning
    assert "by foot" in warning
