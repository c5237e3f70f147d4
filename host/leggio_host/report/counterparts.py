"""Which places of one edition of a score are those of another, after bars were changed, added or cut."""

from collections.abc import Hashable
from dataclasses import replace
from difflib import SequenceMatcher

from leggio.score.model import Score
from leggio.score.order import bar_starts
from leggio_host.report.places import Places
from leggio_host.report.review import Review


def counterparts(score: Score, other: Score) -> dict[int, int]:
    """Places with the same music, and those between them that were rewritten one for one."""
    pairs: dict[int, int] = {}
    for _, first, stop, other_first, other_stop in _matcher(score, other).get_opcodes():
        if stop - first == other_stop - other_first:
            pairs.update(zip(range(first, stop), range(other_first, other_stop), strict=True))
    return pairs if bool(score.bars) == bool(other.bars) else {}


def shared_share(score: Score, other: Score) -> float:
    """How much of their music is the same, from 0 to 1."""
    return _matcher(score, other).ratio()


def on_edition(review: Review, score: Score, places: dict[int, int]) -> Review:
    """Its visits and marks at the `places` of `score`, for comparing. They cannot be drawn there."""
    visits = tuple(visit._replace(place=places[visit.place]) for visit in review.visits if visit.place in places)
    marks = tuple(mark._replace(place=places[mark.place]) for mark in review.marks if mark.place in places)
    return replace(review, score=score, visits=visits, marks=marks, aligned=None, sounded=())


def _matcher(score: Score, other: Score) -> SequenceMatcher[Hashable]:
    return SequenceMatcher(None, _music_by_place(score), _music_by_place(other), autojunk=False)


def _music_by_place(score: Score) -> list[Hashable]:
    places, starts = Places(score), bar_starts(score)
    music: list[set[Hashable]] = [set() for _ in places.names]
    for note in (note for part in score.parts for note in part.notes):
        music[places.of_bar[note.bar]].add((round(note.quarter - starts[note.bar], 3), note.pitch))
    for place, printed in zip(places.of_chord, score.chords, strict=True):
        music[place].add((printed.offset_quarters, printed.chord))
    return list(map(frozenset, music))
