"""How findings are put into words, into columns and into CSV."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Sequence

from leggio.library.takes import Take


def clock(time_s: float) -> str:
    return "{}:{:02}".format(*divmod(int(time_s), 60))


def counted(count: int, noun: str) -> str:
    return f"{count} {plural(count, noun)}"


def plural(count: int, noun: str) -> str:
    return noun if count == 1 else f"{noun}s"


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
    decimals = 1 if scale > 1 and byte_count < 10 * scale else 0
    return f"{byte_count / scale:.{decimals}f} {unit}"


def columns(rows: Sequence[Sequence[str]]) -> str:
    """Japanese letters take two places in a terminal, and a combining accent none."""

    def width(text: str) -> int:
        wide = sum(unicodedata.east_asian_width(each) in "WF" for each in text)
        return len(text) + wide - sum(unicodedata.combining(each) > 0 for each in text)

    widths = [max(map(width, column)) + 2 for column in zip(*rows, strict=True)]
    padded = ((cell + " " * (wide - width(cell)) for cell, wide in zip(row, widths, strict=True)) for row in rows)
    return "\n".join("".join(row).rstrip() for row in padded)
