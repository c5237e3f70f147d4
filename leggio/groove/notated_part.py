"""The part that is to be grooved, from notation."""

from collections.abc import Iterable, Iterator, Sequence

from lxml import etree

from leggio.base.midi_numbers import PROGRAM
from leggio.expression.score_sequence import sound_parts
from leggio.formats.midi.writer import name_event, text_event
from leggio.groove.part import Event, WrittenBar, WrittenPart, distinct
from leggio.performance.tempo_map import TempoMap
from leggio.score.unrolled import Unrolled

_QPM = 120.0  # sets only the length of a grace note
_GHOST_SHARE, _ACCENT_SHARE = 0.45, 1.25


def part_from_score(unrolled: Unrolled, parts: Sequence[int], taken_channels: Iterable[int] = ()) -> WrittenPart:
    """These parts, each on the track of its own number. It may have no notes."""
    score, clock = unrolled.score, TempoMap.of_tempos([(0.0, _QPM)])
    tones, channels, controls = sound_parts(unrolled, list(parts), clock, taken_channels)
    shares, notes = dict(_marked_strokes(unrolled, parts)), []
    for tone in tones:
        start, end = (round(clock.quarter(time_s), 9) for time_s in (tone.start, tone.end))
        velocity = min(max(round(tone.velocity * shares.get((tone.part, start, tone.pitch), 1)), 1), 127)
        notes.append(tone._replace(start=start, end=end, velocity=velocity))
    events = [Event(0.0, part, name_event(score.parts[part].name)) for part in parts]
    events += [Event(0.0, each.part, bytes((PROGRAM | channel, each.program))) for channel, each in channels.items()]
    events += [Event(clock.quarter(time_s), channels[data[0] & 15].part, data) for time_s, data in controls]
    sections, bars = {section.first_bar: section.name for section in score.sections}, []
    for played in unrolled.bars:
        start, bar = played.played_quarter, score.bars[played.bar]
        bars.append(WrittenBar(start, round(start + bar.quarters, 9), bar.time or (4, 4)))
        if parts and played.bar in sections:
            events.append(Event(start, parts[0], text_event("marker", sections[played.bar])))
    events.sort(key=lambda event: event.quarter)
    opening = min((n.played_quarter for part in range(len(score.parts)) for n in unrolled.notes(part)[:1]), default=0.0)
    names = [part.name for part in score.parts]
    return WrittenPart(distinct(notes), events, bars, names, opening, unrolled.tempos()[0][1])


def _marked_strokes(unrolled: Unrolled, parts: Sequence[int]) -> Iterator[tuple[tuple[int, float, int], float]]:
    """By part, position and key, how much harder than its dynamic mark a note is struck: accents and ghost notes."""
    musicxml = unrolled.score.sheet.musicxml
    printed = etree.fromstring(musicxml).findall("part") if musicxml else []
    for part in parts:
        elements = printed[part].findall("measure/note") if part < len(printed) else []
        for played in unrolled.notes(part) if elements else ():
            note, element = played.note, elements[played.note.element]
            key = part, played.played_quarter, note.pitch if note.drum is None else note.drum
            if note.drum is not None and element.find("notehead[@parentheses='yes']") is not None:
                yield key, _GHOST_SHARE
            elif any(mark.tag in ("accent", "strong-accent") for mark in element.iterfind("notations/articulations/*")):
                yield key, _ACCENT_SHARE
