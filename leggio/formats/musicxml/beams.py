"""Beams for a part that comes without any, grouped by the metre."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, groupby
from typing import NamedTuple

from lxml import etree

from leggio.formats.musicxml.marks import number
from leggio.formats.safe_xml import Element

_FLAGS = {"eighth": 1, "16th": 2, "32nd": 3, "64th": 4, "128th": 5, "256th": 6}
_AFTER_BEAMS = ("notations", "lyric", "play", "listen")
_EIGHTH = Fraction(1, 2)


class _Stem(NamedTuple):
    """A note, the first of a chord, or a rest."""

    note: Element
    start: Fraction  # in quarters, from the first beat
    quarters: Fraction
    flags: int  # 0 for what takes no beam

    @property
    def is_plain_eighth(self) -> bool:
        return self.flags == 1 and self.quarters == _EIGHTH


def add_beams(part: Element) -> None:
    """A part that has a beam is left as it is, since its other notes may be meant to have flags."""
    if part.find("measure/note/beam") is not None:
        return
    divisions, beats = Fraction(1), [Fraction(1)] * 4
    lacking_before = None
    for measure in part.iterfind("measure"):
        if (stated := _fraction(measure.findtext("attributes/divisions"))) > 0:
            divisions = stated
        if (time := measure.find("attributes/time")) is not None:
            beats = _beats(time) or beats
        voices, length = _voices(measure, divisions)
        lacking = sum(beats) - length
        is_upbeat = lacking > 0 and (lacking_before is None or lacking_before == length)
        for stems in voices.values():
            for group in _groups([s._replace(start=s.start + lacking) for s in stems] if is_upbeat else stems, beats):
                _beam(group)
        lacking_before = lacking


def _fraction(text: str | None) -> Fraction:
    return Fraction(number(text)).limit_denominator(1000)


def _beats(time: Element) -> list[Fraction]:
    """The length of each group of the bar: 6/8 has two, 3/8 one, 5/8 is 3+2 and 7/8 is 2+2+3."""
    counts = [int(number(count)) for count in (time.findtext("beats") or "").split("+")]
    unit = int(number(time.findtext("beat-type")))
    if unit <= 0 or min(counts) <= 0 or sum(counts) > 64:
        return []
    count = sum(counts)
    if unit < 8:
        counts = [1] * count
    elif len(counts) == 1 and count > 3:
        odd = [3, 2] if count == 5 else [2] * (count // 2 - 1) + [3]
        counts = [3] * (count // 3) if count % 3 == 0 else odd if count % 2 else [2] * (count // 2)
    return [Fraction(4 * each, unit) for each in counts]


def _voices(measure: Element, divisions: Fraction) -> tuple[dict[str, list[_Stem]], Fraction]:
    voices: dict[str, list[_Stem]] = defaultdict(list)
    now = length = Fraction(0)
    for element in measure.iterchildren("note", "backup", "forward"):
        if element.find("chord") is not None or element.find("grace") is not None:
            continue
        quarters = _fraction(element.findtext("duration")) / divisions
        if element.tag == "note":
            is_seen = element.find("rest") is None and element.get("print-object") != "no"
            flags = _FLAGS.get(element.findtext("type") or "", 0) if is_seen else 0
            voice = f"{element.findtext('voice')} {element.findtext('staff')}"
            voices[voice].append(_Stem(element, now, quarters, flags))
        now = max(now - quarters, Fraction(0)) if element.tag == "backup" else now + quarters
        length = max(length, now)
    return voices, length


def _groups(stems: list[_Stem], beats: list[Fraction]) -> Iterator[list[_Stem]]:
    """A beam stays within a beat, but four plain eighths that fill half a bar of 4/4 share one."""
    ends = list(accumulate(beats))
    slack = Fraction(1, 50)  # programs round the lengths of tuplets

    def span_of(stem: _Stem) -> tuple[str, int]:
        half = stem.start // 2
        in_half = [each for each in stems if each.start // 2 == half]
        if beats == [1] * 4 and len(in_half) == 4 and all(each.is_plain_eighth for each in in_half):
            return "half", half
        beat = next((n for n, end in enumerate(ends) if stem.start + slack < end), None)
        if beat is None or (beats[beat] >= 2 and not all(each.quarters >= _EIGHTH for each in in_half)):
            return "quarter", (stem.start + slack) // 1
        return "beat", beat

    group: list[_Stem] = []
    for stem in stems:
        follows = group and abs(group[-1].start + group[-1].quarters - stem.start) < slack
        if group and not (stem.flags and follows and span_of(stem) == span_of(group[0])):
            yield group
            group = []
        if stem.flags:
            group.append(stem)
    yield group


def _beam(group: list[_Stem]) -> None:
    if len({stem.note.findtext("stem") for stem in group}) > 1:  # they were turned one by one
        for stem in group:
            etree.strip_elements(stem.note, "stem")
    for level in range(1, max(stem.flags for stem in group) + 1) if len(group) > 1 else ():
        for has_level, members in groupby(group, lambda stem, level=level: stem.flags >= level):  # type: ignore[misc]
            run = list(members)
            hook = "forward hook" if run[0] is group[0] else "backward hook"
            roles = ["begin", *["continue"] * (len(run) - 2), "end"] if len(run) > 1 else [hook]
            for stem, role in zip(run, roles, strict=True) if has_level else ():
                beam = etree.Element("beam", number=str(level))
                beam.text = role
                following = (n for n, child in enumerate(stem.note) if child.tag in _AFTER_BEAMS)
                stem.note.insert(next(following, len(stem.note)), beam)
