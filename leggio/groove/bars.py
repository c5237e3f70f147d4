"""What the pattern of a bar tells: where the downbeat is, and how many beats a silence out of time stood for."""

import numpy as np

from leggio.base.arrays import Floats

_SLOTS = 12  # to a beat
_PATTERN_BEATS, _TEMPO_BEATS = 32, 4
_LONG_REST_BEATS = 1.9
_IN_TIME_S, _IN_TIME_SHARE, _IN_TIME_BEATS = 0.025, 0.01, 0.15
_LEAST_LIKENESS = 0.7
_GAIN, _GAIN_IN_TIME = 0.12, 0.3  # in likeness, to outweigh a silence that is out of time, or in it
_SURE_SHIFT, _SURE_DOWNBEAT = 4.0, 3.0  # standard errors


def recount_silences(times_s: Floats, beats: Floats, weight: Floats, bar_beats: int) -> Floats:
    """Where a player stopped counting, the length of a silence says little, and the bars on either side say more."""
    beats, lengths, heaviness = beats.copy(), np.diff(beats), np.exp(1.5 * weight)
    for last in np.flatnonzero(lengths > 0.7).tolist():
        if lengths[last] >= _LONG_REST_BEATS:
            beats[last + 1 :] += _miscount(times_s, beats, heaviness, last)
        before, _ = _around(beats, last, _PATTERN_BEATS)
        if not _is_in_time(times_s, beats, last):
            beats[last + 1 :] += _shift(beats, heaviness, bar_beats, last, _GAIN)
        elif lengths[last] >= _LONG_REST_BEATS and np.count_nonzero(lengths[before.start : last] >= lengths[last]) < 4:
            beats[last + 1 :] += min(_shift(beats, heaviness, bar_beats, last, _GAIN_IN_TIME), 0)
    return beats


def _around(beats: Floats, last: int, reach_beats: float) -> tuple[slice, slice]:
    first, end = np.searchsorted(beats, (beats[last] - reach_beats, beats[last + 1] + reach_beats))
    return slice(first, last + 1), slice(last + 1, end)


def _beat_around_s(times_s: Floats, beats: Floats, last: int) -> float | None:
    """The length of a beat on either side of the interval after this onset, if enough is played there to tell."""
    before, after = _around(beats, last, _TEMPO_BEATS)
    counted = np.ptp(beats[before]) + np.ptp(beats[after])
    return float((np.ptp(times_s[before]) + np.ptp(times_s[after])) / counted) if counted >= 2 else None


def _miscount(times_s: Floats, beats: Floats, heaviness: Floats, last: int) -> float:
    """The tracker counts a rest by the tempo before it. The tempo after it may tell better, if the beats agree."""
    if not (beat_s := _beat_around_s(times_s, beats, last)):
        return 0.0
    error = (times_s[last + 1] - times_s[last]) / beat_s - (beats[last + 1] - beats[last])
    shift, (_, after) = round(2 * error) / 2, _around(beats, last, _PATTERN_BEATS)
    now, then = (heaviness[after][np.rint((beats[after] + each) * _SLOTS) % _SLOTS == 0].sum() for each in (0, shift))
    is_better = abs(error - shift) < _IN_TIME_BEATS and then > 0.8 * now and beats[last + 1] + shift > beats[last]
    return float(shift) if is_better else 0.0


def _is_in_time(times_s: Floats, beats: Floats, last: int) -> bool:
    """Does the interval after this onset keep the tempo on either side of it?"""
    if not (beat_s := _beat_around_s(times_s, beats, last)):
        return True
    (before, after), gap_s = _around(beats, last, _TEMPO_BEATS), times_s[last + 1] - times_s[last]
    early_s, late_s = (times_s[side] - beat_s * beats[side] for side in (before, after))
    errors_s = [late_s[0] - early_s[-1], late_s.mean() - early_s.mean()]
    if np.ptp(beats[before]) >= 2:  # a pause that comes a little later spoils the tempo after it
        errors_s.append(gap_s - (beats[last + 1] - beats[last]) * np.ptp(times_s[before]) / np.ptp(beats[before]))
    return bool(np.abs(errors_s).min() < _IN_TIME_S + _IN_TIME_SHARE * gap_s)


def _shift(beats: Floats, heaviness: Floats, bar_beats: int, last: int, least_gain: float) -> float:
    """The beats to add after this onset, so that the bars after it are like those before."""
    slot_count, (before, after) = bar_beats * _SLOTS, _around(beats, last, _PATTERN_BEATS)
    if min(np.ptp(beats[before]), np.ptp(beats[after])) < 3 * bar_beats:
        return 0.0
    early, late = (np.rint(beats[side] * _SLOTS).astype(int) for side in (before, after))
    pattern = np.bincount(early % slot_count, heaviness[before], slot_count)
    bars = np.zeros(((late[-1] - late[0]) // slot_count + 1, slot_count))
    np.add.at(bars, ((late - late[0]) // slot_count, late % slot_count), heaviness[after])
    pattern, bars = pattern - pattern.mean(), bars - bars.mean(axis=1, keepdims=True)
    # A pause only adds time, and a rest is seldom cut by more than a beat.
    shifts = np.arange(max(1 + early[-1] - late[0], -slot_count + 1), _SLOTS + 1)
    fits = pattern[(np.arange(slot_count) + shifts[:, None]) % slot_count] @ bars.T
    likeness = fits.sum(axis=1) / (np.linalg.norm(pattern) * np.linalg.norm(bars.sum(axis=0)))
    best = np.argmax(likeness - 0.01 * np.abs(shifts + _SLOTS) / _SLOTS)
    gains = fits[best] - fits[shifts == 0][0]
    # The first bar must gain too, or else the silence at fault is a later one.
    is_sure = gains.mean() > _SURE_SHIFT * gains.std() / np.sqrt(len(gains) - 1) and gains[0] > 0.5 * gains.mean()
    is_clear = likeness[best] > max(_LEAST_LIKENESS, likeness[shifts == 0].item() + least_gain)
    return float(shifts[best] / _SLOTS) if is_sure and is_clear else 0.0


def find_downbeat(beats: Floats, weight: Floats, bar_beats: int, steps: int = 1) -> float:
    """The place of a bar line, among so many steps of each beat. It is 0, unless another place is surely heavier."""
    slots = np.rint(beats * _SLOTS).astype(int) % (bar_beats * _SLOTS)
    sums, counts = (np.bincount(slots, each, bar_beats * _SLOTS) for each in (weight - weight.mean(), None))
    bar_count = np.ptp(beats) / bar_beats + 1
    # A downbeat with no note counts as a light one.
    means = ((sums - 0.5 * np.maximum(bar_count - 1 - counts, 0)) / bar_count)[:: _SLOTS // steps]
    error = np.sqrt(2 / bar_count) * max(float(np.std(weight - (sums / np.maximum(counts, 1))[slots])), 0.15)
    if means.max() - means[0] < _SURE_DOWNBEAT * error or means[0] > 0.5 * means.max():
        return 0.0
    # Of places that are alike, such as the first and third beats, the one that comes soonest.
    likely = np.flatnonzero(means > means.max() - error) / steps
    return float(likely[np.argmin((likely - beats[0] + 1e-6) % bar_beats)])
