"""The places where the player stopped or went back most, and how that changes from take to take."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from leggio_host.report.review import STOPS, Review

_MOST_PLACES = 8
_CLEAR_CHANGE = 0.2  # in stops for each time through


class Tally(NamedTuple):
    played: int
    stops: int
    returns: int  # of the stops, those after which the player went back


class Trouble(NamedTuple):
    place: int
    tallies: list[Tally]  # one for each take
    trend: str  # empty if only one take came there


def worst_places(reviews: Sequence[Review]) -> list[Trouble]:
    counts = [
        (
            Counter(visit.place for visit in review.visits),
            Counter(mark.place for mark in review.marks if mark.kind in STOPS),
            Counter(mark.place for mark in review.marks if mark.kind == "back"),
        )
        for review in reviews
    ]
    totals = sum((stops for _, stops, _ in counts), Counter[int]())
    worst = sorted(totals, key=lambda place: (-totals[place], place))[:_MOST_PLACES]
    rows = {place: [Tally(*(count[place] for count in take)) for take in counts] for place in worst}
    rooms = [review.room for review in reviews]
    return [Trouble(place, tallies, _trends(tallies, rooms)) for place, tallies in rows.items()]


def _trends(tallies: Sequence[Tally], rooms: Sequence[str]) -> str:
    """Each room has its own, as it has its own player."""
    trends = {room: _trend([t for t, its in zip(tallies, rooms, strict=True) if its == room]) for room in rooms}
    return "; ".join(f"{room}: {trend}" if room else trend for room, trend in trends.items() if trend)


def _trend(tallies: Sequence[Tally]) -> str:
    """The later half of the takes that came there, against the earlier half."""
    rates = [tally.stops / tally.played for tally in tallies if tally.played]
    if not (half := len(rates) // 2):
        return ""
    change = (sum(rates[-half:]) - sum(rates[:half])) / half
    return "better" if change <= -_CLEAR_CHANGE else "worse" if change >= _CLEAR_CHANGE else "much the same"
