"""How hard a part's notes are struck, from its dynamic marks and hairpins."""

from bisect import bisect_left, bisect_right

from leggio.score.model import Part

_USUAL = 76
_VELOCITIES = {"pppp": 26, "ppp": 34, "pp": 44, "p": 56, "mp": 66, "mf": _USUAL, "f": 88, "ff": 100, "fff": 110}
_VELOCITIES |= {"ffff": 118, "fp": 56, "sfp": 56}
_ACCENTS = {"sf", "sfz", "sffz", "fz", "rf", "rfz", "fp", "sfp"}
_ACCENT, _HAIRPIN = 22, 12
_SIGNS = {"crescendo": 1, "diminuendo": -1}


class Dynamics:
    def __init__(self, part: Part) -> None:
        marks = {quarter: _VELOCITIES[mark] for quarter, mark in part.dynamics if mark in _VELOCITIES}
        self._accents = {quarter for quarter, mark in part.dynamics if mark in _ACCENTS}
        # Each span runs from a velocity at its start to another at its end, which then holds.
        self._starts = [-1.0]
        self._spans = [(-1.0, _USUAL, _USUAL)]
        marked, hairpins = sorted(marks), _hairpins(part)
        for start in sorted(marks.keys() | hairpins.keys()):
            level = marks.get(start, self._level_at(start))
            end, sign = hairpins.get(start, (start, 0))
            arrival = marked[bisect_left(marked, end) :][:1]
            target = marks[arrival[0]] if arrival and arrival[0] - end <= 2 else level
            if (target - level) * sign <= 0:
                target = min(max(level + sign * _HAIRPIN, _VELOCITIES["pppp"]), _VELOCITIES["ffff"])
            self._starts.append(start)
            self._spans.append((end, level, target))

    def velocity_at(self, printed_quarter: float) -> int:
        accent = _ACCENT if printed_quarter in self._accents else 0
        return min(self._level_at(printed_quarter) + accent, 127)

    def _level_at(self, quarter: float) -> int:
        index = bisect_right(self._starts, quarter) - 1
        start, (end, level, target) = self._starts[index], self._spans[index]
        return target if quarter >= end else round(level + (target - level) * (quarter - start) / (end - start))


def _hairpins(part: Part) -> dict[float, tuple[float, int]]:
    """By its start, the end of each, and whether it opens or closes."""
    hairpins, opened = {}, None
    wedges = (direction for direction in part.directions if direction.kind == "wedge")
    for wedge in sorted(wedges, key=lambda direction: (direction.quarter, direction.text != "stop")):
        if wedge.text in _SIGNS:
            opened = wedge
        elif wedge.text == "stop" and opened:
            hairpins[opened.quarter], opened = (wedge.quarter, _SIGNS[opened.text]), None
    return hairpins
