import json

import pytest

from leggio.base.errors import LeggioError
from leggio.formats.transposing import transposed
from leggio.score.key_choice import parse_key_choice
from leggio.score.key_names import KeyNames
from leggio.score.parts import choose_part


def inline(chords):
    return " ".join(f"[{name}]la" for name in chords.split())


def sounds(score):
    return [printed.chord.raised(printed.capo) for printed in score.chords]


def summary(score):
    return KeyNames.of(score, choose_part(score)).summary


@pytest.fixture
def moved(chart):
    return lambda text, choice: transposed(chart(text), parse_key_choice(choice))


@pytest.mark.parametrize(
    ("chords", "choice", "expected"),
    [
        ("G D/F# Em7 Cadd9 G", "-2", "F C/E Dm7 Bbadd9 F"),
        ("G D/F# Em C G", "+1", "Ab Eb/G Fm Db Ab"),
        ("G D/F# Em C G", "-3", "E B/D# C#m A E"),
        ("G D/F# Em C G", "-1", "F# C#/E# D#m B F#"),
        ("G D/F# Em C G", "Gb", "Gb Db/F Ebm B Gb"),
        ("C F G7 C", "+1", "Db Gb Ab7 Db"),
        ("Am Dm E7/G# F Am", "-2", "Gm Cm D7/F# Eb Gm"),
        ("Am Dm E7 F Am", "+4", "C#m F#m G#7 A C#m"),
        ("Am Dm E7 Am", "+6", "Ebm Abm Bb7 Ebm"),
        ("Am Dm E7 Am", "D", "Dm Gm A7 Dm"),
        ("C F G C", "Em", "G C D G"),
        ("C C#dim Dm Bb Ab G C", "+2", "D D#dim Em C Bb A D"),
        ("F A# C Dm F", "-2", "Eb Ab Bb Cm Eb"),  # song sites write A# for B flat
        ("Eb Ab Bb7 Cb Eb", "+2", "F Bb C7 Db F"),
        ("B♭ E♭Δ7 F7(♭9) Gø B♭", "+3", "D♭ G♭Δ7 A♭7(♭9) B♭ø D♭"),
        ("D F#b9 G A7sus4* C6/9 N.C. D", "+1", "Eb G(b9) Ab Bb7sus4* Db6/9 N.C. Eb"),
        ("G C Gweird D7xyz/F# G-D /B G", "+2", "A D Gweird E7xyz/G# A-E /C# A"),
        ("G Hm C D/F# H7 G", "+3", "B Dm Eb F/A D7 B"),
        ("F B C Dm H7 F", "+2", "G C D Em C#7 G"),
        ("D Fism G Hm A D", "+1", "Es Gm As Cm B Es"),
        ("C a d G C", "+2", "D h e A D"),
        ("Ami Dmi E Ami", "+2", "Hmi Emi F# Hmi"),
        ("G Hm Bb D G", "+4", "H D#m D F# H"),
        ("Do Lam Fa Sol7/Si Do", "+3", "Mib Dom Lab Sib7/Re Mib"),
        ("DO LAm FA SOL DO", "+3", "MIb DOm LAb SIb MIb"),
    ],
)
def test_chords_are_spelt_for_the_new_key_in_the_chart_s_own_manner(moved, chords, choice, expected):
    assert " ".join(moved(inline(chords), choice).written_chords) == expected


@pytest.mark.parametrize("semitones", range(-12, 13))
def test_every_chord_sounds_so_much_higher_and_is_named_as_it_sounds(chart, semitones):
    score = chart("{capo: 2}\n" + inline("E G#m/B A#dim C#m7 D/F# Bb7 Am6 B7/D# E"))
    result = transposed(score, parse_key_choice(str(semitones)))
    assert sounds(result) == [chord.raised(semitones) for chord in sounds(score)]
    assert sounds(chart("{capo: 2}\n" + inline(" ".join(result.written_chords)))) == sounds(result)


@pytest.mark.parametrize("change", ["{key: Ab}", ""])
def test_a_change_of_key_is_spelt_by_itself_whether_or_not_it_is_stated(moved, change):
    text = f"{{key: G}}\n{inline('G C D Em G D G')}\n\n{change}\n{inline('Ab Db Eb Fm Ab')}"
    assert " ".join(moved(text, "+6").written_chords) == "Db Gb Ab Bbm Db Ab Db D G A Bm D"


def test_it_adds_to_the_chart_s_own_transposition(moved):
    result = moved("{key: G}\n{transpose: 3}\n" + inline("G C D"), "-2")
    assert (result.written_chords, result.key) == (["Ab", "Db", "Eb"], "Ab")


