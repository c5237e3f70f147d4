"""Musical signs that are typed among words: as Unicode, as SMuFL, or as a letter of a music font."""

import re

from leggio.formats.safe_xml import Element

SEGNO, CODA = "𝄋", "𝄌"
WHOLE, HALF, QUARTER, EIGHTH, SIXTEENTH = "\U0001d15d", "\U0001d15e", "♩", "♪", "\U0001d161"
_SIGNS = {  # each with its names in SMuFL, and the other ways to write it
    SEGNO: ("segno segnoSerpent1 segnoSerpent2", "\ue047", "\ue04a", "\ue04b"),
    CODA: ("coda codaSquare", "\ue048", "\ue049", "⊕", "⨁", "⌖", "⯐"),
    "D.S.": ("dalSegno", "\ue045", "\U0001d109"),
    "D.C.": ("daCapo", "\ue046", "\U0001d10a"),
    WHOLE: ("metNoteWhole noteWhole", "\ueca2", "\ue1d2"),
    HALF: ("metNoteHalfUp noteHalfUp", "\ueca3", "\ue1d3", "\U0001d157\U0001d165"),
    SIXTEENTH: ("metNote16thUp note16thUp", "\ueca9", "\ue1d9", "\U0001d158\U0001d165\U0001d16f"),
    EIGHTH: ("metNote8thUp note8thUp", "\ueca7", "\ue1d7", "\U0001d160", "\U0001d158\U0001d165\U0001d16e"),
    QUARTER: ("metNoteQuarterUp noteQuarterUp", "\ueca5", "\ue1d5", "\U0001d15f", "\U0001d158\U0001d165"),
    ".": ("metAugmentationDot augmentationDot", "\uecb7", "\ue1e7", "\U0001d16d"),
}
_BY_NAME = {name: sign for sign, (names, *_) in _SIGNS.items() for name in names.split()}
_BY_SPELLING = {spelling: sign for sign, (_, *spellings) in _SIGNS.items() for spelling in spellings}
_SPELLING = re.compile("|".join(_BY_SPELLING))
_SYMBOL_FONT_START = 0xF000  # Windows moves the letters of a symbol font here
_MUSIC_FONT = re.compile(
    r"(?i)opus|maestro|engraver|petrucci|sonata|jazz|inkpen|reprise|helsinki|norfolk|broadway|finale|golden|music|tamburo"
)
# Sibelius has the signs on $ and Ø, and Finale on % and on the byte that is Þ on Windows and ﬁ on a Mac.
_ALONE = r"(?:(?<![^\s(.])|(?<=\bal))(?:{})+(?![^\s).,:\dI])(?!\d\d)"
_SEGNO_LETTERS = re.compile(_ALONE.format(r"\$"))
_CODA_LETTERS = re.compile(_ALONE.format("Ø|Þ|ﬁ"))
_MUSIC_FONT_SIGNS = {"%": SEGNO, "%%": 2 * SEGNO, "§": SEGNO, "ø": CODA, "fi": CODA}
_NOTE_LETTERS = {"w": WHOLE, "h": HALF, "q": QUARTER, "e": EIGHTH, "x": SIXTEENTH}
_NOTE_LETTER = re.compile(r"(?<![^\s(\[.,])([whqex]) ?([.kd]?)(?=\s*[=≈~]\D{0,9}\d\d)")


def printed_text(direction: Element) -> str:
    """Its words, with each sign as the Unicode character that a reader sees."""
    text = " ".join(" ".join(map(_text_of, direction.iter("words", "symbol"))).split())
    return _NOTE_LETTER.sub(lambda note: _NOTE_LETTERS[note[1]] + ("." if note[2] else ""), with_signs(text))


def with_signs(text: str) -> str:
    text = re.sub(r"<sym>(\w+)</sym>", lambda name: _BY_NAME.get(name[1], ""), text)
    text = _SPELLING.sub(lambda spelling: _BY_SPELLING[spelling[0]], text)
    text = _SEGNO_LETTERS.sub(lambda letters: SEGNO * len(letters[0]), text)
    return _CODA_LETTERS.sub(lambda letters: CODA * len(letters[0]), text)


def _text_of(element: Element) -> str:
    text = (element.text or "").strip()
    if element.tag == "symbol":
        return _BY_NAME.get(text, "")
    plain = "".join(chr(ord(c) - _SYMBOL_FONT_START) if "\uf020" <= c <= "\uf0ff" else c for c in text)
    if plain != text or _MUSIC_FONT.search(element.get("font-family", "")):
        return _MUSIC_FONT_SIGNS.get(plain, re.sub(r"(?<=D\.)%", "S", plain))
    return text
