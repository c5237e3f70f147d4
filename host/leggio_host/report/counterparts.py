"""Which places of one edition of a score are those of another, after bars were changed, added or cut."""

from collections.abc import Hashable
from dataclasses import replace

from leggio.score.changes import compare, notes_by_bar
from leggio.score.model import Score
from leggio_host.report.places import Places
from leggio_host.report.review import Review


def counterparts(score: Score, other: Score) -> dict[int, int]:
    """Places with the same music, and those between them that were rewritten one for one."""
    spans = compare(_music_by_place(score), _music_by_place(other)) if bool(score.bars) == bool(other.bars) else []
    even = (span for span in spans if len(span.old) == len(span.new))
    return {old: new for span in even for old, new in zip(span.old, span.new, strict=True)}


def shared_share(score: Score, other: Score) -> float:
    """How much of their music is the same, from 0 to 1."""
    before, after = _music_by_place(score), _music_by_place(other)
    return 2 * sum(len(span.old) for span in compare(before, after) if span.is_same) / (len(before) + len(after))


def on_edition(review: Review, score: Score, places: dict[int, int]) -> Review:
    """Its visits and marks at the `places` of `score`, for comparing. They cannot be drawn there."""
    visits = tuple(visit._replace(place=places[visit.place]) for visit in review.visits if visit.place in places)
    marks = tuple(mark._replace(place=places[mark.place]) for mark in review.marks if mark.place in places)
    return replace(review, score=score, visits=visits, marks=marks, aligned=None, sounded=())


def _music_by_place(score: Score) -> list[Hashable]:
    places = Places(score)
    music: list[set[Hashable]] = [set() for _ in places.names]
    for place, notes in zip(places.of_bar, notes_by_bar(score, score.parts), strict=True):
        music[place] = notes
    for place, printed in zip(places.of_chord, score.chords, strict=True):
        chord = printed.chord and printed.chord.raised(printed.capo - score.key_choice.semitones)
        music[place].add((printed.offset_quarters, chord))
    return list(map(frozenset, music))
