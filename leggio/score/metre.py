"""The beat of a time signature."""

from typing import NamedTuple

_NOTE_VALUES = {4: "whole notes", 2: "half notes", 1: "quarters", 0.5: "eighths", 0.25: "sixteenths"}


class Metre(NamedTuple):
    beats: int = 4
    beat_quarters: float = 1.0
    is_compound: bool = False  # each beat is dotted, and divides in three

    @classmethod
    def of(cls, time: tuple[int, int] | None) -> "Metre":
        """6/8 and 6/16 have two dotted beats. 3/8 has three eighths, and 2/2 two half notes. The default is 4/4."""
        count, unit = time or (4, 4)
        if unit >= 8 and count > 3 and count % 3 == 0:
            return cls(count // 3, 12 / unit, is_compound=True)
        return cls(count, 4 / unit)

    @property
    def bar_quarters(self) -> float:
        return self.beats * self.beat_quarters

    @property
    def beat_name(self) -> str:
        """What a tempo counts, such as "dotted quarters"."""
        if self.is_compound:
            return f"dotted {_NOTE_VALUES.get(self.beat_quarters / 1.5, 'notes')}"
        return _NOTE_VALUES.get(self.beat_quarters, "notes")
