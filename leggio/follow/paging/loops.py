"""A stretch of a piece, written out over and over for the follower to go round."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from leggio.follow.sequence import EventSequence, make_sequence

_LOOPED_CHORDS = 400  # after which the follower goes back, as at any restart


class Looped(NamedTuple):
    sequence: EventSequence
    pass_steps: int


def looped(whole: EventSequence, places: range) -> Looped:
    if whole.score.sheet.has_staves:
        sequence = make_sequence(whole.score, whole.pages, whole.part, places)
        order = sequence.order
        return Looped(sequence, order.index(order[0], 1) if order and order[0] in order[1:] else max(len(order), 1))
    once = _one_pass(whole, places)
    steps = once * max(_LOOPED_CHORDS // max(len(once), 1), 2)
    sequence = replace(
        whole,
        order=[whole.order[step] for step in steps],
        lengths_s=[whole.lengths_s[step] for step in steps],
        is_timed=[whole.is_timed[step] for step in steps],
    )
    return Looped(sequence, max(len(once), 1))


def _one_pass(whole: EventSequence, chords: range) -> list[int]:
    """As the chart has it, if it ever plays through these chords. Otherwise each once, by the last ending."""
    order, score = whole.order, whole.score
    for is_inside, group in groupby(range(len(order)), key=lambda step: order[step] in chords):
        run = list(group)
        is_whole = is_inside and (order[run[0]], order[run[-1]]) == (chords[0], chords[-1])
        if is_whole and {order[step] for step in run} == set(chords):
            once = run[: len(chords)]
            is_only_repeated = [order[step] for step in run] == list(chords) * (len(run) // len(chords))
            return once if is_only_repeated else run
    steps = {chord: step for step, chord in enumerate(order) if chord in chords}
    endings = {chord: () if (bar := score.chords[chord].bar) is None else score.bars[bar].endings for chord in steps}
    last = max((ending for each in endings.values() for ending in each), default=0)
    return [steps[chord] for chord in sorted(steps) if not endings[chord] or last in endings[chord]]
