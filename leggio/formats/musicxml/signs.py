"""Settles what the marks of neighbouring bars mean together: printed signs, endings and movements."""

import re

from leggio.formats.musicxml.jump_words import MOVEMENTS, PrintedSign
from leggio.formats.musicxml.marks import BarMarks
from leggio.score.model import JUMPS, Sign

_NUMBERED_HEADING = re.compile(
    r"(?i)\W*(?:(?:ii+|iv|vi*|ix|x)\b|\d{1,2}\.? *(?:$|[a-z]{3})|n[or°º]\.? ?\d"
    r"|.*\b(?:movement|mvt|mov|satz|mouvement)\b)"
)
_NAMED_HEADING = re.compile(rf"(?i)\b(?:{MOVEMENTS})\b")
# The middle of a movement, from whose end a D.C. goes back to what came before it.
_MIDDLE_HEADING = re.compile(
    rf"(?i)\b(?:trio|alternativo|minore|maggiore|musette|double|coda|(?:{MOVEMENTS}) (?:ii|2|2do|secondo))\b"
)


def settle_loose_signs(bars: list[BarMarks]) -> None:
    """Give a meaning to signs that are printed but not tagged for playback."""
    for bar in bars:
        for printed, _ in bar.loose_signs:
            if printed.sign not in (Sign.CODA, Sign.SEGNO) and not (printed.sign & JUMPS and bar.signs & JUMPS):
                bar.add_sign(printed)
    for index, bar in enumerate(bars):
        for printed, is_late in bar.loose_signs:
            if printed.sign is Sign.SEGNO and not (bar.signs & JUMPS and is_late):
                bars[min(index + 1, len(bars) - 1) if is_late else index].add_sign(printed)
    _settle_codas(bars)
    if any(Sign.WITH_REPEATS in bar.signs and not bar.signs & JUMPS for bar in bars):
        for bar in bars:
            bar.signs |= Sign.WITH_REPEATS if bar.signs & JUMPS else Sign.NONE


def _settle_codas(bars: list[BarMarks]) -> None:
    """A coda sign before the jump says where to leave, and one after it where to arrive.

    Without a jump, the coda is the way out of a repeat.
    """
    turns = [i for i, bar in enumerate(bars) if bar.signs & JUMPS] or [i for i, b in enumerate(bars) if b.plays > 1][
        -1:
    ]
    first_exit = next((index for index, bar in enumerate(bars) if Sign.TO_CODA in bar.signs), len(bars))
    loose = [(i, p, is_late) for i, bar in enumerate(bars) for p, is_late in bar.loose_signs if p.sign is Sign.CODA]
    has_jump = any(bar.signs & JUMPS for bar in bars)
    exits = {bar.to_coda_name for bar in bars if Sign.TO_CODA in bar.signs}
    for order, (index, printed, is_late) in enumerate(loose if turns else ()):
        bar = bars[index]
        is_past = index > turns[0] or (index == turns[0] and is_late) or (not has_jump and index > first_exit)
        comes_again = any(i > index + 1 and p.name == printed.name for i, p, _ in loose[order + 1 :])
        is_further_exit = printed.name and printed.name not in exits and comes_again
        if is_past and not is_further_exit:
            coda = bars[min(index + 1, len(bars) - 1)] if is_late and (bar.signs & JUMPS or index in turns) else bar
            is_beside_exit = Sign.TO_CODA in coda.signs and is_late
            if not is_beside_exit and (Sign.CODA not in coda.signs or (printed.name and not coda.coda_name)):
                coda.add_sign(printed)
            continue
        is_needed = printed.name not in exits if printed.name else not exits
        has_coda = has_jump or comes_again or any(i > turns[0] for i, _, _ in loose)
        if is_needed and has_coda and not bar.signs & (Sign.CODA | Sign.TO_CODA):
            (bar if is_late or not index else bars[index - 1]).add_sign(PrintedSign(Sign.TO_CODA, printed.name))
            exits |= {printed.name} if printed.name else set()


def settle_worded_plays(bars: list[BarMarks]) -> None:
    """`Play 3 times` counts at either end of a repeat, unless its sign or its endings say how often."""
    start = 0
    for index, (bar, endings) in enumerate(zip(bars, endings_of(bars), strict=True)):
        start = index if bar.starts_repeat else start
        if bar.plays == 2 and not endings:
            bar.plays = max(bar.worded_plays or bars[start].worded_plays or 2, 2)
        start = index + 1 if bar.plays > 1 else start


def movement_starts(bars: list[BarMarks]) -> set[int]:
    """The bars, after the first, that begin a movement. None lies between a Fine, To Coda or segno and its jump."""
    starts, pending = set[int](), set[int]()
    is_open = False
    for index, bar in enumerate(bars):
        if index and _looks_like_start(bars[index - 1], bar):
            (pending if is_open else starts).add(index)
        if bar.signs & (Sign.FINE | Sign.TO_CODA | Sign.SEGNO):
            if bar.signs & (Sign.FINE | Sign.SEGNO):  # an earlier Fine only closed its own movement
                starts |= pending if Sign.FINE in bar.signs else set()
                pending.clear()
            is_open = True
        if bar.signs & JUMPS:
            pending, is_open = set(), False
    return starts | pending


def _looks_like_start(before: BarMarks, bar: BarMarks) -> bool:
    if any(map(_MIDDLE_HEADING.search, bar.headings)) or Sign.CODA in bar.signs or bar.starts_endings is not None:
        return False
    is_numbered = any(map(_NUMBERED_HEADING.match, bar.headings))
    is_named = any(map(_NAMED_HEADING.search, bar.headings))
    if bar.label in ("0", "1") and before.label.isdecimal() and int(before.label[:9]) > 1:
        return True
    if before.has_final_barline and before.plays == 1:
        return is_numbered or is_named or bool(bar.time and bar.starts_system)
    return is_numbered and (is_named or before.has_final_barline)


def endings_of(bars: list[BarMarks]) -> list[frozenset[int]]:
    """An ending lasts to its stop, or if it has none, to the repeat sign or the next ending."""
    endings: list[frozenset[int]] = [frozenset()] * len(bars)
    starts = [index for index, bar in enumerate(bars) if bar.starts_endings is not None]
    for start, limit in zip(starts, [*starts[1:], len(bars)], strict=False):
        passes = bars[start].starts_endings or frozenset({max(endings[start - 1], default=0) + 1 if start else 1})
        ahead = range(start, limit)
        new_repeat = next((i for i in ahead[1:] if bars[i].starts_repeat), limit)
        closing = next((i for i in range(start, new_repeat) if bars[i].plays > 1), None)
        stop = next((i for i in range(start, new_repeat) if bars[i].stops_ending), closing)
        # Some programs draw a short bracket over a long first ending.
        is_short = closing is not None and closing + 1 == limit < len(bars)
        last = closing if is_short else stop
        for index in range(start, (start if last is None else last) + 1):
            endings[index] = passes
    return endings
