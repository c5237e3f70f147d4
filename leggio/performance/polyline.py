"""Former names."""

from leggio.performance.controller_curve import ControllerCurve
from leggio.performance.tempo_map import TempoMap

Steps = ControllerCurve


class Polyline(TempoMap):
    def __init__(self, points: list[tuple[float, float]], outer_slope: float) -> None:
        super().__init__([x for x, _ in points], [y for _, y in points], (outer_slope, outer_slope))
