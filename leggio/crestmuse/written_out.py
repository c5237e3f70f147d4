"""The score that a layer points at: the user's own if it will do, or else a copy that is written out beside the layer.

A pointer cannot name a pass. The toolkit also needs plain partwise XML with whole bar numbers that do not recur,
ignores transposition, knows a tie only by `tie`, and ends a bar where its last voice ends.
"""

import hashlib
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from leggio.base.atomic import is_stream, write_atomically
from leggio.base.errors import BadFileError
from leggio.base.file_names import name_for
from leggio.crestmuse.document import add, refuse_if_too_large, write_document
from leggio.crestmuse.pointers import Pointers
from leggio.formats.musicxml.marks import number
from leggio.formats.musicxml.reader import score_from_tree
from leggio.formats.safe_xml import Element
from leggio.score.metre import Metre
from leggio.score.model import Score
from leggio.score.spelling import STEP_SEMITONES, STEPS
from leggio.score.unrolled import PlayedNote, Unrolled

_LASTING = ("divisions", "key", "time", "staves", "clef", "transpose")  # in the order that MusicXML has them
_JUMPS = ("segno", "dalsegno", "coda", "tocoda", "dacapo", "fine", "forward-repeat")
_JUMP_WORDS = re.compile(
    r"\bd\.? ?[cs]\b|\bda ?capo\b|\bdal ?segno\b|^\W*((to|al|alla|zur) )?(coda\b|fine\W*$)", re.IGNORECASE
)
_SAFE_ID = re.compile(r"[^'()]+")
_LONGEST_STEM = 50


class Target(NamedTuple):
    pointers: Pointers
    name: str  # of its file
    data: bytes | None  # None if the file is the user's own

    def write_layer(self, path: Path, root: Element) -> Path | None:
        """Return the copy's path, if there is one. Its name holds its digest, so that it replaces no other."""
        root.set("target", self.name)
        if self.data is None:
            write_document(path, root)
            return None
        refuse_if_too_large(path, self.data)
        copy = _folder_for_copy(path) / self.name
        is_new = not os.path.lexists(copy)
        try:
            write_atomically(copy, self.data)
            write_document(path, root)
        except BadFileError as error:
            if is_new:
                with suppress(OSError):
                    copy.unlink()
            raise BadFileError(path, error.cause, error.remedy) from error
        return copy


def target_for(layer: Path, score: Score, score_path: Path | None, order: Sequence[int | None] | None = None) -> Target:
    """`order` is the printed bars to write in turn, with None for a bar of rests. By default, they stay as printed."""
    original, printed = Pointers(score), list(range(len(score.bars)))
    root = _copy(original, printed if order is None else order, keeps_repeats=order in (None, printed))
    copy = Pointers(score_from_tree(layer, root))
    _mend_ties(copy)
    data = etree.tostring(copy.root, encoding="UTF-8", xml_declaration=True)
    if score_path and etree.tostring(copy.root) == etree.tostring(original.root) and _is_usable(score_path, layer):
        return Target(original, score_path.name, None)
    stem = "".join(filter(str.isprintable, (score_path or layer).stem))[:_LONGEST_STEM]
    name = f"{stem}.score-{hashlib.sha256(data).hexdigest()[:8]}.xml"
    return Target(copy, name_for(_folder_for_copy(layer), name), data)


def _folder_for_copy(layer: Path) -> Path:
    """Nothing belongs beside a device, and a reader also looks in the working directory."""
    with suppress(OSError):
        if is_stream(layer) and not layer.suffix:
            return Path()
    return layer.parent


def once_through(score: Score) -> list[list[PlayedNote]]:
    """Each part's struck notes as the toolkit has them: with no repeat, and with the cues."""
    parts = tuple(replace(part, notes=tuple(n._replace(is_cue=False) for n in part.notes)) for part in score.parts)
    unrolled = Unrolled(replace(score, parts=parts), range(len(score.bars)))
    return [unrolled.notes(part) for part in range(len(parts))]


