"""Which key a score is in, whether or not its file says so."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import fmean

from leggio.score.chord_spelling import Naming
from leggio.score.keys import Tonality, key_of_chords, share_in_key, signature_of_notes
from leggio.score.model import Part, PrintedChord, Score
from leggio.score.parts import PartChoice

_DOUBTED_SHARE = 0.15  # by which another key must suit the chords better than the stated one
_NOTES_OF_OPENING, _NOTES_OF_A_CHORD = 200, 12
_RAISED_SEVENTH = 11
_MOST_ACCIDENTALS = 7


def sounding_key(score: Score, part: PartChoice) -> Tonality:
    """At the start. Where the file does not say, it is the likeliest."""
    if not score.sheet.has_staves:
        for run in key_runs(score.chords):
            if key := key_of_run(run):
                spelt = as_spelt(key, run, naming_of(score))
                return (spelt if abs(spelt.fifths) <= _MOST_ACCIDENTALS else key).moved(run[0].capo)
        return Tonality(0)
    own = next(
        (each for each in (score.parts[part.index], *score.parts) if any(note.is_pitched for note in each.notes)), None
    )
    chords = [printed.chord for printed in score.chords if printed.chord]
    if not own:
        return key_of_chords(chords).moved(score.chords[0].capo) if chords else Tonality(0)
    fifths = opening_signature(own)
    major = Tonality(fifths) if abs(fifths) <= _MOST_ACCIDENTALS else Tonality.on(7 * fifths, is_minor=False)
    major = major.moved(own.transposition)
    return major._replace(is_minor=_is_minor(score, major))


def as_spelt(key: Tonality, chords: Sequence[PrintedChord], naming: Naming) -> Tonality:
    """G flat or F sharp, by the names of its chords."""
    roots = [root for printed in chords if printed.chord and (root := naming.root_of(printed.symbol)) is not None]
    return key._replace(fifths=key.fifths + 12 * round((fmean(roots) - 1 - key.fifths) / 12)) if roots else key


def opening_signature(part: Part) -> int:
    """As written, or as it would be if the part had one."""
    return part.fifths or signature_of_notes((note.written_pitch for note in part.notes if note.is_pitched), 0)


def _is_minor(score: Score, major: Tonality) -> bool:
    """Rather than in this, its relative major. The bass tends to begin and end on the tonic."""
    minor = major._replace(is_minor=True)
    opening = [note for part in score.parts for note in part.notes[:_NOTES_OF_OPENING] if note.is_pitched]
    closing = [note for part in score.parts for note in part.notes[-_NOTES_OF_A_CHORD:] if note.is_pitched] or opening
    if not opening:
        return False
    first = min(opening, key=lambda note: (note.quarter, note.pitch))
    last = max(closing, key=lambda note: (note.quarter + note.quarters, -note.pitch))
    counts = Counter((note.pitch - minor.tonic) % 12 for note in opening)
    has_leading_note = counts[_RAISED_SEVENTH] > max(counts[_RAISED_SEVENTH - 1] / 2, 1)
    ends = [first.pitch % 12, last.pitch % 12, last.pitch % 12]
    return ends.count(minor.tonic) + has_leading_note > ends.count(major.tonic)


def naming_of(score: Score) -> Naming:
    return Naming.of((printed.symbol, printed.chord) for printed in score.chords)


def key_runs(chords: Sequence[PrintedChord]) -> Iterator[list[PrintedChord]]:
    """Split where the chart states another key or capo."""
    return (list(run) for _, run in groupby(chords, lambda printed: (printed.key, printed.capo)))


def key_of_run(run: Sequence[PrintedChord]) -> Tonality | None:
    """That of its shapes. Beside a capo, some charts state this key, and others the one that sounds."""
    if not (chords := [printed.chord for printed in run if printed.chord]):
        return None
    likeliest, stated = key_of_chords(chords), run[0].key
    if not stated:
        return likeliest
    stated = max(stated, stated.moved(-run[0].capo), key=lambda key: share_in_key(chords, key))
    return likeliest if share_in_key(chords, likeliest) - share_in_key(chords, stated) > _DOUBTED_SHARE else stated
