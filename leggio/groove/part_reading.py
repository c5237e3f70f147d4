"""Reads the part that is to be grooved, from MIDI or from notation."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import mido
from lxml import etree

from leggio.errors import BadFileError
from leggio.expression.polyline import Polyline
from leggio.expression.score_source import sound_parts
from leggio.expression.source import PROGRAM
from leggio.formats.files import open_file
from leggio.formats.load import MIDI_SUFFIXES
from leggio.formats.midi import parse_midi, tick_s
from leggio.formats.musicxml import MOST_BARS
from leggio.groove.midi_events import MARKER, SYSEX, TRACK_NAME, sized, text_event
from leggio.groove.part import Event, WrittenBar, WrittenNote, WrittenPart
from leggio.score.sheet import Notation
from leggio.score.unrolled import SAME_QUARTER, Unrolled

_QUARTER_S = 0.5  # sets only the length of a grace note
_GHOST_SHARE, _ACCENT_SHARE = 0.45, 1.25
_REPLACED = ("set_tempo", "time_signature", "end_of_track", "smpte_offset")
_UNRELEASED_QUARTERS = 0.25


def is_midi(path: Path) -> bool:
    """By its content, or else by its name. Raises `BadFileError` if it cannot be opened."""
    with open_file(path) as file:
        return file.read(4) == b"MThd" or path.suffix.lower() in MIDI_SUFFIXES


def read_midi_part(path: Path) -> WrittenPart:
    song = parse_midi(path)
    tick_quarters = 2 * tick_s(song.ticks_per_beat, quarter_us=500_000)  # SMPTE time is read at 120 a minute
    notes, events, times, tempos, tick = list[WrittenNote](), list[Event](), {0.0: (4, 4)}, dict[float, float](), 0
    for track, messages in enumerate(song.tracks):
        tick, keys = tick if song.type == 2 else 0, []  # the tracks of format 2 follow one another
        for message in messages:
            tick += message.time
            quarter = round(tick * tick_quarters, 9)
            if message.type in ("note_on", "note_off"):
                keys.append((quarter, message))
            elif message.type == "time_signature" and message.numerator and message.denominator <= 64:
                times[quarter] = (message.numerator, message.denominator)
            elif message.type == "set_tempo" and message.tempo:
                tempos[quarter] = 60e6 / message.tempo
            elif message.type == "sysex":
                events.append(Event(quarter, track, sized(SYSEX, bytes((*message.data, 0xF7)))))
            elif message.type not in _REPLACED and (message.is_meta or hasattr(message, "channel")):
                events.append(Event(quarter, track, bytes(message.bytes())))
        notes += _paired(keys, track)
    if not notes:
        raise BadFileError(path, "it has no notes", "Choose the file with the written part")
    bars = _bars(times, max(max(note.end, note.start + 1e-3) for note in notes))
    if len(bars) > MOST_BARS:
        raise BadFileError(path, f"it has over {MOST_BARS} bars", "Export one movement at a time")
    events.sort(key=lambda event: event.quarter)
    names = [track.name.strip() for track in song.tracks]
    return WrittenPart(_distinct(notes), events, bars, names, min(notes).start, tempos[min(tempos)] if tempos else None)


def _paired(keys: list[tuple[float, mido.Message]], track: int) -> Iterator[WrittenNote]:
    held: dict[tuple[int, int], deque[tuple[float, int]]] = defaultdict(deque)
    for quarter, message in keys:
        strokes = held[message.channel, message.note]
        if message.type == "note_on" and message.velocity:
            strokes.append((quarter, message.velocity))
        elif strokes:
            start, velocity = strokes.popleft()
            yield WrittenNote(start, quarter, track, message.channel, message.note, velocity, message.velocity)
    for (channel, pitch), strokes in held.items():
        yield from (WrittenNote(at, at + _UNRELEASED_QUARTERS, track, channel, pitch, hit) for at, hit in strokes)


def _distinct(notes: Iterable[WrittenNote]) -> list[WrittenNote]:
    """In order. Of a key that two voices strike together, the longer note."""
    return sorted({(n.start, n.track, n.channel, n.pitch): n for n in sorted(notes)}.values())


def _bars(times: dict[float, tuple[int, int]], end: float) -> list[WrittenBar]:
    changes, bars, start, time = deque(sorted(times.items())), list[WrittenBar](), 0.0, (4, 4)
    while start < end - SAME_QUARTER and len(bars) <= MOST_BARS:
        while changes and changes[0][0] <= start + SAME_QUARTER:
            time = changes.popleft()[1]
        bars.append(WrittenBar(start, min(start + 4 * time[0] / time[1], changes[0][0] if changes else 1e9), time))
        start = bars[-1].end
    return bars


def part_from_score(unrolled: Unrolled, parts: Sequence[int], taken_channels: Iterable[int] = ()) -> WrittenPart:
    """These parts, each on the track of its own number. It may have no notes."""
    score, clock = unrolled.score, Polyline([(0.0, 0.0)], _QUARTER_S)
    tones, channels, controls = sound_parts(unrolled, list(parts), clock, taken_channels)
    shares, notes = dict(_marked_strokes(unrolled, parts)), []
    for tone in tones:
        start, end = (round(clock.where(time_s), 9) for time_s in (tone.start_s, tone.end_s))
        velocity = min(max(round(tone.velocity * shares.get((tone.part, start, tone.pitch), 1)), 1), 127)
        notes.append(WrittenNote(start, end, tone.part, tone.channel, tone.pitch, velocity))
    events = [Event(0.0, part, text_event(TRACK_NAME, score.parts[part].name)) for part in parts]
    events += [Event(0.0, each.part, bytes((PROGRAM | channel, each.program))) for channel, each in channels.items()]
    events += [Event(clock.where(time_s), channels[data[0] & 15].part, data) for time_s, data in controls]
    sections, bars = {section.first_bar: section.name for section in score.sections}, []
    for played in unrolled.bars:
        start, bar = played.played_quarter, score.bars[played.bar]
        bars.append(WrittenBar(start, round(start + bar.quarters, 9), bar.time or (4, 4)))
        if parts and played.bar in sections:
            events.append(Event(start, parts[0], text_event(MARKER, sections[played.bar])))
    events.sort(key=lambda event: event.quarter)
    opening = min((n.played_quarter for part in range(len(score.parts)) for n in unrolled.notes(part)[:1]), default=0.0)
    names = [part.name for part in score.parts]
    return WrittenPart(_distinct(notes), events, bars, names, opening, unrolled.tempos()[0][1])


def _marked_strokes(unrolled: Unrolled, parts: Sequence[int]) -> Iterator[tuple[tuple[int, float, int], float]]:
    """By part, position and key, how much harder than its dynamic mark a note is struck: accents and ghost notes."""
    sheet = unrolled.score.sheet
    printed = etree.fromstring(sheet.musicxml).findall("part") if isinstance(sheet, Notation) else []
    for part in parts:
        elements = printed[part].findall("measure/note") if part < len(printed) else []
        for played in unrolled.notes(part) if elements else ():
            note, element = played.note, elements[played.note.element]
            key = part, played.played_quarter, note.pitch if note.drum is None else note.drum
            if note.drum is not None and element.find("notehead[@parentheses='yes']") is not None:
                yield key, _GHOST_SHARE
            elif any(mark.tag in ("accent", "strong-accent") for mark in element.iterfind("notations/articulations/*")):
                yield key, _ACCENT_SHARE
