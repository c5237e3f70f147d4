"""MIDI XML: a standard MIDI file, event for event. It follows Recordare's DTD, and reads the toolkit's slips too."""

from collections.abc import Iterator

import mido
from lxml import etree

from leggio.crestmuse.document import BadValueError, add, whole
from leggio.formats.midi.text import midi_text, plain_text
from leggio.formats.midi.writer import LONGEST_DELTA
from leggio.formats.safe_xml import Element

_CHANNEL_MESSAGES = {
    "NoteOff": (0x80, ["Note", "Velocity"]),
    "NoteOn": (0x90, ["Note", "Velocity"]),
    "PolyKeyPressure": (0xA0, ["Note", "Pressure"]),
    "ControlChange": (0xB0, ["Control", "Value"]),
    "ProgramChange": (0xC0, ["Number"]),
    "ChannelKeyPressure": (0xD0, ["Pressure"]),
    "PitchBendChange": (0xE0, ["Value"]),
}
_MODES = (
    *("AllSoundOff", "ResetAllControllers", "LocalControl", "AllNotesOff"),
    *("OmniOff", "OmniOn", "MonoMode", "PolyMode"),
)  # controllers 120 to 127
_TEXTS = (
    *("TextEvent", "CopyrightNotice", "TrackName", "InstrumentName", "Lyric"),
    *("Marker", "CuePoint", "ProgramName", "DeviceName"),
)  # meta events 1 to 9
# Each meta event's type, and its attributes with their lengths in bytes.
_METAS: dict[str, tuple[int, dict[str, int]]] = {
    "SequenceNumber": (0x00, {"Value": 2}),
    "MIDIChannelPrefix": (0x20, {"Value": 1}),
    "Port": (0x21, {"Value": 1}),
    "EndOfTrack": (0x2F, {}),
    "SetTempo": (0x51, {"Value": 3}),
    "SMPTEOffset": (0x54, dict.fromkeys(("Hour", "Minute", "Second", "Frame", "FractionalFrame"), 1)),
    "TimeSignature": (
        0x58,
        dict.fromkeys(("Numerator", "LogDenominator", "MIDIClocksPerMetronomeClick", "ThirtySecondsPer24Clocks"), 1),
    ),
    "KeySignature": (0x59, {"Fifths": 1, "Mode": 1}),
}
_CHANNEL_TAGS = {status: tag for tag, (status, _) in _CHANNEL_MESSAGES.items()}
_META_TAGS = {kind: tag for tag, (kind, _) in _METAS.items()}
_SEQUENCER_SPECIFIC = 0x7F


def midi_xml_of(song: mido.MidiFile) -> Element:
    root, division = etree.Element("MIDIFile"), song.ticks_per_beat
    add(root, "Format", song.type)
    add(root, "TrackCount", len(song.tracks))
    if division > 0:
        add(root, "TicksPerBeat", division)
    else:
        add(root, "FrameRate", -(division >> 8))
        add(root, "TicksPerFrame", division & 0xFF)
    add(root, "TimestampType", "Delta")
    for number, track in enumerate(song.tracks):
        parent, delta = add(root, "Track", None, {"Number": number}), 0
        is_ended = bool(track) and track[-1].type == "end_of_track"
        for message in track if is_ended else [*track, mido.MetaMessage("end_of_track")]:
            delta += message.time
            if message.is_meta or message.bytes()[0] <= 0xF0:  # the rest have no place in a file
                add(event := add(parent, "Event"), "Delta", delta)
                _write_message(event, bytes(message.bytes()))
                delta = 0
    return root


def _write_message(event: Element, data: bytes) -> None:
    if data[0] == 0xF0:
        add(event, "SystemExclusive", data[1:].hex(" ").upper())
    elif data[0] == 0xFF:
        length_end = next(index for index in range(2, len(data)) if data[index] < 0x80)
        _write_meta(event, data[1], data[length_end + 1 :])
    else:
        tag = _CHANNEL_TAGS[data[0] & 0xF0]
        values = [data[1] + (data[2] << 7)] if tag == "PitchBendChange" else list(data[1:])
        named = zip(_CHANNEL_MESSAGES[tag][1], values, strict=True)
        add(event, tag, None, {"Channel": (data[0] & 15) + 1, **dict(named)})