def _is_usable(score_path: Path, layer: Path) -> bool:
    with suppress(OSError), score_path.open("rb") as file:
        is_plain = b"<score-partwise" in file.read(4096) and not score_path.name.lower().endswith("z")
        return is_plain and score_path.name.isprintable() and layer.with_name(score_path.name).samefile(score_path)
    return False


def _copy(original: Pointers, order: Sequence[int | None], *, keeps_repeats: bool) -> Element:
    root, score = deepcopy(original.root), original.score
    labels = [[measure.get("number", "") for measure in measures] for measures in original.measures]
    keeps_numbers = keeps_repeats and all(
        own == labels[0] and len(set(own)) == len(score.bars) and all(re.fullmatch(r"0|[1-9]\d{0,3}", n) for n in own)
        for own in labels
    )
    has_upbeat = order[0] == 0 and labels[0][0] == "0"
    for index, part in enumerate(root.findall("part")):
        if not _SAFE_ID.fullmatch(old_id := part.get("id", "")):
            for element in (part, *(e for e in root.iter("score-part") if e.get("id", "") == old_id)):
                element.set("id", f"part-{index + 1}")
        measures = part.findall("measure")
        for measure in measures:
            part.remove(measure)
        measures += [etree.Element("measure") for _ in range(len(score.bars) - len(measures))]
        states = _made_plain(measures, score)
        before, seen = -1, set[int]()
        for place, bar in enumerate(order, 0 if has_upbeat else 1):
            if bar is None:
                measure = _rest_bar(states[before + 1], rest_quarters(score, before))
            else:
                measure = deepcopy(measures[bar])
                _restate(measure, states[before + 1], states[bar])
                if bar in seen:
                    _rename(measure, place)
                before = bar
                seen.add(bar)
            if not keeps_repeats:
                _drop_jumps(measure)
            if not keeps_numbers:
                measure.set("number", str(place))
            part.append(measure)
    return root


def rest_quarters(score: Score, after_bar: int) -> float:
    return Metre.of(score.bars[max(after_bar, 0)].time).bar_quarters


_State = dict[tuple[str, str], Element]  # the attributes in force, by tag and staff


def _made_plain(measures: Sequence[Element], score: Score) -> list[_State]:
    """Put the bars at concert pitch and fill them up. Return the attributes before each, and after the last."""
    states: list[_State] = [{}]
    intervals: dict[str, tuple[int, int]] = {}  # steps and semitones, by staff
    for measure, bar in zip(measures, score.bars, strict=True):
        state, now = dict(states[-1]), 0.0
        for element in list(measure):
            if element.tag == "attributes":
                intervals = _take_intervals(element, intervals)
                for child in element.iterchildren(*_LASTING):
                    if "number" not in child.attrib and child.tag != "clef":
                        state = {key: kept for key, kept in state.items() if key[0] != child.tag}
                    state[str(child.tag), child.get("number", "1" if child.tag == "clef" else "")] = child
            elif element.tag == "harmony":
                if element.findtext("kind") == "power" or any(map(any, intervals.values())):
                    measure.remove(element)  # the toolkit fails on the one, and the other is not at concert pitch
            elif element.tag == "note" and intervals:
                _transpose(element, *intervals.get(element.findtext("staff", "1"), intervals.get("", (0, 0))))
            if element.find("chord") is None and element.find("grace") is None and element.tag != "figured-bass":
                quarters = number(element.findtext("duration")) / _divisions(state)
                if element.tag == "backup" and quarters > now + 1e-9:  # rounded tuplets make it cross the bar line
                    element.clear()
                    add(element, "duration", f"{now * _divisions(state):.10g}")
                now = max(now + (-quarters if element.tag == "backup" else quarters), 0.0)
        if bar.quarters - now > 1e-6:
            forward = add(measure, "forward")
            add(forward, "duration", f"{(bar.quarters - now) * _divisions(state):.10g}")
            measure.extend([line for line in measure.iterfind("barline") if line.get("location", "right") == "right"])
        states.append(state)
    return states


def _divisions(state: _State) -> float:
    return max(number(state["divisions", ""].text), 0) or 1.0 if ("divisions", "") in state else 1.0


