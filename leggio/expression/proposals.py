"""Divides a part into phrases, and gives each the marking that the score prints over it.

Each gap between two notes has a strength as an ending. Dynamic programming then picks the endings that are
strongest together while keeping the phrases near the length of a breath.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from leggio.expression.interpretation import Phrase
from leggio.expression.markings import Marking, find_marking
from leggio.expression.melody import Melody
from leggio.expression.printed_words import PrintedMarking, printed_markings
from leggio.score.metre import Metre
from leggio.score.model import Sign
from leggio.score.order import DEFAULT_TEMPO_QPM
from leggio.score.unrolled import SAME_QUARTER, PlayedNote

_UNMARKED, _UNMARKED_STRENGTH = "cantabile", 0.6
_WORD_LASTS_BARS = 16  # unless it heads the piece
_USUAL_S = 8.0
_ENDING_COST = 1.2
_CERTAIN = 100.0
_MOST_NOTES = 160
_ENDS_SECTION = Sign.FINE | Sign.DA_CAPO | Sign.DAL_SEGNO


def propose_phrases(printed: Melody, markings: Sequence[Marking], taken: Sequence[Phrase] = ()) -> list[Phrase]:
    """Phrases for all of `printed`, the melody with no repeat played. They keep the spans that are `taken`."""
    score, notes, anchors = printed.unrolled.score, printed.notes, printed.anchors
    if not notes:
        return []
    words = printed_markings(score, printed.part, markings)
    unmarked = PrintedMarking(0.0, find_marking(markings, _UNMARKED), _UNMARKED_STRENGTH)
    usual = words[0] if words and words[0].quarter <= notes[0].played_quarter else unmarked
    word_quarters = [word.quarter for word in words]
    strengths = _ending_strengths(printed, words)
    edges = {0, len(notes)}
    covered: set[int] = set()
    for phrase in taken:
        span = range(bisect_left(anchors, phrase.first), bisect_right(anchors, phrase.last))
        edges |= {span.start, span.stop}
        covered.update(span)
    phrases = []
    for start, stop in pairwise(sorted(edges)):
        for first, after in pairwise([start, stop] if start in covered else _divide(printed, strengths, start, stop)):
            # A word is often printed over the downbeat that follows the phrase's upbeat.
            quarter = notes[min(first + 1, after - 1)].played_quarter + SAME_QUARTER
            latest = words[: bisect_right(word_quarters, quarter)][-1:]
            is_in_force = latest and quarter - latest[0].quarter < _WORD_LASTS_BARS * score.bar_quarters
            _, marking, strength = latest[0] if is_in_force else usual
            name = score.parts[printed.part].name
            phrases.append(Phrase(name, anchors[first], anchors[after - 1], marking, strength=strength))
    return phrases


def _divide(printed: Melody, strengths: list[float], start: int, stop: int) -> list[int]:
    """The index at which each phrase starts, and then `stop`."""
    notes, bars = printed.notes, printed.unrolled.score.bars
    best = {start: (0.0, start)}
    for after in range(start + 1, stop + 1):
        if after < stop and strengths[after] <= -_CERTAIN / 2 and after - next(reversed(best)) < _MOST_NOTES:
            continue
        last = notes[after - 1]
        bar = bars[last.note.bar]
        bar_quarters = Metre.of(bar.time).bar_quarters
        bar_s = bar_quarters * 60 / (bar.tempo_qpm or DEFAULT_TEMPO_QPM)
        usual_quarters = bar_quarters * (2 if 2.8 * bar_s > _USUAL_S else 4 if 7 * bar_s > _USUAL_S else 8)
        end = notes[after].played_quarter if after < len(notes) else last.played_end
        end = min(end, last.played_end + bar_quarters)
        options: list[tuple[float, int]] = []
        for first in reversed(best):
            length = end - notes[first].played_quarter
            if options and (length > 3 * usual_quarters or after - first > _MOST_NOTES):
                break
            cost = 1.5 * math.log2(max(length, SAME_QUARTER) / usual_quarters) ** 2
            if after - first < 3:
                cost += 3
            if round(length / bar_quarters, 2) in (2, 4, 8):
                cost -= 1.2
            options.append((best[first][0] - cost, first))
        total, first = max(options)
        best[after] = total + (strengths[after] if after < stop else 0) - _ENDING_COST, first
    edges = [stop]
    while edges[-1] != start:
        edges.append(best[edges[-1]][1])
    return edges[::-1]


def _ending_strengths(printed: Melody, words: list[PrintedMarking]) -> list[float]:
    """For each note, how strongly the music says that a phrase ends before it."""
    notes, part = printed.notes, printed.unrolled.score.parts[printed.part]
    onsets = [played.played_quarter for played in notes]
    strengths = [0.0, *(_gap_strength(printed, index) for index in range(1, len(notes))), 0.0]
    slurred: set[int] = set()
    for first, last in part.slurs:
        if notes and part.notes[first].staff == notes[0].note.staff:
            start = bisect_left(onsets, part.notes[first].quarter - SAME_QUARTER)
            stop = bisect_right(onsets, part.notes[last].quarter + SAME_QUARTER)
            slurred.update(range(start + 1, stop))
            if stop - start > 1:
                strengths[stop] += min(0.5 * (stop - start - 1), 2.5)
                strengths[start] += 0.3
    _discount_the_usual(notes, strengths)
    for index in slurred:
        if not notes[index - 1].last.ends_breath:
            strengths[index] = -_CERTAIN
    for before, word in zip([None, *words], words, strict=False):
        index = bisect_left(onsets, word.quarter - SAME_QUARTER)
        if not before or before[1:] != word[1:]:
            has_upbeat = index > 1 and strengths[index - 1] > max(strengths[index], 0)
            strengths[index - 1 if has_upbeat else index] = _CERTAIN
    return strengths


def _discount_the_usual(notes: list[PlayedNote], strengths: list[float]) -> None:
    """A rest or a long note that comes in every bar is the pattern, and ends nothing."""
    strongest: dict[int, float] = {}
    for before, strength in zip(notes, strengths[1:], strict=True):
        strongest[before.last.bar] = max(strongest.get(before.last.bar, 0.0), min(strength, 6.0))
    for index, before in enumerate(notes, 1):
        bar = before.last.bar
        strengths[index] -= 0.8 * median(strongest[near] for near in range(bar - 3, bar + 4) if near in strongest)


def _gap_strength(printed: Melody, index: int) -> float:
    score, notes = printed.unrolled.score, printed.notes
    before, after = notes[index - 1], notes[index]
    bar, next_bar = score.bars[before.last.bar], score.bars[after.note.bar]
    crosses_barline = before.last.bar != after.note.bar
    if crosses_barline and next_bar.endings and next_bar.endings != bar.endings:
        return -_CERTAIN  # each ending closes the phrase that leads into it
    rest_quarters = after.played_quarter - before.played_end
    if before.last.ends_breath or rest_quarters >= max(bar.quarters, 2):
        return _CERTAIN
    usual_quarters = median(_reach(notes, near) for near in range(max(index - 6, 0), min(index + 5, len(notes))))
    strength = min(max(math.log2(_reach(notes, index - 1) / usual_quarters), -1.0), 2.0)
    strength += min(2 * rest_quarters / usual_quarters, 2.5) if rest_quarters > 0.05 else 0.0
    if _opening(notes, index) == _opening(notes, 0):
        strength += 1
    if crosses_barline:
        starts_section = next_bar.starts_repeat or any(s.first_bar == after.note.bar for s in score.sections)
        strength += 3.0 if starts_section or bar.plays > 1 or bar.signs & _ENDS_SECTION else 0.2
    return strength


def _opening(notes: list[PlayedNote], index: int) -> list[tuple[int, float]]:
    """The steps and lengths of a few notes. Where a piece's first notes return, a phrase likely starts."""
    return [(b.note.pitch - a.note.pitch, a.quarters) for a, b in pairwise(notes[index : index + 5])]


def _reach(notes: list[PlayedNote], index: int) -> float:
    """From a note's onset to the next."""
    played = notes[index]
    reach = notes[index + 1].played_quarter - played.played_quarter if index + 1 < len(notes) else played.quarters
    return max(reach, SAME_QUARTER)
