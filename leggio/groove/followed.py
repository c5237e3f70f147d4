"""Runs from the follower's path. That says roughly when each note came, and the sound says exactly."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from leggio.align.chords.bars import ChordBars
from leggio.align.chords.changes import ChordTake
from leggio.audio.spectral_flux import SpectralFlux
from leggio.base.arrays import Floats
from leggio.groove.grid import FEWEST_ONSETS, Flags
from leggio.groove.onsets import local_mean
from leggio.groove.runs import Run
from leggio.performance.fitting import fit_tempo_map
from leggio.performance.performance import KeyPress
from leggio.performance.tempo_map import TempoMap
from leggio.score.metre import Metre
from leggio.score.model import Score
from leggio.score.parts import PartChoice
from leggio.score.repeats import bar_order
from leggio.score.unrolled import SAME_QUARTER, Unrolled

_LAG_S, _REACH_S = 0.1, 0.5  # of the follower behind a note: as a rule, and at most to either side of that
_LONGEST_WAIT_S, _SLOWEST_QUARTER_S = 3.0, 3.0
_PARTIALS = ((0, 1.0), (12, 0.8), (19, 0.6), (24, 0.4), (28, 0.3))
_ANY_PITCH = 0.03
_FLUX_WEIGHT, _FAINTEST_FLUX = 5.0, 0.2
_UNEVEN_S, _UNEVEN_SHARE = 0.03, 0.1


class TimedPosition(NamedTuple):
    time_s: float
    bar: int  # from 0
    quarter: float  # printed


def followed_runs(score: Score, part: PartChoice, path: Iterable[TimedPosition], flux: SpectralFlux) -> list[Run]:
    moves = [next(alike) for _, alike in groupby(path, lambda each: (each.bar, each.quarter))]
    moves = [move for move in moves if 0 <= move.bar < len(score.bars)]
    # Once a short mistake of the follower's is left out, the stretches on either side of it may join.
    for _ in range(2):
        stretches = [stretch for stretch in _stretches(score, moves) if len(stretch) > FEWEST_ONSETS]
        moves = [move for stretch in stretches for move in stretch]
    return [run for stretch in stretches if (run := _run(score, part, stretch, flux))]


def _stretches(score: Score, moves: list[TimedPosition]) -> Iterator[list[TimedPosition]]:
    jumps, stretch = set(pairwise(bar_order(score.bars))), moves[:1]
    for last, move in pairwise(moves):
        is_onward = move.quarter > last.quarter and len(_bars_between(score, last.bar, move.bar)) <= 1
        quarters = move.quarter - last.quarter if is_onward else score.bars[last.bar].quarters
        is_soon = move.time_s - last.time_s < _LONGEST_WAIT_S + _SLOWEST_QUARTER_S * quarters or len(stretch) == 1
        if not is_soon or not (is_onward or (last.bar, move.bar) in jumps):
            yield stretch
            stretch = []
        stretch.append(move)
    yield stretch


def _bars_between(score: Score, left: int, reached: int) -> list[int]:
    """Those that were played unseen, which an ending that is passed over was not."""
    return [bar for bar in range(left + 1, reached) if not score.bars[bar].endings]


def _run(score: Score, part: PartChoice, stretch: list[TimedPosition], flux: SpectralFlux) -> Run | None:
    order, places = [stretch[0].bar], [0]
    for last, move in pairwise(stretch):
        if move.bar != last.bar or move.quarter < last.quarter:
            unseen = _bars_between(score, last.bar, move.bar)
            order += [*unseen, move.bar] if len(unseen) == 1 else [move.bar]
        places.append(len(order) - 1)
    unrolled = Unrolled(score, order)
    bars = [unrolled.bars[place] for place in places]
    seen = np.array(
        [m.quarter + bar.played_quarter - bar.printed_quarter for m, bar in zip(stretch, bars, strict=True)]
    )
    # The follower stands at a first note before it is played.
    rough = fit_tempo_map(seen[1:], np.array([move.time_s for move in stretch[1:]]) - _LAG_S)
    last_quarter = unrolled.quarters if part.by_chords else seen[-1]
    struck = {q: sound for q, sound in _written(unrolled, part).items() if seen[0] - 1e-3 <= q <= last_quarter + 1e-3}
    if len(struck) < FEWEST_ONSETS:
        return None
    quarters = np.array(sorted(struck))
    times_s, is_heard = _onsets(flux, quarters, [struck[q] for q in quarters.tolist()], rough)
    if is_heard.sum() < max(FEWEST_ONSETS, len(quarters) / 3):
        return None
    quarters, times_s = quarters[is_heard], times_s[is_heard]
    strokes = zip(flux.velocities(times_s).tolist(), times_s.tolist(), strict=True)
    keys = [KeyPress(0, round(velocity), at_s, math.nan) for velocity, at_s in strokes]
    if part.by_chords:
        return Run(unrolled, quarters, keys, unrolled.quarters)
    ends = (note.played_end for note in unrolled.notes(part.index) if note.played_quarter <= quarters[-1] + 1e-3)
    return Run(unrolled, quarters, keys, max(ends))


def _written(unrolled: Unrolled, part: PartChoice) -> dict[float, list[int]]:
    """The pitches that are struck at each position. Chords may be strummed on any beat, with any pitches."""
    struck: dict[float, list[int]] = defaultdict(list)
    if not part.by_chords:
        for played in unrolled.notes(part.index):
            if played.note.is_pitched and not played.note.is_grace:
                struck[played.played_quarter].append(played.note.pitch)
        return struck
    for bar in unrolled.bars:
        written = unrolled.score.bars[bar.bar]
        before_end = np.arange(0, written.quarters + SAME_QUARTER, Metre.of(written.time).beat_quarters)
        struck |= {bar.played_quarter + written.quarters - each: [] for each in before_end[1:].tolist()}
    return struck


def _onsets(flux: SpectralFlux, quarters: Floats, pitches: list[list[int]], rough: TempoMap) -> tuple[Floats, Flags]:
    """The likeliest times together: each where its own partials rise, near the path, and in the path's tempo."""
    reach, rough_s = round(_REACH_S / flux.hop_s), rough.time_s(quarters)
    offsets = np.arange(-reach, reach + 1)
    frames = np.rint(rough_s / flux.hop_s).astype(int)[:, None] + offsets
    heard = np.array(
        [flux.by_pitch.take(row, 0, mode="clip") @ _partials(each) for row, each in zip(frames, pitches, strict=True)]
    )
    heard[(frames < 0) | (frames >= len(flux.by_pitch))] = 0
    heard /= local_mean(heard.max(axis=1), 4)[:, None] + 1e-9
    worths = _FLUX_WEIGHT * heard - 2 * (offsets / reach) ** 2
    gaps_s, lengths = np.diff(rough_s), np.diff(quarters)
    expected_s = lengths * local_mean(gaps_s, 4) / local_mean(lengths, 4)
    totals, sources = worths[0], []
    for step, usual_s in enumerate(expected_s.tolist(), 1):
        intervals_s = (frames[step][:, None] - frames[step - 1]) * flux.hop_s
        costs = 1.5 * np.log1p(((intervals_s - usual_s) / (_UNEVEN_S + _UNEVEN_SHARE * usual_s)) ** 2)
        options = totals - np.where(intervals_s > min(0.3 * usual_s, 0.1), costs, 1e3)
        sources.append(options.argmax(axis=1))
        totals = options.max(axis=1) + worths[step]
    chosen = [int(totals.argmax())]
    for source in reversed(sources):
        chosen.append(int(source[chosen[-1]]))
    best = np.arange(len(quarters)), np.array(chosen[::-1])
    return frames[best] * flux.hop_s, heard[best] > _FAINTEST_FLUX


def _partials(pitches: list[int]) -> Floats:
    weights = np.full(128, _ANY_PITCH, np.float32)
    for interval, weight in _PARTIALS:
        weights[[pitch + interval for pitch in pitches if 0 <= pitch + interval < 128]] += weight
    return weights / np.linalg.norm(weights)


def path_of(score: Score, take: ChordTake) -> Iterator[TimedPosition]:
    """As the stand would have kept it."""
    bars = ChordBars(score)
    for change in (change for attempt in take.attempts for change in attempt.changes):
        for bar, offset_quarters, _, start_s, _ in bars.split(change):
            yield TimedPosition(start_s + _LAG_S, bar.bar, bar.printed_quarter + offset_quarters)
