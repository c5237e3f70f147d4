"""Undoes what keyboards and web pages do to a chart's text, before it is read."""

import re
from itertools import pairwise

from leggio.formats.chart.chord_text import is_chord_line, is_words
from leggio.formats.chart.words import narrowed, section_name
from leggio.score.chords import is_no_chord, parse_chord

_WIDE_BRACKETS = re.compile("［([^［］\n]{1,40})］")
_WIDE_DIRECTIVE = re.compile(r"^([^\S\n]*)｛([^｝:：\n]*)[:：]?([^｝\n]*)｝", re.MULTILINE)


def tidy_lines(text: str) -> dict[int, str]:
    """By their numbers in the file."""
    text = re.sub(r"\[/?(?:ch|tab)\]", "", text)  # Ultimate Guitar's markup
    text = _WIDE_DIRECTIVE.sub(lambda match: f"{match[1]}{{{narrowed(match[2])}:{match[3]}}}", text)
    lines = _WIDE_BRACKETS.sub(_plain_brackets, text).split("\n")
    spare = _double_spacing(lines)
    return {index + 1: line for index, line in enumerate(lines) if index not in spare}


def _plain_brackets(match: re.Match[str]) -> str:
    return f"[{match[1]}]" if parse_chord(match[1]) or is_no_chord(match[1]) or section_name(match[1]) else match[0]


def _double_spacing(lines: list[str]) -> set[int]:
    """Pasted from a page, a chart may have an empty line under every line of chords, or under every line."""
    written = [index for index, line in enumerate(lines) if line.strip()]
    pairs = list(pairwise(written))
    sung = []
    for upper, lower in pairs:
        if is_chord_line(lines[upper]) and is_words(lines[lower]):
            if lower - upper == 1:
                return set()
            if lower - upper == 2:
                sung.append(upper + 1)
    if len(sung) < 2:
        return set()
    if all(lower - upper > 1 for upper, lower in pairs):
        return {*sung, *(upper + 1 for upper, _ in pairs[1:])}  # a title still stands apart
    return set(sung)
