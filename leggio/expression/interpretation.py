"""A player's choices for a piece."""

from dataclasses import dataclass, replace

from leggio.base.errors import LeggioError
from leggio.expression.markings import STRONGEST, Marking
from leggio.expression.melody import Anchor


@dataclass(frozen=True, slots=True)
class Phrase:
    part: str
    first: Anchor
    last: Anchor
    marking: Marking
    apex: Anchor | None = None  # by default, the likeliest candidate
    strength: float = 1.0
    pass_number: int | None = None  # by default every pass that has no phrase of its own

    def __post_init__(self) -> None:
        if not 0 <= self.strength <= STRONGEST:
            raise LeggioError(f"A strength of {self.strength:g} is out of range. Choose from 0 to {STRONGEST:g}.")

    @property
    def span(self) -> tuple[str, Anchor, Anchor]:
        return self.part, self.first, self.last

    def overlaps(self, other: "Phrase") -> bool:
        return self.part == other.part and self.first[:2] <= other.last[:2] and other.first[:2] <= self.last[:2]

    def clashes_with(self, other: "Phrase") -> bool:
        """The same notes may have one phrase for each pass, and one for the rest."""
        if self.span == other.span or (self.pass_number and other.pass_number):
            return self.overlaps(other) and self.pass_number == other.pass_number
        return self.overlaps(other)


@dataclass(frozen=True, slots=True)
class Interpretation:
    phrases: tuple[Phrase, ...] = ()
    proposes: bool = False  # what no phrase covers is phrased from the score
    weighs_harmony: bool = False
    yields: bool = False  # the accompaniment does, around each apex
    gives_back: bool = False  # each phrase ends on time
    performance: str = ""  # the name of the MIDI file to shape in place of the score

    def with_phrase(self, phrase: Phrase) -> "Interpretation":
        """It replaces any that it clashes with."""
        kept = [other for other in self.phrases if not phrase.clashes_with(other)]
        ordered = sorted([*kept, phrase], key=lambda each: (each.span, each.pass_number or 0))
        return replace(self, phrases=tuple(ordered))


CHOICES = ("proposes", "weighs_harmony", "yields", "gives_back")
