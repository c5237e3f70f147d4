"""What an alignment finds."""

from dataclasses import dataclass

from leggio.score.unrolled import PlayedNote, Unrolled


@dataclass(frozen=True, slots=True)
class Attempt:
    """One unbroken run through the music. Keys are indices into the performance's notes."""

    unrolled: Unrolled  # the bars as this attempt played them
    matches: tuple[tuple[PlayedNote, int], ...]  # in the order of the score
    missed: tuple[PlayedNote, ...]  # between the first match and the last
    unisons: tuple[tuple[PlayedNote, int], ...] = ()  # written in a second voice, and sounded by a match's key


@dataclass(frozen=True, slots=True)
class Alignment:
    attempts: tuple[Attempt, ...]
    extra: tuple[int, ...]  # the keys that match nothing, in order
    parts: tuple[int, ...]
