"""The last take by foot: hear it, star it, discard it, and take that back."""

from collections.abc import Callable
from functools import partial

from leggio.base.errors import LeggioError
from leggio.library.takes import Take
from leggio_device.messages import events
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.pieces.replay import make_replay
from leggio_device.stand import cues
from leggio_device.stand.feedback import Feedback
from leggio_device.stand.modes.take_playback import TakePlayback
from leggio_device.stand.recorder import Recorder
from leggio_device.workers.take_writer import TakeWriter


class TakeControls:
    def __init__(self, scribe: TakeWriter, recorder: Recorder, voice: Feedback, *, may_record: bool) -> None:
        self.recorder, self.may_record = recorder, may_record
        self.listening: TakePlayback | None = None
        self.discarded: Take | None = None
        self.is_discard_fresh = False  # then the undo pedal takes it back
        self._scribe, self._voice = scribe, voice
        self._last: Take | None = None
        self._is_starred = self._is_known = self._is_preparing = False
        self._awaiting: Callable[[Take], None] | None = None
        self._fault, self._is_low = "", False

    @property
    def is_starred(self) -> bool:
        return self.recorder.is_starred if self._stars_open_take else self._is_starred

    @property
    def reminders(self) -> list[str]:
        if self.listening:
            return [self.listening.title + " ★" * self._is_starred]
        if not self.recorder.is_on:
            return ["Recording off"] * self.may_record
        if not self.recorder.has_room:
            return ["Disk full"]
        return ["Not recording"] if self._fault else ["Disk low"] * self._is_low

    def handle(self, news: events.TakeNews, reading: OpenPiece | None) -> None:
        match news:
            case events.TakeFiled(take, is_starred):
                self.recorder.unfiled_count -= 1
                if take:
                    self._last, self._is_starred, self._fault, self.is_discard_fresh = take, is_starred, "", False
            case events.LastTake(take, is_starred, is_discarded):
                self._last, self.discarded = (None, take) if is_discarded else (take, None)
                self._is_starred, self._is_known = is_starred, True
            case events.RecordingFailed(text):
                self.recorder.fail()
                if text != self._fault:
                    self._voice.warn(text, cues.REFUSED)
                self._fault = text
            case events.RoomChanged():
                self._mind_room(news)
            case events.ReplayReady(replay, fault) if self._is_preparing:
                self._is_preparing = False
                if replay:
                    self.listening = TakePlayback(replay, reading, self._voice)
                else:
                    self._voice.say(fault, cues.REFUSED)
        self._go_on()

    def hear(self, reading: OpenPiece | None, *, is_grooved: bool = False) -> None:
        """Or stop hearing it."""
        listening = self.listening
        self.stop()
        if listening and listening.replay.is_grooved == is_grooved:
            self._voice.say("Stopped", cues.OFF)
        else:
            self._with_last(partial(self._prepare, reading, is_grooved))

    def stop(self) -> None:
        if self.listening:
            self.listening.stop()
        self.listening, self._is_preparing = None, False

    def toggle_star(self) -> None:
        if self._stars_open_take:
            self.recorder.toggle_star()
            self._say_star("This take")
        else:
            self._with_last(self._toggle_star)

    def discard(self) -> None:
        self._with_last(self._discard)

    def undo_discard(self) -> None:
        if not (take := self.discarded):
            self._voice.say("No take was discarded.", cues.REFUSED)
            return
        self._scribe.restore(take)
        self._last, self.discarded, self.is_discard_fresh = self._last or take, None, False
        self._voice.say(f"Take {take.facts.number} is back.", cues.UNDONE)

    def toggle_recording(self) -> None:
        if not self.may_record:
            self._voice.say("Recording is switched off in the settings.", cues.REFUSED)
            return
        self.recorder.switch(is_on=not self.recorder.is_on)
        self._voice.say(*(("Recording is on.", cues.ON) if self.recorder.is_on else ("Recording is off.", cues.OFF)))

    @property
    def _stars_open_take(self) -> bool:
        return self.recorder.is_recording and not self.listening

    def _with_last(self, act: Callable[[Take], None]) -> None:
        """That is the one being heard, or else the one being recorded."""
        if self.listening:
            act(self.listening.replay.take)
            return
        self.recorder.interrupt()
        self._awaiting = act
        self._go_on()

    def _go_on(self) -> None:
        if (act := self._awaiting) and self._is_known and not self.recorder.unfiled_count:
            self._awaiting = None
            if self._last:
                act(self._last)
            else:
                self._voice.say(
                    "The last take is discarded." if self.discarded else "There is no take yet.", cues.REFUSED
                )

    def _prepare(self, reading: OpenPiece | None, is_grooved: bool, take: Take) -> None:
        def prepare() -> events.ReplayReady:
            try:
                return events.ReplayReady(make_replay(take, reading, is_grooved=is_grooved))
            except LeggioError as error:
                return events.ReplayReady(None, str(error))

        self._is_preparing = True
        self._voice.cue(cues.ON)
        self._scribe.then(prepare)

    def _toggle_star(self, take: Take) -> None:
        self._is_starred = not self._is_starred
        self._scribe.set_star(take, self._is_starred)
        self._say_star(f"Take {take.facts.number}")

    def _say_star(self, name: str) -> None:
        self._voice.say(
            *((f"{name} is starred.", cues.STAR) if self.is_starred else (f"{name} has no star.", cues.OFF))
        )

    def _discard(self, take: Take) -> None:
        self.stop()
        self._scribe.discard(take)
        self._last, self.discarded, self.is_discard_fresh = None if take is self._last else self._last, take, True
        self._voice.say(f"Take {take.facts.number} is discarded. Undo brings it back.", cues.DISCARDED)

    def _mind_room(self, room: events.RoomChanged) -> None:
        was_full, self.recorder.has_room, self._is_low = not self.recorder.has_room, not room.is_full, room.is_low
        if room.is_full:
            self.recorder.close()
        if not self.recorder.is_on:
            return
        remedy = "Pull the takes with --free to make room."
        if room.is_full:
            self._voice.warn(f"The disk is full, so recording has stopped. {remedy}", cues.REFUSED)
        elif room.is_low and not was_full:
            self._voice.warn(f"The disk has only {room.free_bytes / 1e6:.0f} MB left. {remedy}")