@pytest.mark.parametrize("key", ["G", "A"])
@pytest.mark.parametrize(
    ("choice", "chords", "capo", "semitones", "header"),
    [
        ("capo 0", "A D E", 0, 0, "No capo, in A"),
        ("capo 7", "D G A", 7, 0, "Capo 7, in A, D shapes"),
        ("-2", "F Bb C", 2, -2, "Capo 2, in G (−2), F shapes"),
        ("+1, capo 3", "G C D", 3, 1, "Capo 3, in B♭ (+1), G shapes"),
        ("C capo 5", "G C D", 5, 3, "Capo 5, in C (+3), G shapes"),
        ("for Bb", "B E F#", 0, 0, "For B♭, in concert A"),
    ],
)
def test_a_capo_keeps_the_sound_whichever_key_the_chart_states(chart, key, choice, chords, capo, semitones, header):
    score = chart(f"{{key: {key}}}\n{{capo: 2}}\n" + inline("G C D"))
    result = transposed(score, parse_key_choice(choice))
    assert (" ".join(result.written_chords), result.capo, summary(result)) == (chords, capo, header)
    assert sounds(result) == [chord.raised(semitones) for chord in sounds(score)]


@pytest.mark.parametrize(
    ("head", "choice", "key"),
    [
        ("{key: G major}", "+3", "Bb major"),
        ("{key: Em}", "-2", "Dm"),
        ("{key: Sol}", "+2", "La"),
        ("{key: G}\n{capo: 2}", "capo 0", "A"),
        ("{key: A}\n{capo: 2}", "capo 0", "A"),
        ("{key: A}\n{capo: 2}", "-2", "G"),
        ("", "+2", None),
    ],
)
def test_the_stated_key_moves_too(moved, head, choice, key):
    assert moved(f"{head}\n{inline('G C D Em')}", choice).key == key


def test_numbers_stay_and_are_heard_in_the_new_key(moved):
    result = moved("{key: G}\n" + inline("1 4 5/7 6m b7"), "+2")
    assert (result.written_chords, result.key) == (["1", "4", "5/7", "6m", "b7"], "A")
    assert [chord.root for chord in sounds(result)] == [9, 2, 4, 6, 7]


def test_grids_implied_chords_and_sections(moved):
    result = moved("{sog}\n| G . | C D |\n{eog}\n\n[G]One two [C]three\n[D]Four\n\nFive six seven\nEight\n", "+2")
    assert [printed.symbol for printed in result.chords] == ["A", "D", "E"] * 3
    assert result.sections[0].name == "A D E"


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("Riff is G - C - D, twice", "Riff is A - D - E, twice"),
        ("Let the Em7 ring", "Let the F#m7 ring"),
        ("Modulate to A", "Modulate to B"),
        ("End on G", "End on A"),
        ("Slowly (key of E minor)", "Slowly (key of F# minor)"),
        *(
            (text, text)
            for text in (
                "A little slower",
                "Go to B",
                "Am I too fast",
                "Play it A A B A",
                "Tuning: D A D G A D",
                "Use G 320033 here",
                "D.C. al Fine",
                "Bis",
                "Original key: Bb",
            )
        ),
    ],
)
def test_chords_in_comments_move_and_words_do_not(moved, comment, expected):
    assert moved(f"{{c: {comment}}}\n{inline('G C D G')}", "+2").sheet.lines[0].words == expected


def test_what_cannot_follow_is_marked(moved):
    result = moved("{c: Capo 2}\n{sot}\ne|--3--|\n{eot}\n" + inline("G C D"), "capo 4")
    assert [line.words for line in result.sheet.lines[:2]] == ["As written: Capo 2", "e|--3--|"]
    assert result.warnings == ("its tablature and fingerings are not transposed",)


def test_a_defined_shape_keeps_its_name_and_one_for_a_made_up_name_is_dropped(moved):
    defines = "{define: G frets 3 2 0 0 3 3}\n{define: Riff frets 3 x 0 0 3 3}\n"
    result = moved(defines + inline("G Riff C D"), "+2")
    assert (result.written_chords[0], [each.name for each in result.sheet.shapes]) == ("A", ["G"])


def test_a_chart_without_chords_says_so(moved):
    with pytest.raises(LeggioError, match="no chords"):
        moved("only words\n", "+2")


def test_info_gives_the_new_key_and_refuses_nonsense(command, write):
    path = write("{key: G}\n" + inline("G D/F# C"))
    facts = json.loads(command("info", path, "--json", "--transpose", "-2").stdout)
    assert (facts["chords"], facts["key"]) == (["F", "C/E", "Bb"], "F")
    for text, message in (("99", "from -24 to 24"), ("lots", "'lots' is not a key")):
        result = command("info", path, "--transpose", text)
        assert result.exit_code
        assert message in result.stderr
