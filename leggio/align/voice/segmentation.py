"""Cuts a contour into the tones that were played, without the score."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from leggio.audio.contour import Contour
from leggio.base.arrays import Floats, Ints

_SILENT = -1
_CLEAR, _UNCLEAR = 0.85, 0.5
_QUIET_DB, _NEARBY_QUIET_DB = 40.0, 24.0  # under the take's loud playing, and under the last second's
_NEARBY_FRAMES = 101
_CHANGE_COST = 2.0  # in frames of a wholly wrong pitch
_SEMITONE_WIDTH = 0.8
_SHORTEST_FRAMES = 5
_ATTACK_FRAMES = 12  # a tone may take so long to speak, and sound another partial meanwhile
_PARTIAL_SEMITONES = (12, 19, 24)
_SAME_PITCH = 0.55
_TONGUED_DB = 7.0
_DIP_FRAMES = 31
_LEAD_FRAMES = 8


class Span(NamedTuple):
    """One tone, in frames."""

    first: int
    stop: int
    pitch: float  # the middle of what was held, with A at 440 Hz


def tuning_of(contour: Contour) -> float:
    """How far the playing lies from the semitones of A = 440 Hz, in semitones from -0.5 to 0.5."""
    votes = np.exp(2j * np.pi * contour.pitch[_voicing(contour) > 0.9])
    return float(np.angle(votes.sum())) / (2 * np.pi)


def find_spans(contour: Contour, tuning: float) -> list[Span]:
    """One for each pitch that was held, however often it was tongued."""
    held = _held_semitones(contour.pitch - tuning, _voicing(contour))
    edges = [0, *(np.flatnonzero(np.diff(held)) + 1).tolist(), len(held)]
    spans: list[Span] = []
    for first, stop in pairwise(edges):
        if held[first] != _SILENT:
            span = span_of(contour, first, stop)
            while spans and _is_one_tone(spans[-1], span):
                span = span_of(contour, spans.pop().first, stop)
            spans.append(span)
    return _from_their_attacks(contour, [span for span in spans if span.stop - span.first >= _SHORTEST_FRAMES])


def cut_where_tongued(contour: Contour, spans: list[Span]) -> list[Span]:
    return [part for span in spans for part in cut(contour, span, [at for at, _ in dips(contour, span, _TONGUED_DB)])]


def span_of(contour: Contour, first: int, stop: int) -> Span:
    """Its pitch is the mean near the median, which a vibrato does not move and an attack does not reach."""
    pitches = contour.pitch[first:stop]
    middle = np.sort(pitches)[len(pitches) // 2]
    weights = (np.abs(pitches - middle) < 1) * np.hanning(len(pitches) + 2)[1:-1]
    return Span(first, stop, float(np.average(pitches, weights=weights)))


def level_db(contour: Contour, span: Span) -> float:
    return float(np.percentile(contour.level_db[span.first : span.stop], 70))


def dips(contour: Contour, span: Span, least_db: float) -> list[tuple[int, float]]:
    """Each frame at which the level falls and rises again, as under the tongue, with the depth."""
    levels_db = contour.level_db[span.first : span.stop]
    frames, facts = signal.find_peaks(-levels_db, prominence=least_db, wlen=_DIP_FRAMES, distance=_SHORTEST_FRAMES + 2)
    found = zip(frames.tolist(), facts["prominences"].tolist(), strict=True)
    return [(span.first + at, db) for at, db in found if _SHORTEST_FRAMES < at < len(levels_db) - _SHORTEST_FRAMES]


def cut(contour: Contour, span: Span, frames: list[int]) -> list[Span]:
    return [span_of(contour, *ends) for ends in pairwise([span.first, *frames, span.stop])] if frames else [span]


def _voicing(contour: Contour) -> Floats:
    """From 0 to 1: whether the instrument sounds, and not the room or its echo."""
    clear = np.interp(contour.clarity, (_UNCLEAR, _CLEAR), (0, 1))
    if not np.any(clear > 0.9):
        return np.zeros_like(clear)
    loud_db = np.percentile(contour.level_db[clear > 0.9], 95)
    nearby_db = ndimage.maximum_filter1d(contour.level_db, _NEARBY_FRAMES, origin=_NEARBY_FRAMES // 2)
    spare_db = contour.level_db - np.maximum(loud_db - _QUIET_DB, nearby_db - _NEARBY_QUIET_DB)
    voicing: Floats = clear * np.interp(spare_db, (-4, 4), (0, 1))
    return voicing


def _held_semitones(pitch: Floats, voicing: Floats) -> Ints:
    """The semitone of each frame, or `_SILENT`, by Viterbi's algorithm with one cost for any change."""
    semitones = np.append(np.unique(pitch[voicing > 0.5].round().astype(int)), _SILENT)
    totals, bests = np.zeros(len(semitones)), np.zeros(len(pitch), int)
    stays = np.zeros((len(pitch), len(semitones)), bool)
    for frame, (heard, voiced) in enumerate(zip(pitch.tolist(), voicing.tolist(), strict=True)):
        bests[frame] = best = totals.argmin()
        stays[frame] = totals <= (changing := totals[best] + _CHANGE_COST)
        costs = voiced * np.minimum(((heard - semitones) / _SEMITONE_WIDTH) ** 2, 1) + (1 - voiced)
        costs[-1] = voiced
        totals = np.minimum(totals, changing) + costs
    held, state = np.zeros(len(pitch), int), int(totals.argmin())
    for frame in reversed(range(len(pitch))):
        held[frame] = state
        state = state if stays[frame, state] else bests[frame]
    return semitones[held]


def _is_one_tone(earlier: Span, later: Span) -> bool:
    apart = abs(earlier.pitch - later.pitch)
    is_brief = min(earlier.stop - earlier.first, later.stop - later.first) < _ATTACK_FRAMES
    is_uneven = max(earlier.stop - earlier.first, later.stop - later.first) > 2 * _ATTACK_FRAMES
    is_partial = is_brief and is_uneven and round(apart) in _PARTIAL_SEMITONES
    return earlier.stop == later.first and (apart < _SAME_PITCH or is_partial)


def _from_their_attacks(contour: Contour, spans: list[Span]) -> list[Span]:
    """A tone begins before its pitch is clear: where the level starts to rise, if the one before has ended."""
    moved = []
    for span, reached in zip(spans, [0, *(span.stop for span in spans)], strict=False):
        earliest = max(span.first - _LEAD_FRAMES, reached)
        lead_db = contour.level_db[earliest : span.first + 1]
        floor_db = max(lead_db.min() + 1, contour.level_db[span.first : span.first + _ATTACK_FRAMES].max() - 20)
        moved.append(span._replace(first=earliest + int(np.flatnonzero(lead_db <= floor_db).max(initial=0))))
    return moved
