"""How findings are put into words, into columns and into CSV."""

import csv
import io
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from leggio.library.takes import Take

_FIFTHS = "FCGDAEB"


class PitchNames:
    """Names MIDI numbers as the key that suits these pitches best would spell them."""

    def __init__(self, pitches: Iterable[int]) -> None:
        counts = Counter(7 * pitch % 12 for pitch in pitches)
        key = max(sorted(range(-6, 7), key=abs), key=lambda key: sum(counts[(key + n) % 12] for n in range(-1, 6)))
        # The twelve around the key on the line of fifths, short of such names as F flat.
        first = min(max(key - 3, -6), -1)
        self._spellings = {7 * fifth % 12: divmod(fifth + 1, 7) for fifth in range(first, first + 12)}

    def __getitem__(self, pitch: int) -> str:
        alter, letter = self._spellings[pitch % 12]
        return f"{_FIFTHS[letter]}{('', '♯', '♭')[alter]}{pitch // 12 - 1}"

    def step(self, pitch: int) -> int:
        """Counts the lines and spaces of a staff."""
        return 7 * (pitch // 12) + "CDEFGAB".index(self[pitch][0])


def clock(time_s: float) -> str:
    return "{}:{:02}".format(*divmod(int(time_s), 60))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def take_name(take: Take) -> str:
    """A take that was pulled beside another of its number is in a folder such as 00041-2."""
    _, _, ending = take.folder.name.partition(f"{take.facts.number:05}")
    return f"take {take.facts.number}{ending}"


def transposition_remark(semitones: int) -> str:
    side = "above" if semitones > 0 else "below"
    return f"It sounds {counted(abs(semitones), 'semitone')} {side} the score, which is allowed for."


def csv_line(cells: Iterable[object]) -> str:
    csv.writer(line := io.StringIO(), lineterminator="").writerow(cells)
    return line.getvalue()


def csv_figure(figure: float | None) -> float | str:
    """To two places, and never -0.0."""
    return "" if figure is None else round(figure, 2) + 0.0


def size_in_words(byte_count: int) -> str:
    unit, scale = next(
        pair for pair in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3), ("B", 1)) if max(byte_count, 1) >= pair[1]
    )
    return f"{byte_count / scale:.{int(scale > 1 and byte_count < 10 * scale)}f} {unit}"


def columns(rows: Sequence[Sequence[str]]) -> str:
    """Japanese letters take two places in a terminal, and a combining accent none."""

    def width(text: str) -> int:
        if text.isascii():
            return len(text)
        return sum(
            1 + (unicodedata.east_asian_width(each) in "WF") - bool(unicodedata.combining(each)) for each in text
        )

    widths = [max(map(width, column)) + 2 for column in zip(*rows, strict=True)]
    padded = ((cell + " " * (wide - width(cell)) for cell, wide in zip(row, widths, strict=True)) for row in rows)
    return "\n".join("".join(row).rstrip() for row in padded)
