"""Writes plain notes as MusicXML: one voice of chords on each staff, each lasting until the next."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from lxml import etree

from leggio.formats.musicxml.beams import add_beams
from leggio.formats.safe_xml import Element
from leggio.performance.timed_note import TimedNote
from leggio.score.spelling import FLATS, Spelling, key_signature

DIVISIONS = 24  # to a quarter
_MIDDLE_C = 60
_SHARPS_AND_B_FLAT = Spelling(-2)
_TYPES = {96: "whole", 48: "half", 24: "quarter", 12: "eighth", 6: "16th", 3: "32nd"}
_VALUES = {
    **{length: (name, "plain") for length, name in _TYPES.items()},
    **{length * 3 // 2: (name, "dotted") for length, name in _TYPES.items() if 3 < length < 96},
    **{length * 2 // 3: (name, "triplet") for length, name in _TYPES.items() if length < 48},
    1: ("64th", "triplet"),
}


class PlainBar(NamedTuple):
    start: int
    time: tuple[int, int]
    tempo_qpm: float

    @property
    def end(self) -> int:
        return self.start + 4 * DIVISIONS * self.time[0] // self.time[1]


class PlainPart(NamedTuple):
    name: str
    program: int
    notes: list[TimedNote]  # in divisions
    is_one_hand: bool = False


def write_musicxml(parts: list[PlainPart], bars: list[PlainBar], fifths: int) -> Element:
    root = etree.Element("score-partwise", version="4.0")
    listing = _add(root, "part-list")
    for number, (name, program, notes, is_one_hand) in enumerate(parts, 1):
        entry = _add(listing, "score-part", id=f"P{number}")
        _add(entry, "part-name", name)
        _add(_add(entry, "score-instrument", id=f"I{number}"), "instrument-name", name)
        _add(_add(entry, "midi-instrument", id=f"I{number}"), "midi-program", program + 1)
        part = _add(root, "part", id=f"P{number}")
        hands = [notes] if is_one_hand else _split_hands(notes)
        staves = [_Staff(group, index, fifths) for index, group in enumerate(hands, 1)]
        for index, bar in enumerate(bars):
            measure = _add(part, "measure", number=str(index + 1))
            _write_header(measure, bar, bars[index - 1] if index else None, staves, fifths)
            for staff in staves:
                if staff.number > 1:
                    _add(_add(measure, "backup"), "duration", bar.end - bar.start)
                staff.write_bar(measure, bar)
        add_beams(part)
    return root


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = etree.SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def _split_hands(notes: list[TimedNote]) -> list[list[TimedNote]]:
    pitches = [note.pitch for note in notes]
    has_chords = any(later.start < earlier.end for earlier, later in pairwise(notes))
    if not has_chords or min(pitches) > _MIDDLE_C - 7 or max(pitches) < _MIDDLE_C + 5:
        return [notes]
    return [[n for n in notes if n.pitch >= _MIDDLE_C], [n for n in notes if n.pitch < _MIDDLE_C]]


def _write_header(
    measure: Element, bar: PlainBar, before: PlainBar | None, staves: list["_Staff"], fifths: int
) -> None:
    if not before or before.time != bar.time:
        attributes = _add(measure, "attributes")
        if not before:
            _add(attributes, "divisions", DIVISIONS)
            _add(_add(attributes, "key"), "fifths", fifths)
        time = _add(attributes, "time")
        _add(time, "beats", bar.time[0])
        _add(time, "beat-type", bar.time[1])
        if not before:
            _add(attributes, "staves", len(staves))
            for staff in staves:
                clef = _add(attributes, "clef", number=str(staff.number))
                _add(clef, "sign", "F" if staff.is_low else "G")
                _add(clef, "line", 4 if staff.is_low else 2)
    if not before or before.tempo_qpm != bar.tempo_qpm:
        _add(measure, "sound", tempo=f"{bar.tempo_qpm:.6g}")


class _Staff:
    def __init__(self, notes: list[TimedNote], number: int, fifths: int) -> None:
        self.number, self.is_low = number, median(note.pitch for note in notes) < _MIDDLE_C
        self._spelling, self._key = FLATS if fifths < 0 else _SHARPS_AND_B_FLAT, key_signature(fifths)
        self._chords: dict[int, list[int]] = defaultdict(list)
        self._ends: dict[int, int] = defaultdict(int)
        for note in notes:
            start = int(note.start)
            if note.pitch not in self._chords[start]:
                self._chords[start].append(note.pitch)
            self._ends[start] = max(self._ends[start], int(note.end))
        self._starts = sorted(self._chords)
        for start, following in pairwise(self._starts):
            self._ends[start] = min(self._ends[start], following)

    def write_bar(self, measure: Element, bar: PlainBar) -> None:
        in_force: dict[tuple[str, int], int] = {}
        now = bar.start
        while now < bar.end:
            latest = self._starts[max(bisect_right(self._starts, now) - 1, 0)]
            is_sounding = latest <= now < self._ends[latest]
            coming = self._starts[bisect_left(self._starts, now) :][:1]
            until = min(self._ends[latest] if is_sounding else coming[0] if coming else bar.end, bar.end)
            length = _next_value(now - bar.start, until - now)
            ties = ["stop"] if latest < now else []
            if now + length < self._ends[latest]:
                ties.append("start")
            for order, pitch in enumerate(sorted(self._chords[latest]) if is_sounding else [None]):
                note = _add(measure, "note")
                if order:
                    _add(note, "chord")
                self._write_note(note, pitch, length, ties if is_sounding else [], in_force)
            now += length

    def _write_note(
        self, note: Element, pitch: int | None, length: int, ties: list[str], in_force: dict[tuple[str, int], int]
    ) -> None:
        accidental = None
        if pitch is None:
            _add(note, "rest")
        else:
            step, alter, octave = self._spelling.spell(pitch)
            element = _add(note, "pitch")
            for tag, value in (("step", step), ("alter", alter), ("octave", octave)):
                _add(element, tag, value)
            if "stop" not in ties and in_force.get((step, octave), self._key.get(step, 0)) != alter:
                accidental, in_force[step, octave] = ("natural", "sharp", "flat")[alter], alter
        name, form = _VALUES[length]
        _add(note, "duration", length)
        for tie in ties:
            _add(note, "tie", type=tie)
        _add(note, "voice", self.number)
        _add(note, "type", name)
        if form == "dotted":
            _add(note, "dot")
        if accidental:
            _add(note, "accidental", accidental)
        if form == "triplet":
            ratio = _add(note, "time-modification")
            _add(ratio, "actual-notes", 3)
            _add(ratio, "normal-notes", 2)
        _add(note, "staff", self.number)
        for tie in ties:
            _add(_add(note, "notations"), "tied", type=tie)


def _next_value(offset: int, length: int) -> int:
    """The longest note value that fits, and does not hide a beat when it starts off one."""
    if offset % DIVISIONS:
        length = min(length, DIVISIONS - offset % DIVISIONS)
    is_binary = length % 3 == 0 or length >= DIVISIONS
    return max(value for value in _VALUES if value <= length and (value % 3 == 0) == is_binary)
