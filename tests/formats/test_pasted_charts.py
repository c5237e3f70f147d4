"""Charts as people paste them from song sites and songbooks."""

import pytest

from leggio.score.sheet import LineKind

VERSE = "[Verse]\nAm         F\nSnow upon the stable\nC          G\nSmoke above the mill\n"
VERSE_CHORDS = ["Am", "F", "C", "G"]
CHORUS = "[Chorus]\nDm     E7\nCarry me home\n"


@pytest.fixture
def text(chart):
    return lambda content: chart(content, "song.txt")


def sections(score):
    return [section.name for section in score.sections]


@pytest.mark.parametrize(
    "heading",
    [
        "[Solo]",
        "[SOLO]",
        "[Solo 2]",
        "[Solo]:",
        "[Solo] x2",
        "[Sólo]",
        "[Fado]",
        "[Coda]",
        "[Dobro solo]",
        "[B]",
        "[C2]",
    ],
)
def test_a_heading_is_no_chord_and_leaves_lone_chords_alone(text, heading):
    score = text(f"[Verse]\nAm\nSnow upon the stable\nA\nSmoke above the mill\n\n{heading}\nC  G")
    assert (score.written_chords, len(score.sections), score.warnings) == (["Am", "A", "C", "G"], 2, ())


@pytest.mark.parametrize("heading", ["[Solo]\n", "[Solo] ", "[Primeira Parte]\n", "[Slide guitar solo]\n", "Solo: "])
def test_a_heading_among_chords_in_brackets(chart, heading):
    score = chart(f"[Am]Snow upon the [F]stable\n\n{heading}[C] [G]")
    assert (score.written_chords, sections(score)[1]) == (VERSE_CHORDS, heading.strip("[]: \n"))


def test_one_chord_in_brackets_does_not_turn_the_others_into_words(text):
    assert text("Am\nSnow upon the stable\nF\nSmoke above the [C]mill\nG\nHome").written_chords == VERSE_CHORDS


@pytest.mark.parametrize(
    "line",
    [
        "Bm7 (x24232)    D/F# (2x0232)",
        "Bm7(x24232)     D/F#(2X0232)",
        "Bm7 x24232      D/F# 2x0232",
        "Bm7 [x24232]    D/F#",
        "Bm7 (x-2-4-2-3-2)  D/F#",
        "Bm7 (x 2 4 2 3 2)  D/F#",
        "Bm7 (7-9-7-7-10-7) D/F#",
        "Bm7 (2222)      D/F#",
        "Bm7 (7979107)   D/F#",
        "Bm7 (barre, 2nd fret)  D/F#",
    ],
)
def test_a_fingering_on_a_chord_line(text, line):
    score = text(f"{VERSE}{line}\nAnd the river is still")
    assert (score.written_chords, score.warnings) == ([*VERSE_CHORDS, "Bm7", "D/F#"], ())
    assert score.sheet.lines[-1].words == "And the river is still"


@pytest.mark.parametrize(
    "lines",
    [
        "[Outro]\nBm7 (x24232)  D (xx0232)",
        "Outro: Bm7 (x24232) D",
        "| Bm7 (x24232) | D |",
        "[Bm7 (x24232)]la [D(xx0232)]la",
    ],
)
def test_a_fingering_on_chords_with_no_words_under_them(text, lines):
    assert text(f"{VERSE}\n{lines}").written_chords == [*VERSE_CHORDS, "Bm7", "D"]


