"""The transport that plays a take back, and moves the position as the take did."""

from leggio.library.take_path import Waypoint
from leggio_device.config.bindings import Action
from leggio_device.messages.orders import Ended, Load, Play, Reached, Stop, play_numbers
from leggio_device.pieces.replay import STRENGTHS, Replay
from leggio_device.stand import cues
from leggio_device.stand.mode import DIRECTIONS, Following, Transport
from leggio_device.stand.state import StandState
from leggio_display.view import PedalHints

SKIP_S = 10.0
_USUAL_STRENGTH = STRENGTHS.index(0.75)


class TakePlayback(Transport):
    follows_player, is_playing = False, True

    def __init__(self, state: StandState, replay: Replay) -> None:
        self._state, self._feedback, self.replay = state, state.feedback, replay
        self._strengths = [_USUAL_STRENGTH if replay.is_grooved else 0]  # each one chosen, for undo
        self._shown: Waypoint | None = None
        self._reached_s = replay.start_s
        self._number = 0
        self._left_loop: range | None = None  # which comes back when the take is over

    @property
    def title(self) -> str:
        strength = f", groove {STRENGTHS[self._strengths[-1]]:.0%}" if self.replay.is_grooved else ""
        key = f", played in {self.replay.key}" if self.replay.key else ""
        return f"Take {self.replay.take.facts.number}{key}{strength}"

    @property
    def pedals(self) -> PedalHints | None:
        if self.replay.is_grooved:
            return PedalHints("less groove", "more groove", "stop, or more")
        return PedalHints(f"{SKIP_S:.0f} s back", f"{SKIP_S:.0f} s on", "stop, or more")

    def press(self, action: Action) -> bool:
        reached_s = self._reached_s
        if action in DIRECTIONS and self._step(DIRECTIONS[action]):
            self._state.take_back = lambda: self._take_back(reached_s)
        elif action is Action.UNDO and not self._undo():
            self.stop()
            self._feedback.say("Stopped", cues.OFF)
        return action in (*DIRECTIONS, Action.UNDO)

    def hear_playback(self, report: Reached | Ended) -> None:
        if report.number != self._number:
            return
        if isinstance(report, Ended):
            self._give_way()
            if report.fault:
                self._feedback.warn(report.fault, cues.REFUSED)
            return
        self._reached_s, waypoint = report.source_s, self.replay.waypoint_at(report.source_s)
        if (piece := self._state.piece) and waypoint and waypoint is not self._shown:
            self._shown = waypoint
            if piece.is_outside_loop(waypoint):
                self._left_loop = piece.request.loop
                piece.set_loop(None)
            piece.show(waypoint, self._state.outbox.now_s)

    def stop(self) -> None:
        self._give_way()
        self._state.outbox.send(Stop())

    def _give_way(self) -> None:
        self._state.transport = Following()
        if self._state.piece and self._left_loop:
            self._state.piece.set_loop(self._left_loop)

    def _step(self, distance: int) -> bool:
        """Through the strengths of a groove, or else through time. False if there is no further step."""
        if not self.replay.is_grooved:
            latest_s = self.replay.take.facts.length_s - SKIP_S / 2
            self._reached_s = max(min(self._reached_s + distance * SKIP_S, latest_s), self.replay.start_s)
        elif 0 <= (strength := self._strengths[-1] + distance) < len(STRENGTHS):
            self._strengths.append(strength)
            self._feedback.say(self.title, cues.nth(strength))
        else:
            self._feedback.say(self.title, cues.REFUSED)
            return False
        self.play()
        return True

    def _take_back(self, reached_s: float) -> None:
        self._reached_s = reached_s
        if not self._undo():
            self.play()

    def _undo(self) -> bool:
        if len(self._strengths) == 1:
            return False
        self._strengths.pop()
        self._feedback.say(f"Undone. {self.title}", cues.UNDONE)
        self.play()
        return True

    def play(self) -> None:
        replay, send, self._number = self.replay, self._state.outbox.send, next(play_numbers)
        send(Load(replay.sequences[self._strengths[-1]], replay.clip))
        send(Play(self._number, self._reached_s, until_s=replay.take.facts.length_s if replay.clip else 0.0))
