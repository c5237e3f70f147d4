"""The usual pedalling of several players.

Their events are not matched, and their curves are not averaged: a change is brief, no two feet make it at the same
instant, and it would vanish from the mean. Each player is asked two things instead. Is the pedal down between these
two onsets? Did it come up since the last pair? The answers are put to the vote.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leggio.base.arrays import Floats
from leggio.base.midi_numbers import CONTROL
from leggio.performance.performance import Control

_DOWN = 64
_ASKED_AT = 0.65  # of the way to the next onset: after a change, and before the next begins
_LONGEST_GAP_S = 0.5  # a longer one is asked about more than once
_SHORTEST_LIFT_S = 0.04
_SHORTEST_PRESS_S = 0.04
_LEAST_VOTE, _MOST_VOTE = 0.25, 0.75  # between these shares of the players, the median player decides
_VOTES = np.array(sorted(np.linspace(_LEAST_VOTE, _MOST_VOTE, 21), key=lambda share: abs(share - 0.5))) - 1e-6


class Pedalling(NamedTuple):
    """One player's, in the norm's seconds."""

    presses_s: Floats
    lifts_s: Floats  # one after each press
    heard_s: Floats  # pairs of times between which the take has the norm's music, in order


def presses_of(controls: Iterable[Control], channel: int, pedal: int) -> Floats:
    """When it went down and came up, a row for each time. One that is never lifted stays down for ever."""
    changes_s: list[float] = []
    for time_s, message in controls:
        if message[:2] == bytes((CONTROL | channel, pedal)) and (message[2] >= _DOWN) != len(changes_s) % 2:
            changes_s.append(time_s)
    if len(changes_s) % 2:
        changes_s.append(np.inf)
    return np.array(changes_s).reshape(-1, 2)


def usual_pedalling(players: Sequence[Pedalling], onsets_s: Floats, end_s: float) -> list[tuple[float, float]]:
    """Each press with its lift. The votes that are needed are those at which the pedal is down as long, and comes
    up as often, as under the median player."""
    asked_s = _times_to_ask(onsets_s, end_s)
    is_heard = np.array([np.searchsorted(player.heard_s, asked_s, side="right") % 2 == 1 for player in players])
    pressed = np.array([np.searchsorted(player.presses_s, asked_s) for player in players])
    lifted = np.array([np.searchsorted(player.lifts_s, asked_s) for player in players])
    is_down = (pressed > lifted) & is_heard
    if not is_down.any():
        return []
    heard = np.maximum(is_heard.sum(axis=0), 1)
    is_cleared = is_heard & ((np.diff(pressed, prepend=0) > 0) | ~is_down)
    down_share, cleared_share = is_down.sum(axis=0) / heard, is_cleared.sum(axis=0) / heard

    scales = len(asked_s) / np.maximum(is_heard.sum(axis=1), 1)
    usual_down = np.median(is_down.sum(axis=1) * scales)
    usual_count = np.median([len(player.presses_s) for player in players] * scales)
    holds = min((down_share >= vote for vote in _VOTES), key=lambda holds: abs(holds.sum() - usual_down))
    presses = _presses(holds, cleared_share, round(usual_count))
    firsts = np.flatnonzero(presses)
    lasts = np.flatnonzero(holds & np.append(presses[1:] | ~holds[1:], True))
    edges_s = np.r_[asked_s[0] - _LONGEST_GAP_S, asked_s, np.inf]
    # A slower foot's move counts too, as long as it comes before the next note.
    latest_s = np.minimum(np.r_[onsets_s, np.inf][np.searchsorted(onsets_s, edges_s)], np.r_[edges_s[1:], np.inf])
    presses_s = np.sort(np.concatenate([player.presses_s for player in players]))
    lifts_s = np.sort(np.concatenate([player.lifts_s for player in players]))
    found: list[tuple[float, float]] = []
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        press_s = _median_between(presses_s, edges_s[first], latest_s[first + 1])
        press_s = max(press_s, found[-1][1] + _SHORTEST_LIFT_S) if found else press_s
        lift_s = _median_between(lifts_s, edges_s[last + 1], latest_s[last + 2])
        found.append((press_s, max(lift_s, press_s + _SHORTEST_PRESS_S)))
    return found


def _times_to_ask(onsets_s: Floats, end_s: float) -> Floats:
    edges_s = np.r_[onsets_s[0] - _LONGEST_GAP_S, onsets_s, max(end_s, onsets_s[-1] + _SHORTEST_PRESS_S)]
    counts = np.ceil(np.diff(edges_s) / _LONGEST_GAP_S - 1e-6).astype(int).clip(1)
    places = np.concatenate([gap + (np.arange(count) + _ASKED_AT) / count for gap, count in enumerate(counts)])
    asked_s: Floats = np.interp(places, np.arange(len(edges_s)), edges_s)
    return asked_s


def _presses(holds: NDArray[np.bool_], cleared_share: Floats, usual_count: int) -> NDArray[np.bool_]:
    """Where the pedal goes down: after it was up, and at the changes that have most votes.

    A change that the players spread over neighbouring notes is made once.
    """
    before, after = np.r_[0, cleared_share[:-1]], np.r_[cleared_share[1:], 0]
    is_peak = (cleared_share > before) & (cleared_share >= after * np.append(holds[1:], False))
    presses: NDArray[np.bool_] = holds & (~np.r_[False, holds[:-1]] | (cleared_share > _MOST_VOTE))
    disputed = np.flatnonzero(holds & ~presses & (cleared_share >= _LEAST_VOTE) & (is_peak | (cleared_share > 0.5)))
    ranked = disputed[np.lexsort((-(before + after)[disputed], -cleared_share[disputed]))]
    presses[ranked[: max(usual_count - int(presses.sum()), 0)]] = True
    return presses


def _median_between(times_s: Floats, from_s: float, to_s: float) -> float:
    inside = times_s[slice(*np.searchsorted(times_s, [from_s, to_s]))]
    return float(np.median(inside)) if len(inside) else float(min((from_s + to_s) / 2, from_s + _LONGEST_GAP_S))