@pytest.mark.parametrize(
    "line",
    [
        *[
            f"{label} D A Bm"
            for label in ("Opening riff:", "Intro (x2):", "Intro -", "[Intro]", "[Piano bit]", "Riff 1:")
        ],
        *[
            f"{label} D A Bm"
            for label in ("Intro/Outro:", "Guitar solo over", "Whistling:", "Play", "Předehra:", "Intro =>")
        ],
        *[
            f"D A Bm {tail}"
            for tail in ("x4", "(4 times)", "repeat twice", "x2 then stop", "with a light touch", "- 2x")
        ],
        "Intro:D A Bm",
        "(Intro: D A Bm)",
        "Intro (D A Bm) x2",
        "(D A Bm)",
        "[D A Bm]",
        "Intro riff: D - A - Bm (x2)",
        "Intro riff: D, A, Bm",
        "Intro riff: | D | A | Bm |",
        "Intro chords: D A Bm",
        "D/// A/// Bm///",
        "D -> A -> Bm",
        "D  A  riff  Bm",
        "play D A Bm twice",
        "D A Bm   <- this goes round four times before the singing starts",
    ],
)
def test_chords_with_words_on_their_line(text, line):
    score = text(f"Stable\n\n{line}\n\n{VERSE}")
    assert (score.title, score.written_chords, score.warnings) == ("Stable", ["D", "A", "Bm", *VERSE_CHORDS], ())


def stack(*shapes, gap="-----"):
    return "\n".join(f"{string}|--{gap.join(shape[5 - n] for shape in shapes)}--|" for n, string in enumerate("eBGDAE"))


@pytest.mark.parametrize("place", ["{}\n\n" + VERSE, VERSE + "\n{}"])
@pytest.mark.parametrize(
    "dictionary",
    [
        "    D     Em\n" + stack("xx0232", "022000"),
        "    D     Em\n\n" + stack("--0232", "022000", gap="--|--"),
        stack("xx0232", "022000") + "\n    D     Em",
        "    D\n" + stack("xx0232").replace("--", "-"),
        "Chords used:\n    D     Em\n" + stack("xx0232", "022000"),
        "   D  Em\ne| 2  0\nB| 3  0\nG| 2  0\nD| 0  2\nA| x  2\nE| x  0",
        "D       Em\nxx0232  022000",
        "D       Em\nEADGBE  EADGBE\nxx0232  022000",
        "D        Em\nxxo      o  ooo\n======   ======\n||||||   ||||||\n|||1|2   |23|||\n||||3|   ||||||",
        "D   xx0232\nEm  022000",
        "D (xx0232)  Em (022000)",
        "D - xx0232\nEm: 022000",
        "D = X X 0 2 3 2\nEm = 0 2 2 0 0 0",
        "D   x x 0 2 3 2",
        "[Chords]\nD Em G7",
        "Chords used:\n\nD, Em, G7",
        "Chords used in this song: D Em G7",
        "Accords : D Em G7",
        "Tuning: E A D G B E",
        "Keywords: A, B",
    ],
)
def test_a_dictionary_of_chords_is_not_played(text, place, dictionary):
    score = text(place.format(dictionary))
    assert (score.title, score.written_chords, sections(score), score.warnings) == ("song", VERSE_CHORDS, ["Verse"], ())


@pytest.mark.parametrize(
    "riff",
    ["[Intro]\n    D     Em\n" + stack("xx0232", "022000"), "    D     Em\n" + stack("-----2", "----0-", "--0---")],
)
def test_chords_over_a_riff_are_played(text, riff):
    assert text(f"{riff}\n\n{VERSE}").written_chords == ["D", "Em", *VERSE_CHORDS]


@pytest.mark.parametrize(
    "heading",
    [
        *["[Chorus] x2", "[Chorus] (2x)", "[Chorus x2]", "Chorus: x2", "CHORUS 2X", "(Chorus) x 2", "[Chorus] twice"],
        *[
            "[Chorus] (softly)",
            "[Chorus] - all sing",
            "[Chorus] repeat and fade",
            "Repeat chorus",
            "(Repeat Chorus x2)",
        ],
        *["Refrain (bis)", "[Refrão] 2x", "Ref. 2x", "R:"],
    ],
)
def test_a_heading_with_a_remark_brings_the_chorus_back(text, heading):
    score = text(f"{CHORUS}\n{VERSE}\n{heading}")
    assert (len(score.sections), score.sheet.lines[-1].words) == (3, "Carry me home")
    assert score.written_chords == ["Dm", "E7", *VERSE_CHORDS]


