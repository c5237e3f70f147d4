"""A chart in another key, or with other shapes for a capo."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from leggio.formats.chart.numbers import parse_number
from leggio.formats.chart.remarks import RemarkTransposer
from leggio.score.chord_spelling import KeyChange, Naming
from leggio.score.keys import Tonality, key_of_chords, share_in_key
from leggio.score.model import PrintedChord, Score
from leggio.score.sheet import Chart, Line, LineKind, Segment
from leggio.score.sounding_key import as_spelt, key_of_run, key_runs, naming_of

_MODULATION_SHARE = 0.4  # by which a section's own key must suit it better than the song's
_FEWEST_CHORDS_OF_A_KEY = 3


def transposed_chart(
    score: Score, chart: Chart, semitones: int, capo: int | None, instrument_semitones: int, wanted: Tonality | None
) -> Score:
    """It sounds `semitones` higher. What is shown moves by those, against the capo, and with the instrument."""
    naming, chords, changes = naming_of(score), list[PrintedChord](), list[KeyChange | None]()
    has_numbers = any(printed.chord and naming.root_of(printed.symbol) is None for printed in score.chords)
    for passage, home, key in _passages(score, naming):
        for printed in passage:
            is_number = has_numbers and parse_number(printed.symbol) is not None
            fret = (printed.capo if capo is None else capo) - instrument_semitones
            shift = semitones if is_number else semitones + printed.capo - fret
            change = KeyChange(key, key.moved(shift, wanted)) if shift % 12 else None
            changes.append(change)
            symbol = naming.moved(printed.symbol, change, printed.chord) if change and not is_number else printed.symbol
            chords.append(
                replace(
                    printed,
                    symbol=symbol,
                    chord=printed.chord and printed.chord.raised(shift),
                    capo=printed.capo if is_number else fret,
                    key=home.moved(shift, wanted),
                )
            )
    new_capo = score.capo if capo is None else capo
    remarks = RemarkTransposer(score, naming, is_capo_changed=new_capo != score.capo)
    lines = [
        _moved_line(line, remarks, change) for line, change in zip(chart.lines, _by_line(chart, changes), strict=True)
    ]
    warnings = score.warnings
    if any(changes) and any(line.kind is LineKind.TAB for line in lines):
        warnings += ("its tablature and fingerings are not transposed",)
    # A number or a made-up name stands for another chord than the one that was defined for it.
    shapes = tuple(each for each in chart.shapes if naming.chord(each.name))
    moved = replace(score, sheet=replace(chart, lines=tuple(lines), shapes=shapes), chords=tuple(chords), capo=new_capo)
    return replace(
        moved,
        key=_moved_key_text(score, naming, moved, semitones, wanted),
        sections=tuple(replace(each, name=_section_name(score, moved, n)) for n, each in enumerate(score.sections)),
        warnings=warnings,
    )


def _passages(score: Score, naming: Naming) -> Iterator[tuple[Sequence[PrintedChord], Tonality, Tonality]]:
    """All the chords, in stretches, each with the song's key and its own. A section may modulate without saying so."""
    start, section_starts = 0, {section.first_chord for section in score.sections}
    for run in key_runs(score.chords):
        home = key_of_run(run) or Tonality(0)
        cuts = [0, *(place for place in range(1, len(run)) if start + place in section_starts), len(run)]
        for first, end in pairwise(cuts):
            chords, key = [printed.chord for printed in run[first:end] if printed.chord], home
            if len(set(chords)) >= _FEWEST_CHORDS_OF_A_KEY and share_in_key(chords, home) < 1 - _MODULATION_SHARE:
                own = key_of_chords(chords)
                key = own if share_in_key(chords, own) - share_in_key(chords, home) > _MODULATION_SHARE else home
            yield run[first:end], home, as_spelt(key, run[first:end], naming)
        start += len(run)


def _by_line(chart: Chart, changes: Sequence[KeyChange | None]) -> Iterator[KeyChange | None]:
    """A line without chords goes with those that follow it."""
    count = 0
    for line in chart.lines:
        yield changes[min(count, len(changes) - 1)] if changes else None
        count += len(line.chords)


def _moved_line(line: Line, remarks: RemarkTransposer, change: KeyChange | None) -> Line:
    is_prose = line.kind in (LineKind.COMMENT, LineKind.HEADING, LineKind.GRID)

    def moved(segment: Segment) -> Segment:
        words = remarks.moved(segment.words, change) if is_prose else segment.words
        return segment._replace(words=words, remark=remarks.moved(segment.remark, change))

    return line._replace(segments=tuple(map(moved, line.segments)))


def _moved_key_text(score: Score, naming: Naming, moved: Score, semitones: int, wanted: Tonality | None) -> str | None:
    """It goes on naming the key of the shapes, or the one that sounds, whichever it did."""
    old, new = next((pair for pair in zip(score.chords, moved.chords, strict=True) if pair[0].chord), (None, None))
    if not (score.key and old and new and old.key and new.key):
        return score.key
    shift = semitones + old.capo - new.capo
    names_sound = old.capo and new.key.tonic == old.key.moved(shift - old.capo).tonic
    key = old.key.moved(semitones if names_sound else shift, wanted)
    if key.tonic == old.key.tonic:
        return score.key
    text = score.key.partition("(")[0].strip()
    renamed = (each.with_root(text, key.tonic_fifths) for each in (Naming(has_syllables=True), naming))
    return next((name for name in renamed if name != text), naming.key_name(key))


def _section_name(old: Score, new: Score, index: int) -> str:
    """A section is named by its heading, its first words or its first chords."""
    section = old.sections[index]
    old_line, new_line = (score.sheet.text_lines[section.first_line] for score in (old, new))
    if section.name == " ".join(old_line.words.split()):
        return " ".join(new_line.words.split())
    first_chords = slice(section.first_chord, section.first_chord + len(section.name.split()))
    if section.name == " ".join(printed.symbol for printed in old.chords[first_chords]):
        return " ".join(printed.symbol for printed in new.chords[first_chords])
    return section.name
