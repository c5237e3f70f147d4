"""Raises the tempo after each clean pass through a loop, with the click, playback or the accompanist."""

import math

from leggio.follow.paging.pass_judge import PassJudge, PassOutcome, Verdict
from leggio.follow.sequence import Estimate
from leggio.score.order import Step
from leggio_device.messages.events import AudioHeard
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.state import StandState

_RISE_PERCENT, _GOAL_PERCENT = 5, 100
_LEAST_CLARITY = 0.9
_FAULTS = {
    PassOutcome.SILENT: "Nothing was heard",
    PassOutcome.STOPPED: "You stopped",
    PassOutcome.JUMPED: "You jumped",
    PassOutcome.WRONG_NOTES: "Too many wrong notes",
    PassOutcome.MISSED_NOTES: "Too many notes were left out",
    PassOutcome.TOO_SLOW: "That was slower than the click",
}


class Trainer:
    """It serves one loop. Whatever moves the position reads the speed from the state's tempo."""

    def __init__(self, state: StandState, piece: OpenPiece) -> None:
        assert piece.loop
        self.navigator, self._state, self._piece, self._loop = piece.navigator, state, piece, piece.loop
        self.start_again()

    @property
    def wants_pitch(self) -> bool:
        return self._judge.is_one_line and not (self._state.transport.masks_player or self._is_accompanied)

    @property
    def wants_chords(self) -> bool:
        return self._piece.part.by_chords and not self._state.transport.masks_player

    @property
    def wants_onsets(self) -> bool:
        """For notation with chords or with an accompanist, unless playback's notes would be among them."""
        return (self._is_accompanied or not self._judge.is_one_line) and not (
            self._piece.part.by_chords or self._is_led
        )

    @property
    def _is_accompanied(self) -> bool:
        return self._state.transport.is_playing and self._state.transport.follows_player

    def start_again(self) -> None:
        """The pass that was begun is not judged."""
        self._is_led, self._move_count = not self._state.transport.follows_player, self.navigator.move_count
        self._judge = PassJudge(self._loop, is_led=self._is_led, step=self.navigator.step)

    def hear_key(self, pitch: int, time_s: float) -> None:
        self._judge.hear_key(pitch, time_s)

    def hear_audio(self, heard: AudioHeard) -> None:
        clear = [frame for frame in heard.pitch_frames if self.wants_pitch and frame.clarity >= _LEAST_CLARITY]
        if heard.goes_on or heard.onsets or clear:  # the first is known only while takes are recorded
            self._judge.hear_sound(heard.end_s)
        for pitch_classes in heard.chords:
            self._judge.hear_chord(pitch_classes)
        for pitch in heard.onsets:
            self._judge.hear_onset(pitch)
        off_pitch = 12 * math.log2(self._state.a4_hz / 440)
        for frame in clear:
            self._judge.hear_pitch(round(frame.pitch - off_pitch))

    def hear_estimates(self, estimates: list[Estimate]) -> None:
        for estimate in estimates:
            if estimate.has_moved:
                self._report(self._judge.move(estimate.step, estimate.time_s))
            if not estimate.is_sure:
                self._report(self._judge.note_doubt())

    def advance(self) -> None:
        """Call it after every event."""
        state, now_s = self._state, self._state.outbox.now_s
        is_led = not state.transport.follows_player
        if is_led != self._is_led or (not is_led and self.navigator.move_count != self._move_count):
            self.start_again()
        self._judge.speed = state.tempo.speed_percent / 100 if is_led else state.tempo.click_speed
        if is_led:
            self._report(self._judge.move(self.navigator.step, now_s))
        self._report(self._judge.wait(now_s))
        if self._judge.is_resting(now_s):  # or the follower would take the next pass's first notes for this one's last
            self.navigator.begin_at(Step(0))
            self.start_again()

    def _report(self, verdict: Verdict | None) -> None:
        if not verdict:
            return
        tempo, say = self._state.tempo, self._state.feedback.say  # with no cue, which would deafen the follower
        if verdict.outcome is PassOutcome.SILENT and not (self.wants_pitch or self.wants_chords):
            remedy = (
                "Mute your part" if self._judge.is_one_line or self._piece.part.by_chords else "Train with the click"
            )
            say(f"No keys were heard. {remedy} to be judged by microphone.")
        elif verdict.outcome is not PassOutcome.CLEAN:
            say(f"{_FAULTS[verdict.outcome]}{self._where(verdict)}. Again at {tempo.speed_percent}%.")
        elif tempo.speed_percent >= _GOAL_PERCENT:
            say("Clean at full speed.")
        else:
            self._state.set_speed(min(tempo.speed_percent + _RISE_PERCENT, _GOAL_PERCENT))
            say(f"Clean. Now {tempo.speed_percent}%.")

    def _where(self, verdict: Verdict) -> str:
        event = verdict.event
        place = event and (event.chord if event.bar is None else event.bar)
        return "" if place is None else f" in {self._piece.places.name(range(place, place + 1))}"
