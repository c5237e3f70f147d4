"""The markings that a score prints in words."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from leggio.expression.markings import PLAIN, Marking
from leggio.score.model import Score

_OTHER_SPELLINGS = {
    "cantabile": r"cant|cantab|cantando|espr|espress\w*|expressive\w*|singing",
    "dolce": r"dol|dolc|dolcissimo|dolcemente|sweetly|doux",
    "maestoso": r"maest|majestic\w*|grandioso",
    "appassionato": r"appass\w*|con passione|passionate\w*",
    "con brio": r"brioso|con fuoco|con spirito",
    "leggiero": r"legg|leggero|leggi?er\w+|lightly",
    "tranquillo": r"tranq\w*|calmo|calmly",
    "risoluto": r"risol\w*|deciso",
    "sostenuto": r"sost|sosten",
    "marcato": r"marc|marcatissimo",
}
_STRENGTHS = ((r"\b(molto|ben|assai|very)\b|issim", 1.3), (r"\b(poco|pochino|mezzo)\b|non troppo", 0.6))
_NEGATION = re.compile(r"\b(non|senza|not)\s+$")
_PEDAL = re.compile(r"\W*ped")  # as in "sost. ped."


class PrintedMarking(NamedTuple):
    quarter: float
    marking: Marking
    strength: float


def printed_markings(score: Score, part: int, markings: Sequence[Marking]) -> list[PrintedMarking]:
    """In order. Words at the very start of the top part, as in "Andante cantabile", are for every part."""
    heading = [direction for direction in score.parts[0].directions if not direction.quarter]
    found: dict[float, PrintedMarking] = {}
    for direction in (*heading, *score.parts[part].directions):
        if direction.kind == "words" and (read := _read(direction.text, markings)):
            found[direction.quarter] = PrintedMarking(direction.quarter, *read)
    return [found[quarter] for quarter in sorted(found)]


def _read(words: str, markings: Sequence[Marking]) -> tuple[Marking, float] | None:
    text = " ".join(unicodedata.normalize("NFKC", words).casefold().split())
    hits = []
    for marking in markings:
        name = re.escape(unicodedata.normalize("NFKC", marking.name).casefold())
        hit = re.search(rf"\b({name}|{_OTHER_SPELLINGS.get(marking.name, name)})\b", text)
        if hit and not _PEDAL.match(text, hit.end()):
            is_negated = bool(_NEGATION.search(text[: hit.start()]))
            hits.append((is_negated, hit.start(), hit[0] != marking.name, PLAIN if is_negated else marking))
    if not hits:
        return None
    strength = next((strength for pattern, strength in _STRENGTHS if re.search(pattern, text)), 1.0)
    return min(hits, key=lambda hit: hit[:3])[3], strength