def _take_intervals(attributes: Element, intervals: dict[str, tuple[int, int]]) -> dict[str, tuple[int, int]]:
    for transpose in attributes.findall("transpose"):
        octaves, semitones = (round(number(transpose.findtext(tag))) for tag in ("octave-change", "chromatic"))
        steps = round(number(transpose.findtext("diatonic"), semitones * 7 / 12))
        staff = transpose.get("number", "")
        intervals = (intervals if staff else {}) | {staff: (steps + 7 * octaves, semitones + 12 * octaves)}
        if any(any(interval) for interval in intervals.values()):
            attributes.remove(transpose)
    steps, semitones = intervals.get("", (0, 0))
    for fifths in attributes.iterfind("key/fifths") if semitones else ():
        fifths.text = str(round(number(fifths.text)) + 7 * semitones - 12 * steps)
    return intervals


def _transpose(note: Element, steps: int, semitones: int) -> None:
    pitch, name = note.find("pitch"), note.findtext("pitch/step", "").strip().upper()
    if pitch is None or not (steps or semitones) or name not in STEP_SEMITONES:
        return
    octaves, index = divmod(STEPS.index(name) + steps, 7)
    step, alter = STEPS[index], number(pitch.findtext("alter"))
    alter += semitones - (12 * octaves + STEP_SEMITONES[step] - STEP_SEMITONES[name])
    octave = int(number(pitch.findtext("octave"), 4)) + octaves
    pitch.clear()
    for tag, value in (("step", step), ("alter", f"{alter:g}"), ("octave", octave)):
        add(pitch, tag, value)
    etree.strip_elements(note, "accidental")


def _restate(measure: Element, in_force: _State, wanted: _State) -> None:
    """After a jump, say again whatever differs."""
    changed = [key for key, element in wanted.items() if in_force.get(key) is not element]
    if changed:
        measure.insert(0, attributes := etree.Element("attributes"))
        attributes.extend(deepcopy(wanted[key]) for key in sorted(changed, key=lambda key: _LASTING.index(key[0])))


def _rest_bar(state: _State, quarters: float) -> Element:
    measure = etree.Element("measure")
    add(note := add(measure, "note"), "rest", attributes={"measure": "yes"})
    add(note, "duration", f"{quarters * _divisions(state):.10g}")
    return measure


def _rename(measure: Element, place: int) -> None:
    """An id names one element."""
    for element in measure.iter():
        if "id" in element.attrib and element.tag not in ("instrument", "midi-instrument", "midi-device", "play"):
            element.set("id", f"{element.get('id')}-m{place}")


def _drop_jumps(measure: Element) -> None:
    for barline in measure.findall("barline"):
        if any(child.tag in ("repeat", "ending", "segno", "coda") for child in barline):
            measure.remove(barline)
    for direction in measure.findall("direction"):
        words = " ".join(element.text or "" for element in direction.iter("words"))
        if _JUMP_WORDS.search(words) or next(direction.iter("segno", "coda"), None) is not None:
            measure.remove(direction)
    for sound in measure.iter("sound"):
        etree.strip_attributes(sound, *_JUMPS)


def _mend_ties(copy: Pointers) -> None:
    """Make `tie` say what Leggio makes of the ties, and drop the halves that a jump has parted."""
    for part, played in enumerate(once_through(copy.score)):
        struck, lasts = {each.note.element for each in played}, {each.last.element for each in played}
        for note in copy.score.parts[part].notes:
            element = copy.elements[part][note.element]
            wanted = [kind for kind, untied in (("stop", struck), ("start", lasts)) if note.element not in untied]
            ties = element.findall("tie")
            if {tie.get("type") for tie in ties} == set(wanted):
                continue
            for mark in [*ties, *(tied for tied in element.iter("tied") if tied.get("type") not in wanted)]:
                if (parent := mark.getparent()) is not None:
                    parent.remove(mark)
            before = [child for child in element if child.tag in ("pitch", "unpitched", "duration")][-1]
            for kind in reversed(wanted):
                before.addnext(etree.Element("tie", type=kind))
