"""MusicXML, partwise or timewise, plain or compressed."""

from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path

from lxml import etree

from leggio.base.errors import BadFileError
from leggio.formats.musicxml.instrument import instrument_of
from leggio.formats.musicxml.marks import BarMarks
from leggio.formats.musicxml.part import PartReader
from leggio.formats.musicxml.signs import endings_of, movement_starts, settle_loose_signs, settle_worded_plays
from leggio.formats.musicxml.tablature import complete_tablature, with_tablature_paired
from leggio.formats.musicxml.title import title_of
from leggio.formats.safe_xml import Element, read_xml
from leggio.score.chords import is_no_chord, parse_chord
from leggio.score.hands import PartOutline, find_keyboards
from leggio.score.metre import Metre
from leggio.score.model import STRAIGHT, Bar, Part, PrintedChord, Score, Section
from leggio.score.repeats import order_faults
from leggio.score.sheet import Notation

MOST_BARS = 10_000


def read_musicxml(path: Path) -> Score:
    return score_from_tree(path, read_xml(path))


def score_from_tree(path: Path, root: Element) -> Score:
    if root.tag.endswith(("}score-partwise", "}score-timewise")):
        for element in root.iter(etree.Element):
            element.tag = element.tag.rpartition("}")[2]
    if root.tag == "score-timewise":
        _make_partwise(root)
    if root.tag != "score-partwise":
        raise BadFileError(path, f"it is XML but not MusicXML (it holds <{root.tag}>)", "Export it as MusicXML")
    names, warnings = _match_part_list(root)
    if not names:
        raise BadFileError(path, "it has no bars", "Export it again from your notation program")
    if any(len(part) > MOST_BARS for part in root.iterfind("part")):
        raise BadFileError(path, f"it has over {MOST_BARS} bars", "Export one movement at a time")

    marks: list[BarMarks] = []
    entries = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    readers = [
        PartReader(part, marks, instrument_of(entries[part.get("id")]), complete_tablature(part, name))
        for part, name in zip(root.iterfind("part"), names, strict=True)
    ]
    bars = _bars(marks, readers)
    starts = list(accumulate((bar.quarters for bar in bars), initial=0.0))
    parts = [reader.finish(index, names[index], starts) for index, reader in enumerate(readers)]
    parts = with_tablature_paired(parts, [index for index, reader in enumerate(readers) if reader.is_tablature])
    chord_part = max(range(len(readers)), key=lambda index: len(readers[index].chords))
    chords = _chords(readers[chord_part], bars)
    warnings += dict.fromkeys(fault for reader in readers for fault in reader.faults)
    return Score(
        title=title_of(root) or path.stem,
        sheet=Notation(etree.tostring(root, encoding="UTF-8"), chord_part),
        chords=chords,
        bars=bars,
        sections=tuple(
            Section(mark.rehearsal, sum(chord.bars_before < index for chord in chords), first_bar=index)
            for index, mark in enumerate(marks)
            if mark.rehearsal
        ),
        parts=tuple(_named_apart(parts)),
        tempo_qpm=next((bar.tempo_qpm for bar in bars if bar.tempo_qpm), None),
        bar_quarters=Metre.of(bars[0].time).bar_quarters,
        warnings=(*warnings, *order_faults(bars)),
        keyboards=find_keyboards([_outline(part) for part in parts]) if len(parts) > 1 else (),
    )


def _make_partwise(root: Element) -> None:
    parts: dict[str, Element] = {}
    for measure in root.findall("measure"):
        root.remove(measure)
        for content in measure.findall("part"):
            name = content.get("id", "")
            if name not in parts:
                parts[name] = etree.SubElement(root, "part", id=name)
            content.tag = "measure"
            content.attrib.clear()
            content.attrib.update(measure.attrib)
            parts[name].append(content)
    root.tag = "score-partwise"


