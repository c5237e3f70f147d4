"""A second reader of deviation files, which shares no code with Leggio's.

It keeps to the CrestMuse Toolkit's rules, faults included: pointers are XPath, velocities are cut off, bar numbers
are whole and never recur, and repeats and transposition are ignored. It knows only what Leggio writes.
"""

import math
from bisect import bisect_right
from itertools import pairwise

import mido
from lxml import etree

HREF = "{http://www.w3.org/1999/xlink}href"


def pitch_of(pitch):
    step = "C D EF G A B".index(pitch.findtext("step"))
    return 12 * (int(pitch.findtext("octave")) + 1) + step + int(pitch.findtext("alter", "0"))


def laid_out(part):
    """The start of each bar by its number, and the span of each struck `note` element."""
    starts, spans, tied, now, divisions = {}, {}, {}, 0.0, 1.0
    for measure in part.iter("measure"):
        assert int(measure.get("number")) not in starts
        starts[int(measure.get("number"))] = onset = now
        for element in measure:
            divisions = float(element.findtext("divisions", divisions))
            length = float(element.findtext("duration", 0)) / divisions if element.find("grace") is None else 0
            if element.tag in ("backup", "forward"):
                now += length if element.tag == "forward" else -length
            if element.tag == "note" and element.find("chord") is None:
                onset, now = now, now + length
            if element.tag == "note" and element.find("pitch") is not None and element.findtext("notehead") != "none":
                pitch, ties = pitch_of(element.find("pitch")), {tie.get("type") for tie in element.findall("tie")}
                first = tied.get(pitch, element) if "stop" in ties else element
                spans[first] = (spans[first][0] if first in spans else onset, onset + length)
                if "start" in ties:
                    tied[pitch] = first
    return starts, spans


def placed(section, tag, starts, lead_in):
    for measure in section.iter("measure"):
        start = -lead_in if int(measure.get("number")) < 0 else starts[int(measure.get("number"))]
        yield from ((start, float(element.get("beat")) - 1, element) for element in measure.findall(tag))


def clock_of(root, starts, lead_in):
    tempos, base = {-lead_in: 120.0}, 120.0
    for start, offset, control in placed(root.find("non-partwise"), "control", starts, lead_in):
        value = float(control[0].text)
        base = value if control[0].tag == "tempo" else base
        tempos[round(start + offset, 7)] = value if control[0].tag == "tempo" else base * value
        tempos = {at: qpm for at, qpm in tempos.items() if at <= round(start + offset, 7)}
        tempos[round(start + math.floor(offset) + 1, 7)] = base
    quarters, times_s = sorted(tempos), [0.0]
    for before, after in pairwise(quarters):
        times_s.append(times_s[-1] + (after - before) * 60 / tempos[before])

    def time_s(quarter):
        at = max(bisect_right(quarters, quarter) - 1, 0)
        return times_s[at] + (quarter - quarters[at]) * 60 / tempos[quarters[at]]

    return time_s


def rendered(path):
    """The pitch, onset and velocity of each note, in order."""
    root = etree.parse(path).getroot()
    assert [section.tag for section in root] == ["non-partwise", "partwise", "notewise", "extra-notes"]
    score = etree.parse(path.with_name(root.get("target")))
    parts, lead_in = [laid_out(part) for part in score.iterfind("part")], 2 * float(root.get("init-silence"))
    entries = {}
    for entry in root.find("notewise"):
        (note,) = score.xpath(entry.get(HREF).removeprefix("#xpointer(").partition(")")[0])
        entries[note] = entry
        assert [child.tag for child in entry] in ([], ["attack", "release", "dynamics", "end-dynamics"])
    sounds = [
        (note, start + float(entry.findtext("attack", 0)), entry)
        for _, spans in parts
        for note, (start, _) in spans.items()
        if (entry := entries.get(note, note)).tag != "miss-note"
    ]
    extras = placed(root.find("extra-notes"), "extra-note", parts[0][0], lead_in)
    sounds += [(extra, start + offset, extra) for start, offset, extra in extras]
    time_s = clock_of(root, parts[0][0], lead_in)
    return sorted(
        (pitch_of(note.find("pitch")), time_s(quarter), int(100 * float(entry.findtext("dynamics", 1))))
        for note, quarter, entry in sounds
    )


def notes_in(midi_path):
    """The same of a MIDI file, by mido alone."""
    now_s, notes = 0.0, []
    for message in mido.MidiFile(midi_path):
        now_s += message.time
        if message.type == "note_on" and message.velocity:
            notes.append((message.note, now_s, message.velocity))
    return sorted(notes)


def worst_error_s(notes, wanted):
    """Infinite if a note, a pitch or a velocity differs."""
    notes, wanted = (sorted(each, key=lambda n: (n[0], n[2], n[1])) for each in (notes, wanted))
    if [note[::2] for note in notes] != [note[::2] for note in wanted]:
        return math.inf
    return max(abs(note[1] - other[1]) for note, other in zip(notes, wanted, strict=True))
