"""Which changes of chord came late, against the player's own pulse."""

from collections.abc import Sequence

import numpy as np

from leggio.base.arrays import Floats

_NEIGHBOURS = 4
_LEAST_LATE_S = 0.3
_LEAST_LATE_SHARE = 0.15  # of the chord's length, or of the usual length if that is less
_LEAST_GAP_S = 0.15
_REGULAR_SHARE = 0.75
_UNWRITTEN_LENGTHS = np.array([0.25, 0.5, 1, 2, 3, 4])  # of the usual


def lateness_s(starts_s: Floats, stretches: Floats, is_timed: Sequence[bool], strokes_s: Floats) -> list[float]:
    """For each chord of an attempt. `stretches` has the length of each but the last over its written one, or 0.

    A change is late if the chord before lasts longer than the tempo on either side of it asks. Where the chart gives
    no lengths that may be meant, so the chords around must be regular, and the strumming must have waited.
    """
    lengths_s, lates_s = np.diff(starts_s), [0.0] * len(starts_s)
    for index in np.flatnonzero(stretches).tolist():
        sides = stretches[max(index - _NEIGHBOURS, 0) : index], stretches[index + 1 : index + 1 + _NEIGHBOURS]
        paces = [float(np.median(side[side > 0])) for side in sides if np.count_nonzero(side) > 1]
        if not paces:
            continue
        due_s = lengths_s[index] / stretches[index] * max(paces)
        late_s = lengths_s[index] - due_s
        if is_timed[index] and index and stretches[index - 1]:  # it may only have begun early, as in a syncopation
            late_s += min(lengths_s[index - 1] * (1 - max(paces) / stretches[index - 1]), 0)
        if not is_timed[index]:
            nearby_s = starts_s[max(index - _NEIGHBOURS, 0) : index + 2 + _NEIGHBOURS]
            is_regular = np.mean([not _beyond_s(length_s, due_s) for length_s in np.diff(nearby_s)]) >= _REGULAR_SHARE
            has_waited = _wait_s(strokes_s, nearby_s, starts_s[index + 1]) >= _LEAST_GAP_S
            late_s = _beyond_s(lengths_s[index], due_s) if is_regular and has_waited else 0
        if late_s >= max(_LEAST_LATE_S, _LEAST_LATE_SHARE * min(due_s, float(np.median(lengths_s)))):
            lates_s[index + 1] = float(late_s)
    return lates_s


def _beyond_s(length_s: float, usual_s: float) -> float:
    """0 for a length that a player may mean, and else how far it is past one."""
    meant_s = usual_s * _UNWRITTEN_LENGTHS
    strays_s = length_s - meant_s
    is_meant = np.any(np.abs(strays_s) < _LEAST_LATE_SHARE * np.minimum(meant_s, usual_s))
    return 0.0 if is_meant else float(strays_s[strays_s > 0].min(initial=length_s))


def _wait_s(strokes_s: Floats, changes_s: Floats, change_s: float) -> float:
    """How much longer the silence before this change is than that before the others."""
    before = np.searchsorted(strokes_s, changes_s - 0.05) - 1
    gaps_s = changes_s - np.append(strokes_s, 0)[before]
    return float(gaps_s[changes_s == change_s][0] - np.median(gaps_s))
