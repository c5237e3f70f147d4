"""Where swing moves the notes that are written off the beat."""

from collections.abc import Iterable

from leggio.score.metre import Metre
from leggio.score.model import STRAIGHT
from leggio.score.unrolled import SAME_QUARTER, PlayedNote, Unrolled


class SwungPositions:
    """For some notes that are played together. A beat in which they have triplets or quicker notes stays as it is."""

    def __init__(self, unrolled: Unrolled, notes: Iterable[PlayedNote]) -> None:
        self._unrolled, self._is_swung = unrolled, any(bar.swings for bar in unrolled.score.bars)
        self._even_pairs: set[float] = set()
        for played in notes if self._is_swung else ():
            start, share, _ = self._pair_at(played.played_quarter)
            if min(share, abs(share - 0.5), 1 - share) > SAME_QUARTER:
                self._even_pairs.add(start)

    def at(self, played_quarter: float) -> float:
        if not self._is_swung:
            return played_quarter
        start, share, delay = self._pair_at(played_quarter)
        is_offbeat = abs(share - 0.5) <= SAME_QUARTER and start not in self._even_pairs
        return played_quarter + delay if is_offbeat else played_quarter

    def _pair_at(self, played_quarter: float) -> tuple[float, float, float]:
        """The start of the pair of notes around it, how far through that it is, and the second note's delay."""
        played, bars = self._unrolled.bar_at(played_quarter), self._unrolled.score.bars
        bar, offset = bars[played.bar], played_quarter - played.played_quarter
        swing = next((swing for at, swing in reversed(bar.swings) if at <= offset + SAME_QUARTER), STRAIGHT)
        metre, length = Metre.of(bar.time), 2 * swing.note_quarters
        if metre.beat_quarters / length % 1:  # as for eighths in 6/8
            swing = STRAIGHT
        lacking = metre.bar_quarters - bar.quarters
        is_upbeat = lacking > 0 and (not played.bar or abs(bars[played.bar - 1].quarters - lacking) < SAME_QUARTER)
        into = ((offset + lacking if is_upbeat else offset) + SAME_QUARTER / 10) % length
        return round(played_quarter - into, 5), into / length, (swing.first_share - 0.5) * length
