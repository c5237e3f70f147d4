"""Jumps, tempos and titles as programs and people print them."""

import pytest

from leggio.score.repeats import bar_order

_NOTE = "<note><pitch><step>C</step><octave>5</octave></pitch><duration>4</duration><type>whole</type></note>"
_SHORT = {
    "[": '<barline location="left"><repeat direction="forward"/></barline>',
    "]": '<barline><bar-style>light-heavy</bar-style><repeat direction="backward"/></barline>',
    "end": "<barline><bar-style>light-heavy</bar-style></barline>",
}


def _mark(mark):
    if mark.isdigit():
        return f'<barline location="left"><ending number="{mark}" type="start"/></barline>'
    if mark in _SHORT or mark.startswith("<sound"):
        return _SHORT.get(mark, mark)
    words, _, sound = mark.partition("<sound")
    shown = words if words.startswith("<") else f"<words>{words}</words>"
    return f"<direction><direction-type>{shown}</direction-type>{sound and '<sound' + sound}</direction>"


def piece(bars, head="", time=(4, 4)):
    """Bars are parted by `|` and marks by `;`. `*` is the bar's note, which comes first unless it is written."""
    measures, number = "", 0
    for index, bar in enumerate(bars.split("|")):
        marks = [mark.strip() for mark in bar.split(";") if mark.strip()]
        number = 1 if "renumber" in marks else number + 1
        marks = [mark for mark in (marks if "*" in marks else ["*", *marks]) if mark != "renumber"]
        metre = f"<time><beats>{time[0]}</beats><beat-type>{time[1]}</beat-type></time>"
        opening = "" if index else f"<attributes><divisions>1</divisions>{metre}</attributes>"
        body = "".join(_NOTE if mark == "*" else _mark(mark) for mark in marks)
        measures += f'<measure number="{number}">{opening}{body}</measure>'
    listing = '<part-list><score-part id="P"><part-name>Oboe</part-name></score-part></part-list>'
    return f'<score-partwise>{head}{listing}<part id="P">{measures}</part></score-partwise>'


@pytest.fixture
def order(chart):
    return lambda bars: " ".join(str(bar + 1) for bar in bar_order(chart(piece(bars), "tune.xml").bars))


@pytest.mark.parametrize(
    ("segno", "coda"),
    [
        ('<words font-family="Inkpen2 Text">$</words>', '<words font-family="Inkpen2 Text">Ø</words>'),
        ('<words font-family="Maestro">%</words>', '<words font-family="Maestro">Þ</words>'),
        ('<words font-family="Engraver Font Set">%</words>', '<words font-family="Jazz">ﬁ</words>'),
        ("\uf025", "\uf0de"),
        ("𝄋", "𝄌 Coda"),
        ("\ue047", "\ue048"),
        ("<symbol>segno</symbol>", "<symbol>coda</symbol>"),
        ("<rehearsal>𝄋</rehearsal>", "<rehearsal>CODA</rehearsal>"),
        ("Segno", "Ø CODA"),
    ],
)
@pytest.mark.parametrize(
    ("leave", "jump"), [("To Coda", "D.S. al Coda"), ("To Ø", "D.S. al Ø"), ("al 𝄌", "Dal 𝄋 al 𝄌")]
)
def test_signs_typed_as_text(order, segno, coda, leave, jump):
    assert order(f"| {segno};* | {leave} | {jump} | {coda};*") == "1 2 3 4 2 3 5"


