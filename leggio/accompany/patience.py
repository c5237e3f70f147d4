"""How long to wait for a note that is due, before playing without it.

To wait for every note is to be late by the time that hearing and sounding take. Never to wait is to be early whenever
the player takes time. The best moment lies between, and depends on how well the note can be foreseen.
"""

import math
from functools import lru_cache

import numpy as np

from leggio.base.arrays import Floats

_NOTICED_S = 0.06  # two notes so far apart are half as bad as any that are not together
_RUNNING_AHEAD_S, _RUNNING_AHEAD_LOSS = 0.25, 0.5  # so early a chord is worse, since it sounds against the last note
_USUAL_PAUSE_S = 0.4
_LONGEST_IN_TIME_S = 0.15
_ERRORS = np.sinh(np.linspace(-2.6, 2.6, 61))  # in standard deviations
_ERROR_SHARES = (1 + _ERRORS**2 / 4) ** -2.5 * np.gradient(_ERRORS)
_ERROR_SHARES /= _ERROR_SHARES.sum()
_PAUSES_S = -_USUAL_PAUSE_S * np.log(np.linspace(0.96, 0.04, 12))
_WAITS_S = np.concatenate([np.arange(0, 0.15, 0.005), np.arange(0.15, 0.5, 0.025)])[:, None]


def patience_s(spread_s: float, lag_s: float, missing_share: float, pausing_share: float) -> float:
    """After the expected time. It is infinite where it is best to wait for as long as the note may still come.

    `lag_s` is from the player's note to the sound of an answer. The shares are of notes that never come, and of those
    that come after a breath or a hesitation.
    """
    return _best_wait_s(
        *(round(4 * math.log(max(each, 1e-3))) for each in (spread_s, lag_s, missing_share, pausing_share))
    )


@lru_cache(maxsize=4096)
def _best_wait_s(*rounded_logs: int) -> float:
    spread_s, lag_s, missing_share, pausing_share = np.exp(np.array(rounded_logs) / 4)
    times_s = np.concatenate([_ERRORS * spread_s, _PAUSES_S + spread_s])
    shares = np.concatenate(
        [(1 - pausing_share) * _ERROR_SHARES, np.full(len(_PAUSES_S), pausing_share / len(_PAUSES_S))]
    )
    if_played = _loss(np.minimum(_WAITS_S - times_s, lag_s)) @ shares
    if_missing = _loss(_WAITS_S - _ERRORS * spread_s) @ _ERROR_SHARES
    best = int(((1 - missing_share) * if_played + missing_share * if_missing).argmin())
    return _WAITS_S.item(best) if _WAITS_S.item(best) <= _LONGEST_IN_TIME_S else math.inf


def _loss(lateness_s: Floats) -> Floats:
    apart = lateness_s**2 / (lateness_s**2 + _NOTICED_S**2)
    return np.where(lateness_s < -_RUNNING_AHEAD_S, apart + _RUNNING_AHEAD_LOSS, apart)
