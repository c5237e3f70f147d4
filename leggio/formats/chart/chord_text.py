"""Plain text with chord lines above the words, as song sites give it."""

import re
import unicodedata
from collections.abc import Sequence

from leggio.formats.chart.draft import ChartDraft, DraftLine, DraftSegment
from leggio.formats.chart.flow import order_in
from leggio.formats.chart.grid import read_grid_line
from leggio.formats.chart.headers import capo_in, denies_capo, facts_in, is_header
from leggio.formats.chart.implied_chords import spread_chords
from leggio.formats.chart.line_kinds import (
    heading_in,
    is_chord_line,
    is_strumming_or_tuning,
    is_tab,
    is_words,
    looks_like_chords,
    split_label,
    split_trailing_chords,
)
from leggio.formats.chart.vocabulary import Token, TokenKind
from leggio.formats.chart.words import mentions_section, names_chorus, section_name
from leggio.score.sheet import LineKind

# What song sites put above a song: fingerings, and labelled remarks.
_PREAMBLE = re.compile(r"(?<![\w/])(?![12]\d{3}\b)[\dxX]{4,6}(?!\w)|(?:[\dxX]{1,2}-){3}|^\s*[A-Z][A-Za-z ]{3,}:")


def read_plain_line(draft: ChartDraft, text: str, following: str) -> bool:
    """Read a line that has no chords in brackets. True if the following line was its words."""
    vocabulary = draft.vocabulary
    for fact, value in facts_in(text):
        draft.set_stated_fact(fact, value)
    if is_header(text) or re.fullmatch(r"\s*[-=_*~]{3,}\s*", text):
        return False
    if (capo := capo_in(text)) and is_chord_line(text[: capo.start()].rstrip("([ "), vocabulary):
        text = text[: capo.start()].rstrip("([ ")
    if is_tab(text):
        draft.add_text(LineKind.TAB, text)
    elif order := order_in(text):
        draft.set_metadata("order", order)
        draft.add_text(LineKind.COMMENT, " ".join(text.split()))
    elif labelled := split_label(text, vocabulary):
        label, chords = labelled
        is_heading = mentions_section(label) or label.startswith("[")
        draft.add_text(LineKind.HEADING if is_heading else LineKind.COMMENT, section_name(label) or _bare(label))
        read_chords(draft, chords.strip(), "")
    elif is_chord_line(text, vocabulary):
        words = following if is_words(following, vocabulary) else ""
        read_chords(draft, text, " " * len(text) if is_tab(following) else without_chorus_label(draft, words))
        return bool(words)
    elif name := heading_in(text):
        draft.add_text(LineKind.HEADING, name)
    elif beside := split_trailing_chords(text, vocabulary):
        _read_side_by_side(draft, without_chorus_label(draft, beside[0]), beside[1])
    else:
        if looks_like_chords(text):
            draft.warn("this looks like chords, but is read as words; put the chords on a line of their own")
        is_remark = capo or denies_capo(text) or _PREAMBLE.search(text) or is_strumming_or_tuning(text)
        draft.add_text(LineKind.COMMENT if is_remark else LineKind.WORDS, " ".join(text.split()))
    return False


def without_chorus_label(draft: ChartDraft, words: str) -> str:
    """Czech and Polish songbooks open the chorus's first line with `R:` or `Ref.:`. It becomes a heading."""
    label = re.match(r"\s*[^\W\d]+\d?\.?:(?=\s*\w)", words)
    name = label and section_name(label[0])
    if not label or not name or not names_chorus(name):
        return words
    draft.add_text(LineKind.HEADING, name)
    return words[label.end() :].rjust(len(words))


def _bare(label: str) -> str:
    return " ".join(re.sub(r"[\[\]]", " ", label).split())


def read_chords(draft: ChartDraft, chords: str, words: str) -> None:
    """Add a line of chords, each with the words in its columns."""
    tokens = draft.vocabulary.tokens(chords)
    if not words.strip() and chords.count("|") >= 2:
        read_grid_line(draft, chords)
        return
    after: Sequence[Token] = ()
    if beside := split_trailing_chords(words, draft.vocabulary):
        words, after = (
            beside[0].rjust(len(words) - len(words.lstrip()) + len(beside[0])),
            draft.vocabulary.tokens(beside[1]),
        )
    word_columns = _columns(words)
    chord_columns = _columns(chords)
    cuts = [sum(column < chord_columns[token.start] for column in word_columns) for token in tokens]
    for index, token in reversed(list(enumerate(tokens))):
        limit = cuts[index + 1] if index + 1 < len(cuts) else len(words)
        while index and not token.may_be_chord and 0 < cuts[index] < limit and not words[cuts[index] - 1].isspace():
            cuts[index] += 1  # a remark does not break a word
    keeps_columns = words.isspace()
    lead = words[: cuts[0]] if keeps_columns else words[: cuts[0]].lstrip()
    segments = [DraftSegment(lead)] if lead else []
    for token, start, end in zip(tokens, cuts, [*cuts[1:], len(words)], strict=True):
        segments.append(_segment(token, words[start:end] if keeps_columns else re.sub(r"\s+", " ", words[start:end])))
    draft.add(DraftLine(LineKind.WORDS, [*segments, *(_segment(token, "") for token in after)]))


def _segment(token: Token, words: str) -> DraftSegment:
    """Among chords, `Dosa` and `C7(no)` are meant as chords, and `Break` is not."""
    is_unknown = token.kind is TokenKind.WORD and re.match(r"[A-H](?![a-z]{4}|[aeiou][a-z]$)", token.text)
    if token.may_be_chord or (is_unknown and not mentions_section(token.text) and token.text != "End"):
        return DraftSegment(words, symbol=token.text)
    return DraftSegment(words, remark=token.text)


def _read_side_by_side(draft: ChartDraft, words: str, chords: str) -> None:
    """Where all chords stand beside the words, they belong to the whole line. Otherwise they come after it."""
    words, segments = " ".join(words.split()), [_segment(token, "") for token in draft.vocabulary.tokens(chords)]
    if draft.vocabulary.has_chords_beside_words:
        played = [segment for segment in segments if segment.symbol]
        spread = spread_chords(played, [place / len(played) for place in range(len(played))], words)
        segments = [*spread, *(segment for segment in segments if not segment.symbol)]
    else:
        segments.insert(0, DraftSegment(f"{words} "))
    draft.add(DraftLine(LineKind.WORDS, segments))


def _columns(text: str) -> list[int]:
    """Where each character starts in a fixed-width font, in which Japanese takes two columns."""
    columns, column = [], 0
    for character in text:
        columns.append(column)
        if character == "\t":
            column += 8 - column % 8
        elif not unicodedata.combining(character):
            column += 2 if unicodedata.east_asian_width(character) in "WF" else 1
    return columns
