"""The tempo at which a piece is practised, with the click or with playback, and the count-in."""

import math
from dataclasses import replace
from itertools import count

from leggio.score.metre import Metre
from leggio.score.order import DEFAULT_TEMPO_QPM
from leggio_device.messages.orders import Metronome
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.outbox import Outbox

SLOW_PERCENT = 70
SPEEDS_PERCENT = range(30, 201, 5)
_SLOWEST_BPM, _FASTEST_BPM, _USUAL_BPM = 30, 300, 100


def playable(bpm: float) -> int:
    return min(max(round(bpm), _SLOWEST_BPM), _FASTEST_BPM)


class Tempo:
    def __init__(self, outbox: Outbox) -> None:
        self.speed_percent = 100  # of the written tempo
        self.counts_in = False
        self.metronome = Metronome()
        self.piece: OpenPiece | None = None
        self._outbox, self._starts = outbox, count(1)
        self._chosen_bpm = _USUAL_BPM  # for a piece that gives no tempo
        self._count_began_s, self._count_beats, self._counted = -math.inf, 0, Metronome()

    @property
    def count(self) -> int | None:
        """The beat of the bar that a count-in has reached."""
        passed = (self._outbox.now_s - self._count_began_s) * self._counted.bpm / 60
        return int(passed) % self._counted.beats_in_bar + 1 if 0 <= passed < self._count_beats else None

    @property
    def click_speed(self) -> float:
        """The click's tempo over the one that the follower takes as written."""
        bpm = self.metronome.bpm or self._at_speed().bpm
        return bpm * self._metre.beat_quarters / (self._written_qpm or DEFAULT_TEMPO_QPM)

    def set_piece(self, piece: OpenPiece) -> None:
        if not self.piece or self.piece.request.path != piece.request.path:
            self.speed_percent, self._chosen_bpm = 100, _USUAL_BPM
        self.piece = piece

    def set_metronome(self, metronome: Metronome) -> None:
        self.metronome, self._count_beats = metronome, 0
        self._outbox.send(metronome)

    def stop_click(self) -> None:
        if self.metronome.bpm or self.count:
            self.set_metronome(Metronome())

    def start_click(self) -> None:
        """From the first beat of a bar."""
        self.set_metronome(replace(self._at_speed(), start_number=next(self._starts)))

    def set_speed(self, percent: float) -> None:
        self.speed_percent = min(max(round(percent), SPEEDS_PERCENT[0]), SPEEDS_PERCENT[-1])
        if self.metronome.bpm:
            self.set_metronome(replace(self.metronome, bpm=self._at_speed().bpm))

    def set_bpm(self, bpm: int) -> None:
        """Where the piece gives no tempo, this becomes its full speed."""
        if self._written_qpm:
            self.set_speed(100 * bpm / self._full_bpm)
        else:
            self.speed_percent, self._chosen_bpm = 100, bpm
        if self.metronome.bpm:
            self.set_metronome(replace(self.metronome, bpm=bpm))

    def count_in(self) -> None:
        """A bar of clicks, and then the beats before an upbeat. A click that is running goes on after them."""
        click = replace(self.metronome if self.metronome.bpm else self._at_speed(), start_number=next(self._starts))
        beats = click.beats_in_bar * (2 if click.beats_in_bar < 3 else 1) + self._beats_before_entry
        if self.metronome.bpm:
            self.set_metronome(click)
        else:
            self._outbox.send(replace(click, beat_count=beats))
        self._count_began_s, self._count_beats, self._counted = self._outbox.now_s, beats, click

    def _at_speed(self) -> Metronome:
        return Metronome(playable(self._full_bpm * self.speed_percent / 100), self._metre.beats)

    @property
    def _bar(self) -> int | None:
        position = self.piece.navigator.position if self.piece else None
        if self.piece and position and position.bar is None and position.chord is not None:
            return self.piece.score.chords[position.chord].bar
        return position.bar if position else None

    @property
    def _metre(self) -> Metre:
        return self.piece.score.metre_at(self._bar) if self.piece else Metre()

    @property
    def _written_qpm(self) -> float | None:
        if not self.piece:
            return None
        score, bar = self.piece.score, self._bar
        written = (None if bar is None else score.bars[bar].tempo_qpm) or score.tempo_qpm
        return written or (DEFAULT_TEMPO_QPM if score.sheet.has_staves else None)

    @property
    def _full_bpm(self) -> float:
        """In 6/8 the beat is a dotted quarter."""
        return written / self._metre.beat_quarters if (written := self._written_qpm) else self._chosen_bpm

    @property
    def _beats_before_entry(self) -> int:
        """Those that a short first bar lacks. Written rests are the player's to count."""
        if not self.piece or (bar := self._bar) is None:
            return 0
        lacking = self._metre.bar_quarters - self.piece.score.bars[bar].quarters
        return max(math.ceil(lacking / self._metre.beat_quarters - 1e-6), 0)
