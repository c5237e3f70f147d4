"""Plain text with chord lines above the words, as song sites give it."""

import re
import unicodedata

from leggio.formats.chart.draft import ChartDraft, DraftLine, DraftSegment
from leggio.formats.chart.grid import read_grid_line
from leggio.formats.chart.words import is_mark, section_name
from leggio.score.chords import is_no_chord, parse_chord
from leggio.score.sheet import LineKind

_HEADER = re.compile(
    r"(title|song|artist|author|composer|key|tempo|bpm|time)\s*[:：]\s*(.+?)(?=\s{2,}\w+\s*[:：]|$)", re.IGNORECASE
)
_CAPO = re.compile(
    r"(?<!\bno )(?<!\bda )\bcapo\b\W*((?:on |at |the |fret )*(?:\d+|[ivx]+\b|none|no\b|\w+ fret))", re.IGNORECASE
)
_HEADER_NAMES = {"song": "title", "bpm": "tempo"}
_TAB = re.compile(r"\s*[A-Ha-h]?[#b]?\s*[|:\[]*[-\d|hpbrxsv/\\~^()*.=:]*--[-\d|hpbrxsv/\\~^()*.=:]*(\s.*)?")
# What song sites put above a song: fingerings, a strumming pattern, a tuning, the list of its chords.
_PREAMBLE = re.compile(
    r"(?<![\w/])[\dxX]{4,6}(?!\w)|(?:[\dxX]{1,2}-){3}|^[DUXdux\s-]*U[DUXdux\s-]*$|^\s*[A-Z][a-z ]{3,}:"
    r"|^\s*(?:[DE] A D G B E|D A D G A D|D G D G B D|Eb Ab Db Gb Bb Eb)\s*$"
)
_JOINER = re.compile(r"\.{2,}|-(?=[A-H])")  # as in Am-F-C-G
_TOKEN = re.compile(r"\([^()]*\)(?![^\s(])|:?\|+:?|[^\s|]+")


def read_plain_line(draft: ChartDraft, text: str, following: str) -> bool:
    """Read a line that has no chords in brackets. True if the following line was its words."""
    text = _spaced(text)
    label, rest = [*re.split(r"[:：\]]|(?<=[a-z\d])\s+(?=[A-H])", text, maxsplit=1), ""][:2]
    if section_name(label) and is_chord_line(rest):
        draft.add_text(LineKind.HEADING, section_name(label) or "")
        _read_chords(draft, rest.strip(), "")
    elif _is_tab(text):
        draft.add_text(LineKind.TAB, text)
    elif is_chord_line(text):
        words = following if is_words(following) else ""
        _read_chords(draft, text, " " * len(text) if _is_tab(following) else words)
        return bool(words)
    elif _read_header(draft, text.strip()) or re.fullmatch(r"\s*[-=_*~]{3,}\s*", text):
        pass
    elif name := _heading(text):
        draft.add_text(LineKind.HEADING, name)
    else:
        draft.add_text(LineKind.COMMENT if _PREAMBLE.search(text) else LineKind.WORDS, " ".join(text.split()))
    return False


def _spaced(text: str) -> str:
    spaced = _JOINER.sub(lambda joiner: " " * len(joiner[0]), text)
    return spaced if spaced != text and all(_is_chord(t) or is_mark(t) for t in spaced.split()) else text


def is_chord_line(text: str) -> bool:
    text = _spaced(text)
    tokens = [token for token in _TOKEN.findall(text) if not is_mark(token)]
    known = sum(map(_is_chord, tokens))
    others = [token for token in tokens if not _is_chord(token) and not token.startswith("(")]
    if not known or _PREAMBLE.search(text):
        return False
    # Chords stand far apart, and words do not: that tells `C  G  Dosa` from `A B side`.
    is_spread = bool(re.search(r"\S\s{2,}\S", text))
    look_like_chords = all(re.match(r"[A-H](?:[#b]|m?\d|maj|sus|/)", token) for token in others)
    outnumbered = known > len(others) or (known == len(others) and "A" not in tokens)
    return look_like_chords or (is_spread and outnumbered)


def _is_chord(token: str) -> bool:
    plain = unicodedata.normalize("NFKC", token).lstrip("(")
    is_word = plain in ("Do", "Go", "As", "Es", "Ami", "Abb", "Ebb")
    return is_no_chord(token) or (plain[:1].isupper() and not is_word and bool(parse_chord(token.rstrip(","))))


def _is_tab(text: str) -> bool:
    return text.count("-") >= 4 and bool(_TAB.fullmatch(text)) and bool(re.search(r"[\w|]", text.split(maxsplit=1)[0]))


def is_words(text: str) -> bool:
    is_markup = text.lstrip().startswith(("{", "#")) or _heading(text)
    return bool(re.search(r"\w", text)) and not (is_markup or is_chord_line(text) or _is_tab(text))


def _heading(text: str) -> str | None:
    bracketed = re.fullmatch(r"\s*[\[【]([^\[\]]+)[\]】]:?\s*|\s*(\w+(?: \d+)?):\s*", text)
    return section_name(text) or (bracketed and (bracketed[1] or bracketed[2]).strip(": ")) or None


def _read_header(draft: ChartDraft, text: str) -> bool:
    """True if the line holds nothing but facts about the song."""
    text = text.strip("()[]*")
    if capo := _CAPO.search(text):
        draft.set_metadata("capo", capo[1])
    if not _HEADER.match(text):
        return bool(capo and not capo.start())
    for name, value in _HEADER.findall(text):
        draft.set_metadata(_HEADER_NAMES.get(name.lower(), name.lower()), value)
    return True


def _read_chords(draft: ChartDraft, chords: str, words: str) -> None:
    if not words.strip() and chords.count("|") >= 2:
        read_grid_line(draft, chords)
        return
    tokens = [
        part
        for token in _TOKEN.finditer(chords)
        for part in (
            re.compile(r"[^\s()]+").finditer(chords, *token.span())
            if " " in token[0] and is_chord_line(token[0][1:-1])
            else [token]
        )
    ]
    word_columns = _columns(words)
    chord_columns = _columns(chords)
    cuts = [sum(column < chord_columns[token.start()] for column in word_columns) for token in tokens]
    keeps_columns = words.isspace()
    lead = words[: cuts[0]] if keeps_columns else words[: cuts[0]].lstrip()
    segments = [DraftSegment(lead)] if lead else []
    for token, start, end in zip(tokens, cuts, [*cuts[1:], len(words)], strict=True):
        under = words[start:end] if keeps_columns else re.sub(r"\s+", " ", words[start:end])
        if is_mark(token[0]) or not (_is_chord(token[0]) or re.match(r"[A-H]", token[0])):
            segments.append(DraftSegment(under, remark=token[0]))
        else:
            segments.append(DraftSegment(under, symbol=token[0].rstrip(",")))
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
