"""SCCXML: the notes and controllers of each channel, in ticks."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import accumulate
from operator import itemgetter

import mido
from lxml import etree

from leggio.crestmuse.document import BadValueError, add, real, whole
from leggio.formats.midi.reader import tick_s
from leggio.formats.midi.timed_song import LONGEST_DELTA, LONGEST_QUARTER_US, Tone, midi_text, plain_text, track_of
from leggio.formats.safe_xml import Element

_ANNOTATIONS = {"lyric": "lyrics", "marker": "marker", "cue": "cue_marker"}
_ANNOTATION_TAGS = {kind: tag for tag, kind in _ANNOTATIONS.items()}
_KEY = re.compile(r"\s*([+-]?[0-7])\s+(\w+)\s*")
_USUAL_VOLUME = 100
_VOLUME = 7
_FRAMES_DIVISION = 960  # for a file in SMPTE time, which has no quarters
_Timed = tuple[int, mido.Message]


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
                tones.append(Tone(start, end, channel, pitch, velocity, *(off_velocity or [velocity])))
            else:
                others.append(_read_control(element, channel))
        if program and not any(tick == 0 and message.type == "program_change" for tick, message in others):
            others.insert(0, (0, mido.Message("program_change", channel=channel, program=program)))
        if volume != _USUAL_VOLUME:
            others.insert(0, (0, mido.Message("control_change", channel=channel, control=_VOLUME, value=volume)))
        song.tracks.append(track_of(part.get("name", ""), tones, others))
    return song


def _fields(element: Element, count: int, optional: int = 0, highest: int = 127) -> list[int]:
    """Two times, and then `count` values."""
    texts = (element.text or "").split()
    if not count <= len(texts) - 2 <= count + optional:
        raise BadValueError(element, f"needs {count + 2} numbers, and has {len(texts)}")
    times = [max(whole(element, text, -LONGEST_DELTA, LONGEST_DELTA), 0) for text in texts[:2]]
    return times + [min(whole(element, text, 0, 0xFFFF), highest) for text in texts[2:]]


def _read_control(element: Element, channel: int) -> _Timed:
    match element.tag:
        case "control":
            tick, _, control, value = _fields(element, 2)
            return tick, mido.Message("control_change", channel=channel, control=control, value=value)
        case "program":
            tick, _, program = _fields(element, 1)
            return tick, mido.Message("program_change", channel=channel, program=program)
        case "pitch-bend":
            tick, _, value = _fields(element, 1, highest=16383)
            return tick, mido.Message("pitchwheel", channel=channel, pitch=value - 8192)
    raise BadValueError(element, "does not belong in a part")


def _read_metas(root: Element) -> Iterator[_Timed]:
    for meta in root.iterfind("header/meta"):
        tick, content = whole(meta, meta.get("time", "0"), 0, LONGEST_DELTA), meta.get("content")
        if meta.get("name") == "TEMPO":
            quarter_us = min(round(60e6 / real(meta, content, low=1e-3)), LONGEST_QUARTER_US)
            yield tick, mido.MetaMessage("set_tempo", tempo=quarter_us)
        elif meta.get("name") == "KEY" and (key := _KEY.fullmatch(content or "")):
            yield tick, mido.MetaMessage.from_bytes([0xFF, 0x59, 2, int(key[1]) % 256, int(key[2] == "minor")])


def _read_annotations(root: Element) -> Iterator[_Timed]:
    for element in root.iterfind("annotations/*"):
        if element.tag in _ANNOTATIONS:
            onset, _, text = [*(element.text or "").lstrip().split(" ", 2), "", ""][:3]
            message = mido.MetaMessage(_ANNOTATIONS[element.tag], text=midi_text(text))
            yield whole(element, onset, 0, LONGEST_DELTA), message


def scc_of(song: mido.MidiFile) -> Element:
    """The format has no place for time signatures, aftertouch or system exclusive messages."""
    root = etree.Element("scc", division=str(song.ticks_per_beat if song.ticks_per_beat > 0 else _FRAMES_DIVISION))
    header, annotations = add(root, "header"), etree.Element("annotations")
    channels: dict[int, list[_Timed]] = defaultdict(list)
    timed = sorted(_timed_messages(song), key=itemgetter(0))
    for tick, message in timed:
        if message.type == "set_tempo" and message.tempo and song.ticks_per_beat > 0:
            add(header, "meta", None, {"name": "TEMPO", "content": 60e6 / message.tempo, "time": tick})
        elif message.type == "key_signature":
            fifths, is_minor = message.bytes()[-2:]
            key = f"{int.from_bytes([fifths], signed=True):+} {'minor' if is_minor else 'major'}".replace("+0", "0")
            add(header, "meta", None, {"name": "KEY", "content": key, "time": tick})
        elif message.type in _ANNOTATION_TAGS:
            add(annotations, _ANNOTATION_TAGS[message.type], f"{tick} {tick} {plain_text(message.text)}")
        elif not message.is_meta and hasattr(message, "channel"):
            channels[message.channel].append((tick, message))
    names: dict[int, str] = {}
    for track in song.tracks:
        names |= dict.fromkeys((message.channel for message in track if message.type == "note_on"), track.name)
    for serial, (channel, own) in enumerate(sorted(channels.items()), 1):
        program = next((message.program for _, message in own if message.type == "program_change"), 0)
        part = add(root, "part", None, {"serial": serial, "ch": channel + 1, "pn": program, "vol": _USUAL_VOLUME})
        if name := plain_text(names.get(channel, "")):
            part.set("name", "".join(filter(str.isprintable, name)))
        for tag, fields in _events(own, timed[-1][0]):
            add(part, tag, " ".join(map(str, fields)))
    root.append(annotations)
    return root


def _timed_messages(song: mido.MidiFile) -> Iterator[_Timed]:
    scale = 1 if song.ticks_per_beat > 0 else 2 * _FRAMES_DIVISION * tick_s(song.ticks_per_beat, quarter_us=0)
    start = 0
    for track in song.tracks:
        ticks = list(accumulate((message.time for message in track), initial=start))
        yield from zip((round(tick * scale) for tick in ticks[1:]), track, strict=True)
        start = ticks[-1] if song.type == 2 else 0


def _events(timed: list[_Timed], last_tick: int) -> list[tuple[str, list[int]]]:
    events: list[tuple[str, list[int]]] = []
    held: dict[int, deque[list[int]]] = defaultdict(deque)
    for tick, message in timed:
        if message.type == "note_on" and message.velocity:
            events.append(("note", [tick, last_tick, message.note, message.velocity, message.velocity]))
            held[message.note].append(events[-1][1])
        elif message.type in ("note_on", "note_off") and held[message.note]:
            fields = held[message.note].popleft()
            fields[1], fields[4] = tick, message.velocity
        elif message.type == "control_change":
            events.append(("control", [tick, tick, message.control, message.value]))
        elif message.type == "program_change":
            events.append(("program", [tick, tick, message.program]))
        elif message.type == "pitchwheel":
            events.append(("pitch-bend", [tick, tick, message.pitch + 8192]))
    return events
