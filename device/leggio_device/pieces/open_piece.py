"""The piece on the stand: its navigator, and for notation the systems in view."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from leggio.accompany.roles import has_other_parts, staff_count
from leggio.follow.paging.loops import Looped, looped
from leggio.follow.paging.navigator import Navigator
from leggio.follow.paging.places import PrintedPlaces
from leggio.follow.sequence import make_sequence
from leggio.formats.transposing import why_not_transposable
from leggio.library.editions import Edition
from leggio.library.take_path import Waypoint
from leggio.score.key_choice import KeyChoice
from leggio.score.key_names import KeyNames
from leggio.score.order import Step, bar_starts
from leggio.score.sheet import LineKind
from leggio_display.layout.loop_screens import LoopScreens
from leggio_display.view import LaidOutPiece, Stretch


@dataclass(frozen=True, slots=True)
class PieceRequest:
    """What to open."""

    path: Path
    part: str | None = None
    scale: float | None = None  # of the text or the staves; by default, as in the settings
    loop: range | None = None  # of bars, or in a chart of chords
    step: Step | None = None  # where to begin
    bar: int | None = None  # or, where the steps are another part's, in which bar
    page: int | None = None  # to show, wherever the step is
    is_paused: bool = False
    key: KeyChoice | None = None  # for this opening alone, as from a set list; by default, what the piece remembers
    last_start: Step | None = None  # where the player last began; it counts only with `step`


class OpenPiece:
    def __init__(
        self, laid_out: LaidOutPiece, request: PieceRequest, *, by_halves: bool = True, edition: Edition | None = None
    ) -> None:
        self.laid_out, self.score, self.part, self.edition = laid_out, laid_out.score, laid_out.part, edition
        self._by_halves, self._slots = by_halves, laid_out.layout.new_slots()
        self.key_names, self.untransposable = KeyNames.of(self.score, self.part), why_not_transposable(self.score)
        self.places = PrintedPlaces(self.score, laid_out.pages)
        self._whole = make_sequence(self.score, laid_out.pages, self.part)
        self._begin(request)

    @property
    def place(self) -> int:
        """The bar that the player is in, or in a chart the chord."""
        here = self.navigator.position
        return (here.bar if self.score.sheet.has_staves else here.chord) or 0

    @property
    def place_in_view(self) -> int | None:
        """On a page without chords, it is the chord to which its first words are still sung, if there is one."""
        here, pages = self.navigator.position, self.laid_out.pages
        if self.score.sheet.has_staves or here.is_half_turned or pages.page_of(here.line) == here.page:
            return self.place
        first_line = pages.first_lines[here.page]
        chord = bisect_left(self.places.lines, first_line) - 1
        return chord if chord >= 0 and first_line in self.places.lines_of(range(chord, chord + 1)) else None

    @cached_property
    def solo_staves(self) -> list[int | None]:
        """What the player may have while the stand accompanies them: a staff, or with None their whole part."""
        if not self._whole.can_be_heard:
            return []
        count = staff_count(self.score, self.part)
        whole = [None] if self.part.by_chords or has_other_parts(self.score, self.part) else []
        return [*whole, *range(1, count + 1)] if count > 1 else [*whole]

    @property
    def loop_stretch(self) -> Stretch | None:
        return Stretch(loop, self.places.lines_of(loop)) if (loop := self.request.loop) else None

    @property
    def as_it_stands(self) -> PieceRequest:
        """What would open this piece again in the same place."""
        here = self.navigator
        request = replace(self.request, step=here.step, bar=here.position.bar, page=None, is_paused=here.is_paused)
        return replace(request, last_start=here.starts.last)

    @property
    def home(self) -> Path:
        """The path that it is known by, however it was named."""
        return self.edition.path if self.edition else self.request.path

    @property
    def is_on_first_page(self) -> bool:
        """False where a repeat has led back there from a later one."""
        here, pages = self.navigator, self.laid_out.pages
        steps = range(min(here.step, len(here.sequence)))
        return not here.position.page and not any(pages.page_of(here.sequence[step].line) for step in steps)

    def stand_at(self, step: Step, page: int) -> None:
        """With no turn left to undo."""
        self.navigator.begin_at(step)
        self.navigator.show_page(page, -math.inf)
        self.navigator.forget_turns()

    def is_same_music(self, other: "OpenPiece") -> bool:
        is_same_key = self.score.key_choice == other.score.key_choice
        return is_same_key and (self.edition, self.part) == (other.edition, other.part)

    def waypoint(self, turn: str) -> Waypoint:
        """Its time is left at 0."""
        here = self.navigator.position
        chord = None if here.chord is None else self.score.chords[here.chord].written_index
        bar, pass_number = (None, None) if here.bar is None else (here.bar + 1, self.navigator.pass_number)
        return Waypoint(0.0, here.page + 1, bar, pass_number, here.quarter, chord, here.state.value, turn)

    def show(self, waypoint: Waypoint, now_s: float) -> None:
        chords = self.score.chords
        if waypoint.bar and waypoint.quarter is not None:
            self.navigator.lead_to(waypoint.bar - 1, waypoint.pass_number or 1, waypoint.quarter, now_s)
        elif waypoint.chord_index is not None and self.part.by_chords:
            self.navigator.lead_to_chord(lambda chord: chords[chord].written_index == waypoint.chord_index, now_s)
        else:
            self.navigator.show_page(waypoint.page - 1, now_s)

    def is_outside_loop(self, waypoint: Waypoint) -> bool:
        if not (loop := self.request.loop):
            return False
        if self.score.sheet.has_staves:
            return waypoint.bar is not None and waypoint.bar - 1 not in loop
        return all(self.score.chords[chord].written_index != waypoint.chord_index for chord in loop)

    def take_over_from(self, old: "OpenPiece", moved: list[int]) -> None:
        """Stand where another edition stood. `moved` is what `moved_places` gives for the two."""
        here, loop = old.navigator.position, old.request.loop
        if loop and moved:
            self.set_loop(range(moved[loop[0]], max(moved[loop[-1]], moved[loop[0]]) + 1))
        is_on_its_page = here.is_half_turned or old.laid_out.pages.page_of(here.line) == here.page
        if moved and here.bar is not None and here.quarter is not None and is_on_its_page:
            quarter = here.quarter - bar_starts(old.score)[here.bar] + bar_starts(self.score)[moved[here.bar]]
            self.navigator.begin_at(self.navigator.step_at_bar(moved[here.bar]))
            self.navigator.lead_to(moved[here.bar], old.navigator.pass_number, quarter, -math.inf)
        elif moved and here.bar is None and here.chord is not None and is_on_its_page:
            self.navigator.begin_at(old.navigator.step)  # of a repeat's passes, the nearest is taken
            self.navigator.lead_to_chord(moved[here.chord].__eq__, -math.inf)
        else:
            self.navigator.show_page(here.page, -math.inf)
        if here.is_half_turned:
            self.navigator.turn_if_due()
        self.navigator.forget_turns()
        if old.navigator.is_paused != self.navigator.is_paused:
            self.navigator.toggle_pause()

    def set_loop(self, loop: range | None) -> None:
        """Go round these bars or chords, or with None on through the whole piece."""
        now, old = self.as_it_stands, self.navigator
        self._begin(replace(now, loop=loop, step=None, bar=None if loop else now.bar))
        if not loop and old.sequence:
            if old.position.bar is None and old.position.chord is not None:
                self.navigator.go_to_chord(old.position.chord, -math.inf)
                self.navigator.forget_turns()
            if (event := old.sequence.order[old.starts.last]) in self._whole.order:
                self.navigator.starts.begin_at(Step(self._whole.order.index(event)))

    def go_to_last_start(self, now_s: float) -> None:
        self.navigator.go_to_last_start(now_s)
        if self._loop_screens:
            self._loop_screens.start_again()

    def _make_navigator(self, places: range | None) -> Navigator:
        self.loop: Looped | None = looped(self._whole, places) if places else None
        self._loop_screens = self._screens_for(places) if places else None
        if not self.loop:
            return Navigator(self._whole, turns_by_halves=self._by_halves)
        (sequence, pass_steps), pages = self.loop, self.laid_out.pages
        firsts = [screen[0] for screen in self._loop_screens.screens] if self._loop_screens else []
        if firsts:
            sequence = replace(sequence, pages=replace(pages, first_lines=(0, *firsts[1:])))
        numbers = [pages.page_of(line) for line in firsts]
        return Navigator(sequence, turns_by_halves=self._by_halves, pass_steps=pass_steps, page_numbers=numbers)

    def _screens_for(self, places: range) -> LoopScreens | None:
        assert self.loop
        if self._slots:
            systems = sorted({self.places.lines[bar] for bar in self.loop.sequence.bars})
            return LoopScreens.of_systems(systems, self._slots.slot_count, self.places.lines[-1] + 1)
        if not self.laid_out.layout.can_mark_position:
            return None
        lines, text = self.places.lines_of(places), self.score.sheet.text_lines
        has_heading = lines.start > 0 and text[lines.start - 1].kind in (LineKind.HEADING, LineKind.COMMENT)
        return LoopScreens.of_chart(self.laid_out.layout, lines, lines.start - 1 if has_heading else lines.start)

    def _begin(self, request: PieceRequest) -> None:
        if request.loop and request.loop[-1] >= len(self.places.lines):  # the file has become shorter
            request = replace(request, loop=None, step=None)
        self.request, self.navigator = request, self._make_navigator(request.loop)
        sequence = self.navigator.sequence
        self.can_listen = sequence.can_be_heard
        step = request.step
        if step is not None and request.bar is not None and step < len(sequence):
            is_elsewhere = sequence[step].bar not in (None, request.bar)  # the score is read otherwise than it was
            step = None if is_elsewhere else step
        if step is None and request.bar:
            step = self.navigator.step_at_bar(request.bar)
        if step:
            self.navigator.begin_at(step)
        if request.step is not None and request.last_start is not None and request.last_start < len(sequence):
            self.navigator.starts.last = request.last_start
        if request.page is not None:
            self.navigator.show_page(request.page, -math.inf)
        self.navigator.forget_turns()
        if request.is_paused:
            self.navigator.toggle_pause()
        self._arranged_for: object = None

    def systems(self) -> tuple[int | None, ...]:
        """Call it after every change, since what stays in view depends on what was in view."""
        position = self.navigator.position
        if screens := self._loop_screens:
            is_by_halves = self._by_halves and self._slots
            return screens.following(position.line) if is_by_halves else screens.whole(self.navigator.screen)
        if not self._slots:
            return ()
        if (place := (position.page, position.line, position.bar, position.next_bar)) != self._arranged_for:
            self._arranged_for = place
            is_on_page = self.laid_out.pages.page_of(position.line) == position.page or position.is_half_turned
            if self._by_halves and is_on_page and position.bar is not None:
                self._slots.follow(position.line, self.navigator.lines_ahead(self._slots.slot_count - 1))
            else:
                self._slots.show_page(position.page)
        return self._slots.systems
