"""SCCXML: the notes and controllers of each channel, in ticks."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from operator import itemgetter

import mido
from lxml import etree

from leggio.base.midi_numbers import CONTROL, PITCH_BEND, PROGRAM
from leggio.crestmuse.document import BadValueError, add, real, whole
from leggio.formats.midi.contents import key_of
from leggio.formats.midi.notes import is_stroke, paired_notes
from leggio.formats.midi.reader import is_channel_message, tick_quarters, ticked_tracks
from leggio.formats.midi.text import plain_text
from leggio.formats.midi.writer import LONGEST_DELTA, Ticked, quarter_us_of, tempo_event, text_event, track_of
from leggio.formats.safe_xml import Element
from leggio.performance.timed_note import TimedNote

_ANNOTATIONS = {"lyric": "lyrics", "marker": "marker", "cue": "cue_marker"}
_ANNOTATION_TAGS = {kind: tag for tag, kind in _ANNOTATIONS.items()}
_KEY = re.compile(r"\s*([+-]?[0-7])\s+(\w+)\s*")
_USUAL_VOLUME = 100
_VOLUME = 7
_FRAMES_DIVISION = 960  # for a file in SMPTE time, which has no quarters


def read_scc(root: Element) -> mido.MidiFile:
    song = mido.MidiFile(type=1, ticks_per_beat=whole(root, root.get("division"), 1, 0x7FFF))
    song.tracks.append(track_of("", [], [*_read_metas(root), *_read_annotations(root)]))
    for part in root.iterfind("part"):
        channel, tones = whole(part, part.get("ch"), 1, 16) - 1, []
        program, volume = whole(part, part.get("pn", "0"), 0, 127), whole(part, part.get("vol", "100"), 0, 127)
        others = []
        for element in part:
            if element.tag == "note":
                start, end, pitch, velocity, *off_velocity = _fields(element, 2, optional=1)
                release = off_velocity[0] if off_velocity else velocity
                tones.append(TimedNote(start, end, channel, pitch, velocity, release_velocity=release))
            else:
                others.append(_read_control(element, channel))
        if program and not any(tick == 0 and data[0] == PROGRAM | channel for tick, data in others):
            others.insert(0, (0, bytes((PROGRAM | channel, program))))
        if volume != _USUAL_VOLUME:
            others.insert(0, (0, bytes((CONTROL | channel, _VOLUME, volume))))
        song.tracks.append(track_of(part.get("name", ""), tones, others))
    return song


def _fields(element: Element, count: int, optional: int = 0, highest: int = 127) -> list[int]:
    """Two times, and then `count` values."""
    texts = (element.text or "").split()
    if not count <= len(texts) - 2 <= count + optional:
        raise BadValueError(element, f"needs {count + 2} numbers, and has {len(texts)}")
    times = [max(whole(element, text, -LONGEST_DELTA, LONGEST_DELTA), 0) for text in texts[:2]]
    return times + [min(whole(element, text, 0, 0xFFFF), highest) for text in texts[2:]]


def _read_control(element: Element, channel: int) -> Ticked:
    match element.tag:
        case "control":
            tick, _, control, value = _fields(element, 2)
            return tick, bytes((CONTROL | channel, control, value))
        case "program":
            tick, _, program = _fields(element, 1)
            return tick, bytes((PROGRAM | channel, program))
        case "pitch-bend":
            tick, _, value = _fields(element, 1, highest=16383)
            return tick, bytes((PITCH_BEND | channel, value & 127, value >> 7))
    raise BadValueError(element, "does not belong in a part")


def _read_metas(root: Element) -> Iterator[Ticked]:
    for meta in root.iterfind("header/meta"):
        tick, content = whole(meta, meta.get("time", "0"), 0, LONGEST_DELTA), meta.get("content")
        if meta.get("name") == "TEMPO":
            yield tick, tempo_event(quarter_us_of(real(meta, content, low=1e-3)))
        elif meta.get("name") == "KEY" and (key := _KEY.fullmatch(content or "")):
            yield tick, bytes((0xFF, 0x59, 2, int(key[1]) % 256, int(key[2] == "minor")))


def _read_annotations(root: Element) -> Iterator[Ticked]:
    for element in root.iterfind("annotations/*"):
        if element.tag in _ANNOTATIONS:
            onset, _, text = [*(element.text or "").lstrip().split(" ", 2), "", ""][:3]
            yield whole(element, onset, 0, LONGEST_DELTA), text_event(_ANNOTATIONS[element.tag], text)


def scc_of(song: mido.MidiFile) -> Element:
    """The format has no place for time signatures, aftertouch or system exclusive messages."""
    root = etree.Element("scc", division=str(song.ticks_per_beat if song.ticks_per_beat > 0 else _FRAMES_DIVISION))
    header, annotations = add(root, "header"), etree.Element("annotations")
    scale = 1 if song.ticks_per_beat > 0 else _FRAMES_DIVISION * tick_quarters(song.ticks_per_beat)
    timed = sorted(((round(tick * scale), each) for tick, each in chain(*ticked_tracks(song))), key=itemgetter(0))
    for tick, message in timed:
        if message.type == "set_tempo" and message.tempo and song.ticks_per_beat > 0:
            add(header, "meta", None, {"name": "TEMPO", "content": 60e6 / message.tempo, "time": tick})
        elif message.type == "key_signature":
            fifths, is_minor = key_of(message)
            key = f"{fifths:+} {'minor' if is_minor else 'major'}".replace("+0", "0")
            add(header, "meta", None, {"name": "KEY", "content": key, "time": tick})
        elif message.type in _ANNOTATION_TAGS:
            add(annotations, _ANNOTATION_TAGS[message.type], f"{tick} {tick} {plain_text(message.text)}")
    names: dict[int, str] = {}
    for track in song.tracks:
        names |= dict.fromkeys((message.channel for message in track if message.type == "note_on"), track.name)
    channels = _events([(tick, message) for tick, message in timed if is_channel_message(message)])
    for serial, (channel, events) in enumerate(sorted(channels.items()), 1):
        program = next((fields[-1] for tag, fields in events if tag == "program"), 0)
        part = add(root, "part", None, {"serial": serial, "ch": channel + 1, "pn": program, "vol": _USUAL_VOLUME})
        if name := plain_text(names.get(channel, "")):
            part.set("name", "".join(filter(str.isprintable, name)))
        for tag, fields in events:
            add(part, tag, " ".join(map(str, fields)))
    root.append(annotations)
    return root


def _events(timed: list[tuple[int, mido.Message]]) -> dict[int, list[tuple[str, list[int]]]]:
    """By channel, the tag and the numbers of each element."""
    channels: dict[int, list[tuple[str, list[int]]]] = defaultdict(list)
    notes = iter(paired_notes(timed, shortest=0))
    for tick, message in timed:
        events = channels[message.channel]
        if is_stroke(message):
            note = next(notes)
            events.append(("note", [tick, int(note.end), note.pitch, note.velocity, note.release_velocity]))
        elif message.type == "control_change":
            events.append(("control", [tick, tick, message.control, message.value]))
        elif message.type == "program_change":
            events.append(("program", [tick, tick, message.program]))
        elif message.type == "pitchwheel":
            events.append(("pitch-bend", [tick, tick, message.pitch + 8192]))
    return channels