ORDERS = {
    "| 𝄋;*; To Coda 1 | D.S. al Coda 1 | Coda 1;* |": "1 2 3 2 4 5",
    "𝄋;* | To Coda I | To Coda II | D.S. al Coda I | Coda I;*; D.S. al Coda II | Coda II;*": "1 2 3 4 1 2 5 1 2 3 6",
    "𝄋;* | To Coda II | To Coda I | D.S. al Coda I | Coda I;*; D.S. al Coda II | Coda II;*": "1 2 3 4 1 2 3 5 1 2 6",
    "𝄋;* | To Coda | D.S. al Coda 1 | Coda 1;*; D.S. al Coda 2 | Coda 2;*": "1 2 3 1 2 4 1 2 5",
    "𝄋;* | 𝄌 | D.S. al 𝄌 | 𝄌;* | 𝄋𝄋;* | 𝄌𝄌 | D.S.S. al 𝄌𝄌 | 𝄌𝄌;*": "1 2 3 1 2 4 5 6 7 5 6 8",
    "Segno 1;* | Segno 2;* | To Coda | D.S. 1 al Coda | Coda;*": "1 2 3 4 1 2 3 5",
    "| Fine | To Coda | D.C. al Coda | Coda;*": "1 2 3 4 1 2 3 5",
    "| To Coda | Fine | D.C. al Coda | Coda;*; D.C. al Fine": "1 2 3 4 1 2 5 1 2 3",
    "[;* | 1;*;] | 2;* | | D.C. al 3rd ending | 3;* |": "1 2 1 3 4 5 1 6 7",
    "| 𝄋;[;* | 1;*;] | 2;* | D.S. al third ending | 3;*": "1 2 3 2 4 5 2 6",
    "[;* | 1;*;] | 2;* | | D.C. | 3;*": "1 2 1 3 4 5 1 6",
    "[;* | 1;*; Fine;] | 2;* | D.C. al 1st End.": "1 2 1 3 4 1 2",
    "[;* | 1;*;] | 2;*; Fine | D.C. al 2nd End.": "1 2 1 3 4 1 3",
    "[;* | To Coda (2nd time) | ] | Coda;*": "1 2 3 1 2 4",
    "[;* | 3rd x to 𝄌 | ] | 𝄌;*": "1 2 3 1 2 3 1 2 4",
    "[;* | Last time to Coda | ] | Coda;*": "1 2 3 1 2 4",
    '[;* | <sound tocoda="a" time-only="3"/> | ] | <sound coda="a"/>;*': "1 2 3 1 2 3 1 2 4",
    '[;* | Fine<sound fine="yes" time-only="2"/> | ]': "1 2 3 1 2",
    '| <sound dacapo="yes" time-only="1,2"/> |': "1 2 1 2 1 2 3",
    '[;* | <sound dacapo="yes" time-only="2"/>;] |': "1 2 1 2 1 2 3",
    '| <sound tocoda="a" time-only="3"/> | D.C. | D.C. | <sound coda="a"/>;*': "1 2 3 1 2 3 4 1 2 5",
    "[;* | To Coda 2nd time | ] | D.C. al Coda | Coda;*": "1 2 3 1 2 3 4 1 2 5",
    "| To Coda on D.C. | D.C. | Coda;*": "1 2 3 1 2 4",
    "[;* | ] | Coda;*": "1 2 1 2 3",
    "| end | renumber | Fine | D.C. al Fine": "1 2 3 4 5 3 4",
    "| end | Minuetto;* | Fine; end | Trio;* | Minuetto D.C.": "1 2 3 4 5 6 3 4",
    "| | III. Scherzo;* | Fine | renumber | Scherzo da capo": "1 2 3 4 5 6 3 4",
    "| end | 2.;* | end | renumber; Trio;* | D.C.": "1 2 3 4 5 6 3 4 5 6",
    "| Fine; end | Andante;* | D.C. al Fine": "1 2 3 4 1 2",
    "| Fine; end | II;* | Fine | D.C. al Fine": "1 2 3 4 5 3 4",
    "| end | II. Adagio;* | ]": "1 2 3 4 3 4",
}


@pytest.mark.parametrize("bars", ORDERS)
def test_playing_order(order, bars):
    assert order(bars) == ORDERS[bars]


