"""Phrases as they are typed: `15-18:maestoso@17:4`, with `=STRENGTH` after the marking and `/PASS` at the end."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import pairwise

from leggio.base.errors import LeggioError
from leggio.expression.interpretation import Interpretation, Phrase
from leggio.expression.markings import PLAIN, STRONGEST, find_marking
from leggio.expression.melody import Anchor
from leggio.expression.phrasing import Phrasing
from leggio.score.bar_names import find_bars

_NUMBER = r"\d{1,4}(?:\.\d+)?|\.\d+"
_PHRASE = re.compile(
    rf"(?P<bars>[^:]+):(?P<marking>[^:=@/]+?)\s*(?:=(?P<strength>{_NUMBER})(?P<percent>%)?)?"
    rf"(?:@(?P<apex_bar>[^:]+):(?P<apex_beat>{_NUMBER}))?(?:/(?P<pass>\d{{1,3}}))?"
)
_NEAR_BEATS = 0.02  # so that 2.33 names a triplet


def read_phrases(
    phrasing: Phrasing, texts: Iterable[str], base: Interpretation, *, counts_repeats: bool = False
) -> Interpretation:
    """Add phrases to `base`. They replace its own where they overlap, and may not overlap one another."""
    typed: dict[Phrase, str] = {}
    for text in texts:
        try:
            phrase = _read_phrase(phrasing, text, counts_repeats)
        except LeggioError as error:
            raise LeggioError(f"--phrase {text}: {error}") from error
        if other := next((other for other in typed if phrase.clashes_with(other)), None):
            remedy = "Let one end before the other starts, or give each its own pass, as in 1-8:dolce/2"
            raise LeggioError(f"The phrases {typed[other]} and {text} overlap. {remedy}.")
        typed[phrase] = text
        base = base.with_phrase(phrase)
    return base


def phrase_over(phrasing: Phrasing, bars_text: str, *, counts_repeats: bool = False) -> Phrase:
    """A plain phrase from the first note in those bars to the last."""
    melody = phrasing.melody
    if counts_repeats:
        played = [phrasing.unrolled.bars[index] for index in find_bars(_counted(phrasing), bars_text)]
        if any(later.bar <= earlier.bar for earlier, later in pairwise(played)):
            raise LeggioError(f"The bars {bars_text} cross a repeat. End the phrase before the music goes back.")
        start, last_start = played[0].played_quarter, played[-1].played_quarter
        indices = [
            index
            for index in melody.in_bars(range(played[0].bar, played[-1].bar + 1))
            if start <= phrasing.unrolled.bar_at(melody.notes[index].played_quarter).played_quarter <= last_start
        ]
    else:
        indices = melody.in_bars(find_bars(phrasing.labels, bars_text))
    if not indices:
        raise LeggioError(f"{phrasing.part_name} starts no note in bars {bars_text}. {_where_it_plays(phrasing)}")
    anchors = [melody.anchors[index] for index in indices]
    first, last = min(anchors), max(anchors)
    runs = melody.passes(first, last) if counts_repeats else []
    pass_number = next((number for number, run in enumerate(runs, 1) if indices[0] in run and len(runs) > 1), None)
    return Phrase(phrasing.part_name, first, last, PLAIN, pass_number=pass_number)


def _read_phrase(phrasing: Phrasing, text: str, counts_repeats: bool) -> Phrase:
    match = _PHRASE.fullmatch(unicodedata.normalize("NFKC", text).strip())
    if not match:
        raise LeggioError(
            "Write BARS:MARKING, as in 15-18:maestoso. Add @17:4 for the apex's bar and beat; "
            f"=0.5 after the marking for a strength up to {STRONGEST:g}; /2 at the end for the second pass alone."
        )
    span = phrase_over(phrasing, match["bars"], counts_repeats=counts_repeats)
    marking = find_marking(phrasing.markings, match["marking"])
    pass_number, pass_count = span.pass_number, len(phrasing.melody.passes(span.first, span.last))
    if match["pass"] and not 1 <= (pass_number := int(match["pass"])) <= pass_count:
        times = {1: "once", 2: "twice"}.get(pass_count, f"{pass_count} times")
        raise LeggioError(f"Those bars are played {times}. Leave the pass out, or choose from 1 to {pass_count}.")
    strength = float(match["strength"] or 1) / (100 if match["percent"] else 1)
    apex = None
    if match["apex_bar"]:
        names = _counted(phrasing) if counts_repeats else phrasing.labels
        bars = [index for index, name in enumerate(names) if name == match["apex_bar"].strip()]
        if counts_repeats:
            bars = [phrasing.unrolled.bars[i].bar for i in bars if i in find_bars(names, match["bars"])]
        apex = _find_apex(phrasing, span, bars, float(match["apex_beat"]), match["bars"])
    return Phrase(span.part, span.first, span.last, marking, apex, strength, pass_number)


def _find_apex(phrasing: Phrasing, span: Phrase, bars: list[int], beat: float, bars_text: str) -> Anchor:
    melody = phrasing.melody
    runs = melody.passes(span.first, span.last)
    in_bar = sorted({melody.anchors[index] for run in runs for index in run if melody.anchors[index].bar in bars})
    for anchor in in_bar:
        if abs(phrasing.beat_of(anchor) - beat) < _NEAR_BEATS:
            return anchor
    if in_bar:
        beats = ", ".join(f"{phrasing.beat_of(anchor):g}" for anchor in in_bar)
        raise LeggioError(f"No note starts on beat {beat:g} of that bar. Its notes start on: {beats}.")
    likeliest = phrasing.candidates(max(runs, key=len), weighs_harmony=False)[:1]
    example = "".join(f", such as @{phrasing.name_note(melody.anchors[each.index])}" for each in likeliest)
    raise LeggioError(f"The apex is outside its phrase. Choose a note in bars {bars_text}{example}.")


def _counted(phrasing: Phrasing) -> list[str]:
    """Bar numbers as they would run if the repeats were written out."""
    first = 0 if phrasing.labels[0] == "0" else 1
    return [str(first + index) for index in range(len(phrasing.unrolled.bars))]


def _where_it_plays(phrasing: Phrasing) -> str:
    if not (anchors := phrasing.melody.anchors):
        return "Choose another part with --part."
    return f"It plays from bar {phrasing.labels[min(anchors).bar]} to bar {phrasing.labels[max(anchors).bar]}."
