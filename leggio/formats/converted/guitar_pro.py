"""Repacks a score of Guitar Pro 6, 7 or 8 for Debian's MuseScore 3.2.

That knows only version 6's container, and without a screen it crashes on any instrument that it knows by name.
"""

import io
import struct
from itertools import takewhile

from lxml import etree

from leggio.formats.safe_xml import LARGEST_BYTES, Element

_SECTOR_BYTES = 0x1000
_ENTRY = struct.Struct("<I128s8xI4x")  # its kind, name and size; the numbers of its sectors follow
_FILE = 2
_SCORE_NAME = b"score.gpif"
# MuseScore takes them by their order.
_SECTIONS = (
    "GPRevision",
    "Score",
    "MasterTrack",
    "Tracks",
    "MasterBars",
    "Bars",
    "Voices",
    "Beats",
    "Notes",
    "Rhythms",
)
_DRUM_CHANNEL = "9"
_GUITARS_AND_BASSES = {str(program) for program in range(24, 40)}


def score_in_gpx(data: bytes) -> bytes:
    """Empty if it is damaged."""
    disk = (_decompressed(data) if data.startswith(b"BCFZ") else data).removeprefix(b"BCFS")
    for start in range(_SECTOR_BYTES, len(disk) - _SECTOR_BYTES + 1, _SECTOR_BYTES):
        kind, name, byte_count = _ENTRY.unpack_from(disk, start)
        if kind == _FILE and name.startswith(_SCORE_NAME):
            numbers = (int.from_bytes(disk[at : at + 4], "little") for at in range(start + _ENTRY.size, len(disk), 4))
            content = bytearray()
            for number in takewhile(lambda number: number and len(content) < LARGEST_BYTES, numbers):  # noqa: B023
                content += disk[number * _SECTOR_BYTES : (number + 1) * _SECTOR_BYTES]
            return bytes(content[:byte_count])
    return b""


def _decompressed(data: bytes) -> bytes:
    """A 1 begins a copy of earlier bytes, and a 0 up to three new ones. Counts have their lowest bit first."""
    bits, whole = io.StringIO("".join(f"{byte:08b}" for byte in data[8:])), bytearray()
    byte_count = min(int.from_bytes(data[4:8], "little"), LARGEST_BYTES)
    while len(whole) < byte_count and (flag := bits.read(1)):
        if flag == "1":
            width = int(bits.read(4) or "0", 2)
            distance, length = (int(bits.read(width)[::-1] or "0", 2) for _ in range(2))
            start = max(len(whole) - distance, 0)
            whole += whole[start : start + length]
        else:
            whole.extend(int(bits.read(8) or "0", 2) for _ in range(int(bits.read(2)[::-1] or "0", 2)))
    return bytes(whole)


def as_plain_gpx(gpif: Element) -> bytes:
    staves = [staff for track in gpif.iterfind("Tracks/Track") for staff in _simplify(track)]
    _carry_to_bars(gpif, staves)
    sections = [gpif.find(tag) for tag in _SECTIONS]
    gpif[:] = [etree.Element(tag) if found is None else found for tag, found in zip(_SECTIONS, sections, strict=True)]
    gpif.findall("MasterBars")[0].insert(0, etree.Comment("MuseScore passes over the first node"))
    content = etree.tostring(gpif, encoding="UTF-8", xml_declaration=True)
    count = -(-len(content) // _SECTOR_BYTES)
    first = 2 + (_ENTRY.size + 4 * count + 4) // _SECTOR_BYTES
    entry = _ENTRY.pack(_FILE, _SCORE_NAME, len(content)) + struct.pack(f"<{count}I", *range(first, first + count))
    index = (bytes(_SECTOR_BYTES) + entry).ljust(first * _SECTOR_BYTES, b"\0")
    return b"BCFS" + index + content.ljust((count + 1) * _SECTOR_BYTES, b"\0")


def _simplify(track: Element) -> list[Element]:
    """Version 6 has the tuning and the sound on the track itself. Return the track once for each of its staves."""
    staves = track.findall("Staves/Staff")
    is_grand = len(staves) > 1 or any(each.get("ref", "").endswith("-gs") for each in track.iterfind("Instrument"))
    etree.strip_elements(track, "Instrument")
    track.insert(0, etree.Element("Instrument", ref="unknown-gs" if is_grand else "unknown"))
    if track.find("GeneralMidi") is None:
        is_drums = track.findtext("InstrumentSet/Type") == "drumKit"
        sound = etree.SubElement(track, "GeneralMidi", table="Percussion" if is_drums else "Instrument")
        etree.SubElement(sound, "Program").text = track.findtext("Sounds/Sound/MIDI/Program") or "0"
        channel = _DRUM_CHANNEL if is_drums else track.findtext("MidiConnection/PrimaryChannel") or "0"
        etree.SubElement(sound, "PrimaryChannel").text = channel
    if staves:
        track.extend(staves[0].findall("Properties"))
        etree.strip_elements(track, "Staves")
    return [track, track] if is_grand else [track]


def _carry_to_bars(gpif: Element, staves: list[Element]) -> None:
    """What the instrument would have told MuseScore: a guitar's clef, and which drum each note is."""
    bars, voices, beats, notes = (
        {each.get("id"): each for each in gpif.iterfind(f"{tag}s/{tag}")} for tag in ("Bar", "Voice", "Beat", "Note")
    )

    def named(parents: list[Element], tag: str, by_id: dict[str | None, Element]) -> list[Element]:
        return [by_id[name] for parent in parents for name in (parent.findtext(tag) or "").split() if name in by_id]

    for master in gpif.iterfind("MasterBars/MasterBar"):
        for track, bar in zip(staves, named([master], "Bars", bars), strict=False):
            if track.findtext("GeneralMidi/PrimaryChannel") == _DRUM_CHANNEL:
                keys = [each.text for each in track.iter("OutputMidiNumber")]
                for note in named(named(named([bar], "Voices", voices), "Beats", beats), "Notes", notes):
                    _name_drum(note, keys)
            elif track.findtext("GeneralMidi/Program") in _GUITARS_AND_BASSES and bar.find("Ottavia") is None:
                for clef in bar.findall("Clef"):
                    clef.addnext(etree.fromstring("<Ottavia>8vb</Ottavia>"))


def _name_drum(note: Element, keys: list[str | None]) -> None:
    key = {str(number): key for number, key in enumerate(keys)}.get(note.findtext("InstrumentArticulation") or "")
    for properties in note.findall("Properties") if key else ():
        properties[:] = [etree.Element("Property", name="Midi")]
        etree.SubElement(properties[0], "Number").text = key
