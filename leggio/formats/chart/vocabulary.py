"""Which words of a song are chords. `a`, `La` and `4` are in one song, and are sung in another."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from leggio.formats.chart.chord_style import capitalised
from leggio.formats.chart.numbers import parse_number
from leggio.formats.chart.words import TIMES, is_mark
from leggio.score.chords import NoteNames, is_no_chord, parse_chord

_FRET = r"(?:[12]?\d|[xX])"
_FRETS = rf"[\dxXoO]{{6}}|[\dxX]{{4,5}}|{_FRET}(?:[-.,]{_FRET}){{3,5}}|{_FRET}(?: {_FRET}){{5}}"
_ENCLOSED_FRETS = r"[(\[{<](?: ?[\dxXoO][-.,]?){4,12} ?[)\]}>]"
FINGERING = rf"(?:{_FRETS}|{_ENCLOSED_FRETS})"
_TOKEN = re.compile(
    rf"{FINGERING}(?![^\s,;|])|\([^()]*\)(?![^\s(])|\[[^\[\]]*\](?![^\s\[])"
    rf"|[/\\}}]{{0,2}}(?:\d ?(?:{TIMES})|\d [x×х](?! [\dx])|[x×х] \d(?! [\dx]))(?!\S)"
    r"|:?\|+(?::|[1-9](?:,[1-9])*\.?(?=\s))?|(?:\([^()]*\)|[^\s|])+"
)
_NUMBERS_TOKEN = re.compile(r"\([^()]*\)(?![^\s(])|:?\|+:?|[^\s|]+")
_SOLFEGE_TOKEN = re.compile(
    rf"(?:Do|Re|Mi|Fa|Sol|La|Si|DO|RE|MI|FA|SOL|LA|SI)[#b]? (?:m7?|7|maj7)(?!\S)|{_TOKEN.pattern}"
)
_JOINER = r"^\.|\.{2,}|…|-+>?|[–—→>,;_]+"
_TRAILER = rf"{_ENCLOSED_FRETS}|\([^()]*\)$|/?[x×х]\d+$|/\d[x×х]$|[~↓↑!]+|/{{2,}}|[/.]$"
_PIECES = re.compile(rf"(?:{_JOINER})|({_TRAILER})|((?:(?!{_JOINER}|{_TRAILER}).)+)")
_WORDS = frozenset(("Do", "Go", "Co", "Ao", "Ho", "As", "Es", "Des", "Dis", "Ces", "His", "Ami", "Ama", "Abb", "Ebb"))
_SOLFEGE_WORDS = re.compile(r"(?:do|re|mi|fa|sol|la|si|ré|dó|fá|lá)m?", re.IGNORECASE)


class TokenKind(Enum):
    CHORD = auto()
    CHORD_OR_WORD = auto()  # such as `Es`, `a` and `La`: its neighbours decide
    MARK = auto()
    FINGERING = auto()
    REMARK = auto()  # words in brackets
    WORD = auto()


class Token(NamedTuple):
    start: int
    text: str
    kind: TokenKind

    @property
    def may_be_chord(self) -> bool:
        return self.kind in (TokenKind.CHORD, TokenKind.CHORD_OR_WORD)

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Vocabulary(NamedTuple):
    """What a song uses besides names such as `Am`."""

    has_small_letters: bool = False
    has_solfege: bool = False
    has_numbers: bool = False
    has_m_for_minor: bool = True  # then `Ami` alone is French
    has_chords_beside_words: bool = False

    def tokens(self, text: str) -> tuple[Token, ...]:
        return _tokens(self, text)

    def names_chord(self, name: str) -> bool:
        """For a name that stands where only a chord can, as in brackets."""
        is_number = self.has_numbers and parse_number(name)
        is_named = parse_chord(capitalised(name)) or parse_chord(name, NoteNames.SOLFEGE)
        return bool(is_number or is_named or is_no_chord(name))


@lru_cache(maxsize=2048)  # each line is looked at several times
def _tokens(vocabulary: Vocabulary, text: str) -> tuple[Token, ...]:
    pattern = _NUMBERS_TOKEN if vocabulary.has_numbers else _SOLFEGE_TOKEN if vocabulary.has_solfege else _TOKEN
    matches = pattern.finditer(text)
    return tuple(Token(m.start() + t.start, t.text, t.kind) for m in matches for t in _read_token(vocabulary, m[0]))


@lru_cache(maxsize=8192)
def _read_token(vocabulary: Vocabulary, text: str) -> tuple[Token, ...]:
    """One token, or the several in `(G D)`, `Am-F-C` and `G(320003)`."""
    kind = _kind(vocabulary, text)
    inner: list[Token] = []
    if re.fullmatch(r"[(\[][^()\[\]]*\S[\s\-][^()\[\]]*[)\]]", text) and kind is not TokenKind.FINGERING:
        inner = [token._replace(start=1 + token.start) for token in _tokens(vocabulary, text[1:-1])]
    elif kind is TokenKind.WORD and not text.isalpha():
        pieces = (piece for piece in _PIECES.finditer(text) if piece.lastindex)
        inner = [Token(p.start(), p[0], _kind(vocabulary, p[0], is_trailer=bool(p[1]))) for p in pieces]
    is_chords = any(t.may_be_chord for t in inner) and all(t.kind is not TokenKind.WORD for t in inner)
    return tuple(inner) if is_chords else (Token(0, text, kind),)


def _kind(vocabulary: Vocabulary, text: str, *, is_trailer: bool = False) -> TokenKind:
    plain = unicodedata.normalize("NFKC", text)
    if is_mark(plain) and not (vocabulary.has_numbers and parse_number(plain)):
        return TokenKind.MARK
    if re.fullmatch(rf"{FINGERING}[,;]?", plain) and not (vocabulary.has_numbers and parse_number(plain)):
        return TokenKind.FINGERING
    if not re.search(r"[,/]$", plain) and (kind := _chord_kind(vocabulary, text, plain.strip("()"))):
        return kind
    return TokenKind.REMARK if is_trailer or re.fullmatch(r"\(.*\)|\[.*\]", plain) else TokenKind.WORD


def _chord_kind(vocabulary: Vocabulary, text: str, name: str) -> TokenKind | None:
    if is_no_chord(text):
        return TokenKind.CHORD
    if vocabulary.has_numbers and parse_number(text):
        return TokenKind.CHORD_OR_WORD if re.fullmatch(r"[\d/]+|[^\W\d]+", name) else TokenKind.CHORD
    if vocabulary.has_solfege and parse_chord(text, NoteNames.SOLFEGE):
        return TokenKind.CHORD_OR_WORD if _SOLFEGE_WORDS.fullmatch(name) else TokenKind.CHORD
    if name[:1].isupper() and parse_chord(text):
        is_word = name in _WORDS and (name != "Ami" or vocabulary.has_m_for_minor)
        return TokenKind.CHORD_OR_WORD if is_word else TokenKind.CHORD
    if (
        vocabulary.has_small_letters
        and not re.fullmatch(r"[a-h]o|ebb|ama|his", name)
        and parse_chord(capitalised(text))
    ):
        return TokenKind.CHORD_OR_WORD if name.isalpha() else TokenKind.CHORD
    return None
