"""The places of a score that a report counts by and plays from: its bars, and each chord that is in no bar."""

from leggio.score.bar_names import bar_labels
from leggio.score.model import Score


class Places:
    def __init__(self, score: Score) -> None:
        printed = bar_labels(score) if score.sheet.has_staves else [str(bar + 1) for bar in range(len(score.bars))]
        free = [(chord.bars_before, False, index) for index, chord in enumerate(score.chords) if chord.bar is None]
        ordered = sorted(free + [(bar, True, bar) for bar in range(len(score.bars))])
        numbers = {(is_bar, index): place for place, (_, is_bar, index) in enumerate(ordered)}
        self.noun = "bar" if score.bars else "chord"
        self.tempo_unit = "quarters a minute" if score.bars else "chords a minute"
        self.of_bar = [numbers[True, bar] for bar in range(len(score.bars))]
        self.of_chord = [
            numbers[False, index] if chord.bar is None else self.of_bar[chord.bar]
            for index, chord in enumerate(score.chords)
        ]
        self.labels = [printed[index] if is_bar else str(index + 1) for _, is_bar, index in ordered]
        self.names = [
            _bar_name(printed[index], score.bars[index].label)
            if is_bar
            else f"chord {index + 1} ({score.chords[index].symbol})"
            for _, is_bar, index in ordered
        ]


def _bar_name(counted: str, printed: str) -> str:
    """They differ where the printed numbers start again, as in variations."""
    return f"bar {counted}" if printed in ("", counted) else f"bar {counted} (printed {printed})"
