"""Decides which MIDI message is due when. It has no clock and no device of its own.

Its place is kept in source seconds, which no marking or speed changes. So another shaping can take over between
any two notes, and none is lost, doubled or left sounding.
"""

import heapq
import math
from bisect import bisect_left
from collections.abc import Callable

from leggio.base.midi_numbers import CONTROL, DRUM_CHANNEL, NOTE_OFF, NOTE_ON, PROGRAM
from leggio.expression.shaping import Loudness, Plan, Shaping
from leggio.performance.note_sequence import NoteSequence
from leggio.performance.timed_note import TimedNote
from leggio.playback.levels import GLIDE_PERIOD_S, ChannelLevels
from leggio_device.messages.orders import Play
from leggio_device.pieces.sounds import CLICK_PITCH

_LONGEST_STALL_S = 0.25
_PEDALS = (64, 66, 67)
EARLY_S = 0.03  # a played chord begins a little before its moment


class Sequencer:
    def __init__(self, sequence: NoteSequence, loudness: Loudness, send: Callable[[bytes], None]) -> None:
        self._sequence, self._loudness, self._send = sequence, loudness, send
        self._starts_s, self._end_s = [tone.start for tone in sequence.tones], sequence.end_s
        self.order: Play | None = None
        self._shaping = Shaping(sequence, Plan())
        self._origin_s = 0.0  # when source second 0 would have been heard
        self._next_tone = self._next_control = 0
        self._releases: list[tuple[float, int, int, int]] = []  # a heap of ends, with channel, pitch and part
        self._clicks_s: list[float] = []
        self._levels = ChannelLevels(loudness, send)
        self._pedalled: set[tuple[int, int]] = set()
        self._curve_due_s = 0.0
        self.reached_s = 0.0

    def play(self, order: Play, now_s: float) -> None:
        earlier = self.order
        place_s = self._place_at(now_s) if earlier and earlier.number == order.number else None
        if not earlier or order.plan != earlier.plan:
            self._shaping = Shaping(self._sequence, order.plan)
        self.order = order
        if place_s is None:
            start_s = now_s + max(order.count_in_s, default=0.0) / order.speed + EARLY_S
            self._seek(order.from_s, start_s)
            self._clicks_s = [start_s - before_s / order.speed for before_s in order.count_in_s]
            return
        self._anchor(place_s, now_s)
        self._release(lambda part: part in order.silent_parts)
        self._curve_due_s = now_s

    def stop(self) -> None:
        """Release every note and pedal."""
        self._silence()
        self.order, self._clicks_s = None, []

    def restore_levels(self) -> None:
        self._levels.restore()

    def advance(self, now_s: float) -> float:
        """Send what is due, and return when to be called again. At the end `order` becomes None."""
        while self.order:
            due_s, act = min(self._coming(self.order), key=lambda coming: round(coming[0], 6))
            if due_s > now_s:
                break
            if now_s - due_s > _LONGEST_STALL_S:  # carry on from here, and do not spill all that was missed
                self._origin_s += now_s - due_s
            act()
        if not self.order:
            return math.inf
        if now_s >= self._curve_due_s:
            self._curve_due_s = now_s + GLIDE_PERIOD_S
            self.reached_s = max(self.reached_s, min(self._place_at(now_s), self._limit_s(self.order) - 1e-3))
            self._levels.glide(self._shaping, self._sequence.channels, self.reached_s)
        return min(due_s, self._curve_due_s)

    def _coming(self, order: Play) -> list[tuple[float, Callable[[], None]]]:
        """What is next of each kind. Of those that are due together, the first listed goes first."""
        sequence, limit_s = self._sequence, self._limit_s(order)
        coming = [(self._clicks_s[0], self._click)] if self._clicks_s else []
        if self._releases:
            coming.append((self._due(min(self._releases[0][0], limit_s)), self._release_next))
        if self._next_control < len(sequence.controls) and (at_s := sequence.controls[self._next_control][0]) < limit_s:
            coming.append((self._due(at_s), self._control))
        last_s = limit_s - EARLY_S if order.loop else limit_s
        if self._next_tone < len(sequence.tones) and (at_s := self._starts_s[self._next_tone]) < last_s:
            coming.append((self._due(at_s), self._strike))
        return [*coming, (self._due(limit_s), self._come_round if order.loop else self.stop)]

    def _limit_s(self, order: Play) -> float:
        return order.loop.to_s if order.loop else max(self._end_s, order.until_s)

    def _due(self, source_s: float) -> float:
        assert self.order
        return self._origin_s + self._shaping.heard_s(source_s) / self.order.speed

    def _place_at(self, now_s: float) -> float:
        assert self.order
        return self._shaping.source_s((now_s - self._origin_s) * self.order.speed)

    def _anchor(self, source_s: float, now_s: float) -> None:
        self._origin_s += now_s - self._due(source_s)

    def _come_round(self) -> None:
        assert self.order
        assert self.order.loop
        loop = self.order.loop
        self._seek(loop.from_s, self._due(loop.to_s) + loop.pause_s / self.order.speed)

    def _seek(self, source_s: float, start_s: float) -> None:
        self._silence()
        self._anchor(source_s, start_s)
        self.reached_s, self._next_tone = source_s, bisect_left(self._starts_s, source_s - EARLY_S)
        self._next_control = bisect_left(self._sequence.controls, source_s, key=lambda timed: timed[0])
        for number, channel in self._sequence.channels.items():
            self._send(bytes((PROGRAM | number, channel.program)))
        latest = {
            m[:2] if m[0] & 0xF0 == CONTROL else m[:1]: m for _, m in self._sequence.controls[: self._next_control]
        }
        for message in latest.values():
            self._pass_on(message)
        self._levels.set(self._shaping, self._sequence.channels, source_s)

    def _click(self) -> None:
        self._clicks_s.pop(0)
        self._send(bytes((NOTE_ON | DRUM_CHANNEL, CLICK_PITCH, 100)))
        self._send(bytes((NOTE_OFF | DRUM_CHANNEL, CLICK_PITCH, 0)))

    def _strike(self) -> None:
        assert self.order
        tone: TimedNote = self._sequence.tones[self._next_tone]
        self._next_tone += 1
        self.reached_s = max(self.reached_s, tone.start)
        if tone.part not in self.order.silent_parts:
            self._levels.set(self._shaping, [tone.channel], self.reached_s)
            self._send(bytes((NOTE_ON | tone.channel, tone.pitch, self._shaping.velocity(tone, self._loudness))))
            heapq.heappush(self._releases, (tone.end, tone.channel, tone.pitch, tone.part))

    def _release_next(self) -> None:
        _, channel, pitch, _ = heapq.heappop(self._releases)
        self._send(bytes((NOTE_OFF | channel, pitch, 0)))

    def _release(self, is_wanted: Callable[[int], bool]) -> None:
        for _, channel, pitch, part in self._releases:
            if is_wanted(part):
                self._send(bytes((NOTE_OFF | channel, pitch, 0)))
        self._releases = sorted(release for release in self._releases if not is_wanted(release[3]))

    def _silence(self) -> None:
        self._release(lambda _: True)
        while self._pedalled:
            self._send(bytes((*self._pedalled.pop(), 0)))

    def _control(self) -> None:
        self._pass_on(self._sequence.controls[self._next_control][1])
        self._next_control += 1

    def _pass_on(self, message: bytes) -> None:
        if message[0] & 0xF0 == CONTROL and message[1] in _PEDALS:
            self._pedalled.add((message[0], message[1]))
        self._send(message)
