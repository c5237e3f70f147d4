"""What stands around the notes of a MusicXML bar: bar lines, jumps, tempo and rehearsal marks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from leggio.formats.musicxml.glyphs import CODA, SEGNO, printed_text, with_signs
from leggio.formats.musicxml.jump_words import PrintedSign, signs_in
from leggio.formats.musicxml.repeat_words import plays_in
from leggio.formats.musicxml.tempo_words import WordedTempo, swing_in, tempo_in
from leggio.formats.safe_xml import Element
from leggio.score.metre import Metre
from leggio.score.model import JUMPS, STRAIGHT, Jump, Sign, Swing

MOST_PLAYS = 99
BEAT_QUARTERS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25, "32nd": 0.125}
_HARDEST_SWING = 0.9
_LONGEST_MARK = 200  # letters
_SOUND_SIGNS = {
    "segno": Sign.SEGNO,
    "dalsegno": Sign.DAL_SEGNO,
    "coda": Sign.CODA,
    "tocoda": Sign.TO_CODA,
    "dacapo": Sign.DA_CAPO,
    "fine": Sign.FINE,
}


def number(text: str | None, default: float = 0.0) -> float:
    try:
        value = float(text or "")
    except ValueError:
        return default
    return value if abs(value) < 1e12 else default  # which leaves out NaN too


@dataclass(slots=True)
class BarMarks:
    """Gathered from every part, since programs differ in which parts carry them."""

    label: str = ""
    time: tuple[int, int] | None = None
    tempos_qpm: dict[float, float] = field(default_factory=dict)  # by their offset in quarters
    worded_tempos: dict[float, WordedTempo] = field(default_factory=dict)
    swings: dict[float, Swing] = field(default_factory=dict)
    rehearsal: str = ""
    headings: list[str] = field(default_factory=list)  # the words at its start
    starts_system: bool = False
    has_final_barline: bool = False
    starts_repeat: bool = False
    opens_next_repeat: bool = False
    plays: int = 1
    worded_plays: int | None = None
    starts_endings: frozenset[int] | None = None
    stops_ending: bool = False
    signs: Sign = Sign.NONE
    segno_name: str = ""
    coda_name: str = ""
    to_coda_name: str = ""
    jump: Jump = field(default_factory=Jump)
    sign_passes: frozenset[int] = frozenset()
    loose_signs: list[tuple[PrintedSign, bool]] = field(default_factory=list)  # True if late in the bar

    def add_sign(self, printed: PrintedSign) -> None:
        self.signs |= printed.sign
        self.sign_passes = printed.passes or self.sign_passes
        if printed.sign & JUMPS:
            self.jump = printed.jump._replace(segno=printed.name)
        elif printed.sign is Sign.SEGNO:
            self.segno_name = self.segno_name or printed.name
        elif printed.sign is Sign.CODA:
            self.coda_name = self.coda_name or printed.name
        elif printed.sign is Sign.TO_CODA:
            self.to_coda_name = self.to_coda_name or printed.name

    def tempo_changes(self, time: tuple[int, int] | None) -> tuple[tuple[float, float], ...]:
        """Words count only in a bar that has no other tempo."""
        for offset, (rate, beat_quarters) in () if self.tempos_qpm else self.worded_tempos.items():
            self._set_tempo(rate * (beat_quarters or Metre.of(time).beat_quarters), offset)
        return tuple(sorted(self.tempos_qpm.items()))

    def read_barline(self, barline: Element) -> None:
        is_right = barline.get("location", "right") == "right"
        for child in barline:
            if child.tag == "repeat" and child.get("direction") == "forward":
                self.opens_next_repeat |= is_right and "location" in barline.attrib
                self.starts_repeat |= not (is_right and "location" in barline.attrib)
            elif child.tag == "repeat":
                self.plays = min(max(int(number(child.get("times"), 2)), 2), MOST_PLAYS)
                self.signs |= Sign.WITH_REPEATS if child.get("after-jump") == "yes" else Sign.NONE
            elif child.tag == "ending" and child.get("type") == "start":
                self.starts_endings = _passes(child.get("number", "")) or _passes(child.text or "")
            elif child.tag == "ending":
                self.stops_ending = True
            elif child.tag in ("segno", "coda"):
                self.loose_signs.append((PrintedSign(_SOUND_SIGNS[str(child.tag)]), is_right))
            elif child.tag == "bar-style" and is_right:
                self.has_final_barline |= child.text in ("light-heavy", "heavy-heavy")

    def read_direction(self, direction: Element, offset: float) -> None:
        text = printed_text(direction)[:_LONGEST_MARK]
        rehearsals = [(rehearsal.text or "").strip() for rehearsal in direction.iter("rehearsal")]
        self.rehearsal = self.rehearsal or next(filter(None, rehearsals), "")
        self.headings += [] if offset else [*filter(None, (text, *rehearsals))]
        if tempo := tempo_in(text):
            self.worded_tempos[offset] = tempo
        if swing := swing_in(text):
            self.swings.setdefault(offset, swing)
        self.worded_plays = plays_in(text) or self.worded_plays
        self._read_signs(direction, text, rehearsals, offset)
        for metronome in direction.iter("metronome"):
            beats = re.search(r"\d+(\.\d+)?", metronome.findtext("per-minute") or "")
            unit = BEAT_QUARTERS.get(metronome.findtext("beat-unit") or "")
            if beats and unit and offset not in self.tempos_qpm:
                self._set_tempo(float(beats[0]) * unit * (2 - 0.5 ** len(metronome.findall("beat-unit-dot"))), offset)

    def read_sound(self, sound: Element, offset: float, printed: Sequence[PrintedSign] = ()) -> bool:
        """True if it says how the playing order goes. The words `printed` with it may say more."""
        self._set_tempo(number(sound.get("tempo")), offset)
        for swing in sound.iterfind("swing"):
            self.swings[offset] = _swing_of(swing)
        found = [name for name in _SOUND_SIGNS if sound.get(name, "no") != "no"]
        for name in found:
            sign = _SOUND_SIGNS[name]
            worded = next((each for each in printed if each.sign is sign), PrintedSign(sign))
            passes = frozenset() if sign in (Sign.SEGNO, Sign.CODA) else _passes(sound.get("time-only", ""))
            self.add_sign(
                worded._replace(name=_name(sound.get(name, "")) or worded.name, passes=passes or worded.passes)
            )
        self.starts_repeat |= sound.get("forward-repeat") == "yes"
        return bool(found)

    def _read_signs(self, direction: Element, text: str, rehearsals: list[str], offset: float) -> None:
        if re.search(r"(?i)\b(with|con|w/|mit) ?(rep|rip|wied)", text):
            self.signs |= Sign.WITH_REPEATS
        drawn = "".join(SEGNO if element.tag == "segno" else CODA for element in direction.iter("segno", "coda"))
        readings = (f"{text} {drawn}", f"{drawn} {text}", text, drawn, *map(with_signs, rehearsals))
        printed = next(filter(None, (signs_in(reading.strip()) for reading in readings if reading.strip())), [])
        tagged = [self.read_sound(sound, offset, printed) for sound in direction.iter("sound")]
        if not any(tagged):
            self.loose_signs += [(sign, offset > 0) for sign in printed]

    def _set_tempo(self, tempo_qpm: float, offset: float) -> None:
        if 5 <= tempo_qpm <= 1000:
            self.tempos_qpm[offset] = tempo_qpm


def _name(tag: str) -> str:
    """A tag such as coda2 is the same as a printed Coda II."""
    numbered = re.fullmatch(r"(?i)(?:coda|segno)? ?(\d?)", tag)
    return numbered[1].replace("1", "") if numbered else tag


def _swing_of(swing: Element) -> Swing:
    first, second = number(swing.findtext("first"), 2), number(swing.findtext("second"), 1)
    if swing.find("straight") is not None or first <= 0 or second <= 0 or first == second:
        return STRAIGHT
    share = min(max(first / (first + second), 1 - _HARDEST_SWING), _HARDEST_SWING)
    return Swing(share, BEAT_QUARTERS.get((swing.findtext("swing-type") or "").strip(), 0.5))


def _passes(text: str) -> frozenset[int]:
    spans = re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?", text)
    return frozenset(n for first, last in spans for n in range(int(first), int(last or first) + 1) if n)
