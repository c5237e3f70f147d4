"""A MIDI performance of a score, matched note by note, to be shaped."""

from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from leggio.align.notes.alignment import align
from leggio.align.notes.attempt import Attempt
from leggio.base.errors import BadFileError, LeggioError
from leggio.expression.melody import Melody
from leggio.expression.score_sequence import sound_parts
from leggio.formats.midi.contents import contents_of
from leggio.formats.midi.reader import parse_midi, performance_in
from leggio.performance.note_sequence import Channel, NoteSequence, first_programs, one_at_a_time, split_curves
from leggio.performance.performance import Performance
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote
from leggio.score.model import Score
from leggio.score.swing import SwungPositions
from leggio.score.unrolled import SAME_QUARTER, PlayedNote, Unrolled

_NO_PART = -1
_LEAST_GAP_S = 0.002


def sequence_from_performance(score: Score, lead: int, path: Path) -> tuple[Unrolled, NoteSequence]:
    """Everything that was played is kept. Phrases fall on its longest run through the music, and the parts that
    it leaves out accompany that run. The performance is in the file's own key, and is moved with the score."""
    song = parse_midi(path)
    performance = performance_in(path, song).transposed(score.key_choice.semitones)
    try:
        alignment = align(score, performance)
    except LeggioError as error:
        raise BadFileError.about(path, error) from error
    attempt = max(alignment.attempts, key=lambda each: len(each.matches))
    unrolled, written = attempt.unrolled, {index: note for note, index in attempt.matches}
    melodies = {note for part in alignment.parts for note in Melody(unrolled, part).notes}
    clock = _clock(attempt, performance, set(Melody(unrolled, lead).notes))
    channels = _channels(score, lead, performance, written)
    tones = []
    for index, key in enumerate(performance.notes):
        part = written[index].part if index in written else channels[key.channel].part
        tones.append(TimedNote.of(key, part, is_melody=written.get(index) in melodies))

    span = min(note.played_quarter for note in written.values()), max(note.played_end for note in written.values())
    absent = [part for part in range(len(score.parts)) if part not in alignment.parts]
    band_clock = _straightened(clock, SwungPositions(unrolled, written.values()))
    more_tones, more_channels, controls = sound_parts(unrolled, absent, band_clock, taken=channels, swings=True)
    from_s, to_s = clock.time_s(span[0] - SAME_QUARTER), clock.time_s(span[1] - SAME_QUARTER)
    tones += [tone for tone in more_tones if from_s <= tone.start < to_s]
    controls = [(time_s, message) for time_s, message in controls if from_s <= time_s <= to_s]
    played, breath, expression = split_curves(performance.controls)
    controls = sorted([*controls, *played], key=lambda timed: timed[0])
    tempos = sorted(({0.0: 120.0} | contents_of(song).tempos).items())
    sequence = NoteSequence(
        clock, one_at_a_time(tones), more_channels | channels, controls, breath, expression, tempos, span=span
    )
    return unrolled, sequence


def _clock(attempt: Attempt, performance: Performance, melody: set[PlayedNote]) -> TempoMap:
    """A moment is when its melody note was struck, or failing that the middle of its chord."""
    struck: dict[float, list[tuple[bool, float]]] = defaultdict(list)
    for note, index in attempt.matches:
        if not note.note.is_grace:
            struck[note.played_quarter].append((note in melody, performance.notes[index].start_s))
    points: list[tuple[float, float]] = []
    for quarter, onsets in sorted(struck.items()):
        has_melody = max(onsets)[0]
        time_s = median(time_s for is_melody, time_s in onsets if is_melody == has_melody)
        while has_melody and points and time_s < points[-1][1] + _LEAST_GAP_S and not max(struck[points[-1][0]])[0]:
            points.pop()
        if not points or time_s >= points[-1][1] + _LEAST_GAP_S:
            points.append((quarter, time_s))
    last, index = max(attempt.matches, key=lambda match: match[0].played_end)
    points = points or [(last.played_quarter, performance.notes[index].start_s)]
    end = max(last.played_end, points[-1][0] + 0.01), max(performance.notes[index].end_s, points[-1][1] + _LEAST_GAP_S)
    quarters, times_s = zip(*points, end, strict=True)
    mean_quarter_s = (times_s[-1] - times_s[0]) / (quarters[-1] - quarters[0])
    return TempoMap(quarters, times_s, (mean_quarter_s, mean_quarter_s))


def _straightened(clock: TempoMap, swung: SwungPositions) -> TempoMap:
    """The band's swung offbeats then fall on the player's, however those were played."""
    written = clock.quarters.tolist()
    quarters = [swung.at(quarter) for quarter in written]
    return clock if quarters == written or quarters != sorted(set(quarters)) else TempoMap(quarters, clock.times_s)


def _channels(score: Score, lead: int, performance: Performance, written: dict[int, PlayedNote]) -> dict[int, Channel]:
    """A channel that several parts share is the lead's, if the lead is among them."""
    parts: dict[int, Counter[int]] = {key.channel: Counter() for key in performance.notes}
    for index, note in written.items():
        parts[performance.notes[index].channel][note.part] += 1
    programs = first_programs(control.message for control in performance.controls)
    lead_count = sum(counts[lead] for counts in parts.values())
    channels = {}
    for number, counts in parts.items():
        part = lead if 4 * counts[lead] > lead_count else max(counts, key=counts.__getitem__, default=_NO_PART)
        name, program = (score.parts[part].name, score.parts[part].program) if counts else ("", 0)
        channels[number] = Channel(name, part, programs.get(number, program))
    return channels
