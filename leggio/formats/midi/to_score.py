"""A MIDI file as a score. Its notes are rounded to a grid and written as MusicXML, so that it can be engraved."""

from collections import defaultdict, deque
from dataclasses import dataclass, field, replace
from pathlib import Path

import mido

from leggio.base.errors import BadFileError
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.formats.midi.reader import parse_midi, tick_s
from leggio.formats.musicxml.reader import MOST_BARS, score_from_tree
from leggio.formats.musicxml.writer import DIVISIONS, PlainBar, PlainNote, PlainPart, write_musicxml
from leggio.score.model import Score

_GRIDS = (DIVISIONS // 4, DIVISIONS // 3, DIVISIONS // 6, DIVISIONS // 8)  # simplest first


@dataclass
class _Contents:
    """Times are in quarters."""

    notes: dict[tuple[int, int], list[tuple[float, float, int]]] = field(default_factory=lambda: defaultdict(list))
    names: dict[int, str] = field(default_factory=dict)
    programs: dict[int, int] = field(default_factory=dict)  # by channel
    times: list[tuple[float, tuple[int, int]]] = field(default_factory=list)
    tempos: list[tuple[float, float]] = field(default_factory=list)
    fifths: int | None = None


def read_midi_score(path: Path) -> Score:
    contents = _gather(parse_midi(path))
    pitched = {key: notes for key, notes in sorted(contents.notes.items()) if key[1] != DRUM_CHANNEL}
    if not pitched:
        cause = "the MIDI file has only drums" if contents.notes else "the MIDI file has no notes"
        raise BadFileError(path, cause, "Choose one with a melody or a keyboard part")
    end_quarters = max(end for notes in pitched.values() for _, end, _ in notes)
    if end_quarters > 4 * MOST_BARS:
        raise BadFileError(path, f"it has over {MOST_BARS} bars", "Export one movement at a time")
    parts = [
        PlainPart(
            contents.names.get(track) or f"Channel {channel + 1}", contents.programs.get(channel, 0), _quantised(notes)
        )
        for (track, channel), notes in pitched.items()
    ]
    bars = _bars(contents, max(note.end for part in parts for note in part.notes))
    score = score_from_tree(path, write_musicxml(parts, bars, contents.fifths or 0))
    dropped = ("the drums are left out",) if len(pitched) < len(contents.notes) else ()
    return replace(score, warnings=score.warnings + dropped)


def _gather(song: mido.MidiFile) -> _Contents:
    contents, now = _Contents(), 0.0
    # SMPTE time has no quarters, so it is read at 120 a minute.
    tick_quarters = 2 * tick_s(song.ticks_per_beat, quarter_us=500_000)
    for number, track in enumerate(song.tracks):
        now, owner = (now, 0) if song.type == 2 else (0.0, number)
        held: dict[tuple[int, int], deque[float]] = defaultdict(deque)
        for message in track:
            now += message.time * tick_quarters
            if message.type == "note_on" and message.velocity:
                held[message.channel, message.note].append(now)
            elif message.type in ("note_on", "note_off") and held[message.channel, message.note]:
                start = held[message.channel, message.note].popleft()
                contents.notes[owner, message.channel].append((start, now, message.note))
            elif message.type == "program_change":
                contents.programs.setdefault(message.channel, message.program)
            elif message.is_meta and (song.ticks_per_beat > 0 or message.type != "set_tempo"):
                _read_meta(contents, message, owner, now)
        for (channel, pitch), starts in held.items():
            for start in starts:
                contents.notes[owner, channel].append((start, start + 1, pitch))
    return contents


def _read_meta(contents: _Contents, message: mido.MetaMessage, track: int, now: float) -> None:
    if message.type == "track_name":
        contents.names.setdefault(track, "".join(filter(str.isprintable, message.name)).strip())
    elif message.type == "set_tempo" and message.tempo:
        contents.tempos.append((now, 60e6 / message.tempo))
    elif message.type == "time_signature" and message.numerator and message.denominator <= 32:
        contents.times.append((now, (message.numerator, message.denominator)))
    elif message.type == "key_signature" and contents.fifths is None:
        contents.fifths = int.from_bytes(message.bytes()[-2:-1], signed=True)


def _quantised(notes: list[tuple[float, float, int]]) -> list[PlainNote]:
    """Each quarter gets the simplest grid that its onsets lie near."""
    onsets: dict[int, list[float]] = defaultdict(list)
    for start, _, _ in notes:
        onsets[int(start)].append(start * DIVISIONS)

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
    for start, end, pitch in notes:
        onset = rounded(start)
        shortest = grids.get(onset // DIVISIONS, _GRIDS[0])
        # Notes are let go early, so their ends are rounded up a little.
        plain.append(PlainNote(onset, max(rounded(end + min((end - start) / 8, 0.12)), onset + shortest), pitch))
    return sorted(set(plain))


def _bars(contents: _Contents, end: int) -> list[PlainBar]:
    times, tempos = deque(sorted(contents.times)), deque(sorted(contents.tempos))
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
