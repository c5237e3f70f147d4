"""Writes an aligned take as DeviationInstanceXML, so that every key comes back as it was played.

The tempo follows the take quarter by quarter. Whatever that leaves over is in each note's attack and release.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from leggio.align.notes.attempt import Alignment, Attempt
from leggio.base.atomic import refuse_to_overwrite
from leggio.base.errors import BadFileError
from leggio.base.midi_numbers import CONTROL, DRUM_CHANNEL, SUSTAIN
from leggio.crestmuse.deviation import FULL_VELOCITY, LEAD_IN_QPM
from leggio.crestmuse.document import HREF, add, as_xml, new_layer
from leggio.crestmuse.pointers import Pointers
from leggio.crestmuse.written_out import once_through, rest_quarters, target_for
from leggio.formats.musicxml.reader import MOST_BARS
from leggio.formats.safe_xml import Element
from leggio.performance.fitting import fit_tempo_map
from leggio.performance.performance import KeyPress, Performance
from leggio.performance.tempo_map import TempoMap
from leggio.score.order import bar_starts
from leggio.score.spelling import SHARPS
from leggio.score.unrolled import PlayedNote

_QUARTER_RANGE_S = 0.02, 8.0  # MIDI has no tempo slower than 16.7 s
_REST_QUARTER_S = 1.0
_MOST_REST_BARS = 100
_UNTRUNCATED = 0.01  # the toolkit cuts off a velocity's fraction, so 57 must not be 56.9999


class _PlacedAttempt(NamedTuple):
    attempt: Attempt
    first_bar: int  # in the score that is pointed at


def write_deviation(
    path: Path, performance: Performance, alignment: Alignment, score_path: Path | None = None
) -> Path | None:
    """Write a take, or a norm, as its departures from the score.

    It points at `score_path` if that lies beside it and the take goes straight through. Otherwise a copy of the
    score is written out beside it, and the copy's path is returned.
    """
    refuse_to_overwrite(path, score_path)
    order, placed = _lay_out(alignment)
    if len(order) > MOST_BARS:
        raise BadFileError(path, f"the take comes to over {MOST_BARS} bars", "Split it into shorter takes")
    score = alignment.score
    target = target_for(path, score, score_path, order)
    keys = _matches(Pointers(score), target.pointers, placed)
    root = _DeviationWriter(target.pointers, performance, keys).document()
    return target.write_layer(path, root)


def _lay_out(alignment: Alignment) -> tuple[list[int | None], list[_PlacedAttempt]]:
    """The attempts' bars in turn, with bars of rests (None) for the time between them."""
    first, score = alignment.attempts[0], alignment.score
    if len(alignment.attempts) == 1 and not first.jumps and first.unrolled.bars[0].bar == 0:
        return list(range(len(score.bars))), [_PlacedAttempt(first, 0)]
    order: list[int | None] = []
    placed = []
    for before, attempt in zip([None, *alignment.attempts], alignment.attempts, strict=False):
        if before:
            pause_s = attempt.timeline.time_s(0) - before.timeline.time_s(before.unrolled.quarters)
            bar_s = _REST_QUARTER_S * rest_quarters(score, before.unrolled.bars[-1].bar)
            order += [None] * min(max(math.ceil(pause_s / bar_s), 0), _MOST_REST_BARS)
        placed.append(_PlacedAttempt(attempt, len(order)))
        order += [bar.bar for bar in attempt.unrolled.bars]
    return order, placed


def _matches(
    original: Pointers, target: Pointers, placed: Iterable[_PlacedAttempt]
) -> dict[tuple[int, int], int | None]:
    """The key of each part and `note` element of the target; None for a note that a recording left in doubt."""
    keys = {}
    for attempt, first_bar in placed:
        places = {(bar.bar, bar.pass_number): place for place, bar in enumerate(attempt.unrolled.bars, first_bar)}
        for played, key in (*attempt.matches, *((played, None) for played in attempt.unheard)):
            part, note = played.part, played.note
            first = target.firsts[part][places[note.bar, played.pass_number]]
            keys[part, first + note.element - original.firsts[part][note.bar]] = key
    return keys


