"""Undoes what keyboards and web pages do to a chart's text, before it is read."""

import re
from itertools import pairwise

from leggio.formats.chart.detection import detect_vocabulary
from leggio.formats.chart.line_kinds import is_chord_line, is_words
from leggio.formats.chart.lookalikes import with_latin_chords
from leggio.formats.chart.vocabulary import Vocabulary
from leggio.formats.chart.words import narrowed, section_name
from leggio.score.chords import is_no_chord, parse_chord

_WIDE_BRACKETS = re.compile("［([^［］\n]{1,40})］")
_WIDE_DIRECTIVE = re.compile(r"^([^\S\n]*)｛([^｝:：\n]*)[:：]?([^｝\n]*)｝", re.MULTILINE)
_ROUND_BRACKETS = re.compile(r"\(([A-H][^\s()]{0,10})\)")


def tidy_lines(text: str, first_number: int = 1) -> tuple[dict[int, str], Vocabulary]:
    """The lines by their numbers in the file, and the vocabulary that they use."""
    text = re.sub(r"\[/?(?:ch|tab)\]", "", text)  # Ultimate Guitar's markup
    text = _WIDE_DIRECTIVE.sub(lambda match: f"{match[1]}{{{narrowed(match[2])}:{match[3]}}}", text)
    lines = _with_square_brackets(with_latin_chords(_WIDE_BRACKETS.sub(_plain_brackets, text).split("\n")))
    vocabulary = detect_vocabulary(lines)
    spare = _double_spacing(lines, vocabulary)
    return {first_number + index: line for index, line in enumerate(lines) if index not in spare}, vocabulary


def _with_square_brackets(lines: list[str]) -> list[str]:
    """Ukulele songbooks write `(G)Morning on the (C)river`."""

    def squared(match: re.Match[str]) -> str:
        return f"[{match[1]}]" if parse_chord(match[1]) else match[0]

    changed = [_ROUND_BRACKETS.sub(squared, line) for line in lines]
    sung = [new for new, old in zip(changed, lines, strict=True) if new != old and is_words(old)]
    names = {name for line in sung for name in re.findall(r"\[(\S+?)\]", line)}
    is_inside_lines = any(re.search(r"\w.*\[.*\] ?\w", line) for line in sung)
    if len(names) < 2 or not is_inside_lines or len(sung) <= sum(is_chord_line(old) or "[" in old for old in lines) / 2:
        return lines
    return changed


def _plain_brackets(match: re.Match[str]) -> str:
    return f"[{match[1]}]" if parse_chord(match[1]) or is_no_chord(match[1]) or section_name(match[1]) else match[0]


def _double_spacing(lines: list[str], vocabulary: Vocabulary) -> set[int]:
    """Pasted from a page, a chart may have an empty line under every line of chords, or under every line."""
    written = [index for index, line in enumerate(lines) if line.strip()]
    pairs = list(pairwise(written))
    sung = []
    for upper, lower in pairs:
        if is_chord_line(lines[upper], vocabulary) and is_words(lines[lower], vocabulary):
            if lower - upper == 1:
                return set()
            if lower - upper == 2:
                sung.append(upper + 1)
    if len(sung) < 2:
        return set()
    if all(lower - upper > 1 for upper, lower in pairs):
        return {*sung, *(upper + 1 for upper, _ in pairs[1:])}  # a title still stands apart
    return set(sung)
