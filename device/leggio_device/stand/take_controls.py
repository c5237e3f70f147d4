"""Takes by foot: hear one, star it, discard it, and take that back."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from leggio.library.take_list import TakeSummary
from leggio.library.takes import Take
from leggio_device.config.settings import Settings
from leggio_device.messages import events
from leggio_device.messages.commands import DiscardTake, ListTakes, PrepareReplay, StarTake
from leggio_device.stand import cues
from leggio_device.stand.modes.take_playback import TakePlayback
from leggio_device.stand.recorder import Recorder
from leggio_device.stand.state import StandState


class TakeControls:
    def __init__(self, state: StandState, settings: Settings) -> None:
        self.may_record = settings.takes_enabled
        self.recorder = Recorder(state, settings.takes_silence_s, is_on=self.may_record)
        self.discarded: Take | None = None
        self.is_discard_fresh = False  # then the undo pedal takes it back
        self._state, self._feedback = state, state.feedback
        self._last: Take | None = None
        self._was_last_discarded = True  # and not an older one
        self._stars: dict[Path, bool] = {}  # of the takes that have been met
        self._is_known = self._is_preparing = False
        self._awaiting: Callable[[Take], None] | None = None
        self._fault, self._is_low = "", False

    @property
    def is_starred(self) -> bool:
        if self._stars_open_take:
            return self.recorder.is_starred
        take = self.playback.replay.take if self.playback else self._last
        return bool(take and self._stars.get(take.folder))

    @property
    def playback(self) -> TakePlayback | None:
        return self._state.transport if isinstance(self._state.transport, TakePlayback) else None

    @property
    def reminder(self) -> str:
        if self.playback:
            return f"{self.playback.title} ★" if self.is_starred else self.playback.title
        if not self.recorder.is_on:
            return "Recording off" if self.may_record else ""
        if not self.recorder.has_room:
            return "Disk full"
        return "Not recording" if self._fault else "Disk low" if self._is_low else ""

    def handle(self, news: events.TakeNews) -> None:
        match news:
            case events.TakeFiled(take, is_starred):
                self.recorder.unfiled_count -= 1
                if take:
                    self._last, self._fault, self.is_discard_fresh = take, "", False
                    self._stars[take.folder] = is_starred
            case events.LastTake(take, is_starred, is_discarded):
                self._last, self.discarded = (None, take) if is_discarded else (take, None)
                self._is_known = True
                if take:
                    self._stars[take.folder] = is_starred
            case events.RecordingFailed(text):
                self.recorder.fail()
                if text != self._fault:
                    self._feedback.warn(text, cues.REFUSED)
                self._fault = text
            case events.DiskSpaceChanged():
                self._note_disk_space(news)
            case events.ReplayReady(replay, fault) if self._is_preparing:
                self._is_preparing = False
                if replay:
                    self._state.start(playback := TakePlayback(self._state, replay))
                    playback.play()
                else:
                    self._feedback.say(fault, cues.REFUSED)
        self._go_on()

    def hear(self, *, is_grooved: bool = False) -> None:
        """Or stop hearing it."""
        playback, self._is_preparing = self.playback, False
        self._state.transport.stop()
        if playback and playback.replay.is_grooved == is_grooved:
            self._feedback.say("Stopped", cues.OFF)
        else:
            self._with_last(partial(self._prepare, is_grooved))

    def hear_grooved(self) -> None:
        self.hear(is_grooved=True)

    def ask_for_list(self) -> None:
        """A take that is open is closed, so that it is in the list."""
        self.recorder.interrupt()
        self._state.outbox.send(ListTakes(self._state.piece))

    def hear_listed(self, listed: TakeSummary, *, is_grooved: bool = False) -> None:
        self._state.transport.stop()
        self._stars[listed.take.folder] = listed.is_starred
        self._prepare(is_grooved, listed.take)

    def toggle_star_of(self, listed: TakeSummary) -> None:
        self._stars[listed.take.folder] = listed.is_starred
        self._toggle_star(listed.take)

    def discard_listed(self, listed: TakeSummary) -> None:
        self._discard(listed.take)

    def stop(self) -> None:
        if self.playback:
            self.playback.stop()
        self._is_preparing = False

    def toggle_star(self) -> None:
        if self._stars_open_take:
            self.recorder.toggle_star()
            self._say_star("This take", self.recorder.is_starred)
        else:
            self._with_last(self._toggle_star)

    def discard(self) -> None:
        self._with_last(self._discard)

    def undo_discard(self) -> None:
        if not (take := self.discarded):
            self._feedback.say("No take was discarded.", cues.REFUSED)
            return
        self._state.outbox.send(DiscardTake(take, is_discarded=False))
        self._last = self._last or (take if self._was_last_discarded else None)
        self.discarded, self.is_discard_fresh = None, False
        self._feedback.say(f"Take {take.facts.number} is back.", cues.UNDONE)

    def toggle_recording(self) -> None:
        if not self.may_record:
            self._feedback.say("Recording is switched off in the settings.", cues.REFUSED)
            return
        self.recorder.switch(is_on=not self.recorder.is_on)
        self._feedback.say(*(("Recording is on.", cues.ON) if self.recorder.is_on else ("Recording is off.", cues.OFF)))

    @property
    def _stars_open_take(self) -> bool:
        return self.recorder.is_recording and not self.playback

    def _with_last(self, act: Callable[[Take], None]) -> None:
        """That is the one being heard, or else the one being recorded."""
        if self.playback:
            act(self.playback.replay.take)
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
                self._feedback.say(
                    "The last take is discarded." if self.discarded else "There is no take yet.", cues.REFUSED
                )

    def _prepare(self, is_grooved: bool, take: Take) -> None:
        self._is_preparing = True
        self._feedback.cue(cues.ON)
        self._state.outbox.send(PrepareReplay(take, self._state.piece, is_grooved))

    def _toggle_star(self, take: Take) -> None:
        is_starred = self._stars[take.folder] = not self._stars.get(take.folder)
        self._state.outbox.send(StarTake(take, is_starred))
        self._say_star(f"Take {take.facts.number}", is_starred)

    def _say_star(self, name: str, is_starred: bool) -> None:
        self._feedback.say(*((f"{name} is starred.", cues.STAR) if is_starred else (f"{name} has no star.", cues.OFF)))

    def _discard(self, take: Take) -> None:
        self.stop()
        self._state.outbox.send(DiscardTake(take, is_discarded=True))
        self._was_last_discarded = bool(self._last and self._last.folder == take.folder)
        self._last = None if self._was_last_discarded else self._last
        self.discarded, self.is_discard_fresh = take, True
        self._feedback.say(f"Take {take.facts.number} is discarded. Undo brings it back.", cues.DISCARDED)

    def _note_disk_space(self, room: events.DiskSpaceChanged) -> None:
        was_full, self.recorder.has_room, self._is_low = not self.recorder.has_room, not room.is_full, room.is_low
        if room.is_full:
            self.recorder.close()
        if not self.recorder.is_on:
            return
        remedy = "Pull the takes with --free to make room."
        if room.is_full:
            self._feedback.warn(f"The disk is full, so recording has stopped. {remedy}", cues.REFUSED)
        elif room.is_low and not was_full:
            self._feedback.warn(f"The disk has only {room.free_bytes / 1e6:.0f} MB left. {remedy}")
