"""Reads the bars of one MusicXML part."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from leggio.formats.musicxml.harmony import chord_symbol
from leggio.formats.musicxml.instrument import Instrument
from leggio.formats.musicxml.marks import BEAT_QUARTERS, BarMarks, number
from leggio.formats.musicxml.tablature import repeated_notes, semitones_of
from leggio.formats.safe_xml import Element
from leggio.score.model import Direction, Note, Part
from leggio.score.spelling import STEP_SEMITONES, SpelledPitch

_ORNAMENTS = {"trill-mark", "turn", "inverted-turn", "delayed-turn", "mordent", "inverted-mordent", "shake", "tremolo"}
_STACCATOS = {"staccato", "staccatissimo", "spiccato"}
_PAUSES = ("caesura", "fermata")
_BREATHS = {"breath-mark", *_PAUSES}
_MIDDLE_LINE = 71
_LONGEST_BAR_QUARTERS = 1000.0


@dataclass(slots=True)
class _DraftNote:
    bar: int
    offset: float
    facts: dict[str, Any]
    ties_on: bool = False
    slurs: list[tuple[str, str]] = field(default_factory=list)  # type and number

    @property
    def in_its_bar(self) -> Note:
        return Note(self.facts["pitch"], 0, self.bar, self.offset, 0.0, is_pitched=self.facts["is_pitched"])


class PartReader:
    """Positions are kept within their bars, because a bar is as long as its longest part."""

    def __init__(
        self, part: Element, marks: list[BarMarks], instrument: Instrument, tab_staves: frozenset[int]
    ) -> None:
        self.bar_lengths: list[float] = []
        self.chords: list[tuple[int, float, str, int]] = []  # bar, offset, symbol and transposition
        self.faults: list[str] = []
        self.fifths: int | None = None
        self._notes: list[_DraftNote] = []
        self._dynamics: list[tuple[int, float, str]] = []
        self._directions: list[tuple[int, Direction]] = []  # each at its offset in that bar
        self._instrument, self._element_count = instrument, 0
        self._divisions, self._staff_count = 1.0, 1
        self._transpositions = {0: 0}  # by staff; 0 is for every staff
        self._first_transposition: int | None = None
        for measure in part.iterfind("measure"):
            if len(marks) == len(self.bar_lengths):
                marks.append(BarMarks(label=measure.get("number", "")))
            self._read_bar(measure, marks[len(self.bar_lengths)])
        if any(draft.facts["staff"] == 2 for draft in self._notes):  # some programs never declare it
            self._staff_count = max(self._staff_count, 2)
        self.is_tablature = len(tab_staves) >= self._staff_count
        if tab_staves and not self.is_tablature:
            self._merge_tablature(tab_staves)

    def finish(self, part: int, name: str, bar_starts: list[float]) -> Part:
        drafts = sorted(self._notes, key=lambda draft: (draft.bar, draft.offset))
        notes, slurs = [], []
        tied: set[int] = set()
        open_slurs: dict[tuple[str, str], int] = {}  # by number and voice, since two hands may use one number at once
        for index, draft in enumerate(drafts):
            quarter = round(bar_starts[draft.bar] + draft.offset, 9)
            # A tie that is only ever closed would otherwise swallow a note that is struck.
            is_tied_over = draft.facts.pop("closes_tie") and draft.facts["pitch"] in tied
            if draft.ties_on:
                tied.add(draft.facts["pitch"])
            notes.append(Note(bar=draft.bar, quarter=quarter, is_tied_over=is_tied_over, part=part, **draft.facts))
            for kind, slur in sorted(draft.slurs, reverse=True):
                own = slur, notes[-1].voice
                if kind == "start":
                    open_slurs[own] = index
                elif kind == "stop" and (alike := [key for key in open_slurs if key[0] == slur]):
                    started = own if own in alike else max(alike, key=open_slurs.__getitem__)
                    slurs.append((open_slurs.pop(started), index))
        dynamics = sorted((round(bar_starts[bar] + offset, 9), mark) for bar, offset, mark in self._dynamics)
        directions = (d._replace(quarter=round(bar_starts[bar] + d.quarter, 9)) for bar, d in self._directions)
        return Part(
            name,
            tuple(notes),
            self._staff_count,
            self._first_transposition or 0,
            tuple(sorted(slurs)),
            tuple(dynamics),
            tuple(sorted(directions, key=lambda direction: direction.quarter)),
            self._instrument.program,
            fifths=self.fifths or 0,
        )

    def _merge_tablature(self, tab_staves: frozenset[int]) -> None:
        """Tablature that repeats the notation is no second hand, and its notes are not struck again."""
        tab = [draft for draft in self._notes if draft.facts["staff"] in tab_staves]
        others = [draft for draft in self._notes if draft.facts["staff"] not in tab_staves]
        repeated = repeated_notes([draft.in_its_bar for draft in others], [draft.in_its_bar for draft in tab])
        if repeated is None:
            return
        self._notes = others + [draft for draft, is_repeated in zip(tab, repeated, strict=True) if not is_repeated]
        self._staff_count -= len(tab_staves)
        for draft in self._notes:
            draft.facts["staff"] = max(draft.facts["staff"] - sum(n <= draft.facts["staff"] for n in tab_staves), 1)

    def _read_bar(self, measure: Element, marks: BarMarks) -> None:
        bar, now, onset, length = len(self.bar_lengths), 0.0, 0.0, 0.0
        for element in measure:
            tag = element.tag
            if tag == "note":
                children = {child.tag: child for child in element}
                quarters = 0.0 if "grace" in children else self._length(children)
                if "chord" not in children:
                    onset, now = now, round(now + quarters, 12)
                if "rest" not in children:
                    self._read_note(element, children, marks.label, _DraftNote(bar, round(onset, 9), {}), quarters)
                if "notations" in children:
                    self._read_pauses(element, bar, onset + quarters)
                self._element_count += 1
            elif tag in ("backup", "forward"):
                distance = self._quarters(element.findtext("duration"))
                now = max(round(now + (distance if tag == "forward" else -distance), 12), 0.0)
            else:
                self._read_other(element, marks, bar, now)
            length = max(length, now)
        self.bar_lengths.append(round(min(length, _LONGEST_BAR_QUARTERS), 12))

    def _read_other(self, element: Element, marks: BarMarks, bar: int, now: float) -> None:
        at = max(now + number(element.findtext("offset")) / self._divisions, 0.0)
        match element.tag:
            case "attributes":
                self._read_attributes(element, marks)
            case "direction":
                marks.read_direction(element, now)
                self._read_dynamics(element, bar, at)
                self._read_directions(element, bar, at)
            case "sound":
                marks.read_sound(element, now)
            case "barline":
                marks.read_barline(element)
                self._read_pauses(element, bar, now)
            case "print":
                marks.starts_system |= "yes" in (element.get("new-system"), element.get("new-page"))
            case "harmony" if symbol := chord_symbol(element):
                self.chords.append((bar, at, symbol, self._transpositions[0]))

    def _quarters(self, duration: str | None) -> float:
        return min(max(number(duration), 0.0) / self._divisions, _LONGEST_BAR_QUARTERS)

    def _length(self, children: dict[Any, Element]) -> float:
        if "duration" in children:
            return self._quarters(children["duration"].text)
        return BEAT_QUARTERS.get((children["type"].text or "") if "type" in children else "", 0.0)

    def _read_attributes(self, attributes: Element, marks: BarMarks) -> None:
        if (divisions := number(attributes.findtext("divisions"))) > 1e-6:
            self._divisions = divisions
        self._staff_count = max(self._staff_count, min(int(number(attributes.findtext("staves"))), 16))
        if self.fifths is None and attributes.findtext("key/fifths"):
            self.fifths = int(number(attributes.findtext("key/fifths")))
        for transpose in attributes.iterfind("transpose"):
            staff, semitones = int(number(transpose.get("number"))), semitones_of(transpose)
            self._transpositions = self._transpositions | {staff: semitones} if staff else {0: semitones}
        for time in attributes.iterfind("time"):
            units = [int(number(unit.text)) for unit in time.iterfind("beat-type")]
            counts = [sum(number(n) for n in (beats.text or "").split("+")) for beats in time.iterfind("beats")]
            if units and min(units) > 0 and not marks.time:
                beats = round(sum(count * max(units) / unit for count, unit in zip(counts, units, strict=False)))
                marks.time = (beats, max(units)) if 0 < beats < 1000 else None

    def _read_dynamics(self, parent: Element, bar: int, offset: float) -> None:
        for dynamics in parent.iter("dynamics"):
            mark = "".join(child.text or "" if child.tag == "other-dynamics" else str(child.tag) for child in dynamics)
            self._dynamics.append((bar, offset, mark))

    def _read_directions(self, parent: Element, bar: int, offset: float) -> None:
        found = [Direction(offset, "wedge", wedge.get("type", "")) for wedge in parent.iter("wedge")]
        found += [Direction(offset, "pedal", pedal.get("type", "")) for pedal in parent.iter("pedal")]
        if words := " ".join(element.text or "" for element in parent.iter("words", "other-dynamics")).strip():
            found.append(Direction(offset, "words", words))
        self._directions += [(bar, direction) for direction in found]

    def _read_pauses(self, parent: Element, bar: int, offset: float) -> None:
        self._directions += [(bar, Direction(offset, "pause", str(sign.tag))) for sign in parent.iter(*_PAUSES)]

    def _read_note(
        self, element: Element, children: dict[Any, Element], label: str, draft: _DraftNote, quarters: float
    ) -> None:
        written = _written_pitch(tuple((c.tag, c.text) for c in children.get("pitch", children.get("unpitched", ()))))
        if written is None and "unpitched" in children:
            written = _MIDDLE_LINE
        staff = int(number(children["staff"].text, 1)) if "staff" in children else 1
        transposition = self._transpositions.get(staff, self._transpositions[0])
        if written is None or not 0 <= written + transposition < 128:
            self.faults.append(f"bar {label}: a note has no playable pitch, so it is left out")
            return
        if self._first_transposition is None:
            self._first_transposition = transposition
        ties, signs = set(), set()
        if "tie" in children or "notations" in children:
            ties = {tie.get("type") for tie in element.iter("tie", "tied")}
            signs = {sign.tag for notations in element.iterfind("notations") for sign in notations.iter()}
        if "slur" in signs:
            draft.slurs = [(slur.get("type", ""), slur.get("number", "1")) for slur in element.iter("slur")]
        if "dynamics" in signs:
            self._read_dynamics(element, draft.bar, draft.offset)
        is_slash = "notehead" in children and children["notehead"].text == "slash"
        draft.ties_on = bool(ties & {"start", "continue"})
        draft.facts = {
            "pitch": written + transposition,
            "written_pitch": written,
            "quarters": quarters,
            "staff": staff,
            "voice": (children["voice"].text or "1").strip() if "voice" in children else "1",
            "id": element.get("id", ""),
            "is_grace": "grace" in children,
            "is_cue": "cue" in children,
            "is_pitched": "pitch" in children and not is_slash,
            "closes_tie": bool(ties & {"stop", "continue"}),
            "is_ornamented": not signs.isdisjoint(_ORNAMENTS),
            "is_staccato": not signs.isdisjoint(_STACCATOS),
            "ends_breath": not signs.isdisjoint(_BREATHS),
            "drum": self._instrument.drum_of(children.get("instrument")) if "unpitched" in children else None,
            "element": self._element_count,
        }
        self._notes.append(draft)


@lru_cache(maxsize=1024)
def _written_pitch(children: tuple[tuple[Any, str | None], ...]) -> int | None:
    parts = {str(tag).removeprefix("display-"): (text or "").strip() for tag, text in children}
    step = parts.get("step", "").upper()
    alter = round(number(parts.get("alter")) * (1 - 1e-6))  # half a semitone rounds towards the natural note
    return SpelledPitch(step, alter, int(number(parts.get("octave"), 4))).pitch if step in STEP_SEMITONES else None