def test_any_section_comes_back_by_its_name(text):
    score = text(f"[Intro]\nD A\n\n{CHORUS}\n[Chorus 2]\nG\nOh\n\n[Intro] x2\n\n[Chorus]\n\n[Bridge]")
    assert [chord.symbol for chord in score.chords] == ["D", "A", "Dm", "E7", "G", "D", "A", "Dm", "E7"]


def test_a_verse_after_a_reminder_of_the_chorus_is_not_the_chorus(text):
    score = text(f"{CHORUS}\n{VERSE}\nRepeat chorus\n\nAm      F\nRain on the roof")
    assert sections(score) == ["Chorus", "Verse", "Repeat chorus", "Rain on the roof"]
    assert [chord.symbol for chord in score.chords][-4:] == ["Dm", "E7", "Am", "F"]


@pytest.mark.parametrize(
    "opening",
    [
        "Capo 2\n\nI worked this out from the second album,\nso the ending is longer.",
        "Play it slowly and let the chords ring",
        "This one is easy. Have fun!",
        "Tune down half a step",
        "Standard tuning",
        "Great song, easy for beginners",
        "(from the radio session)",
        "Tabbed by somebody",
        "https://example.org/song",
        "Key: Am\n\nsame picking all the way through",
    ],
)
def test_a_remark_is_no_title_and_stays_on_the_page(text, opening):
    score = text(f"{opening}\n\n{VERSE}")
    assert score.title == "song"
    assert opening.split("\n")[-1] in [line.words for line in score.sheet.lines]


@pytest.mark.parametrize(
    "title",
    [
        "Stable",
        "While my old guitar sleeps",
        "Mr. Miller",
        "Snow (live version)",
        "Play It Again",
        "Am I Home?",
        "1999",
    ],
)
@pytest.mark.parametrize("layout", ["{}\n\n", "{}\nby A. Miller\nCapo 2\n\n", "{}\n======\n"])
def test_titles(text, title, layout):
    assert text(layout.format(title) + VERSE).title == title


@pytest.mark.parametrize(
    "opening",
    [
        *["Am F C G\nCapo 3", "Am F C G   Capo 3", "Intro: Am F\n\nCapo: 3rd fret", "Am F\n(capo on 3)", "CAPO III"],
        *["Capo3", "Capo at fret three", "3rd fret capo", "Stable (capo 3)", "Capo 3\nCapo 5 for the live key"],
        *["Capotraste na 3ª casa", "Capo case 3", "Capodastre : 3e case", "Cejilla en el 3er traste", "Kapo 3. Bund"],
        *["Am F\nPlay it with a capo on the 3rd fret", "{subtitle: Capo 3}", "{c: Play with capo 3}"],
    ],
)
def test_a_capo_above_the_song_holds_for_all_of_it(text, opening):
    score = text(f"{opening}\n{VERSE}")
    assert (score.capo, {chord.capo for chord in score.chords}, score.warnings) == (3, {3}, ())


def test_a_capo_under_the_song_holds_too_and_one_within_it_is_a_change(text):
    assert [chord.capo for chord in text(f"{CHORUS}\nCapo 2").chords] == [2, 2]
    assert [chord.capo for chord in text(f"{CHORUS}\nCapo 2\n{CHORUS}").chords] == [0, 0, 2, 2]


@pytest.mark.parametrize(
    "line",
    [
        "Key: [Bm]",
        "Key:[Bm]",
        "KEY: [Bm]  Capo: 0",
        "Key [Bm]",
        "Original Key: [Bm]",
        "{key: [Bm]}",
        "Key of Bm",
        "Tom: Bm",
    ],
)
@pytest.mark.parametrize("song", ["Verse:\n[Am]Snow [F]falls", "Verse:\nAm\nSnow\nF\nfalls"])
def test_a_key_is_no_chord(chart, line, song):
    score = chart(f"Stable\nA. Miller\n{line}\n\n{song}", "song.onsong")
    assert (score.title, score.key, score.written_chords) == ("Stable", "Bm", ["Am", "F"])


