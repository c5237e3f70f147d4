"""A take while it is being played back."""

from leggio.library.take_path import Waypoint
from leggio_device.messages.orders import Ended, Load, Play, Reached, Stop, play_numbers
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.pieces.replay import STRENGTHS, Replay
from leggio_device.stand import cues
from leggio_device.stand.feedback import Feedback

SKIP_S = 10.0
_USUAL_STRENGTH = STRENGTHS.index(0.75)


class TakePlayback:
    def __init__(self, replay: Replay, reading: OpenPiece | None, voice: Feedback) -> None:
        self.replay, self._reading, self._voice = replay, reading, voice
        self._strengths = [_USUAL_STRENGTH if replay.is_grooved else 0]  # each one chosen, for undo
        self._shown: Waypoint | None = None
        self._start_s = self.reached_s = replay.start_s
        self._play()

    @property
    def title(self) -> str:
        strength = f", groove {STRENGTHS[self._strengths[-1]]:.0%}" * self.replay.is_grooved
        return f"Take {self.replay.take.facts.number}{strength}"

    def goes_on_after(self, report: Reached | Ended) -> bool:
        if report.number != self._number:
            return True
        if isinstance(report, Ended):
            if report.fault:
                self._voice.warn(report.fault, cues.REFUSED)
            return False
        self.reached_s = report.source_s
        if self._reading and (waypoint := self.replay.waypoint_at(self.reached_s)) and waypoint is not self._shown:
            self._shown = waypoint
            self._reading.show(waypoint, self._voice.now_s)
        return True

    def step(self, distance: int) -> bool:
        """Through the strengths of a groove, or else through time. False if there is no further step."""
        if not self.replay.is_grooved:
            self.reached_s = max(self.reached_s + distance * SKIP_S, self._start_s)
            self.reached_s = min(self.reached_s, max(self.replay.take.facts.length_s - SKIP_S / 2, self._start_s))
        elif 0 <= (strength := self._strengths[-1] + distance) < len(STRENGTHS):
            self._strengths.append(strength)
            self._voice.say(self.title, cues.nth(strength))
        else:
            self._voice.say(self.title, cues.REFUSED)
            return False
        self._play()
        return True

    def take_back(self, reached_s: float) -> None:
        """A step that was only half of both pedals."""
        self.reached_s = reached_s
        if not self.undo():
            self._play()

    def undo(self) -> bool:
        if len(self._strengths) == 1:
            return False
        self._strengths.pop()
        self._voice.say(f"Undone. {self.title}", cues.UNDONE)
        self._play()
        return True

    def stop(self) -> None:
        self._voice.order(Stop())

    def _play(self) -> None:
        replay, self._number = self.replay, next(play_numbers)
        self._voice.order(Load(replay.sources[self._strengths[-1]], replay.clip))
        self._voice.order(
            Play(self._number, self.reached_s, until_s=replay.take.facts.length_s if replay.clip else 0.0)
        )
