"""MusicApexXML: phrases and their apexes. The format has no markings, so those go in attributes of our own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from leggio.crestmuse.document import HREF, OURS, BadValueError, add, as_xml, new_layer, real, whole
from leggio.crestmuse.pointers import Pointers
from leggio.crestmuse.written_out import once_through, target_for
from leggio.expression.interpretation import Interpretation, Phrase
from leggio.expression.markings import STRONGEST, Marking
from leggio.expression.melody import Anchor, Melody
from leggio.expression.phrasing import Phrasing
from leggio.formats.safe_xml import Element
from leggio.score.model import Note
from leggio.score.order import bar_starts
from leggio.score.unrolled import SAME_QUARTER, PlayedNote, Unrolled

_SHAPE = {"base": 127, "peak": 127, "onset_ms": 500}  # with the limit of each


def write_apexes(path: Path, phrasing: Phrasing, interpretation: Interpretation, score_path: Path) -> Path | None:
    """Each phrase with the apex that is played. Return the copy of the score, if one had to be written beside it."""
    phrases: dict[Phrase, Anchor] = {}
    names = [part.name for part in phrasing.score.parts]
    melodies = {name: Melody(phrasing.unrolled, index) for index, name in enumerate(names)}
    for passage in phrasing.passages(interpretation):
        phrases.setdefault(passage.phrase, melodies[passage.phrase.part].anchors[passage.apex])
    target = target_for(path, phrasing.score, score_path)
    pointers, starts = target.pointers, bar_starts(phrasing.score)
    parts = [[played for played in part if played.note.is_pitched] for part in once_through(pointers.score)]
    root = new_layer("music-apex")
    root.set("apex-inherited", "no")
    top = add(root, "group", None, {"depth": 1})
    for name, notes in zip(names, parts, strict=True):
        own = sorted((phrase for phrase in phrases if phrase.part == name), key=lambda phrase: phrase.span)
        _write_part(top, pointers, notes, {phrase: phrases[phrase] for phrase in own}, starts)
    _write_notes(top, pointers, (played for part in parts for played in part))
    return target.write_layer(path, root)


def _write_part(
    top: Element, pointers: Pointers, notes: list[PlayedNote], apexes: dict[Phrase, Anchor], starts: Sequence[float]
) -> None:
    def quarter(anchor: Anchor) -> float:
        return starts[anchor.bar] + anchor.offset_quarters

    spans = {phrase: (quarter(phrase.first) - 1e-4, quarter(phrase.last) + 1e-4) for phrase in apexes}

    def phrases_over(played: PlayedNote) -> bool:
        return any(start <= played.played_quarter <= end for start, end in spans.values())

    groups: list[tuple[list[PlayedNote], Phrase | None]] = [
        ([played for played in notes if start <= played.played_quarter <= end], phrase)
        for phrase, (start, end) in spans.items()
    ]
    groups += [(list(run), None) for is_phrased, run in groupby(notes, phrases_over) if apexes and not is_phrased]
    for members, phrase in sorted((group for group in groups if group[0]), key=lambda g: g[0][0].played_quarter):
        group = add(top, "group", None, {"depth": 2} | ({} if phrase else {"implicit": "yes"}))
        _write_notes(group, pointers, members)
        if phrase:
            _write_marking(group, phrase)
            at, pitch = quarter(apexes[phrase]), apexes[phrase].pitch
            peak = min(
                members, key=lambda n: (round(abs(n.played_quarter - at), 4), n.note.pitch != pitch, -n.quarters)
            )
            apex, link = add(group, "apex"), pointers.to(peak.part, peak.note)
            add(apex, "start", None, {"time": 0.0, HREF: link})
            add(apex, "stop", None, {"time": float(peak.quarters), HREF: link})


def _write_notes(group: Element, pointers: Pointers, notes: Iterable[PlayedNote]) -> None:
    for played in notes:
        add(group, "note", None, {HREF: pointers.to(played.part, played.note)})


def _write_marking(group: Element, phrase: Phrase) -> None:
    values = {"marking": phrase.marking.name, **{name: getattr(phrase.marking, name) for name in _SHAPE}}
    values |= {"strength": phrase.strength} | ({"pass": phrase.pass_number} if phrase.pass_number else {})
    for name, value in values.items():
        group.set(OURS + name, as_xml(value))


def read_apexes(root: Element, pointers: Pointers, marking: Marking) -> tuple[Phrase, ...]:
    """The innermost groups that are not filler, since phrases cannot nest. `marking` is for those that have none."""
    if (top := root.find("group")) is None:
        raise BadValueError(root, "holds no group")
    reader = _ApexReader(pointers, marking, inherits=root.get("apex-inherited") == "yes")
    return tuple(reader.phrases(top, []))


class _ApexReader:
    def __init__(self, pointers: Pointers, marking: Marking, *, inherits: bool) -> None:
        self._pointers, self._marking, self._inherits = pointers, marking, inherits
        printed = Unrolled(pointers.score, range(len(pointers.score.bars)))
        self._melodies = [Melody(printed, part) for part in range(len(pointers.score.parts))]

    def phrases(self, group: Element, inherited: list[tuple[int, float]]) -> Iterator[Phrase]:
        members = [found for link in group.iterfind("note") if (found := self._note(link))]
        own: list[tuple[int, float]] = []
        if (start := group.find("apex/start")) is not None and (found := self._note(start)):
            own.append((found[0], found[1].quarter + real(start, start.get("time", "0"))))
        apexes = own + inherited * self._inherits
        inner = [phrase for subgroup in group.iterfind("group") for phrase in self.phrases(subgroup, apexes)]
        is_whole_piece = group.get("depth") == "1" and not own
        if inner or not members or is_whole_piece or group.get("implicit") == "yes":
            yield from inner
            return
        part = own[0][0] if own and any(p == own[0][0] for p, _ in members) else min(p for p, _ in members)
        quarters, melody = [note.quarter for each, note in members if each == part], self._melodies[part]
        first, last = min(quarters) - SAME_QUARTER, max(quarters) + SAME_QUARTER
        line = [played for played in melody.notes if first <= played.played_quarter <= last]
        if not line:
            self._pointers.note_unmatched(group, "a group holds no note of the melody")
            return
        peaks = (
            played
            for each, quarter in apexes
            for played in reversed(line)
            if each == part and played.played_quarter - SAME_QUARTER <= quarter < line[-1].played_end - SAME_QUARTER
        )
        peak, name = next(peaks, None), self._pointers.score.parts[part].name
        ends = melody.anchor_of(line[0]), melody.anchor_of(line[-1])
        yield _marked(group, Phrase(name, *ends, self._marking, peak and melody.anchor_of(peak)))

    def _note(self, link: Element) -> tuple[int, Note] | None:
        found = self._pointers.follow(link)
        return (found[0], note) if found and (note := self._pointers.note_at(*found)) else None


def _marked(group: Element, phrase: Phrase) -> Phrase:
    if (name := group.get(f"{OURS}marking")) is None:
        return phrase
    marking = Marking(name, *(real(group, group.get(OURS + key), -limit, limit) for key, limit in _SHAPE.items()))
    strength = real(group, group.get(f"{OURS}strength", "1"), 0, STRONGEST)
    pass_number = whole(group, group.get(f"{OURS}pass", "0"), 0, 999) or None
    return replace(phrase, marking=marking, strength=strength, pass_number=pass_number)
