"""The transport that plays the other parts along with the player, who still moves the position."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from leggio.accompany.manner import BALANCES_DB, Lead, Manner
from leggio.expression.shaping import Plan
from leggio.follow.sequence import Estimate, EventSequence
from leggio.score.order import Step
from leggio_device.config.bindings import Action
from leggio_device.messages.commands import HearOwn, HurryInput, PreparePartner
from leggio_device.messages.events import CuesHeard, PartnerReady
from leggio_device.messages.orders import (
    Accompany,
    Ended,
    Heed,
    LoadPartner,
    PartnerReport,
    Reached,
    Stop,
    play_numbers,
)
from leggio_device.pieces.accompaniment import ReadyPartner
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand import cues
from leggio_device.stand.mode import Following, Transport
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.state import StandState
from leggio_display.view import PedalHints

LEAD_NAMES = {Lead.FOLLOW: "Follow me", Lead.STEADY: "Steady me", Lead.STRICT: "Keep me in time"}


@dataclass(slots=True)
class PartnerChoices:
    """They hold from piece to piece."""

    lead: Lead = Lead.FOLLOW
    balance_db: int = 0
    staff: int | None = None  # that the player last had alone

    def step_balance(self, distance: int) -> bool:
        """False if there is no further step."""
        if has_step := (wanted_db := self.balance_db + distance * BALANCES_DB.step) in BALANCES_DB:
            self.balance_db = wanted_db
        return has_step


class Accompanying(Transport):
    is_playing = True

    def __init__(
        self,
        state: StandState,
        piece: OpenPiece,
        choices: PartnerChoices,
        staff: int | None,
        player: Callable[[], PiecePlayer | None],
    ) -> None:
        """`player` gives what holds the markings, once there is one."""
        self._state, self._piece, self._choices, self.staff, self._player = state, piece, choices, staff, player
        self.is_training = False
        self._sequence: EventSequence | None = None
        self._ready: ReadyPartner | None = None
        self._order: Accompany | None = None
        self._is_sounding = False
        state.outbox.send(HurryInput(is_on=True))

    @property
    def masks_player(self) -> bool:
        return False

    @property
    def lead(self) -> Lead:
        return Lead.STRICT if self.is_training else self._choices.lead

    @property
    def is_sounding(self) -> bool:
        return self._is_sounding

    @property
    def solo(self) -> EventSequence | None:
        return self._ready.solo if self._ready and self._sequence is self._piece.navigator.sequence else None

    @property
    def pedals(self) -> PedalHints | None:
        return player.pedals if (player := self._player()) else None

    @property
    def reminders(self) -> list[str]:
        manner, player, tempo = self._manner, self._player(), self._state.tempo
        names = ["Accompanying" if manner.lead is Lead.FOLLOW else LEAD_NAMES[manner.lead]]
        if manner.lead is Lead.STRICT or tempo.speed_percent != 100:
            names.append(f"{tempo.speed_percent}%")
        return [*names, *player.marking_names] if player else names

    def press(self, action: Action) -> bool:
        """In notation the pedals change the marking, as they do while the stand plays alone."""
        if action is Action.PLAY:
            self.dismiss()
            return True
        return bool((player := self._player()) and player.press(action))

    def settle(self, *, is_training: bool) -> None:
        """Call it after every event."""
        self.is_training, sequence = is_training, self._piece.navigator.sequence
        if sequence is not self._sequence:  # a loop has begun or ended
            self._fall_silent()
            self._sequence, self._ready = sequence, None
            self._state.outbox.send(PreparePartner(self._piece, sequence, self.staff))
        elif self._piece.navigator.is_paused:
            self._fall_silent()
        elif self._ready and not self._order:
            self._state.outbox.send(LoadPartner(self._ready.music, self._manner))
            self.begin_here()
        elif self._order and self._order.manner != (manner := self._manner):
            self._order = replace(self._order, manner=manner)
            self._state.outbox.send(self._order)

    def take_up(self, news: PartnerReady) -> None:
        if news.sequence is not self._sequence or news.staff != self.staff or self._ready:
            return
        if not news.ready:
            self.stop()
            self._state.feedback.say(news.fault, cues.REFUSED)
            return
        self._ready = news.ready

    def begin_here(self) -> None:
        """It plays what leads up to the player's next note, or else counts in if it is to give the tempo."""
        state, step, manner = self._state, self._piece.navigator.step, self._manner
        if not self._ready or not self.solo or self._piece.navigator.is_paused:
            return
        self._order = Accompany(next(play_numbers), step, manner)
        state.tempo.stop_click()
        state.outbox.send(self._order)
        if not self._ready.music.leads_in(step) and (manner.lead is Lead.STRICT or state.tempo.counts_in):
            state.tempo.count_in()

    def hear_cues(self, heard: CuesHeard) -> None:
        if heard.solo is self.solo and heard.move_count == self._piece.navigator.move_count:
            self._state.outbox.send(Heed(heard.cues))

    def hear_report(self, report: PartnerReport) -> list[Estimate]:
        """Return where the player has come to by resting, if anywhere."""
        if not (solo := self.solo) or not self._order:
            return []
        if report.notes:
            self._state.outbox.send(HearOwn(solo, report.notes, report.sent_s))
        self._is_sounding, steps = report.is_playing, report.leading
        if report.number != self._order.number or not steps or self._piece.navigator.step not in steps[:-1]:
            return []
        return [
            Estimate(self._state.outbox.now_s, Step(steps[-1]), True, is_sure=True, confidence=1.0, tempo_ratio=1.0)
        ]

    def hear_playback(self, report: Reached | Ended) -> None:
        if isinstance(report, Ended) and self._order and report.number == self._order.number:
            self.stop()
            self._state.feedback.warn(report.fault, cues.REFUSED)

    def dismiss(self) -> None:
        self.stop()
        self._state.feedback.say("Stopped", cues.OFF)

    def stop(self) -> None:
        self._fall_silent()
        self._state.transport = Following()
        self._state.outbox.send(HurryInput(is_on=False))

    def _fall_silent(self) -> None:
        if self._order:
            self._state.outbox.send(Stop())
        self._order, self._is_sounding = None, False

    @property
    def _manner(self) -> Manner:
        tempo, player = self._state.tempo, self._player()
        lead, speed = self.lead, tempo.speed_percent / 100
        if self._piece.part.by_chords:  # where the chart gives no tempo, the one that was tapped is full speed
            speed = tempo.click_speed
        is_left_to_player = lead is not Lead.STRICT and speed == 1
        plan = player.plan_of_score if player else Plan()
        return Manner(lead, None if is_left_to_player else speed, self._choices.balance_db, plan)
