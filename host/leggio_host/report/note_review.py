"""Reviews a take that was aligned note by note. In notation, a place is a bar's index."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from leggio.align.notes.attempt import Alignment, Attempt
from leggio.align.voice.findings import MeasuredNote
from leggio.performance.performance import Performance
from leggio.score.model import Note, Score
from leggio.score.repeats import bar_order
from leggio.score.spelling import Spelling
from leggio.score.unrolled import SAME_QUARTER, PlayedNote
from leggio_host.report.places import Places
from leggio_host.report.review import AtNote, Edge, Mark, Review, Sounded, Visit, break_marks
from leggio_host.text.wording import counted, plural

_LEAST_QUARTERS = 1.0  # over which a tempo is measured
_WHOLE_BAR_SHARE = 0.7
_PAUSE_S, _PAUSE_STRETCH = 1.0, 2.0  # a pause adds so much, and makes its note so many times as long
_TEMPO_MOMENTS = 8
_CLOSING_BARS = 2  # where slowing down is no pause
_KEY_BARS = 4  # how far around a note its key is judged, to spell it


def review_notes(
    score: Score,
    performance: Performance,
    found: Alignment,
    sound: Path | Performance,
    tones: Sequence[MeasuredNote] = (),
    *,
    levels_db: Sequence[float] = (),
) -> Review:
    """A recording has a level for each note, and one of a single voice also has `tones`."""
    speller, marks, sounded = _Speller(score, found.parts), [], []
    for number, attempt in enumerate(found.attempts):
        marks += [
            *_faults(number, attempt, performance, speller),
            *_pauses(number, attempt, performance, is_blown=bool(tones)),
        ]
        for played, key in attempt.matches if tones else ():
            note, at_s, tone = played.note, performance.notes[key].start_s, tones[key]
            named = speller.name(note)
            sounded.append(
                Sounded(note.bar, number, at_s, _at(played), note.written_pitch, named, tone.cents, tone.curve_db)
            )
    marks += break_marks(Places(score).names, [_edges(attempt, performance, found.parts) for attempt in found.attempts])
    return Review(
        score,
        found.parts,
        max(press.end_s for press in performance.notes),
        _right_share(found),
        tuple(visits_of(performance, found, levels_db)),
        tuple(marks),
        sound,
        tuple(_remarks(found)),
        (performance, found),
        tuple(sounded),
    )


def _remarks(found: Alignment) -> Iterator[str]:
    for staff in sorted({attempt.staff for attempt in found.attempts if attempt.staff is not None}):
        numbers = [str(number) for number, attempt in enumerate(found.attempts, 1) if attempt.staff == staff]
        where = (
            f" in {plural(len(numbers), 'attempt')} {', '.join(numbers)}" if len(numbers) < len(found.attempts) else ""
        )
        hand = {1: "the right hand", 2: "the left hand"}.get(staff, f"staff {staff}")
        yield f"Only {hand} was played{where}, so the other notes do not count as missed."
    if found.outside:
        yield f"Not of this score, and left unmarked: {counted(len(found.outside), 'note')}."


def visits_of(performance: Performance, found: Alignment, levels_db: Sequence[float] = ()) -> Iterator[Visit]:
    """A bar that was broken off has no tempo if the take has more of that bar elsewhere."""
    visits, most = list(_visits_and_quarters(performance, found, levels_db)), defaultdict[int, float](float)
    for visit, quarters in visits:
        most[visit.place] = max(most[visit.place], quarters)
    for visit, quarters in visits:
        yield visit if quarters > _WHOLE_BAR_SHARE * most[visit.place] else visit._replace(tempo=None)


def _visits_and_quarters(
    performance: Performance, found: Alignment, levels_db: Sequence[float]
) -> Iterator[tuple[Visit, float]]:
    for number, attempt in enumerate(found.attempts):
        unrolled, line, keys = attempt.unrolled, attempt.timeline, defaultdict(list)
        for played, key in attempt.matches:
            keys[unrolled.bar_at(played.played_quarter)].append(key)
        first, last = line.quarters[[0, -1]].tolist()
        last_s = max(performance.notes[key].end_s for key in attempt.keys[-8:])
        for bar in unrolled.bars:
            opens, closes = bar.played_quarter, bar.played_quarter + unrolled.score.bars[bar.bar].quarters
            if not keys[bar] and (closes <= first + SAME_QUARTER or opens > last):
                continue
            start, end = max(opens, first), min(closes, last)
            start_s, end_s = line.time_s([start, end]).tolist()
            is_measured = end - start > _LEAST_QUARTERS - SAME_QUARTER and end_s > start_s
            levels = [levels_db[key] if levels_db else performance.notes[key].velocity for key in keys[bar]]
            visit = Visit(
                bar.bar,
                number,
                min([start_s, *(performance.notes[key].start_s for key in keys[bar])]),
                end_s if closes <= last else max(last_s, end_s),
                60 * (end - start) / (end_s - start_s) if is_measured else None,
                fmean(levels) if levels else None,
            )
            yield visit, end - start


class _Speller(dict[int, Spelling]):
    """The names of written pitches in each bar."""

    def __init__(self, score: Score, parts: Sequence[int]) -> None:
        self._pitches = defaultdict(list)
        for note in (note for part in parts for note in score.parts[part].notes):
            self._pitches[note.bar].append(note.written_pitch)

    def __missing__(self, bar: int) -> Spelling:
        around = range(bar - _KEY_BARS, bar + _KEY_BARS + 1)
        return self.setdefault(bar, Spelling.suiting(pitch for other in around for pitch in self._pitches[other]))

    def name(self, note: Note) -> str:
        return str(self[note.bar].spell(note.written_pitch))


def _at(played: PlayedNote) -> AtNote:
    return AtNote(played.part, played.note.element)


def _right_share(found: Alignment) -> float:
    """Of the written notes that the attempts came to."""
    return found.match_count / (found.match_count + sum(len(attempt.missed) for attempt in found.attempts))


def _faults(number: int, attempt: Attempt, performance: Performance, speller: _Speller) -> Iterator[Mark]:
    replaced = set()
    written = sorted([*(played for played, _ in attempt.matches), *attempt.missed], key=lambda n: n.played_quarter)
    for key, quarter, kind, meant in attempt.additions:
        if kind == "ornament":
            continue
        press = performance.notes[key]
        near = meant or _nearest(attempt, written, quarter, press.pitch)
        note, spelling = near.note, speller[near.note.bar]
        heard, asked = spelling.spell(press.pitch + note.written_pitch - note.pitch), spelling.spell(note.written_pitch)
        at = _at(near)._replace(steps=heard.staff_position - asked.staff_position)
        if meant:
            replaced.add(meant)
            label = heard.name if heard.alter or at.steps else f"{heard.name}♮"
            yield Mark("wrong", note.bar, number, press.start_s, at, f"{heard} for {asked}", label)
        else:
            at = at._replace(quarters=quarter - near.played_quarter)
            yield Mark("extra", note.bar, number, press.start_s, at, f"Extra {heard}")
    dues_s = attempt.timeline.time_s([played.played_quarter for played in attempt.missed]).tolist()
    for played, due_s in zip(attempt.missed, dues_s, strict=True):
        if played not in replaced:
            note = played.note
            yield Mark("missed", note.bar, number, due_s, _at(played), f"Missed {speller.name(note)}")


def _nearest(attempt: Attempt, written: Sequence[PlayedNote], quarter: float, pitch: int) -> PlayedNote:
    """The note by which an extra one is drawn: in its bar if there is one, and close in pitch and time."""
    index, bar = (
        bisect_left(written, quarter, key=lambda played: played.played_quarter),
        attempt.unrolled.bar_at(quarter),
    )
    return min(
        written[max(index - 10, 0) : index + 10],
        key=lambda n: (n.note.bar != bar.bar, abs(n.note.pitch - pitch) + 2 * abs(n.played_quarter - quarter)),
    )


def _pauses(number: int, attempt: Attempt, performance: Performance, *, is_blown: bool) -> Iterator[Mark]:
    """Waits that the tempo around does not explain, nor a fermata, a breath mark or the close of a section.

    A pianist may hunt for the next note with the keys down, but a wind player who holds a note means it.
    """
    quarters, times_s, bars = attempt.timeline.quarters, attempt.timeline.times_s, attempt.unrolled.score.bars
    paces_s = np.diff(times_s) / np.diff(quarters)
    before = {round(played.played_quarter, 6): played for played, _ in attempt.matches}
    sounded_to_s = {played: performance.notes[key].end_s for played, key in attempt.matches}
    holds = [(played.played_quarter, played.played_end) for played, _ in attempt.matches if played.last.ends_breath]
    for index in np.flatnonzero(np.diff(times_s) > _PAUSE_S).tolist():
        nearby_s = np.delete(
            paces_s[(first := max(index - _TEMPO_MOMENTS, 0)) : index + _TEMPO_MOMENTS + 1], index - first
        )
        start, end = quarters[index : index + 2].tolist()
        played, waited_s = before.get(round(start, 6)), times_s[index + 1] - times_s[index]
        if not played or not len(nearby_s) or any(opens <= start < closes for opens, closes in holds):
            continue
        if is_blown and times_s[index + 1] - sounded_to_s[played] < _PAUSE_S:
            continue
        bar, due_s = played.note.bar, np.median(nearby_s) * (end - start)
        ends_section = bars[bar].plays > 1 and attempt.unrolled.bar_at(end) != attempt.unrolled.bar_at(start)
        stretch = 2 * _PAUSE_STRETCH if ends_section or bar >= len(bars) - _CLOSING_BARS else _PAUSE_STRETCH
        if waited_s - due_s > _PAUSE_S and waited_s > stretch * due_s:
            yield Mark("pause", bar, number, float(times_s[index]), _at(played), f"Paused for {waited_s - due_s:.1f} s")


def _edges(attempt: Attempt, performance: Performance, parts: Sequence[int]) -> tuple[Edge, Edge, bool]:
    score = attempt.unrolled.score
    first, last = (
        Edge(played.note.bar, performance.notes[key].start_s, _at(played), played.note.quarter)
        for played, key in (attempt.matches[0], attempt.matches[-1])
    )
    sounding = {note.bar for part in parts for note in score.parts[part].notes if not note.is_tied_over}
    final_bar = next((bar for bar in reversed(bar_order(score.bars)) if bar in sounding), len(score.bars) - 1)
    return first, last, last.place == final_bar
