"""Tells with no score whether someone is playing: music has partials that rise out of the room and hold a pitch."""

from collections import deque

import numpy as np

from leggio.audio.frames import HOP_S, Framer
from leggio.base.arrays import Floats, Samples

_LOWEST_HZ = 70.0
_QUIETEST_DB = -80.0
_ABOVE_ROOM_DB, _ABOVE_NEIGHBOURS_DB, _NEIGHBOUR_BINS = 12.0, 10.0, 4
_ROOM_RISE_DB_PER_S, _ROOM_FALL_SHARE = 1.0, 0.2
_HELD_SHARE = 0.27
_RECENT_S, _TO_BEGIN_S, _TO_GO_ON_S = 2.4, 1.0, 0.5


class Activity:
    def __init__(self, sample_rate_hz: float) -> None:
        self._framer = Framer(sample_rate_hz)
        self._lowest_bin = round(_LOWEST_HZ / self._framer.bin_hz)
        self._room_db: Floats | None = None  # hum and hiss
        self._partials = np.zeros(0, bool)
        self._recent: deque[bool] = deque(maxlen=round(_RECENT_S / HOP_S))
        self._frame_count = 0

    @property
    def has_begun(self) -> bool:
        return bool(self._recent) and self._recent[-1] and sum(self._recent) * HOP_S >= _TO_BEGIN_S

    @property
    def goes_on(self) -> bool:
        """Less is asked of music that has begun."""
        return bool(self._recent) and self._recent[-1] and sum(self._recent) * HOP_S >= _TO_GO_ON_S

    def hear(self, samples: Samples) -> None:
        for frame in self._framer.feed(samples):
            self._frame_count += 1
            if self._frame_count > 1:  # the first is half empty
                self._recent.append(self._is_music(frame.magnitudes[self._lowest_bin :]))

    def _is_music(self, magnitudes: Floats) -> bool:
        level_db = 20 * np.log10(np.maximum(magnitudes, 10 ** (_QUIETEST_DB / 20 - 1)))
        room_db = level_db if self._room_db is None else self._room_db
        self._room_db = room_db + np.minimum(_ROOM_FALL_SHARE * (level_db - room_db), _ROOM_RISE_DB_PER_S * HOP_S)
        is_new = level_db > np.maximum(room_db + _ABOVE_ROOM_DB, _QUIETEST_DB)
        around_db = np.pad(level_db, _NEIGHBOUR_BINS, "edge")
        beside_db = (around_db[: -2 * _NEIGHBOUR_BINS] + around_db[2 * _NEIGHBOUR_BINS :]) / 2
        partials = is_new & (level_db > beside_db + _ABOVE_NEIGHBOURS_DB)
        held = partials & self._partials if len(self._partials) else partials & False
        self._partials = partials
        return bool(magnitudes[held].sum() > _HELD_SHARE * magnitudes[is_new].sum())
