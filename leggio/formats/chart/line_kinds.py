"""Tells a line of chords from words, tablature and headings, in plain text."""

import re
from collections.abc import Sequence
from itertools import compress, groupby, takewhile

from leggio.formats.chart.headers import capo_in, is_header
from leggio.formats.chart.vocabulary import Token, TokenKind, Vocabulary
from leggio.formats.chart.words import mentions_section, remarked_section, section_name

_USUAL = Vocabulary()
_TAB_SIGNS = r"[-–—\d|hpbrxXsv/\\~^()*.=:]"
_TAB = re.compile(rf"\s*[A-Ha-h]?[#b]?\s*(?=\S*[-–—]{{2}}|\|-\S*-\S*-)\[?{_TAB_SIGNS}+(?:\s.*)?")
_STRUMMING_OR_TUNING = re.compile(
    r"[DUXdux\s-]*U[DUXdux\s-]*|\s*(?i:[DE] +A +D +G +[BH] +E|E +[BH] +G +D +A +E|D A D G A D|D G D G B D"
    r"|Eb Ab Db Gb Bb Eb|D G C F A D)\s*"
)
# Labels whose notes and chords are information, and are not played at that place.
_NOT_PLAYED = re.compile(
    r"\b(?:tun(?:ing|ed?)|standard|drop|strings?|notes?|scale|key|capo|strum\w*|pattern|rhythm|stimmung|accordage"
    r"|afina\w+|chords|ac+ord[seio]\w*|a[ck]+ord\w*|chwyty|tom|ton[aoi]\w*|form|structure|order"
    r"|keywords?|topics?|books?|tags|album|artist|author|range|harmonica|difficulty)\b",
    re.IGNORECASE,
)
_CUE_WORD = re.compile(
    r"\W*(?:play|repeat\w*|then|and|or|to|on|over|for|with|the|once|twice|times?|two|three|four|bars?|beats?|each|hold"
    r"|let|it|ring|out|stop|pause|mute[d]?|palm|fade|end|until|till|slow\w*|down|rit|strum|single|pick\w*|barr?e|fret"
    r"|fill|lick|run|walk\w*|etc|bis|fois|puis|mal|veces|vezes|\d{1,2}(?:st|nd|rd|th)?)?\W*",
    re.IGNORECASE,
)
_UNKNOWN_CHORD = re.compile(r"[A-H](?:#|b(?![a-z])|b?(?:m?\d|maj|sus|/))")
_MOST_REMARK_WORDS = 6
_MOST_LABEL_WORDS = 8


def is_tab(text: str) -> bool:
    dash_count = sum(map(text.count, "-–—"))
    return dash_count >= 3 and bool(_TAB.fullmatch(text)) and bool(re.search(r"[\w|]", text.split(maxsplit=1)[0]))


def is_strumming_or_tuning(text: str) -> bool:
    return bool(_STRUMMING_OR_TUNING.fullmatch(text))


def is_information(text: str) -> bool:
    return bool(_NOT_PLAYED.search(text))


def is_spread(text: str) -> bool:
    """Chords stand far apart, and words do not: that tells `C  G  Dosa` from `A B side`."""
    return bool(re.search(r"\S(?:\s{2,}|\t)\S", text))


def is_chord_line(text: str, vocabulary: Vocabulary = _USUAL) -> bool:
    """Chords, with any marks, fingerings and short remarks."""
    tokens = vocabulary.tokens(text)
    chords = [token for token in tokens if token.may_be_chord]
    if not chords or is_strumming_or_tuning(text) or "=" in re.sub(r"\(.*\)", "", text) or is_tab(text):
        return False
    words = [t for t in tokens if t.kind is TokenKind.WORD and not _UNKNOWN_CHORD.match(t.text)]
    if not words:
        return any(token.kind is TokenKind.CHORD for token in tokens) or _are_not_sung(chords, text, vocabulary)
    before = text[: chords[0].start]
    if ":" in before.replace("|:", "") or section_name(text) or is_information(re.sub(r"\(.*\)", "", before)):
        return False
    return _outweigh_words(text, tokens, words, vocabulary)


