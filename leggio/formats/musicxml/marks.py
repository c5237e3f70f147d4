"""What stands around the notes of a MusicXML bar: bar lines, jumps, tempo and rehearsal marks."""

import re
from dataclasses import dataclass, field

from leggio.formats.safe_xml import Element
from leggio.score.model import Sign

MOST_PLAYS = 99
BEAT_QUARTERS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25, "32nd": 0.125}
_WORD_SIGNS = (
    (r"\bd\.? ?c\b|\bda ?capo\b", Sign.DA_CAPO),
    (r"\bd\.? ?s\b|\bdal ?segno\b", Sign.DAL_SEGNO),
    (r"^\W*(to|al|alla|zur) coda\b", Sign.TO_CODA),
    (r"^\W*fine\W*$", Sign.FINE),
    (r"^\W*coda\W*$", Sign.CODA),
)
_ASIDE = re.compile(
    r"\b(on|at|after|in|for|the|beim?|nel|au) (d\.? ?[cs]\b|dal? ?(capo|segno))"
)  # as in "tacet on D.S."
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
    rehearsal: str = ""
    starts_repeat: bool = False
    opens_next_repeat: bool = False
    plays: int = 1
    starts_endings: frozenset[int] | None = None
    stops_ending: bool = False
    signs: Sign = Sign.NONE
    segno_name: str = ""
    coda_name: str = ""
    loose_signs: list[tuple[Sign, bool]] = field(default_factory=list)  # printed only; True if late in the bar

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
                self.loose_signs.append((_SOUND_SIGNS[str(child.tag)], is_right))

    def read_direction(self, direction: Element, offset: float) -> None:
        sounds = [self.read_sound(sound, offset) for sound in direction.iter("sound")]
        words = " ".join(element.text or "" for element in direction.iter("words")).strip().lower()
        if re.search(r"(with|con) (rep|rip)", words):
            self.signs |= Sign.WITH_REPEATS
        if not any(sounds) and not _ASIDE.search(words):
            printed = [_SOUND_SIGNS[str(element.tag)] for element in direction.iter("segno", "coda")]
            worded = [sign for pattern, sign in _WORD_SIGNS if re.search(pattern, words)]
            self.loose_signs += [(sign, offset > 0) for sign in worded[:1] or printed]
        for rehearsal in direction.iter("rehearsal"):
            self.rehearsal = self.rehearsal or (rehearsal.text or "").strip()
        for metronome in direction.iter("metronome"):
            beats = re.search(r"\d+(\.\d+)?", metronome.findtext("per-minute") or "")
            unit = BEAT_QUARTERS.get(metronome.findtext("beat-unit") or "")
            if beats and unit and offset not in self.tempos_qpm:
                self._set_tempo(float(beats[0]) * unit * (2 - 0.5 ** len(metronome.findall("beat-unit-dot"))), offset)

    def read_sound(self, sound: Element, offset: float) -> bool:
        """True if it says how the playing order goes."""
        self._set_tempo(number(sound.get("tempo")), offset)
        found = [name for name in _SOUND_SIGNS if sound.get(name, "no") != "no"]
        for name in found:
            self.signs |= _SOUND_SIGNS[name]
        self.segno_name = sound.get("dalsegno") or sound.get("segno") or self.segno_name
        self.coda_name = sound.get("tocoda") or sound.get("coda") or self.coda_name
        self.starts_repeat |= sound.get("forward-repeat") == "yes"
        return bool(found)

    def _set_tempo(self, tempo_qpm: float, offset: float) -> None:
        if 5 <= tempo_qpm <= 1000:
            self.tempos_qpm[offset] = tempo_qpm


def settle_loose_signs(bars: list[BarMarks]) -> None:
    """Give a meaning to signs that are printed but not tagged for playback.

    A coda sign before the jump says where to leave, and one after it where to arrive.
    """
    jumps = Sign.DA_CAPO | Sign.DAL_SEGNO
    for bar in bars:
        for sign, _ in bar.loose_signs:
            if sign not in (Sign.CODA, Sign.SEGNO) and not (sign & jumps and bar.signs & jumps):
                bar.signs |= sign
    first_jump = next((index for index, bar in enumerate(bars) if bar.signs & jumps), None)
    tagged = Sign.NONE
    for bar in bars:
        tagged |= bar.signs
    for index, bar in enumerate(bars):
        for sign, is_late in bar.loose_signs:
            following = bars[min(index + 1, len(bars) - 1)]
            if sign is Sign.SEGNO and not bar.signs & jumps:
                (following if is_late else bar).signs |= Sign.SEGNO
            elif sign is not Sign.CODA or first_jump is None or bar.signs & (Sign.CODA | Sign.TO_CODA):
                continue
            elif index > first_jump or (index == first_jump and is_late):
                (following if bar.signs & jumps and is_late else bar).signs |= Sign.CODA
            elif Sign.TO_CODA not in tagged:
                (bar if is_late or not index else bars[index - 1]).signs |= Sign.TO_CODA
    if any(Sign.WITH_REPEATS in bar.signs and not bar.signs & jumps for bar in bars):
        for bar in bars:
            bar.signs |= Sign.WITH_REPEATS if bar.signs & jumps else Sign.NONE


def endings_of(bars: list[BarMarks]) -> list[frozenset[int]]:
    """An ending lasts to its stop, or if it has none, to the repeat sign or the next ending."""
    endings: list[frozenset[int]] = [frozenset()] * len(bars)
    starts = [index for index, bar in enumerate(bars) if bar.starts_endings is not None]
    for start, limit in zip(starts, [*starts[1:], len(bars)], strict=False):
        passes = bars[start].starts_endings or frozenset({max(endings[start - 1], default=0) + 1 if start else 1})
        ahead = range(start, limit)
        new_repeat = next((i for i in ahead[1:] if bars[i].starts_repeat), limit)
        closing = next((i for i in range(start, new_repeat) if bars[i].plays > 1), None)
        stop = next((i for i in range(start, new_repeat) if bars[i].stops_ending), closing)
        # Some programs draw a short bracket over a long first ending.
        is_short = closing is not None and closing + 1 == limit < len(bars)
        last = closing if is_short else stop
        for index in range(start, (start if last is None else last) + 1):
            endings[index] = passes
    return endings


def _passes(text: str) -> frozenset[int]:
    spans = re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?", text)
    return frozenset(n for first, last in spans for n in range(int(first), int(last or first) + 1) if n)