def _match_part_list(root: Element) -> tuple[list[str], list[str]]:
    """Return each part's name, and warnings. Afterwards every part has bars and an entry in the list."""
    listing = root.find("part-list")
    if listing is None:
        root.insert(0, listing := etree.Element("part-list"))
    entries = {entry.get("id"): entry for entry in listing.iterfind("score-part")}
    unclaimed = [name for name in entries if all(part.get("id") != name for part in root.iterfind("part"))]
    names, warnings = [], []
    for number, part in enumerate(root.findall("part"), 1):
        if part.find("measure") is None:
            root.remove(part)
            continue
        if part.get("id") is None and unclaimed:
            part.set("id", unclaimed.pop(0) or "")
        if part.get("id") not in entries:
            part.set("id", f"unlisted-{number}")
            entries[part.get("id")] = etree.SubElement(listing, "score-part", id=f"unlisted-{number}")
            warnings.append(f"part {number} is not in the list of parts, so it has no name")
        entry = entries[part.get("id")]
        name = entry.findtext("part-name") or entry.findtext("score-instrument/instrument-name") or ""
        names.append(" ".join(name.split()) or f"Part {number}")
    return names, warnings


def _outline(part: Part) -> PartOutline:
    strokes = [(note.quarter, note.pitch) for note in part.notes if note.is_pitched]
    return PartOutline(part.name, part.program, strokes, is_one_staff=part.staff_count == 1)


def _named_apart(parts: list[Part]) -> list[Part]:
    names = [part.name for part in parts]
    return [
        replace(part, name=f"{part.name} {names[: index + 1].count(part.name)}") if names.count(part.name) > 1 else part
        for index, part in enumerate(parts)
    ]


def _bars(marks: list[BarMarks], readers: list[PartReader]) -> tuple[Bar, ...]:
    for mark, following in pairwise(marks):
        following.starts_repeat |= mark.opens_next_repeat
    settle_loose_signs(marks)
    settle_worded_plays(marks)
    bars, time, tempo_qpm, swing, movements = [], None, None, STRAIGHT, movement_starts(marks)
    for index, (mark, endings) in enumerate(zip(marks, endings_of(marks), strict=True)):
        time = mark.time or time
        tempo_changes = mark.tempo_changes(time)
        tempo_qpm = tempo_changes[-1][1] if tempo_changes else tempo_qpm
        swings = tuple(sorted(({0.0: swing} | mark.swings).items()))
        swing = swings[-1][1]
        quarters = max(reader.bar_lengths[index] for reader in readers if index < len(reader.bar_lengths))
        bars.append(
            Bar(
                quarters=quarters or Metre.of(time).bar_quarters,
                tempo_qpm=tempo_qpm,
                starts_repeat=mark.starts_repeat,
                plays=mark.plays,
                endings=endings,
                signs=mark.signs,
                segno_name=mark.segno_name,
                coda_name=mark.coda_name,
                label=mark.label or str(index + 1),
                time=time,
                tempo_changes=tempo_changes,
                to_coda_name=mark.to_coda_name,
                jump=mark.jump,
                sign_passes=mark.sign_passes,
                starts_movement=index in movements,
                swings=() if swings == ((0.0, STRAIGHT),) else swings,
            )
        )
    return tuple(bars)


def _chords(reader: PartReader, bars: tuple[Bar, ...]) -> tuple[PrintedChord, ...]:
    if all(is_no_chord(symbol) for _, _, symbol, _ in reader.chords):  # as analyses in Roman numerals are stored
        return ()
    placed = sorted(dict.fromkeys(reader.chords), key=lambda chord: chord[:2])
    return tuple(
        PrintedChord(
            symbol,
            parse_chord(symbol),
            written_index=index,
            capo=transposition % 12,
            bar=bar,
            bars_before=bar,
            offset_quarters=min(offset, bars[bar].quarters),
        )
        for index, (bar, offset, symbol, transposition) in enumerate(placed)
    )
