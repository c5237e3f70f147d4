"""Where a player may go from each chord, on the chart and off it.

An *aside* is a passage that the chart leaves out, such as an intro or a solo. It borrows the chart's own lines or
is made of free chords, and then returns to the step that is *due*.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leggio.base.arrays import Floats, Ints
from leggio.follow.charts import constants
from leggio.follow.charts.outline import Outline, PlayedLine
from leggio.follow.tracking.transitions import Move, TransitionModel

ON_CHART = -1  # in place of the step that is due


class _Way(NamedTuple):
    step: int
    due: int
    weight: float
    semitones: int = 0  # of a change of key


class Ways(NamedTuple):
    """What may come next. A place is a step, the step that is due and a shift of key, packed into one number."""

    places: Ints
    shares: Floats
    is_same_sound: NDArray[np.bool_]  # where nothing can be heard to change


class Form:
    def __init__(self, outline: Outline, transitions: TransitionModel) -> None:
        self._outline, self._transitions = outline, transitions
        self.free = len(outline)  # the step that stands for a chord that is not written
        self._sounds = [*outline.sounds, -1]
        self._known: dict[int, Ways] = {}
        self._known_ways_in: dict[tuple[int, int, bool], Ways] = {}
        self._searched_to = 0

    def unpack(self, places: Ints) -> tuple[Ints, Ints, Ints]:
        """The steps, the steps that are due, and the shifts."""
        rest, shifts = np.divmod(places, 12)
        dues, steps = np.divmod(rest, self.free + 1)
        return steps, dues + ON_CHART, shifts

    def _unpack_one(self, place: int) -> tuple[int, int, int]:
        rest, shift = divmod(place, 12)
        due, step = divmod(rest, self.free + 1)
        return step, due + ON_CHART, shift

    def _pack(self, step: int, due: int, shift: int) -> int:
        return ((due - ON_CHART) * (self.free + 1) + step) * 12 + shift % 12

    def ways_on(self, place: int) -> Ways:
        if place not in self._known:
            if len(self._known) > constants.MOST_REMEMBERED_PLACES:
                self._known.clear()
            step, due, shift = self._unpack_one(place)
            ways = self._on_chart(step) if due == ON_CHART else self._in_aside(step, due)
            self._known[place] = self._gather(ways, shift, None if step == self.free else self._sounds[step])
        return self._known[place]

    def ways_astray(self, place: int) -> Ways:
        """Into free chords."""
        step, due, shift = self._unpack_one(place)
        return Ways(
            np.array([self._pack(self.free, step + 1 if due == ON_CHART else due, shift)]),
            np.ones(1),
            np.zeros(1, bool),
        )

    def ways_in(self, anchor: int, shift: int, *, has_played: bool) -> Ways:
        """For a player who begins, after a stop or at a place that they chose."""
        if (anchor, shift, has_played) not in self._known_ways_in:
            ways = self._beginnings(anchor, has_played=has_played)
            self._known_ways_in[anchor, shift, has_played] = self._gather(ways, shift)
        return self._known_ways_in[anchor, shift, has_played]

    def _beginnings(self, anchor: int, *, has_played: bool) -> list[_Way]:
        steps, shares = self._transitions.continuations(anchor, Move.AFTER_SILENCE if has_played else Move.AFTER_PEDAL)
        if has_played or anchor:
            noodling = _Way(self.free, anchor, constants.ASIDE_ON_RESUMING)
            return [*_on(steps, shares), noodling, *self._into_aside(0, constants.INTRO_AGAIN)]
        intro = constants.INTRO if self._outline.lines[0].is_sung else constants.INTRO_BEFORE_CHORDS
        shares = shares * np.where(steps == anchor, 1, constants.LATE_START)
        later = (_Way(start, ON_CHART, constants.START_AT_SECTION) for start in self._sections_around(0)[1])
        return [*_on(steps, shares * (1 - intro) / shares.sum()), *later, *self._into_aside(0, intro)]

    def ways_anywhere(self, anchor: int, shift: int) -> Ways:
        """The steps nearest the anchor, and a share of all the others that is different each time."""
        count = constants.SEARCHED_STEPS
        first = max(min(anchor - count // 2, self.free - count), 0)
        steps = np.arange(first, min(first + count, self.free))
        if (others := self.free - count) > 0:
            stride = math.ceil(others / count)
            self._searched_to = (self._searched_to + 1) % stride
            steps = np.append(steps, (np.arange(self._searched_to, others, stride) + first + count) % self.free)
        shares = 1 / (1 + np.abs(steps - anchor) / constants.NEAR_STEPS) ** 2 / (2 * constants.NEAR_STEPS)
        return Ways(self._pack(0, ON_CHART, shift) + 12 * steps, shares, np.zeros(len(steps), bool))

    def _gather(self, ways: Iterable[_Way], shift: int, sound_before: int | None = None) -> Ways:
        weights: dict[int, float] = defaultdict(float)
        is_same: dict[int, bool] = {}
        for way in ways:
            place = self._pack(way.step, way.due, shift + way.semitones)
            weights[place] += way.weight
            is_same[place] = self._sounds[way.step] == sound_before and not way.semitones
        shares = np.array(list(weights.values()))
        return Ways(np.array(list(weights)), shares / shares.sum(), np.array(list(is_same.values())))

    def _on_chart(self, step: int) -> Iterator[_Way]:
        line, onward = self._outline.line_at(step), step + 1
        yield from _on(*self._transitions.continuations(step, Move.PLAYING_ON)) if onward < self.free else ()
        yield from self._past_equal_chords(step)
        skips = (step + 2, constants.SKIP), (step + 3, constants.DOUBLE_SKIP)
        yield from (_Way(later, ON_CHART, weight) for later, weight in skips if later < self.free)
        if onward < line.steps.stop:
            yield _Way(self.free, onward, constants.ASIDE_WITHIN_LINE)
            return
        yield _Way(line.steps.start, ON_CHART, self._odds_of_repeating(line))
        if not line.ends_section:
            yield from self._into_aside(onward, constants.ASIDE_AFTER_LINE, is_mid_section=True)
            begun, _ = self._sections_around(onward)
            yield from (_Way(start, ON_CHART, constants.SECTION_AGAIN_AFTER_LINE) for start in begun[-2:])
            yield from _in_other_keys(onward, constants.KEY_CHANGE_AFTER_LINE)
            return
        yield from self._into_aside(onward, constants.ASIDE_AFTER_SECTION)
        yield from self._to_other_sections(onward, 1.0)
        yield from _in_other_keys(
            self._sections_around(onward)[0][-1], constants.KEY_CHANGE * constants.SECTION_AGAIN_UP
        )
        if onward < self.free:
            yield from _in_other_keys(onward, constants.KEY_CHANGE)

    def _odds_of_repeating(self, line: PlayedLine) -> float:
        if line.asks_repeat:
            return constants.ASKED_REPEAT
        number, lines = self._outline.line_number(line.steps.start), self._outline.lines
        neighbours = [*lines[max(number - 1, 0) : number], *lines[number + 1 : number + 2]]
        if line.is_sung or not self._outline.has_words:
            odds = constants.TAG if line.ends_section else constants.SUNG_LINE_AGAIN
        elif any(other.sounds == line.sounds and not other.is_sung for other in neighbours):
            odds = constants.TAG  # this chart writes its repeats out
        else:
            odds = constants.RIFF_AGAIN
        is_before_equal = number + 1 < len(lines) and lines[number + 1].sounds == line.sounds
        return odds * constants.BEFORE_EQUAL_LINE if is_before_equal else odds

    def _past_equal_chords(self, step: int) -> Iterator[_Way]:
        """A chord that is written several times over may be held for any time."""
        sounds = self._outline.sounds
        other = next((later for later in range(step + 1, self.free) if sounds[later] != sounds[step]), step)
        if other > step + 1:
            yield _Way(other, ON_CHART, constants.EQUAL_CHORDS_CUT)

    def _sections_around(self, step: int) -> tuple[list[int], list[int]]:
        """The starts of the nearest sections before a step, and after it."""
        starts, count = self._transitions.sections, constants.NEARBY_SECTIONS
        return [s for s in starts if s < step][-count:], [s for s in starts if s > step][:count]

    def _to_other_sections(self, due: int, weight: float) -> Iterator[_Way]:
        before, after = self._sections_around(due)
        if before:
            yield _Way(before[-1], ON_CHART, weight * constants.SECTION_AGAIN)
        for skipped, start in enumerate(after):
            yield _Way(start, ON_CHART, weight * constants.SECTION_SKIPPED * constants.SKIPPING_DECAY**skipped)

    def _into_aside(self, due: int, weight: float, *, is_mid_section: bool = False) -> Iterator[_Way]:
        """A passage that reads like another stands for both."""
        free_share = constants.FREE_ASIDE_AFTER_LINE if is_mid_section else constants.FREE_ASIDE
        yield _Way(self.free, due, weight * free_share)
        number, reach = self._outline.line_number(due), constants.BORROWED_LINES
        nearby = self._outline.lines[max(number - reach, 0) : number + reach]
        borrowed: dict[Hashable, _Way] = {}
        for line, following in zip(nearby, [*nearby[1:], None], strict=True):
            appeal = _appeal(line, following) * (constants.BORROWING_AHEAD if 0 < due < line.steps.stop else 1)
            passage = line.sounds, following.sounds if following and not line.ends_section else None
            if line.steps.stop == due and len(nearby) > 1:  # that is a repeat, and no aside
                continue
            if passage not in borrowed or appeal > borrowed[passage].weight:
                borrowed[passage] = _Way(line.steps.start, due, appeal)
        scale = weight * (1 - free_share) / sum(way.weight for way in borrowed.values())
        yield from (way._replace(weight=scale * way.weight) for way in borrowed.values())

    def _in_aside(self, step: int, due: int) -> Iterator[_Way]:
        if step == self.free:
            yield _Way(step, due, 1.0)
            yield from self._out_of_aside(due, constants.FREE_ENDS)
            yield from self._into_aside(due, constants.FREE_TO_BORROWED)
            return
        line = self._outline.line_at(step)
        if step + 1 < line.steps.stop:
            yield _Way(step + 1, due, 1.0)
            yield _Way(min(step + 2, line.steps.stop - 1), due, constants.BORROWED_SKIP)
            yield _Way(self.free, due, constants.BORROWED_BREAKS_OFF)
            yield from self._out_of_aside(due, constants.BORROWED_BREAKS_OFF)
            return
        if line.ends_section:
            leaving, onward = 1.0, constants.BORROWED_NEXT_SECTION
        elif due:
            leaving, onward = constants.SOLO_ENDS, 1.0
        else:
            leaving, onward = min(len(line.steps) / constants.INTRO_CHORDS, 1) ** 2, constants.BORROWED_NEXT_LINE
        yield from self._out_of_aside(due, leaving)
        yield _Way(line.steps.start, due, leaving * constants.BORROWED_AGAIN)
        yield from self._into_aside(due, leaving * constants.BORROWED_OTHER)
        if step + 1 < self.free:
            yield _Way(step + 1, due, onward)
        if line.ends_section and 0 < due < self.free:
            yield from _in_other_keys(due, constants.KEY_CHANGE)

    def _out_of_aside(self, due: int, weight: float) -> Iterator[_Way]:
        if due == self.free:
            yield from self._to_other_sections(due, weight)
            return
        line = self._outline.line_at(due)
        yield _Way(due, ON_CHART, weight)
        is_at_section = line.starts_section and due == line.steps.start
        if due and is_at_section:
            yield from self._to_other_sections(due, weight)
        elif due:
            yield _Way(line.steps.start, ON_CHART, weight * constants.RETURN_NEARBY)
            nearby = range(due - 1, min(due + constants.RETURN_REACH_STEPS, self.free))
            yield from (_Way(step, ON_CHART, weight * constants.RETURN_NEARBY) for step in nearby)


def _appeal(line: PlayedLine, following: PlayedLine | None) -> float:
    """Of a line, to a player who needs an intro or a solo."""
    if not line.steps.start:
        return constants.BORROWING_OPENING
    if line.starts_section:
        return constants.BORROWING_SECTION if line.is_sung else constants.BORROWING_RIFF
    is_near_end = line.ends_section or (following and following.ends_section)
    return constants.BORROWING_LAST_LINES if is_near_end else 1.0


def _on(steps: Ints, shares: Floats) -> Iterator[_Way]:
    return (_Way(step, ON_CHART, share) for step, share in zip(steps.tolist(), shares.tolist(), strict=True))


def _in_other_keys(step: int, weight: float) -> Iterator[_Way]:
    return (_Way(step, ON_CHART, weight * share, semitones) for semitones, share in constants.KEY_CHANGES.items())