class _DeviationWriter:
    def __init__(self, target: Pointers, performance: Performance, keys: dict[tuple[int, int], int | None]) -> None:
        self._target, self._performance, self._starts = target, performance, bar_starts(target.score)
        self._notes = [played for part in once_through(target.score) for played in part]
        self._keys = {
            played: key
            for played in self._notes
            if (key := keys.get((played.part, played.note.element))) is not None
            and target.elements[played.part][played.note.element].findtext("notehead") != "none"
        }
        self._unheard = {element for element, key in keys.items() if key is None}
        self._lead_in_s, self._base_qpm, self._tempos = self._beat_tempos()
        self._clock = TempoMap.of_tempos([(-self._lead_in_s * LEAD_IN_QPM / 60, LEAD_IN_QPM), *self._tempos])
        parts: dict[int, Counter[int]] = defaultdict(Counter)
        for played, key in self._keys.items():
            parts[performance.notes[key].channel][played.part] += 1
        self._part_of = {channel: counts.most_common(1)[0][0] for channel, counts in parts.items()}
        self._main_part = min(self._part_of.values(), default=0)

    def document(self) -> Element:
        root = new_layer("deviation")
        root.set("init-silence", as_xml(self._lead_in_s))
        tempos = [(0.0, "tempo", self._base_qpm)]
        tempos += [(quarter, "tempo-deviation", qpm / self._base_qpm) for quarter, qpm in self._tempos]
        placed = self._place(add(root, "non-partwise"), "control", [quarter for quarter, _, _ in tempos])
        for control, (_, tag, value) in zip(placed, tempos, strict=True):
            add(control, tag, value)
        self._write_controls(add(root, "partwise"))
        self._write_notes(add(root, "notewise"))
        self._write_extra_notes(add(root, "extra-notes"))
        return root

    def _beat_tempos(self) -> tuple[float, float, list[tuple[float, float]]]:
        """The seconds before the score starts, the usual tempo, and that from each quarter up to the last sound."""
        presses = self._performance.notes
        on_beat = [played for played in self._keys if not played.note.is_grace] or list(self._keys)
        points = [(played.played_quarter, presses[self._keys[played]].start_s) for played in on_beat]
        line = fit_tempo_map(*np.array(points or [(0.0, presses[0].start_s)]).T)
        beats = [start + n for start, end in pairwise(self._starts) for n in range(math.ceil(end - start - 1e-6))]
        last_quarter = max((played.played_end for played in on_beat), default=0.0)
        beats = [*beats, self._starts[-1]][: bisect_right(beats, last_quarter) + 1]
        due_s = line.time_s(beats).tolist()
        lead_in_s = reached_s = round(max(due_s[0], 0.0) * 960) / 960  # a whole number of the toolkit's ticks
        tempos = []
        for (start, end), end_s in zip(pairwise(beats), due_s[1:], strict=True):
            quarter_s = min(max((end_s - reached_s) / (end - start), _QUARTER_RANGE_S[0]), _QUARTER_RANGE_S[1])
            tempos.append((start, 60 / quarter_s))
            reached_s += (end - start) * quarter_s
        base_qpm = round(median(qpm for _, qpm in tempos), 2)
        return lead_in_s, base_qpm, [*tempos, (beats[-1], base_qpm)]

    def _place(self, parent: Element, tag: str, quarters: Iterable[float]) -> Iterator[Element]:
        """An element for each position, in its bar. They are in order."""
        lead_in, last = self._lead_in_s * LEAD_IN_QPM / 60, len(self._starts) - 2

        def bar_at(quarter: float) -> int:
            bar = min(bisect_right(self._starts, quarter + 1e-9) - 1, last)
            return bar if tag == "extra-note" else max(bar, 0)

        for bar, within in groupby(quarters, bar_at):
            number = self._target.measures[0][bar].get("number") if bar >= 0 else -1
            measure = add(parent, "measure", None, {"number": number})
            start = self._starts[bar] if bar >= 0 else -lead_in
            yield from (add(measure, tag, None, {"beat": float(1 + quarter - start)}) for quarter in within)

    def _write_controls(self, section: Element) -> None:
        by_part: dict[int, list[tuple[float, bytes]]] = defaultdict(list)
        for time_s, message in self._performance.controls:
            if message[0] & 0xF0 == CONTROL and (message[0] & 15 in self._part_of or message[1] == SUSTAIN):
                by_part[self._part_of.get(message[0] & 15, self._main_part)].append((time_s, message))
        for part, timed in sorted(by_part.items()):
            parent, depth = add(section, "part", None, {"id": self._target.part_ids[part]}), 0
            placed = self._place(parent, "control", [self._clock.quarter(time_s) for time_s, _ in timed])
            for control, (_, (_, number, value)) in zip(placed, timed, strict=True):
                if number != SUSTAIN:
                    add(control, "midi-control", None, {"number": number, "value": value})
                    continue
                pedal = add(control, "pedal", None, {"action": "off" if not value else "continue" if depth else "on"})
                if depth := value:
                    pedal.set("depth", as_xml(min(round((value + 0.25) / 127, 4), 1.0)))

    def _write_notes(self, section: Element) -> None:
        for played in self._notes:
            link: dict[str, object] = {HREF: self._target.to(played.part, played.note)}
            if played in self._keys:
                self._write_note(add(section, "note-deviation", None, link), played)
            elif (played.part, played.note.element) not in self._unheard:
                add(section, "miss-note", None, link)

    def _write_note(self, entry: Element, played: PlayedNote) -> None:
        press = self._performance.notes[self._keys[played]]
        add(entry, "attack", round(self._clock.quarter(press.start_s) - played.played_quarter, 6))
        add(entry, "release", round(self._clock.quarter(press.end_s) - played.played_end, 6))
        _write_dynamics(entry, press)

    def _write_extra_notes(self, section: Element) -> None:
        by_part: dict[int, list[KeyPress]] = defaultdict(list)
        matched = set(self._keys.values())
        for key, press in enumerate(self._performance.notes):
            if key not in matched:
                by_part[self._part_of.get(press.channel, self._main_part)].append(press)
        for part, presses in sorted(by_part.items()):
            parent = add(section, "part", None, {"id": self._target.part_ids[part]})
            placed = self._place(parent, "extra-note", [self._clock.quarter(press.start_s) for press in presses])
            for entry, press in zip(placed, presses, strict=True):
                pitch = add(entry, "pitch")
                for tag, value in SHARPS.spell(press.pitch)._asdict().items():
                    add(pitch, tag, value)
                add(entry, "duration", round(self._clock.quarter(press.end_s) - self._clock.quarter(press.start_s), 6))
                _write_dynamics(entry, press)
                if press.channel == DRUM_CHANNEL and DRUM_CHANNEL not in self._part_of:
                    add(entry, "channel", DRUM_CHANNEL + 1)


def _write_dynamics(entry: Element, press: KeyPress) -> None:
    for tag in ("dynamics", "end-dynamics"):
        add(entry, tag, (press.velocity + _UNTRUNCATED) / FULL_VELOCITY)
