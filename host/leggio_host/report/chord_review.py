"""Reviews a take that was followed by its chords."""

import math
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import NamedTuple

from leggio.align.chords.bars import ChordBars
from leggio.align.chords.changes import ChordAttempt, ChordChange, ChordTake
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio_host.report.places import Places
from leggio_host.report.review import Edge, Mark, Review, Visit, break_marks, middle

_PAUSE_S = 2.0  # a change that is later than this is a stop as well


class _Share(NamedTuple):
    """The part of a chord that lies in one place."""

    place: int
    turn: float  # tells one time through the place from the next
    start_s: float
    end_s: float
    beats: float  # quarters, or usual chords in a chart without bars; 0 if it gives no tempo
    loudness: float | None


def review_chords(score: Score, take: ChordTake, sound: Path | Performance) -> Review:
    places, bars = Places(score), ChordBars(score)
    marks = [mark for number, run in enumerate(take.attempts) for mark in _faults(score, places, number, run)]
    marks += break_marks(places.names, [_edges(places, run) for run in take.attempts])
    visits, usual_s = [], median(c.end_s - c.start_s for run in take.attempts for c in run.changes)
    for number, run in enumerate(take.attempts):
        every = (share for change in run.changes for share in _shares(score, places, bars, change, usual_s))
        for (place, _), group in groupby(every, key=lambda share: (share.place, share.turn)):
            shares = list(group)
            timed_s = sum(share.end_s - share.start_s for share in shares if share.beats)
            tempo = 60 * sum(share.beats for share in shares) / timed_s if timed_s else None
            loudness = middle(share.loudness for share in shares)
            visits.append(Visit(place, number, shares[0].start_s, shares[-1].end_s, tempo, loudness))
    right = sum(not change.heard for run in take.attempts for change in run.changes)
    return Review(
        score,
        (score.sheet.chord_part,),
        visits[-1].end_s,
        right / sum(len(run.changes) + len(run.missed) for run in take.attempts),
        tuple(visits),
        tuple(marks),
        sound,
    )


def _shares(score: Score, places: Places, bars: ChordBars, change: ChordChange, usual_s: float) -> list[_Share]:
    shares = []
    for bar, _, quarters, start_s, end_s in bars.split(change):
        beats = quarters if change.is_whole else 0.0
        shares.append(_Share(places.of_bar[bar.bar], bar.played_quarter, start_s, end_s, beats, change.loudness))
    if shares:
        return shares
    # The chart gives no lengths, and half or twice the usual one is meant, and no change of tempo.
    meant = 2.0 ** round(math.log2((change.end_s - change.start_s) / usual_s))
    beats = meant if change.is_whole and not score.bars else 0.0
    return [_Share(places.of_chord[change.chord], change.start_s, change.start_s, change.end_s, beats, change.loudness)]


def _faults(score: Score, places: Places, number: int, run: ChordAttempt) -> Iterator[Mark]:
    for change in run.changes:
        where = places.of_chord[change.chord], number, change.start_s, change.chord
        symbol = score.chords[change.chord].symbol
        if change.heard:
            yield Mark("wrong", *where, f"{symbol} sounded like {change.heard}", change.heard)
        if change.late_s > _PAUSE_S:
            yield Mark("pause", *where, f"Paused for {change.late_s:.1f} s before {symbol}")
        if change.late_s:
            yield Mark("late", *where, f"{symbol} came {change.late_s:.1f} s late", f"{change.late_s:.1f} s")
    for chord, time_s in run.missed:
        yield Mark(
            "missed", places.of_chord[chord], number, time_s, chord, f"{score.chords[chord].symbol} was left out"
        )


def _edges(places: Places, run: ChordAttempt) -> tuple[Edge, Edge, bool]:
    first, last = (
        Edge(places.of_chord[c.chord], c.start_s, c.chord, c.chord) for c in (run.changes[0], run.changes[-1])
    )
    return first, last, run.reaches_end
