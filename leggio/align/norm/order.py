"""The bars that a norm plays, and which stretch of each take stands for them."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from leggio.align.notes.attempt import Alignment, Attempt
from leggio.score.unrolled import SAME_QUARTER, PlayedBar, Unrolled

_FEWEST_MATCHES = 16  # a shorter attempt is a false start, unless it is the take's longest


class Excerpt(NamedTuple):
    """Bars of an attempt that stand for the norm's, from `start` to `end` in its played quarters."""

    attempt: Attempt
    start: float
    end: float
    shift: float  # from the norm's quarters to the attempt's


def usual_order(alignments: Sequence[Alignment]) -> Unrolled:
    """The bars that any take has, with each repeat that at least half of those who came to it took."""
    written = Unrolled(alignments[0].score)
    taken, passed, reached = Counter[int](), Counter[int](), set[int]()
    for attempts in map(_longest_first, alignments):
        slots = _slots(written, attempts[0])
        taken.update(set(slots))
        passed.update(range(min(slots, default=0), max(slots, default=-1) + 1))
        reached.update(bar.bar for attempt in attempts for bar in _sounded_bars(attempt))
    chosen = {slot for slot in taken if 2 * taken[slot] >= passed[slot]}
    unchosen = reached - {written.bars[slot].bar for slot in chosen}
    chosen |= {
        slot
        for slot, bar in enumerate(written.bars)
        if bar.bar in unchosen and bar.pass_number == 1 and not passed[slot]
    }
    return Unrolled(written.score, [written.bars[slot].bar for slot in sorted(chosen)] or sorted(reached))


def excerpts_for(order: Unrolled, alignment: Alignment) -> list[Excerpt]:
    """Each bar from the attempt that has most of it, and on the same pass if that was played."""
    visits: dict[int, list[tuple[Attempt, PlayedBar, int]]] = defaultdict(list)
    for attempt in _longest_first(alignment):
        counts = Counter(attempt.unrolled.bar_at(played.played_quarter) for played, _ in attempt.matches)
        for bar in _sounded_bars(attempt):
            visits[bar.bar].append((attempt, bar, counts[bar]))
    excerpts: list[Excerpt] = []
    for wanted in order.bars:
        if not (found := visits[wanted.bar]):
            continue
        most = max(count for _, _, count in found)
        whole = [(attempt, bar) for attempt, bar, count in found if count >= most or not _is_cut(attempt, bar)]
        attempt = whole[0][0]
        bar = min((b for a, b in whole if a is attempt), key=lambda b: abs(b.pass_number - wanted.pass_number))
        start, shift = wanted.played_quarter, bar.played_quarter - wanted.played_quarter
        end, last = start + order.score.bars[bar.bar].quarters, excerpts[-1] if excerpts else None
        if last and last.attempt is attempt and abs(last.shift - shift) + abs(last.end - start) < SAME_QUARTER:
            excerpts[-1] = last._replace(end=end)
        else:
            excerpts.append(Excerpt(attempt, start, end, shift))
    return excerpts


def _longest_first(alignment: Alignment) -> list[Attempt]:
    """An attempt with both hands comes before any with one."""
    attempts = sorted(alignment.attempts, key=lambda attempt: -len(attempt.matches))
    kept = attempts[:1] + [attempt for attempt in attempts[1:] if len(attempt.matches) >= _FEWEST_MATCHES]
    return sorted(kept, key=lambda attempt: attempt.staff is not None)


def _sounded_bars(attempt: Attempt) -> list[PlayedBar]:
    first, last = (attempt.unrolled.bar_at(attempt.matches[end][0].played_quarter) for end in (0, -1))
    return [bar for bar in attempt.unrolled.bars if first.played_quarter <= bar.played_quarter <= last.played_quarter]


def _is_cut(attempt: Attempt, bar: PlayedBar) -> bool:
    """Whether the attempt starts or stops in it."""
    return any(attempt.unrolled.bar_at(attempt.matches[end][0].played_quarter) == bar for end in (0, -1))


def _slots(written: Unrolled, attempt: Attempt) -> list[int]:
    """Where each of its bars stands in the written order, taking the earliest that is still to come."""
    slots_of: dict[int, list[int]] = defaultdict(list)
    for slot, bar in enumerate(written.bars):
        slots_of[bar.bar].append(slot)
    slots: list[int] = []
    for bar in _sounded_bars(attempt):
        later = bisect_right(slots_of[bar.bar], slots[-1] if slots else -1)
        slots += slots_of[bar.bar][later : later + 1]
    return slots
