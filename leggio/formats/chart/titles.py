"""Tells whether a chart that states no title opens with one."""

import re

from leggio.formats.chart.draft import ChartDraft, DraftLine
from leggio.formats.chart.implied_chords import split_stanzas
from leggio.score.sheet import LineKind

_MOST_TITLE_WORDS = 12
_MOST_CREDITS = 2  # lines, under a title
_REMARK = re.compile(
    r"\b(?:tuning|tuned?\s(?:down|up|to)|half.step|strumming|tabbed|transcri\w+|corrections?|no capo|accordage|afinação"
    r"|this (?:tab|version|song is)|my first tab|the chords|chords (?:are|used)|please (?:rate|note|comment))\b"
    r"|https?:|www\.|\w@\w|^\(.*\)$|^\W*$|^[*#]|^(?:note|nb|n\.b\.)\s?[:-]",
    re.IGNORECASE,
)
_ABOUT_PLAYING = re.compile(
    r"\b(?:play(?:ed|s|ing)?|chords?|version|record(?:ing|ed)|verses?|chorus|intro|guitar|frets?|key|strum|listen|enjoy"
    r"|original|based|follows?|throughout|whole song|softly|simplified|live|album|same|accords?|joue[rz]?"
    r"|song|easy|beginners?|tabs?|hi|everyone|guys|my take|how i)\b"
)
_SMALL_WORDS = 3  # a title may leave words of so many letters without a capital


def is_title(text: str, following: str = "") -> bool:
    """A title is short and is no sentence. `following` is the next line, where no empty one lies between."""
    outside = re.sub(r"\(.*?\)", "", text).strip() or text
    words = outside.split()
    if len(words) > _MOST_TITLE_WORDS or _REMARK.search(outside):
        return False
    if is_capitalised(outside) and not text.endswith((",", ":")):
        return True
    runs_on = following[:1].islower() and not re.match(r"(?:by|de|par|von|words|music|from)\b", following)
    is_sentence = len(words) > 3 and re.search(r"[^.]\.$|[,:;]$|[a-z]{3}[.!] ", text)
    about_playing = _ABOUT_PLAYING.findall(outside.lower()) if " - " not in text else []
    is_about_playing = len(about_playing) > (0 if len(words) > 6 else 1)
    return not (len(words) > 8 or (runs_on and text[0].isupper()) or is_sentence or is_about_playing)


def is_capitalised(text: str) -> bool:
    return all(not word[0].islower() for word in text.split() if len(word) > _SMALL_WORDS)


def take_title(draft: ChartDraft) -> str | None:
    """Take the first line away if it is the title. The one or two lines under it are then its credits."""
    lines = draft.lines
    if not any(line.chords or line.kind is LineKind.HEADING for line in lines):
        return None
    first, *rest = split_stanzas(lines)[0]
    if first.kind is not LineKind.WORDS or first.chords or any(line.chords for line in rest):
        return None
    # Under `Capo 3` comes the song or a remark on it. A title would have stood above.
    if draft.opens_with_fact and (rest or len(first.words.split()) > 4) and not first.words.istitle():
        return None
    is_verse = sum(line.kind is LineKind.WORDS for line in rest) > _MOST_CREDITS and not first.words.istitle()
    if is_verse or not is_title(first.words, rest[0].words if rest else ""):
        return None
    _mark_credits(rest)
    return lines.pop(0).words.strip()


def _mark_credits(lines: list[DraftLine]) -> None:
    for line in lines if len(lines) <= _MOST_CREDITS else ():
        if line.kind is LineKind.WORDS:
            line.kind = LineKind.COMMENT
