"""How far the analysis of a recording can be trusted, for people."""

from collections.abc import Iterator

from leggio.align.heard.findings import HeardTake
from leggio.score.model import Score
from leggio_host.text import alignment as summary
from leggio_host.text.wording import counted, transposition_remark

_VERDICTS = (
    (0.93, "The recording was clear enough to judge"),
    (0.75, "Some notes were left out or could not be heard. There was enough to judge"),
    (0.0, "Many notes were left out or hard to hear, so trust the timing more than the notes. It could judge"),
)


def summary_lines(score: Score, take: HeardTake) -> Iterator[str]:
    yield from summary.summary_lines(score, take.alignment, take.performance)
    yield ""
    yield from remarks(take)


def remarks(take: HeardTake) -> Iterator[str]:
    verdict = next(text for least_share, text in _VERDICTS if take.judged_share >= least_share)
    yield f"{verdict} {int(100 * take.judged_share)}% of the written notes."
    if take.unheard_count:
        yield f"Not heard well enough to tell, and not counted as faults: {counted(take.unheard_count, 'note')}."
    if round(take.a4_hz) not in range(438, 443):
        yield f"It is tuned to about A = {take.a4_hz:.0f} Hz."
    if take.semitones:
        yield transposition_remark(take.semitones)
