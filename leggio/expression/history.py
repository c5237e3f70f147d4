"""An interpretation with the steps that led to it, for undo and redo."""

from dataclasses import dataclass, field

from leggio.expression.interpretation import Interpretation

MOST_STEPS = 200


@dataclass(frozen=True, slots=True)
class History:
    present: Interpretation = field(default_factory=Interpretation)
    past: tuple[Interpretation, ...] = ()  # these two with the nearest first
    future: tuple[Interpretation, ...] = ()

    def changed(self, interpretation: Interpretation) -> "History":
        if interpretation == self.present:
            return self
        return History(interpretation, (self.present, *self.past)[:MOST_STEPS])

    def undone(self) -> "History":
        return History(self.past[0], self.past[1:], (self.present, *self.future)) if self.past else self

    def redone(self) -> "History":
        return History(self.future[0], (self.present, *self.past), self.future[1:]) if self.future else self
