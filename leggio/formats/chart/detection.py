"""Finds a song's vocabulary from all of its lines, before any of them is read."""

import re
from collections.abc import Sequence

from leggio.formats.chart.headers import facts_in, is_header
from leggio.formats.chart.line_kinds import is_chord_line, is_spread, split_label, split_trailing_chords
from leggio.formats.chart.numbers import parse_number
from leggio.formats.chart.vocabulary import Token, TokenKind, Vocabulary
from leggio.score.chords import parse_chord

_LEAST_SHARE_BESIDE = 0.1  # of the lines of words; often only the first verse has chords
_BRACKETED = re.compile(r"\[([^\[\]]+)\]")
_M_FOR_MINOR = re.compile(r"(?<![^\s\[(|-])[A-H][#b]?m(?![^\W\d])")


def detect_vocabulary(all_lines: Sequence[str]) -> Vocabulary:
    lines = [line for line in all_lines if line.strip() and not line.lstrip().startswith(("{", "#"))]
    has_key = any(re.match(r"\s*\{\s*(meta:? *)?key\b", line, re.IGNORECASE) for line in all_lines)
    headers = set(filter(is_header, lines))
    has_key = has_key or any(name == "key" for line in headers for name, _ in facts_in(line))
    lines = [line for line in lines if line not in headers]
    usual = Vocabulary(has_m_for_minor=any(map(_M_FOR_MINOR.search, lines)))
    plain = [line for line in lines if not any(map(_is_letter_chord, _BRACKETED.findall(line)))]
    others = [line for line in plain if not _chords_of(line, usual)]
    usual_count = len(lines) - len(others)

    solfege = usual._replace(has_solfege=True)
    if _count_convincing(others, solfege) > usual_count / 2:
        return _with_layout(plain, solfege)
    numbers = usual._replace(has_numbers=True)
    unlettered = [line for line in others if not any(token.may_be_chord for token in usual.tokens(line))]
    numbered_count = _count_convincing(unlettered, numbers) + _count_bracketed_numbers(lines, has_key=has_key)
    if numbered_count > max(usual_count, 0 if has_key or len(lines) < 3 or "[" in "".join(lines) else 1):
        return numbers
    small = _with_layout(plain, usual._replace(has_small_letters=True))
    if any(_shows_small_letters(line, small, has_other_chords=usual_count > 0) for line in plain):
        return small
    return _with_layout(plain, usual)


def _is_letter_chord(name: str) -> bool:
    return bool(parse_chord(name)) and not parse_number(name)  # `b7` is both


def _chord_text(line: str, vocabulary: Vocabulary) -> str:
    if is_chord_line(line, vocabulary):
        return line
    split = split_label(line, vocabulary)
    if not split and vocabulary.has_chords_beside_words:
        split = split_trailing_chords(line, vocabulary)
    return split[1] if split else ""


def _chords_of(line: str, vocabulary: Vocabulary) -> list[Token]:
    return [token for token in vocabulary.tokens(_chord_text(line, vocabulary)) if token.may_be_chord]


def _count_convincing(lines: Sequence[str], vocabulary: Vocabulary) -> int:
    """Lines that are chords in this vocabulary, if there is more to go by than one `La` or a verse's number."""
    found = [(line, chords) for line in lines if (chords := _chords_of(line, vocabulary))]
    names = [token.text.casefold() for _, chords in found for token in chords]
    if len(set(names)) < 2 or (_are_counting(names) and all(len(chords) == 1 for _, chords in found)):
        return 0
    is_plain = any(is_spread(line) or any(t.kind is TokenKind.CHORD for t in chords) for line, chords in found)
    has_capitals = all(token.text[0].isupper() for _, chords in found for token in chords)
    is_enough = len(found) > 1 or len(set(names)) > 3
    return len(found) if is_plain or (is_enough and (has_capitals or vocabulary.has_numbers)) else 0


def _count_bracketed_numbers(lines: Sequence[str], *, has_key: bool) -> int:
    """Verses and footnotes are numbered in brackets too, but in their order."""
    found = [names for line in lines if (names := [name for name in _BRACKETED.findall(line) if parse_number(name)])]
    names = [name for each in found for name in each]
    is_one_a_line = len(names) == len(found)
    return 0 if _are_counting(names) and (is_one_a_line or not has_key) else len(found)


def _are_counting(names: Sequence[str]) -> bool:
    roman = ("i", "ii", "iii", "iv", "v", "vi", "vii")
    numbers = [str(roman.index(name.lower()) + 1) if name.lower() in roman else name for name in names]
    first = 2 if numbers[:1] == ["2"] else 1
    return numbers == [str(number) for number in range(first, first + len(names))]


def _shows_small_letters(line: str, vocabulary: Vocabulary, *, has_other_chords: bool) -> bool:
    text = _chord_text(line, vocabulary)
    tokens = vocabulary.tokens(text)
    small = [token for token in tokens if token.may_be_chord and token.text.lstrip("(")[0].islower()]
    if not small or any(token.kind is TokenKind.WORD for token in tokens):
        return False
    names = [token.text for token in tokens if token.may_be_chord]
    if any(token.kind is TokenKind.CHORD for token in small) or (is_spread(text) and len(set(names)) > 1):
        return True
    if len(names) > 1:
        is_spelling = "abcdefgh".startswith("".join(names).lower()) or len({name.lower() for name in names}) == 1
        return not is_spelling and (not vocabulary.has_m_for_minor or len(small) < len(names))
    return not vocabulary.has_m_for_minor and (has_other_chords or not re.fullmatch(r"[ae]|\w{2,}", names[0]))


def _with_layout(lines: Sequence[str], vocabulary: Vocabulary) -> Vocabulary:
    beside = vocabulary._replace(has_chords_beside_words=True)
    others = [line for line in lines if not _chord_text(line, vocabulary) and "[" not in line]
    found = [chords for line in others if (chords := _chords_of(line, beside))]
    is_varied = len({token.text.casefold() for chords in found for token in chords}) > 1
    is_habit = len(found) > max(len(lines) - len(others), len(others) * _LEAST_SHARE_BESIDE, 1)
    return beside if is_varied and is_habit else vocabulary
