"""Bars and beats as musicians name them: by the printed number, and by the time signature's unit from 1."""

import re

from leggio.base.errors import LeggioError
from leggio.score.model import Score


def bar_labels(score: Score) -> list[str]:
    """Where the printed numbers mostly repeat, and so name nothing, the bars are counted from 1."""
    labels = [bar.label for bar in score.bars]
    return labels if 2 * len(set(labels)) >= len(labels) else [str(n) for n in range(1, len(labels) + 1)]


def find_bars(labels: list[str], text: str) -> range:
    """The bars that `15-18` or `15` names. Of a number that is printed twice, the first counts."""
    names = [name.strip() for name in re.split(r"[-–]", text)]
    if len(names) > 2 or not all(names):
        raise LeggioError(f"'{text}' is not a range of bars. Write it like 15-18.")
    for name in names:
        if name not in labels:
            raise LeggioError(f"There is no bar {name}. The bars run from {labels[0]} to {labels[-1]}.")
    first = labels.index(names[0])
    if names[-1] not in labels[first:]:
        raise LeggioError(f"The bars {text} run backwards. Write {names[-1]}-{names[0]}.")
    last = labels.index(names[-1], first)
    while last + 1 < len(labels) and labels[last + 1] == labels[last]:  # a bar that a repeat sign splits
        last += 1
    return range(first, last + 1)


def beat_at(score: Score, bar: int, offset_quarters: float) -> float:
    """An upbeat, or the second half of a split bar, has the beats that end a bar."""
    here = score.bars[bar]
    count, unit = here.time or (4, 4)
    lacking = 4 * count / unit - here.quarters
    ends_bar = not bar or abs(score.bars[bar - 1].quarters - lacking) < 1e-6
    if lacking > 0 and ends_bar and len(score.bars) > 1:
        offset_quarters += lacking
    return round(1 + offset_quarters * unit / 4, 3)
