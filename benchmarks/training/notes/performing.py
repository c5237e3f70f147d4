"""Plays a score as a student might: with rubato, ornaments, slips, and stops to go back."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from leggio.score.unrolled import Unrolled

from ..make_suites import Row
from .sounding import Played

_QUIET_S = 2.0
_FASTEST_S = 0.075  # from note to note, in all but a twentieth of them


@dataclass
class Stroke(Played):
    part: int = 0
    staff: int = 1
    quarter: float | None = None  # as printed; None for an ornament or a wrong note
    starts_bar: bool = False


def perform(rng, score, parts, *, slips):
    """Every note of those parts in order of time. `slips` is the share that are wrong, and again that are left out."""
    last_ending = max((max(bar.endings, default=0) for bar in score.bars), default=0)
    once = [index for index, bar in enumerate(score.bars) if not bar.endings or min(last_ending, 2) in bar.endings]
    unrolled = Unrolled(score, once if rng.random() < 0.35 else None)
    notes = [played for part in parts for played in unrolled.notes(part) if played.note.is_pitched]
    onsets = np.unique([played.played_quarter for played in notes] + [unrolled.quarters])
    phrase_ends = {played.played_end for played in notes if played.last.ends_breath}
    (times_s, breaths_s), spread_s = _times_s(rng, unrolled, onsets, phrase_ends), rng.choice([0.006, 0.012, 0.025])
    touch, swell = rng.choice([0.6, 0.9, 1.0, 1.0]), np.cumsum(rng.normal(0, 0.03, len(onsets)))
    strokes = []
    for played in notes:
        note, (start_s, end_s) = played.note, np.interp([played.played_quarter, played.played_end], onsets, times_s)
        force = 0.55 + 0.2 * np.sin(swell[onsets.searchsorted(played.played_quarter)]) - 0.1 * (note.staff - 1)
        end_s -= np.interp(played.played_end, onsets, breaths_s)
        end_s = start_s + max((end_s - start_s) * (0.4 if note.is_staccato else touch), 0.06)
        start_s += rng.normal(0, spread_s) - (rng.uniform(0.05, 0.14) if note.is_grace else 0)
        stroke = Stroke(note.pitch, start_s, start_s + 0.07 if note.is_grace else end_s, rng.normal(force, 0.08))
        stroke.part, stroke.staff, stroke.quarter = played.part, note.staff, None if note.is_grace else note.quarter
        stroke.starts_bar = unrolled.bar_at(played.played_quarter).played_quarter == played.played_quarter
        if (fault := rng.random()) < slips:
            stroke.pitch, stroke.quarter = stroke.pitch + int(rng.choice([-2, -1, 1, 2])), None
        if not slips <= fault < 2 * slips:
            strokes += _trilled(rng, stroke) if note.is_ornamented or rng.random() < 0.002 else [stroke]
    return sorted(strokes, key=lambda stroke: stroke.start_s)


def _times_s(rng, unrolled, onsets, phrase_ends):
    """The time of each onset, and the silence before it."""
    changes, qpms = np.array(unrolled.tempos()).T
    lengths_s = np.diff(onsets) * 60 / qpms[changes.searchsorted(onsets[:-1], "right") - 1] * rng.lognormal(0.08, 0.4)
    lengths_s *= max(_FASTEST_S / np.quantile(lengths_s, 0.05), 1)
    freedom, drift, breaths_s = rng.choice([0.4, 1, 1.6]), 0.0, np.zeros(len(onsets))
    for index, length_s in enumerate(lengths_s):
        drift += rng.normal(0, 0.11 * freedom * np.sqrt(min(length_s, 1))) - drift * min(length_s / 4, 1)
        lengths_s[index] *= np.exp(drift + rng.normal(0, 0.08 * freedom))
        if onsets[index + 1] in phrase_ends or rng.random() < 0.05 * freedom * length_s:  # or a hesitation
            extra_s = rng.exponential(0.4)
            lengths_s[index] += extra_s
            breaths_s[index + 1] = rng.choice([0, min(extra_s + 0.25 * length_s, 0.6 * lengths_s[index])], p=[0.3, 0.7])
    return _QUIET_S + np.concatenate([[0], np.cumsum(lengths_s)]), breaths_s


def _trilled(rng, stroke):
    beats_s, step = np.arange(stroke.start_s, stroke.end_s + 0.07, rng.uniform(0.07, 0.1)), int(rng.integers(1, 3))
    return [
        replace(
            stroke, pitch=stroke.pitch + n % 2 * step, start_s=at_s, end_s=to_s, quarter=None if n else stroke.quarter
        )
        for n, (at_s, to_s) in enumerate(pairwise(beats_s))
    ]


def with_restarts(rng, strokes, length_s, restart_count):
    """The strokes of so long a practice, and the times at which it begins again."""
    length_s = min(length_s, strokes[-1].start_s)
    played, restarts_s, shift_s, from_s = [], [], 0.0, 0.0
    for count in range(restart_count + 1):
        stop_s = length_s * (count + 1 - (rng.uniform(0, 0.4) if count < restart_count else 0)) / (restart_count + 1)
        spell = [stroke for stroke in strokes if from_s <= stroke.start_s < stop_s]
        played += [replace(s, start_s=s.start_s + shift_s, end_s=min(s.end_s, stop_s + 0.3) + shift_s) for s in spell]
        wanted_s, is_at_bar = stop_s - min(rng.uniform(2, 25), stop_s), rng.random() < 0.5
        starts_s = [s.start_s for s in strokes if s.starts_bar or not is_at_bar]
        from_s = min(starts_s, key=lambda start_s: abs(start_s - wanted_s)) - 0.04
        shift_s += stop_s - from_s + rng.uniform(0.8, 4)
        restarts_s.append(from_s + shift_s)
    return played, restarts_s[:-1]


def truth_of(strokes, restarts_s):
    rows = [
        Row(round(stroke.start_s, 4), stroke.quarter, page=0, jump=0)
        for stroke in strokes
        if stroke.quarter is not None
    ]
    for index in np.searchsorted([row.time for row in rows], restarts_s):
        rows[index : index + 1] = [row._replace(jump=1) for row in rows[index : index + 1]]
    return rows
