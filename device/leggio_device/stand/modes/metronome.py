"""The metronome's setting."""

from dataclasses import dataclass

from leggio.score.bar_names import felt_beat
from leggio.score.model import Score
from leggio_display.view import DialView

_SLOWEST_BPM, _FASTEST_BPM = 30, 300


@dataclass(slots=True)
class Beat:
    bpm: int
    beats_in_bar: int

    def adjust(self, steps: int) -> None:
        """In the steps of a wind-up metronome, which widen with the tempo."""
        size = 2 if self.bpm + steps < 72 else 4 if self.bpm + steps < 144 else 8
        self.bpm = min(max(self.bpm + steps * size, _SLOWEST_BPM), _FASTEST_BPM)

    @property
    def view(self) -> DialView:
        hint = "back: slower     forward: faster     both: play"
        return DialView("Metronome", str(self.bpm), f"{self.beats_in_bar} in a bar", hint)


def beat_of(score: Score | None, bar: int | None) -> Beat:
    """The written tempo at a bar. In 6/8 the beat is a dotted quarter."""
    if not score:
        return Beat(100, 4)
    here = score.bars[bar] if bar is not None else None
    count, beat_quarters = felt_beat((here and here.time) or (max(round(score.bar_quarters), 1), 4))
    tempo_qpm = (here and here.tempo_qpm) or score.tempo_qpm
    beat = Beat(round(tempo_qpm / beat_quarters) if tempo_qpm else 100, count)
    beat.adjust(0)
    return beat
