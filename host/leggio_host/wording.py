"""How the findings about a take are put into words and into CSV."""

import csv
import io
from collections import Counter
from collections.abc import Iterable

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


def transposition_remark(semitones: int) -> str:
    side = "above" if semitones > 0 else "below"
    return f"It sounds {counted(abs(semitones), 'semitone')} {side} the score, which is allowed for."


def csv_line(cells: Iterable[object]) -> str:
    csv.writer(line := io.StringIO(), lineterminator="").writerow(cells)
    return line.getvalue()