@pytest.mark.parametrize(
    "words",
    [
        "G F E D C",
        "D C",
        "D C B A",
        "e. d. c.",
        "E-D-C",
        "AC/DC",
        "D/C",
        "D C7",
        "d s l s",
        "arr. D.C. Miller",
        "Washington, D.C.",
        "DC offset",
        "D.S. only",
        "no repeat on D.C.",
        "2nd time tacet D.S.",
        "kids",
        "Fine tuning",
        "$5",
        "50%",
    ],
)
def test_words_that_are_no_jump(order, words):
    assert order(f"| {words} |") == "1 2 3"


@pytest.mark.parametrize(
    "words",
    ["D.C.", "DC", "D. C. al fine", "DC al Fine", "D C al Fine", "Da Capo", "(D.C. senza rip.)", "Menuet I D.C."],
)
def test_words_that_are_a_jump(order, words):
    assert order(f"Fine | {words}") == "1 2 1"


TEMPOS = {
    '<words>Lento </words><words font-family="EngraverTextT">h</words><words> = 40</words>': 80,
    '<words font-family="Opus Text">q.</words><words>= ca. 60</words>': 90,
    "<symbol>metNote8thUp</symbol><words> = 132</words>": 66,
    "\ueca5 \uecb7 = 50": 75,
    "Allegro (♩ = 120-132)": 120,
    "𝅗𝅥=66": 132,
    "♩≈88": 88,
    "Moderato (M.M. 96)": 96,
    "104 BPM": 104,
    "Tempo: 76": 76,
    "dotted crotchet = 48": 72,
    "Andante ( = 63)": 63,
    '♩ = 60<sound tempo="64"/>': 64,
    "A = 415": None,
    "Tuning = 440": None,
    "♩ = ♩.": None,
    "mm. 12-24": None,
    "Tempo 1": None,
    "Op. 72": None,
}


@pytest.mark.parametrize("words", TEMPOS)
def test_a_tempo_in_words(chart, words):
    assert chart(piece(f"{words};*"), "tune.xml").tempo_qpm == TEMPOS[words]


def test_a_tempo_without_a_note_counts_the_beat(chart):
    assert chart(piece("60 bpm;*", time=(6, 8)), "tune.xml").tempo_qpm == 90


def credit(text, page=1, **looks):
    attributes = " ".join(f'{name.replace("_", "-")}="{value}"' for name, value in looks.items())
    return f'<credit page="{page}"><credit-words {attributes}>{text}</credit-words></credit>'


@pytest.mark.parametrize(
    ("head", "title"),
    [
        (credit("Ann Other", font_size=12) + credit("Air", font_size=22) + credit("in G", font_size=14), "Air"),
        (credit("Oboe", font_size=30) + credit("Air", font_size=22) + credit("Two", 2, font_size=40), "Air"),
        (credit("in G", justify="center", default_y=90) + credit("Air", justify="center", default_y=99), "Air"),
        ("<work><work-title>Untitled score</work-title></work>" + credit("Air", font_size=22), "Air"),
        ("<movement-title>scan.mxl</movement-title>" + credit("Air", font_size=22), "Air"),
        ("<movement-title>Jig</movement-title>" + credit("Air", font_size=22), "Jig"),
        (credit("Ann Other", font_size=12, justify="right") + credit("© 1999", justify="center"), "tune"),
    ],
)
def test_a_title_that_is_only_printed(chart, head, title):
    assert chart(piece("", head), "tune.xml").title == title


def test_a_long_remark_is_read_no_further_than_a_mark_can_be(order):
    assert order("| " + "on the " * 5000) == "1 2"


@pytest.mark.parametrize(
    ("bars", "played"),
    [
        *((f"[ | {words}; ] |", "1 2 1 2 1 2 3") for words in ("Play 3 times", "3x", "(x3)", "dreimal", "3 fois")),
        ("[; Repeat three times; * | ] | [ | ]", "1 2 1 2 1 2 3 4 3 4"),
        *((f"[ | {words}; ] |", "1 2 1 2 3") for words in ("3x only", "3rd time", "Tacet 3x", "1x")),
        ("4x | [ | ]", "1 2 3 2 3"),
    ],
)
def test_words_say_how_often_a_repeat_is_played(order, bars, played):
    assert order(bars) == played
