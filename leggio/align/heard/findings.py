"""What the analysis of a recording of chords, a piano or several players finds."""

from dataclasses import dataclass

from leggio.align.notes.attempt import NoteTake


@dataclass(frozen=True, slots=True, kw_only=True)
class HeardTake(NoteTake):
    confidences: tuple[float, ...]  # for each of the performance's notes, the probability that one began there
    levels_db: tuple[float, ...]
    a4_hz: float

    @property
    def unheard_count(self) -> int:
        return sum(len(attempt.unheard) for attempt in self.alignment.attempts)

    @property
    def judged_share(self) -> float:
        """Of the written notes that the attempts came to, those that were heard well enough to call right or not."""
        judged = self.alignment.match_count + sum(len(attempt.missed) for attempt in self.alignment.attempts)
        return judged / (judged + self.unheard_count)
