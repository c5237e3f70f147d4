"""Kitahara, Hashida and Katayose's note views: what comes before a note, after it, and with it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby

from leggio.base.errors import LeggioError, require_instance
from leggio.score.model import Note, Score
from leggio.score.parts import part_index

Notes = tuple[Note, ...]
_OVERLAP_QUARTERS = 0.01  # programs round the lengths of tuplets


class NoteView:
    """The printed notes of a score in order of onset: all of them, or those of one part, staff or voice.

    Repeats are not unfolded, and a tied note is as many notes as are printed. A grace note comes before its main
    note, at an onset of its own. The note that is asked about need not be in the view, so a view of the accompaniment
    can say what sounds with a note of the melody.
    """

    def __init__(
        self, score: Score, *, part: int | str | None = None, staff: int | None = None, voice: str | None = None
    ) -> None:
        require_instance(score, Score, made_by="load_score")
        self._score = score
        self._parts = score.parts if part is None else (score.parts[part_index(score, part)],)
        notes = (note for each in self._parts for note in each.notes)
        wanted = (note for note in notes if staff in (None, note.staff) and (voice is None or str(voice) == note.voice))
        self._notes = sorted(wanted, key=_onset)
        self._chords = [tuple(chord) for _, chord in groupby(self._notes, _onset)]
        self._onsets = [_onset(chord[0]) for chord in self._chords]
        self._longest_quarters = max((note.quarters for note in self._notes), default=0.0)

    def __iter__(self) -> Iterator[Note]:
        return iter(self._notes)

    def __len__(self) -> int:
        return len(self._notes)

    def next(self, note: Note) -> Notes:
        """The notes of the onset after this note's; none at the end."""
        return self._chord(bisect_right(self._onsets, _onset(self._checked(note))))

    def previous(self, note: Note) -> Notes:
        """The notes of the onset before this note's; none at the start."""
        return self._chord(bisect_left(self._onsets, _onset(self._checked(note))) - 1)

    def starting_with(self, note: Note) -> Notes:
        """The other notes of its onset."""
        chord = self._chord(bisect_left(self._onsets, _onset(self._checked(note))))
        return tuple(other for other in chord if other != note and _onset(other) == _onset(note))

    def sounding_with(self, note: Note) -> Notes:
        """The other notes that sound at any time while it does. A grace note sounds with those held over it."""
        start, end = self._checked(note).quarter, note.quarter + note.quarters
        first = bisect_left(self._notes, start - self._longest_quarters - _OVERLAP_QUARTERS, key=lambda n: n.quarter)
        last = bisect_left(self._notes, end - _OVERLAP_QUARTERS, key=lambda n: n.quarter)
        near = self._notes[first:last]
        return tuple(n for n in near if n != note and n.quarter + n.quarters > start + _OVERLAP_QUARTERS)

    @cached_property
    def slurs(self) -> tuple[Notes, ...]:
        """For each slur over a note of the view, all the notes under it: those of the voices that its ends are in."""
        slurs, shown = [], set(self._notes)
        for part in self._parts:
            ordered = sorted(part.notes, key=_onset)
            for ends in ((part.notes[first], part.notes[last]) for first, last in part.slurs):
                low, high = sorted(map(_onset, ends))
                span = ordered[bisect_left(ordered, low, key=_onset) : bisect_right(ordered, high, key=_onset)]
                slurs.append(tuple(note for note in span if note.voice in (ends[0].voice, ends[1].voice)))
        return tuple(sorted((slur for slur in slurs if not shown.isdisjoint(slur)), key=lambda slur: _onset(slur[0])))

    def slurs_over(self, note: Note) -> tuple[Notes, ...]:
        """Those of `slurs` that have this note."""
        return tuple(self._slurs_by_note.get(self._checked(note), ()))

    @cached_property
    def _slurs_by_note(self) -> dict[Note, list[Notes]]:
        found = defaultdict(list)
        for slur in self.slurs:
            for note in slur:
                found[note].append(slur)
        return found

    @cached_property
    def _known(self) -> frozenset[Note]:
        return frozenset(note for part in self._score.parts for note in part.notes)

    def _checked(self, note: Note) -> Note:
        if note not in self._known:
            raise LeggioError(f"That note is not in {self._score.title}. Take it from the same score as the view.")
        return note

    def _chord(self, index: int) -> Notes:
        return self._chords[index] if 0 <= index < len(self._chords) else ()


def _onset(note: Note) -> tuple[float, bool, int, int]:
    at = round(note.quarter, 6)
    return (at, False, note.part, note.element) if note.is_grace else (at, True, 0, 0)
