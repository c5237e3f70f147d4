"""Chords typed with the Cyrillic or Greek letters that look like Latin ones."""

import re

from leggio.formats.chart.headers import is_header
from leggio.formats.chart.line_kinds import is_chord_line, is_spread, split_label, split_trailing_chords
from leggio.formats.chart.vocabulary import TokenKind, Vocabulary
from leggio.score.chords import parse_chord

_LATIN = str.maketrans("АВСЕНМасеоміјѕΑΒϹΕΗΜο", "ABCEHMaceomijsABCEHMo")
_CYRILLIC_OR_GREEK = re.compile("[\u0370-\u04ff]")
_NAME = re.compile(r"\w[\w#♯♭+/]*")
_LETTER_ALONE = re.compile(r"[АВСЕНΑΒϹΕΗ]м?(?:/[АВСЕНΑΒϹΕΗ])?")
_SUNG_VOWELS = re.compile(r"[\WАЕΑΕΗ]+")
_BESIDE = Vocabulary(has_chords_beside_words=True)


def with_latin_chords(lines: list[str]) -> list[str]:
    """Every letter keeps its column, and words keep their letters."""
    result: list[str] = []
    for line in lines:
        is_foreign = _CYRILLIC_OR_GREEK.search(line)
        result.append(_with_latin_chords(line, result[-1] if result else "") if is_foreign else line)
    return result


def _with_latin_chords(line: str, above: str) -> str:
    """A name with a Latin letter or a figure in it is no word. A letter alone is one, unless it stands among chords."""
    sure = _NAME.sub(lambda name: _as_chord(name[0]) if re.search(r"[A-Za-z\d#♯♭]", name[0]) else name[0], line)
    sure = re.sub(r"\[[^\[\]\s]+\]|\{\s*key\b[^{}]*\}", lambda marked: _with_letters_alone(marked[0]), sure)
    guess = _with_letters_alone(sure)
    if guess == sure or (_SUNG_VOWELS.fullmatch(sure) and _is_sung(sure, above)):
        return sure
    if is_header(guess):
        return guess if re.fullmatch(r"[^:]*:\s*\S+\s*", guess) else sure
    if split := split_label(guess, Vocabulary()) or split_trailing_chords(guess, _BESIDE):
        start = guess.rindex(split[1])
    elif is_chord_line(guess):
        start = 0
    else:
        return sure
    has_words = any(token.kind is TokenKind.WORD for token in _BESIDE.tokens(guess[start:]))
    has_chords = any(token.kind is TokenKind.CHORD for token in _BESIDE.tokens(sure[start:]))
    return sure[:start] + guess[start:] if has_chords or not has_words else sure


def _is_sung(vowels: str, above: str) -> bool:
    is_drawn_out = len(vowels.strip()) > 1 and not is_spread(vowels) and len(set(re.findall(r"\w", vowels))) == 1
    return is_drawn_out or is_chord_line(above)


def _with_letters_alone(text: str) -> str:
    return _NAME.sub(lambda name: _as_chord(name[0]) if _LETTER_ALONE.fullmatch(name[0]) else name[0], text)


def _as_chord(name: str) -> str:
    latin = name.translate(_LATIN)
    return latin if parse_chord(latin) else name
