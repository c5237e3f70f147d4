"""Following tightly where it matters, and loosely in between."""

from dataclasses import replace

import numpy as np

from leggio.groove.feel import Feel
from leggio.groove.onsets import local_mean
from leggio.groove.part import WrittenPart

_LOOSE_SHARE = 0.3  # of the player's unevenness, that is followed between key points
_ACCENT_VELOCITY, _NEIGHBOURS = 15, 6
_LEAD_IN_BEATS = 2  # before a section, where a fill or a breath has to arrive together


def loosened(feel: Feel, part: WrittenPart) -> Feel:
    """Between downbeats, accents and the starts of sections it keeps the player's swing, but little else."""
    usual_velocities = local_mean(feel.velocities, _NEIGHBOURS)
    is_key = feel.velocities > usual_velocities + _ACCENT_VELOCITY
    is_key[[0, -1]] = True
    for start in part.section_starts:
        is_key |= (feel.quarters >= start - _LEAD_IN_BEATS * feel.metre.beat_quarters) & (feel.quarters <= start + 1e-6)
    keys = np.unique(np.r_[feel.quarters[is_key], [bar.start for bar in part.bars]].round(6))
    is_key |= np.isin(feel.quarters.round(6), keys)
    calm_s = np.interp(feel.habitual(feel.quarters), feel.habitual(keys), feel.played.time_s(keys))
    shares = np.where(is_key, 1.0, _LOOSE_SHARE)
    return replace(
        feel,
        flowing_s=calm_s + _LOOSE_SHARE * (feel.flowing_s - calm_s),
        velocities=usual_velocities + shares * (feel.velocities - usual_velocities),
    )
