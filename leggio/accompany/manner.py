"""How the player has asked to be accompanied."""

from dataclasses import dataclass
from enum import StrEnum

from leggio.expression.shaping import Plan

BALANCES_DB = range(-15, 10, 3)


class Lead(StrEnum):
    """Who has the tempo."""

    FOLLOW = "follow"
    STEADY = "steady"
    STRICT = "strict"


@dataclass(frozen=True, slots=True)
class Manner:
    lead: Lead = Lead.FOLLOW
    speed: float | None = None  # over the written tempo; by default that of the earlier takes, or else 1
    balance_db: float = 0.0  # of the accompaniment
    plan: Plan = Plan()  # noqa: RUF009 - it is immutable

    def balanced(self, velocity: float) -> int:
        """General MIDI's amplitude grows with the square of velocity."""
        return min(max(round(velocity * 10 ** (self.balance_db / 40)), 1), 127)
