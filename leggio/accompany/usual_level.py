"""Turns levels into velocities. A microphone's gain is unknown, so the usual level stands for what is written."""

_VELOCITY_PER_DB = 2.0


class UsualLevel:
    def __init__(self, remembered_count: int) -> None:
        self._remembered_count, self._count, self._usual_excess = remembered_count, 0, 0.0

    def velocity(self, level_db: float, written_velocity: float) -> float:
        self._count = min(self._count + 1, self._remembered_count)
        self._usual_excess += (_VELOCITY_PER_DB * level_db - written_velocity - self._usual_excess) / self._count
        return _VELOCITY_PER_DB * level_db - self._usual_excess
