"""A MIDI file as a score. Its notes are rounded to a grid and written as MusicXML, so that it can be engraved."""

from collections import defaultdict, deque
from dataclasses import replace
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.formats.midi.contents import MidiContents, contents_of, key_of
from leggio.formats.midi.drums import drum_channels
from leggio.formats.midi.reader import parse_midi
from leggio.formats.musicxml.reader import MOST_BARS, score_from_tree
from leggio.formats.musicxml.writer import DIVISIONS, PlainBar, PlainPart, write_musicxml
from leggio.performance.note_sequence import first_programs
from leggio.performance.timed_note import TimedNote
from leggio.score.hands import PartOutline, find_keyboards
from leggio.score.model import Score

_GRIDS = (DIVISIONS // 4, DIVISIONS // 3, DIVISIONS // 6, DIVISIONS // 8)  # simplest first
_SHORTEST_UNIT = 32


def read_midi_score(path: Path) -> Score:
    song = parse_midi(path)
    contents, drums = contents_of(song), drum_channels(song)
    pitched: dict[tuple[int, int], list[TimedNote]] = defaultdict(list)  # by track and channel
    for note in contents.notes:
        if note.channel not in drums[note.part]:
            pitched[0 if song.type == 2 else note.part, note.channel].append(note)
    if not pitched:
        cause = "the MIDI file has only drums" if contents.notes else "the MIDI file has no notes"
        raise BadFileError(path, cause, "Choose one with a melody or a keyboard part")
    end_quarters = max(note.end for notes in pitched.values() for note in notes)
    if end_quarters > 4 * MOST_BARS:
        raise BadFileError(path, f"it has over {MOST_BARS} bars", "Export one movement at a time")
    names = ["".join(filter(str.isprintable, track.name)).strip() for track in song.tracks]
    programs = first_programs(bytes(each.bytes()) for _, _, each in contents.others if each.type == "program_change")
    parts = [
        PlainPart(names[track] or f"Channel {channel + 1}", programs.get(channel, 0), _quantised(notes))
        for (track, channel), notes in sorted(pitched.items())
    ]
    keyboards = find_keyboards([PartOutline(p.name, p.program, [(n.start, n.pitch) for n in p.notes]) for p in parts])
    hands = {index for keyboard in keyboards for index in keyboard.parts}
    parts = [part._replace(is_one_hand=index in hands) for index, part in enumerate(parts)]
    bars = _bars(contents, max(note.end for part in parts for note in part.notes))
    fifths = next((key_of(message)[0] for _, _, message in contents.others if message.type == "key_signature"), 0)
    score = score_from_tree(path, write_musicxml(parts, bars, fifths))
    dropped = ("the drums are left out",) if sum(map(len, pitched.values())) < len(contents.notes) else ()
    return replace(score, keyboards=keyboards, warnings=score.warnings + dropped)


def _quantised(notes: list[TimedNote]) -> list[TimedNote]:
    """Each quarter gets the simplest grid that its onsets lie near."""
    onsets: dict[int, list[float]] = defaultdict(list)
    for note in notes:
        onsets[int(note.start)].append(note.start * DIVISIONS)

    def error(grid: int, times: list[float]) -> float:
        return max(abs(time - grid * round(time / grid)) for time in times)

    grids = {
        quarter: next((grid for grid in _GRIDS if error(grid, times) < 0.8), _GRIDS[0])
        for quarter, times in onsets.items()
    }

    def rounded(quarters: float) -> int:
        grid = grids.get(int(quarters), _GRIDS[0])
        return grid * round(quarters * DIVISIONS / grid)

    plain = []
    for note in notes:
        onset = rounded(note.start)
        shortest = grids.get(onset // DIVISIONS, _GRIDS[0])
        # Notes are let go early, so their ends are rounded up a little.
        end = rounded(note.end + min((note.end - note.start) / 8, 0.12))
        plain.append(TimedNote(onset, max(end, onset + shortest), note.channel, note.pitch, velocity=0))
    return sorted(set(plain))


def _bars(contents: MidiContents, end: float) -> list[PlainBar]:
    times = deque(sorted((quarter, time) for quarter, time in contents.metres.items() if time[1] <= _SHORTEST_UNIT))
    tempos = deque(sorted(contents.tempos.items()))
    bars: list[PlainBar] = []
    start, time, tempo_qpm = 0, (4, 4), 120.0
    while start < end and len(bars) <= MOST_BARS:
        while times and times[0][0] * DIVISIONS <= start + 1:
            time = times.popleft()[1]
        while tempos and tempos[0][0] * DIVISIONS <= start + 1:
            tempo_qpm = tempos.popleft()[1]
        bars.append(PlainBar(start, time, tempo_qpm))
        start = bars[-1].end
    return bars