def _are_not_sung(chords: Sequence[Token], text: str, vocabulary: Vocabulary) -> bool:
    """For a line in which every chord could be a word too, as in `La la la` and `1 2 3 4`."""
    names = [token.text for token in chords]
    different = {name.casefold() for name in names}
    if vocabulary.has_numbers and not any(name[0] in "ABCDEFGH" for name in names):
        return names[:4] != ["1", "2", "3", "4"] and names not in (["4/4"], ["3/4"], ["2/4"], ["2/2"])
    if len(names) == 1:
        is_known_kind = vocabulary.has_solfege or (vocabulary.has_small_letters and names[0].islower())
        return (is_known_kind or text[0].isspace()) and text.strip(" \t()") == names[0].strip("()")
    is_expected = vocabulary.has_solfege or vocabulary.has_small_letters
    if is_spread(text) or "|" in text:
        return is_expected or len(different) > 1
    is_sentence = names[0].istitle() and all(name.islower() for name in names[1:])
    return len(different) > 1 and not is_sentence and is_expected


def _outweigh_words(text: str, tokens: Sequence[Token], words: Sequence[Token], vocabulary: Vocabulary) -> bool:
    sure = [token.text for token in tokens if token.kind is TokenKind.CHORD]
    chords = [token.text for token in tokens if token.may_be_chord]
    leading = [token for token in takewhile(lambda token: token != words[0], tokens) if token.may_be_chord]
    is_cue = all(_CUE_WORD.fullmatch(word.text) or mentions_section(word.text) for word in words)
    if is_cue and (
        set(sure) - {"A", "Am"} or (len(set(chords)) > 1 and len(leading) > 1) or (sure and is_spread(text))
    ):
        return True
    if vocabulary.has_chords_beside_words or re.match(r"\s*(?:A|Am|[ae]) [^\W\dA-H]", text):
        return False
    if _stand_among_remarks(text, words, vocabulary):
        return True
    if not sure and not (vocabulary != _USUAL and len(set(leading)) > 2 and is_spread(text)):
        return False
    if is_spread(text) and (len(chords) > len(words) or (len(sure) == len(words) and "A" not in sure)):
        return bool(leading) or len(words) == 1
    if len(leading) > 1 and sure and re.search(r"(?:\s\s|\t)$", text[: words[0].start]):
        return True
    stands_apart = len(leading) > 1 and is_spread(text[: words[0].end])
    return len(words) <= _MOST_REMARK_WORDS and (stands_apart or (len(leading) > 2 and not _is_alphabet(leading)))


def _stand_among_remarks(text: str, words: Sequence[Token], vocabulary: Vocabulary) -> bool:
    """For a line that opens with a chord, where wide gaps part the chords from remarks of any length."""
    cells = [vocabulary.tokens(cell) for cell in re.split(r"\s{2,}|\t", text.strip())]
    is_chords = [
        all(t.kind is not TokenKind.WORD for t in cell) and any(t.may_be_chord for t in cell) for cell in cells
    ]
    sure = [t.text for cell in compress(cells, is_chords) for t in cell if t.kind is TokenKind.CHORD]
    cue_count = sum(bool(_CUE_WORD.fullmatch(word.text)) or mentions_section(word.text) for word in words)
    is_remark = len(sure) > 1 or (cue_count > 1 and 3 * cue_count >= 2 * len(words))
    return is_chords[0] and is_remark and bool(set(sure) - {"A", "Am", "E"})


def _is_alphabet(chords: Sequence[Token]) -> bool:
    return "ABCDEFGH".startswith("".join(token.text for token in chords).upper())


def split_label(text: str, vocabulary: Vocabulary) -> tuple[str, str] | None:
    """The label and the chords of a line such as `Intro riff: G D Em C`."""
    if not any(token.may_be_chord for token in vocabulary.tokens(re.sub(r"[:：\]】()]", " ", text))):
        return None
    if re.fullmatch(r"\s*\([^()]*:.*\)\s*", text):
        text = text.strip()[1:-1]
    if re.fullmatch(r"\W*(?:part|section|verse|chorus|riff|teil)\s[A-D]\d?\W*", text, re.IGNORECASE):
        return None
    for cut in list(re.finditer(r"(?<!\|)[:：\]】]\s*|(?<=\S)\s+", text))[: _MOST_LABEL_WORDS + 1]:
        label, rest = text[: cut.end()].strip(), text[cut.end() :]
        tokens = vocabulary.tokens(rest)
        if not tokens or not (tokens[0].may_be_chord or rest.startswith("|")) or not re.search(r"[^\W\d]", label):
            continue
        if label.count("[") > label.count("]") or label.count("(") > label.count(")") or ":" in rest.split()[0][1:2]:
            continue
        if is_chord_line(rest, vocabulary) and _is_label(label, [t for t in tokens if t.may_be_chord], vocabulary):
            return label.rstrip(" :：-–—=>.→"), rest
    return None


