"""Reads DeviationInstanceXML, and plays its score as it says."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from leggio.base.midi_numbers import CONTROL, DRUM_CHANNEL, PROGRAM, SOFT, SOSTENUTO, SUSTAIN
from leggio.crestmuse.document import BadValueError, real, whole
from leggio.crestmuse.pointers import Pointers
from leggio.crestmuse.written_out import once_through
from leggio.formats.midi.timed_song import TimedSong
from leggio.formats.safe_xml import Element
from leggio.performance.performance import Control, part_channel
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote
from leggio.score.order import bar_starts
from leggio.score.spelling import STEP_SEMITONES, SpelledPitch

LEAD_IN_QPM = 120.0
FULL_VELOCITY = 100
_PEDALS = {"sostenuto": SOSTENUTO, "soft": SOFT}
_RAMP_STEPS = 8
_TEMPO_RANGE = 1e-3, 1e5


class _Deviation(NamedTuple):
    attack: float = 0.0
    release: float = 0.0
    dynamics: tuple[float, float] = (1.0, 1.0)  # at the attack and at the release
    is_difference: bool = False


def render_deviation(root: Element, pointers: Pointers, *, at_written_pitch: bool = False) -> TimedSong:
    """What matches nothing in the score is left out, and `pointers.warnings` then says so."""
    return _Renderer(root, pointers).song(at_written_pitch)


class _Renderer:
    """Positions are in quarters from the start of the score; the lead-in is before 0."""

    def __init__(self, root: Element, pointers: Pointers) -> None:
        self._root, self._pointers, self._starts = root, pointers, bar_starts(pointers.score)
        self._lead_in = real(root, root.get("init-silence", "0"), low=0) * LEAD_IN_QPM / 60
        self._changes = [(-self._lead_in, LEAD_IN_QPM), *self._tempos()]
        self._clock = TempoMap.of_tempos(self._changes)
        self._bases: list[list[tuple[float, float]]] = [[(-math.inf, 1.0)] for _ in pointers.part_ids]

    def song(self, at_written_pitch: bool) -> TimedSong:
        score = self._pointers.score
        programs = [
            Control(0.0, bytes((PROGRAM | part_channel(n), part.program))) for n, part in enumerate(score.parts)
        ]
        controls = [*programs, *self._controls()]
        tones = [*self._written_tones(at_written_pitch), *self._extra_tones()]
        names = {part_channel(index): part.name for index, part in enumerate(score.parts)}
        tempos = [(self._clock.time_s(quarter), qpm) for quarter, qpm in self._changes]
        return TimedSong(score.title, tones, controls, tempos, names)

    def _placed(self, section: Element | None, tag: str, part: int = 0) -> Iterator[tuple[float, float, Element]]:
        """Each with its position, and with that of its bar."""
        for measure in () if section is None else section.iterfind("measure"):
            number = measure.get("number", "")
            if (bar := self._pointers.bar_numbered(number, part)) is None and not number.startswith("-"):
                self._pointers.note_unmatched(measure, f"the score has no bar {number[:20]}")
                continue
            start = -self._lead_in if bar is None else self._starts[bar]
            for element in measure.iterfind(tag):
                yield start + real(element, element.get("beat")) - 1, start, element

    def _placed_in_parts(self, section: str, tag: str) -> Iterator[tuple[int, float, Element]]:
        for part in self._root.iterfind(f"{section}/part"):
            if (name := part.get("id", "")) not in self._pointers.part_ids:
                self._pointers.note_unmatched(part, f"the score has no part {name[:20]}")
                continue
            index = self._pointers.part_ids.index(name)
            yield from ((index, quarter, element) for quarter, _, element in self._placed(part, tag, index))

    def _tempos(self) -> list[tuple[float, float]]:
        controls = [
            (quarter, control[0].tag != "tempo", start, control[0])
            for quarter, start, control in self._placed(self._root.find("non-partwise"), "control")
            if len(control) and control[0].tag in ("tempo", "tempo-deviation")
        ]
        tempos, base_qpm = [(0.0, LEAD_IN_QPM)], LEAD_IN_QPM
        for placed, is_deviation, bar_start, element in sorted(controls, key=lambda control: control[:2]):
            value = real(element, element.text, *_TEMPO_RANGE)
            base_qpm = base_qpm if is_deviation else value
            qpm, quarter = base_qpm * value if is_deviation else value, max(placed, -self._lead_in)
            changes = [(quarter, qpm)]
            if element.get("curve") == "linear":
                old_qpm = next((old for at, old in reversed(tempos) if at <= quarter - 1 + 1e-9), LEAD_IN_QPM)
                shares = (step / _RAMP_STEPS for step in range(1, _RAMP_STEPS + 1))
                changes = [(quarter - 1 + s, old_qpm + s * (qpm - old_qpm)) for s in shares if quarter - 1 + s >= 0]
            while tempos and changes and tempos[-1][0] >= changes[0][0] - 1e-9:
                tempos.pop()
            tempos += changes
            if is_deviation:
                tempos.append((bar_start + math.floor(quarter - bar_start + 1e-9) + 1, base_qpm))
        return tempos

    def _controls(self) -> Iterator[Control]:
        for part, quarter, control in sorted(self._placed_in_parts("partwise", "control"), key=lambda each: each[1]):
            if not len(control):
                continue
            element, status, time_s = control[0], CONTROL | part_channel(part), self._clock.time_s(quarter)
            if element.tag == "base-dynamics":
                self._bases[part].append((quarter, real(element, element.text)))
            elif element.tag == "pedal":
                if element.get("action") not in ("on", "continue", "off"):
                    raise BadValueError(element, "needs an action: on, continue or off")
                depth = real(element, element.get("depth", "1"))
                if element.get("action") == "off":
                    depth = 0
                value = min(max(int(127 * depth + 0.05), 0), 127)  # cut off, since 0.5 must stay under 64
                yield Control(time_s, bytes((status, _PEDALS.get(element.get("type", ""), SUSTAIN), value)))
            elif element.tag == "midi-control":
                number, value = (whole(element, element.get(name), 0, 127) for name in ("number", "value"))
                yield Control(time_s, bytes((status, number, value)))

    def _written_tones(self, at_written_pitch: bool) -> Iterator[TimedNote]:
        changes: dict[tuple[object, int, int], _Deviation] = {}
        for entry in self._root.iterfind("notewise/*"):
            if entry.tag in ("note-deviation", "chord-deviation", "miss-note") and (to := self._pointers.follow(entry)):
                changes[entry.tag, *to] = _deviation(entry)
        for part, notes in enumerate(once_through(self._pointers.score)):
            elements = self._pointers.elements[part]
            for played in notes:
                note, head = played.note, played.note.element
                is_silent = ("miss-note", part, head) in changes or elements[head].findtext("notehead") == "none"
                if is_silent or (not note.is_pitched and note.drum is None):
                    continue
                while head and elements[head].find("chord") is not None:
                    head -= 1
                keys = ("chord-deviation", part, head), ("note-deviation", part, note.element)
                own = [changes[key] for key in keys if key in changes]
                pitch = note.drum or (note.written_pitch if at_written_pitch else note.pitch)
                channel = DRUM_CHANNEL if note.drum else part_channel(part)
                yield self._tone(part, channel, pitch, (played.played_quarter, played.played_end), own)

    def _extra_tones(self) -> Iterator[TimedNote]:
        for part, quarter, extra in self._placed_in_parts("extra-notes", "extra-note"):
            if (step := extra.findtext("pitch/step", "").strip()) not in STEP_SEMITONES:
                raise BadValueError(extra, "needs a pitch with a step from A to G")
            alter = whole(extra, extra.findtext("pitch/alter", "0"), -12, 12)
            pitch = SpelledPitch(step, alter, whole(extra, extra.findtext("pitch/octave"), -1, 9)).pitch
            channel = whole(extra, extra.findtext("channel", str(part_channel(part) + 1)), 1, 16) - 1
            span = quarter, quarter + real(extra, extra.findtext("duration"))
            yield self._tone(part, channel, pitch, span, [_deviation(extra)])

    def _tone(
        self, part: int, channel: int, pitch: int, span: tuple[float, float], changes: list[_Deviation]
    ) -> TimedNote:
        bases = self._bases[part]
        levels = [bases[bisect_right(bases, (span[0] + 1e-9, math.inf)) - 1][1]] * 2
        for change in sorted(changes, key=lambda change: not change.is_difference):
            pairs = zip(levels, change.dynamics, strict=True)
            levels = [level - value if change.is_difference else level * value for level, value in pairs]
        velocity, off_velocity = (min(max(round(FULL_VELOCITY * level), 0), 127) for level in levels)
        start_s = self._clock.time_s(span[0] + sum(change.attack for change in changes))
        end_s = self._clock.time_s(span[1] + sum(change.release for change in changes))
        pitch, velocity = min(max(pitch, 0), 127), max(velocity, 1)
        return TimedNote(start_s, max(end_s, start_s), channel, pitch, velocity, release_velocity=off_velocity)


def _deviation(entry: Element) -> _Deviation:
    dynamics = entry.find("dynamics")
    is_difference = dynamics is not None and dynamics.get("type") == "diff"
    level = real(entry, entry.findtext("dynamics", "1"))
    return _Deviation(
        real(entry, entry.findtext("attack", "0")),
        real(entry, entry.findtext("release", "0")),
        (level, real(entry, entry.findtext("end-dynamics", str(level)))),
        is_difference,
    )