def _write_meta(event: Element, kind: int, data: bytes) -> None:
    if 1 <= kind <= len(_TEXTS):
        add(event, _TEXTS[kind - 1], plain_text(data.decode("latin-1")).rstrip("\0"))
    elif tag := _META_TAGS.get(kind):
        values = {}
        for name, size in _METAS[tag][1].items():
            values[name], data = int.from_bytes(data[:size], signed=name == "Fifths"), data[size:]
        if tag == "SMPTEOffset":
            values["TimeCodeType"], values["Hour"] = divmod(values["Hour"], 32)
        elif tag == "MIDIChannelPrefix":
            values["Value"] += 1
        add(event, tag, None, dict(values))
    elif kind == _SEQUENCER_SPECIFIC:
        add(event, "SequencerSpecific", data.hex(" ").upper())
    else:
        add(event, "OtherMetaEvent", data.hex(" ").upper(), {"Number": kind})


def read_midi_xml(root: Element) -> mido.MidiFile:
    if root.find("FrameRate") is None:
        division = whole(root, root.findtext("TicksPerBeat"), 1, 0x7FFF)
    else:
        division = -256 * whole(root, root.findtext("FrameRate"), 24, 30)
        division += whole(root, root.findtext("TicksPerFrame"), 1, 255)
    is_absolute = root.findtext("TimestampType", "").strip() == "Absolute"
    tracks = [mido.MidiTrack(_read_track(track, is_absolute)) for track in root.iterfind("Track")]
    kind = whole(root, root.findtext("Format", "1"), 0, 2)
    return mido.MidiFile(type=kind if kind or len(tracks) == 1 else 1, ticks_per_beat=division, tracks=tracks)


def _read_track(track: Element, is_absolute: bool) -> Iterator[mido.Message]:
    reached = 0
    for event in track.iterfind("Event"):
        if len(event) != 2:
            raise BadValueError(event, "needs a time and one message")
        message, time = _read_message(event[1]), whole(event[0], event[0].text, 0, LONGEST_DELTA)
        message.time = max(time - reached, 0) if is_absolute or event[0].tag == "Absolute" else time
        reached += message.time
        yield message


def _read_message(element: Element) -> mido.Message:
    tag = str(element.tag).replace("KeyPresure", "KeyPressure")
    if tag in _CHANNEL_MESSAGES or tag in _MODES:
        channel = whole(element, element.get("Channel"), 1, 16) - 1
        if tag in _MODES:
            value = {"on": "127", "off": "0"}.get(text := element.get("Value", "0"), text)
            return mido.Message.from_bytes([0xB0 | channel, 120 + _MODES.index(tag), whole(element, value, 0, 127)])
        status, names = _CHANNEL_MESSAGES[tag]
        values = [whole(element, element.get(name), 0, 16383 if status == 0xE0 else 127) for name in names]
        data = divmod(values[0], 128)[::-1] if status == 0xE0 else values
        return mido.Message.from_bytes([status | channel, *data])
    try:
        if tag in ("SystemExclusive", "EndOfExclusive"):
            return mido.Message("sysex", data=bytes.fromhex(element.text or "").strip(b"\xf0\xf7"))
        kind, payload = _meta_of(element, tag)
        message = mido.midifiles.meta.build_meta_message(kind, list(payload))
    except BadValueError:
        raise
    except (ValueError, LookupError, mido.KeySignatureError) as error:
        raise BadValueError(element, f"is damaged ({error})") from error
    return message


def _meta_of(element: Element, tag: str) -> tuple[int, bytes]:
    if tag in _TEXTS:
        return _TEXTS.index(tag) + 1, midi_text(element.text or "").encode("latin-1")
    if tag in ("SequencerSpecific", "OtherMetaEvent"):
        kind = _SEQUENCER_SPECIFIC if tag == "SequencerSpecific" else whole(element, element.get("Number"), 0, 127)
        return kind, bytes.fromhex(element.text or "")
    if tag not in _METAS:
        raise BadValueError(element, "is no message of MIDI XML")
    kind, data = _METAS[tag][0], b""
    for name, size in _METAS[tag][1].items():
        value = whole(element, element.get(name), -7 if name == "Fifths" else 0, 256**size - 1)
        value += 32 * whole(element, element.get("TimeCodeType", "0"), 0, 3) if name == "Hour" else 0
        data += (max(value - 1, 0) if tag == "MIDIChannelPrefix" else value % 256**size).to_bytes(size)
    return kind, data