def _is_label(label: str, chords: Sequence[Token], vocabulary: Vocabulary) -> bool:
    tokens = vocabulary.tokens(label.rstrip(":："))
    if not tokens or tokens[0].kind is TokenKind.CHORD or is_header(label):
        return False
    is_closed = bool(re.search(r"[:：\]】=>→]$|\s[-–—]$", label))
    if mentions_section(label):
        return bool(section_name(label) or is_closed or (len(chords) > 1 and len(tokens) <= 4))
    is_word = chords[0].kind is not TokenKind.CHORD or chords[0].text in ("A", "Am")
    is_sure = len(chords) > 1 or not (is_word or len(tokens[0].text) == 1)  # `K:G` is a key, in ABC
    return is_closed and is_sure and not is_information(label)


def split_trailing_chords(text: str, vocabulary: Vocabulary) -> tuple[str, str] | None:
    """The words and the chords of a line that has them side by side, as Polish songbooks do."""
    tokens = vocabulary.tokens(text)
    trailing = list(takewhile(lambda token: token.kind is not TokenKind.WORD, reversed(tokens)))[::-1]
    if len(trailing) == len(tokens) or vocabulary.has_numbers:
        return None
    chords = [token for token in trailing if token.may_be_chord]
    first = next((token for token in chords if re.search(r"(?:\s\s|\t|\|\s?)$", text[: token.start])), None)
    if not vocabulary.has_chords_beside_words:
        is_enough = bool(first) and sum(token.kind is TokenKind.CHORD for token in chords) > 1
    else:
        is_enough = bool(first) or (len(chords) > 1 and not _is_alphabet(chords))
    if not is_enough:
        return None
    start = (first or chords[0]).start
    words, rest = text[:start].strip().rstrip("|( \t"), text[start:]
    is_remark = words.endswith((":", "=")) or (not vocabulary.has_chords_beside_words and is_information(words))
    return (words, rest) if is_chord_line(rest, vocabulary) and not is_remark else None


def heading_in(text: str) -> str | None:
    """A section's name, anything in square brackets, or one word before a colon. A remark may follow the brackets."""
    if name := section_name(text):
        return name
    if remarked_section(text):
        return " ".join(text.split()).rstrip(":")
    if bracketed := re.fullmatch(r"\s*[\[【]([^\[\]]+)[\]】]:?(.*)", text):
        name, remark = bracketed[1].strip(": "), bracketed[2].strip()
        is_aside = re.fullmatch(r"\(.*\)|[x×] ?\d+|\d+ ?[x×]|[-–—*].*", remark)
        is_short = mentions_section(name) and len(remark.split()) <= 4 and "[" not in remark
        return f"{name} {remark}".strip() or None if not remark or is_aside or is_short else None
    labelled = re.fullmatch(r"\s*(\w+(?: \d+)?):\s*", text)
    if not labelled and mentions_section(text):
        labelled = re.fullmatch(r"\s*((?:[\w'/-]+ ){1,3}[\w'/-]+) ?:\s*", text)
    return labelled[1] if labelled else None


def is_words(text: str, vocabulary: Vocabulary = _USUAL) -> bool:
    """Whether a line under chords is what is sung to them."""
    if not re.search(r"\w", text) or text.lstrip().startswith(("{", "#")) or heading_in(text) or is_header(text):
        return False
    return not (capo_in(text) or is_chord_line(text, vocabulary) or is_tab(text) or split_label(text, vocabulary))


def looks_like_chords(text: str) -> bool:
    """For a line that was read as words: would a player take it for chords, or see chords in it?"""
    if is_information(text) or is_strumming_or_tuning(text):
        return False
    tokens = [token for token in _USUAL.tokens(text) if token.kind not in (TokenKind.MARK, TokenKind.REMARK)]
    chords = [t for t in tokens if t.kind is TokenKind.CHORD or _UNKNOWN_CHORD.match(t.text)]
    names = {token.text for token in chords}
    if len(names) > 1 and not _is_alphabet(chords) and names != {"A", "Am"}:
        runs = groupby(tokens, key=set(chords).__contains__)
        has_run = any(is_chords and len(list(run)) > 2 for is_chords, run in runs)
        if has_run or 2 * len(chords) >= len(tokens) or (len(chords) > 2 and is_spread(text)):
            return True
    others = (Vocabulary(has_small_letters=True, has_solfege=True), Vocabulary(has_numbers=True))
    is_varied = len({token.text.casefold() for token in tokens}) > 1
    return is_varied and is_spread(text) and any(is_chord_line(text, other) for other in others)
