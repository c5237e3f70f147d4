"""Former names."""

from leggio.performance.tempo_map import TempoMap, medians

Timeline = TempoMap
__all__ = ["Timeline", "medians"]