def test_chords_in_round_brackets(text):
    score = text("(Am)Snow upon the (F)stable (softly)\n(C) Smoke above the (G)mill")
    assert (score.written_chords, score.sheet.lines[0].words) == (VERSE_CHORDS, "Snow upon the stable (softly)")


def test_chords_beside_the_words_are_spread_over_them(text):
    score = text("Pada śnieg na stary młyn\ta F\nDym nad dachem płynie   C G\nA ja wracam tam  a E7 G")
    assert score.written_chords == ["a", "F", "C", "G", "a", "E7", "G"]
    assert [segment.words for segment in score.sheet.lines[0].segments] == ["Pada śnieg ", "na stary młyn"]


@pytest.mark.parametrize("chorus", ["   F     C\nR: Domů, domů", "R: Do[F]mů, [C]domů"])
def test_a_chorus_that_is_labelled_in_its_first_line(text, chorus):
    score = text(f"{chorus}\n\nAmi    G\nPadá sníh\n\nR:")
    assert [chord.symbol for chord in score.chords] == ["F", "C", "Ami", "G", "F", "C"]
    assert score.sheet.lines[-1].words == "Domů, domů"


def test_slowing_down_is_no_chorus(text):
    assert len(text(f"{CHORUS}\nRit.").chords) == 2
    assert len(text(f"{CHORUS.replace('[Chorus]', 'Rit.')}\n{VERSE}\nRit.").chords) == 8


def test_a_remark_among_chords_breaks_no_word(text):
    (line,) = text("Bm7 (x24232)   D\nSnowflakes on the stable").sheet.lines
    assert [segment.words for segment in line.segments] == ["Snowflakes ", "on t", "he stable"]


def test_chords_after_the_last_word(text):
    assert text("Am\nSnow upon the stable    F  C  G").written_chords == VERSE_CHORDS


@pytest.mark.parametrize(
    "line", ["For the last time round go D A Bm and back to the top", "Dx7  Aq9  Bm7b  G#z", "2  5  1", "Sol   Lam"]
)
def test_a_line_that_looks_like_chords_is_read_or_warned_of(text, line):
    score = text(f"{VERSE}{VERSE}\n{line}")
    assert score.sheet.lines[-1].chords or [warning[:13] for warning in score.warnings] == ["line 12: this"]
    assert score.warnings


@pytest.mark.parametrize(
    "line",
    [
        *[
            "A man a plan",
            "Am I a fool",
            "La la la",
            "la  la  la",
            "Do re mi",
            "Doo Doo Doo",
            "A B C, it's easy",
            "a a a",
        ],
        *["1 2 3 4", "Go  Go", "Es ist ein Ros", "A time to end", "Solo tu", "E a vida", "I", "Emma", "Break it down"],
        *[
            "Give me an A",
            "She said: Am I late",
            "In 1969",
            "Il capo di tutti",
            "Tom: Are you there",
            "A break",
            "to part",
        ],
    ],
)
def test_words_stay_words_and_raise_no_warning(text, line):
    for content in (f"{VERSE}{line}", f"{VERSE}D\n{line}"):
        score = text(content)
        last = score.sheet.lines[-1]
        assert (last.words, score.warnings) == (" ".join(line.split()), ())
        assert set(score.written_chords) <= {*VERSE_CHORDS, "D"}
        assert last.kind is not LineKind.HEADING


@pytest.mark.parametrize(
    "content", ["Snow upon the stable\nSmoke above the mill", stack("022000"), "[N.C.]Snow", "K:D\nDFA d2|"]
)
def test_a_chart_with_nothing_to_follow_says_so(text, content):
    (warning,) = text(content).warnings
    assert "cannot be followed" in warning


def test_unknown_chords_are_named(chart):
    (warning,) = chart("[C]Snow [Xm]upon the [Gq]stable [Xm]door").warnings
    assert warning.endswith("Xm, Gq")
