"""The transport that plays the piece, with the markings that are chosen by foot."""

from dataclasses import replace
from typing import NamedTuple

from leggio.expression.history import History
from leggio.expression.markings import PLAIN, Marking
from leggio.expression.phrasing import Passage
from leggio.expression.shaping import Plan
from leggio.score.unrolled import SAME_QUARTER
from leggio_device.config.bindings import Action
from leggio_device.messages.commands import SaveHistory
from leggio_device.messages.orders import Cue, Ended, Load, Play, Reached, Stop, play_numbers
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.pieces.playback_plan import CLICKS, PlaybackPlan
from leggio_device.stand import cues
from leggio_device.stand.mode import DIRECTIONS, Following, Transport
from leggio_device.stand.state import StandState
from leggio_device.stand.tempo import SPEEDS_PERCENT
from leggio_display.view import PedalHints

_FRESH_S = 30.0  # for which a change of marking is framed, and is the first thing to undo
_NOTICED_S = 8.0  # for which it is described, and the other pedal takes it back
_BURST_S = 2.0  # presses that follow each other so closely are one change


class MarkingChange(NamedTuple):
    time_s: float
    bars: range
    direction: int  # of the pedal that made it
    text: str
    before: History


class PiecePlayer(Transport):
    """While it is the transport, it moves the position. Between times it keeps its speed and its choices."""

    follows_player, is_playing = False, True

    def __init__(self, state: StandState, piece: OpenPiece, playback: PlaybackPlan) -> None:
        self._state, self._feedback, self._piece, self._playback = state, state.feedback, piece, playback
        self._phrasing = playback.phrasing
        self.is_muted = self.is_plain = self.marks_one_pass = False
        self._change: MarkingChange | None = None
        self._order: Play | None = None
        self._quarter = 0.0
        self._led_to: object = None  # where the navigator stood when `_quarter` was last true
        self._loop: tuple[float, float] | None = None
        self._adopt(playback.history)
        self.follow_loop()

    @property
    def masks_player(self) -> bool:
        return not self.is_muted

    @property
    def markings(self) -> tuple[Marking, ...]:
        return (*self._phrasing.markings, PLAIN)

    @property
    def passage(self) -> Passage | None:
        """The phrase being played or, in a rest, the next."""
        quarter = self._place() + SAME_QUARTER
        return next((p for p in self._passages if p.arc.end > quarter), self._passages[-1] if self._passages else None)

    @property
    def marking_names(self) -> list[str]:
        """That of the present phrase, if there is one."""
        return ["Plain" if self.is_plain else passage.phrase.marking.name] if (passage := self.passage) else []

    @property
    def plan_of_score(self) -> Plan:
        """For an accompanist, who plays from the score even where playback has a performance."""
        return Plan() if self.is_plain else self._plan_of_score

    @property
    def reminders(self) -> list[str]:
        names = self.marking_names if self._order else []
        if (percent := self._state.tempo.speed_percent) != 100 and not self._state.tempo.metronome.bpm:
            names.append(f"{percent}%")
        return [*names, "Muted"] if self.is_muted else names

    @property
    def fresh_change(self) -> MarkingChange | None:
        return self._change_within(_FRESH_S)

    def _change_within(self, age_s: float) -> MarkingChange | None:
        change = self._change
        return change if change and self._state.outbox.now_s - change.time_s < age_s else None

    @property
    def pedals(self) -> PedalHints | None:
        back, forward = ("undo" if self._undoes(direction) else "marking" for direction in (-1, 1))
        return PedalHints(back, forward, "undo, or more" if self.fresh_change else "stop, or more")

    def press(self, action: Action) -> bool:
        """The pages turn by themselves, so the pedals are free for the markings."""
        if action in DIRECTIONS:
            history, was_plain, change = self.history, self.is_plain, self._change
            if self._undoes(DIRECTIONS[action]):
                self.undo()
            else:
                self.step_marking(DIRECTIONS[action])
            self._state.take_back = lambda: self.restore(history, is_plain=was_plain, change=change)
        elif action is Action.UNDO:
            self.undo()
        return action in (*DIRECTIONS, Action.UNDO)

    def _undoes(self, direction: int) -> bool:
        """After a stray press the other pedal is the natural remedy, even if the next phrase has begun."""
        change, passage = self._change_within(_NOTICED_S), self.passage
        return bool(change and passage and change.direction == -direction and change.bars != self._bars_of(passage))

    def follow_speed(self) -> None:
        self._update()

    def hear_playback(self, report: Reached | Ended) -> None:
        if not self._order or report.number != self._order.number:
            return
        if isinstance(report, Reached):
            self._lead_to(self._playback.sequence.clock.quarter(report.source_s + 1e-6))
            return
        self._order, self._state.transport = None, Following()
        if report.fault:
            self._feedback.warn(report.fault, cues.REFUSED)
        else:
            self._quarter = 0.0  # the last page stays, and the next start is from the top

    def toggle(self) -> None:
        if self._order:
            self.stop()
            self._feedback.say("Stopped", cues.OFF)
        else:
            self._feedback.cue(cues.ON)
            self.play()

    def play(self, *, from_phrase: bool = True, counts_in: bool = False) -> None:
        """From the start of the loop or of the present phrase, or else from exactly here."""
        sequence, passage, start = self._playback.sequence, self.passage, self._place()
        if from_phrase:
            start = self._loop[0] if self._loop else min(passage.arc.start, start) if passage else start
        from_s = sequence.clock.time_s(start) if start or self._loop else 0.0
        if not self._loop:  # no silence is waited out
            from_s = next((tone.start for tone in sequence.tones if tone.start >= from_s - 1e-6), from_s)
        if not self._order:
            self._state.start(self)
            self._state.tempo.stop_click()  # which would not keep time with it
            self._state.outbox.send(Load(sequence))
        self._lead_to(sequence.clock.quarter(from_s + 1e-6))
        self._piece.navigator.starts.begin_at(self._piece.navigator.step)
        counts_in = counts_in or self.is_muted or self._state.tempo.counts_in
        count_in_s = self._playback.count_in_s(sequence.clock.quarter(from_s)) if counts_in else ()
        self._order = Play(next(play_numbers), from_s, count_in_s=count_in_s)
        self._update()

    def stop(self) -> None:
        if self._order:
            self._order, self._state.transport = None, Following()
            self._state.outbox.send(Stop())

    def toggle_loop(self) -> None:
        if self._loop:
            self._loop_over(None)
            self._update("Loop off", cues.LOOP_OFF)
        elif passage := self.passage:
            self._loop_over(passage)
            self._update(f"Looping bars {self._phrasing.name_bars(passage.phrase)}", cues.LOOP_ON)
            if not self._order or self._quarter < passage.arc.start:
                self.play()

    def follow_loop(self) -> None:
        """Go round the bars that the piece does."""
        bars = self._piece.request.loop
        self._loop = self._playback.span_of(bars) if bars else None
        self._update()

    def go_to_next_phrase(self) -> None:
        self._move_to_phrase(1)

    def go_to_previous_phrase(self) -> None:
        self._move_to_phrase(-1)

    def _move_to_phrase(self, distance: int) -> None:
        passage = self.passage
        index = self._passages.index(passage) + distance if passage else -1
        if not 0 <= index < len(self._passages):
            self._feedback.say("There is no further phrase.", cues.REFUSED)
            return
        passage = self._passages[index]
        if self._loop:
            self._loop_over(passage)
        self._lead_to(passage.arc.start)
        self._feedback.say(self._describe(passage), cues.FORWARD if distance > 0 else cues.BACK)
        self.play()

    def step_marking(self, distance: int) -> None:
        names, passage = [marking.name for marking in self.markings], self.passage
        present = passage.phrase.marking.name if passage else ""
        self.choose_marking(((names.index(present) if present in names else -1) + distance) % len(names), distance)

    def choose_marking(self, index: int, direction: int = 0) -> None:
        if not (passage := self.passage):
            self._feedback.say(f"{self._phrasing.part_name} has no melody to mark.", cues.REFUSED)
            return
        if index >= len(self.markings):
            self._feedback.say(f"Programs 1 to {len(self.markings)} choose a marking.", cues.REFUSED)
            return
        phrase = replace(passage.phrase, marking=self.markings[index])
        if passage.is_proposed:
            phrase = replace(phrase, strength=1.0)
        has_own_passes = any(p.span == phrase.span and p.pass_number for p in self.history.present.phrases)
        if passage.pass_count > 1 and (self.marks_one_pass or (passage.is_proposed and has_own_passes)):
            phrase = replace(phrase, pass_number=passage.pass_number)
        text = f"{phrase.marking.name} in bars {self._phrasing.name_bars(phrase)}"
        before, earlier = self.history, self._change_within(_BURST_S)
        if direction and earlier and earlier.direction:
            before = earlier.before
            text = text if earlier.bars == self._bars_of(passage) else "the last markings"
        change = MarkingChange(self._state.outbox.now_s, self._bars_of(passage), direction, text, before)
        history = before.changed(self.history.present.with_phrase(phrase))
        self.restore(history, change=None if history is before else change)
        described = self._describe(self.passage or passage)
        self._feedback.say(f"{described}. It was {passage.phrase.marking.name}.", cues.nth(index), lasts_s=_NOTICED_S)

    def undo(self) -> None:
        if not self.history.past:
            self._feedback.say("No choice is left to undo.", cues.REFUSED)
            return
        self.restore(self.history.undone())
        self._feedback.say(f"Undone. {self._describe(self.passage) if self.passage else ''}", cues.UNDONE)

    def restore(self, history: History, *, is_plain: bool = False, change: MarkingChange | None = None) -> None:
        self.is_plain, self._change = is_plain, change
        if history != self.history:
            self._adopt(history)
            self._state.outbox.send(SaveHistory(self._playback.file, history))
        self._update()

    def compare(self) -> None:
        self.is_plain = not self.is_plain
        self._update(*(("Plain", cues.PLAIN) if self.is_plain else ("With expression", cues.SHAPED)))

    def slow_down(self) -> None:
        self._change_speed(-1)

    def speed_up(self) -> None:
        self._change_speed(1)

    def _change_speed(self, steps: int) -> None:
        tempo, size = self._state.tempo, SPEEDS_PERCENT.step
        before = tempo.speed_percent
        tempo.set_speed((round(before / size) + steps) * size)
        cue = cues.REFUSED if tempo.speed_percent == before else cues.FASTER if steps > 0 else cues.SLOWER
        self._update(f"Speed {tempo.speed_percent}%", cue)

    def toggle_mute(self) -> None:
        self.is_muted = not self.is_muted
        name = self._piece.part.name if self._piece.part.lower_parts else self._phrasing.part_name
        self._update(*((f"{name} is muted", cues.MUTE_ON) if self.is_muted else (f"{name} plays", cues.MUTE_OFF)))

    def toggle_one_pass(self) -> None:
        self.marks_one_pass = not self.marks_one_pass
        self._feedback.say(f"A marking now applies to {'one pass' if self.marks_one_pass else 'every pass'}.")

    def _adopt(self, history: History) -> None:
        self.history, self._plan = history, self._phrasing.plan(history.present)
        of_score = self._playback.of_score
        self._plan_of_score = self._plan if of_score is self._phrasing else of_score.plan(history.present)
        passages = self._phrasing.passages(history.present, fills_gaps=True)
        self._passages = [passage for passage in passages if passage.arc.part == self._phrasing.part]

    def _update(self, notice: str = "", cue: Cue | None = None) -> None:
        if self._order:
            self._order = replace(
                self._order,
                plan=Plan() if self.is_plain else self._plan,
                speed=self._state.tempo.speed_percent / 100,
                silent_parts=frozenset(self._piece.part.indices if self.is_muted else [CLICKS]),
                loop=self._playback.loop(*self._loop) if self._loop else None,
            )
            self._state.outbox.send(self._order)
        if notice:
            self._feedback.say(notice, cue)

    def _loop_over(self, passage: Passage | None) -> None:
        quarter = self._place()
        self._loop = (passage.arc.start, passage.arc.end) if passage else None
        self._piece.set_loop(self._bars_of(passage) if passage else None)
        self._lead_to(quarter)

    def _bars_of(self, passage: Passage) -> range:
        notes = self._phrasing.melody.notes
        return range(notes[passage.notes.start].note.bar, notes[passage.notes[-1]].last.bar + 1)

    def _place(self) -> float:
        """The played position, which is the navigator's if that has moved on its own."""
        navigator = self._piece.navigator
        if self._led_to != (navigator, navigator.step):
            self._led_to, self._quarter = (navigator, navigator.step), self._navigators_quarter()
        if self._loop and not self._loop[0] <= self._quarter < self._loop[1]:
            return self._loop[0]
        return self._quarter

    def _navigators_quarter(self) -> float:
        navigator = self._piece.navigator
        position = navigator.position
        passes = [bar for bar in self._phrasing.unrolled.bars if bar.bar == position.bar and navigator.step]
        if self._loop:
            passes = [bar for bar in passes if bar.played_quarter < self._loop[1]][-1:]
        if not passes:
            return 0.0
        bar = passes[min(navigator.pass_number, len(passes)) - 1]
        return bar.played_quarter + (position.quarter or 0.0) - bar.printed_quarter

    def _lead_to(self, quarter: float) -> None:
        navigator, unrolled = self._piece.navigator, self._phrasing.unrolled
        bar = unrolled.bar_at(quarter)
        navigator.lead_to(bar.bar, bar.pass_number, unrolled.printed(quarter), self._state.outbox.now_s)
        self._led_to, self._quarter = (navigator, navigator.step), quarter

    def _describe(self, passage: Passage) -> str:
        phrase, apex = passage.phrase, self._phrasing.melody.anchors[passage.apex]
        which = f", pass {passage.pass_number}" if phrase.pass_number else ""
        peak = f", apex at {self._phrasing.name_note(apex)}" if phrase.marking != PLAIN else ""
        return f"{phrase.marking.name}: bars {self._phrasing.name_bars(phrase)}{which}{peak}"
