"""The stand: events in, commands out, and a snapshot for the screen. It touches no hardware, no disk and no clock."""

from leggio_device.config.memory import Memory
from leggio_device.config.settings import Settings
from leggio_device.messages import events
from leggio_device.messages.commands import Command
from leggio_device.messages.orders import Ended, Fault, OutputOpened, PartnerReport, Reached
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.controls import Controls
from leggio_device.stand.feedback import summary_of
from leggio_device.stand.modes.menu import MenuOverlay
from leggio_device.stand.pedals import Pedals
from leggio_device.stand.press_handler import PressHandler
from leggio_device.stand.remembering import MemoryUpdater
from leggio_device.stand.sound_handler import SoundHandler
from leggio_device.stand.take_menus import show_takes
from leggio_display.view import Stretch, View

_PAUSE_S = 3.0  # in the playing, which a new edition waits for


class Stand:
    def __init__(self, settings: Settings, memory: Memory | None = None, *, is_appliance: bool = False) -> None:
        """Without a `memory`, it keeps neither its place nor any take."""
        self.state = Controls(settings, keeps_takes=memory is not None, is_appliance=is_appliance)
        self._pedals = pedals = Pedals(settings.bindings)
        self._presses, self._sounds = PressHandler(self.state, pedals), SoundHandler(self.state, pedals)
        self._memory_updater = MemoryUpdater(self.state, memory) if memory else None
        self._new_edition: events.PieceReplaced | None = None
        self._has_new_interpretation = False
        self._systems: tuple[int | None, ...] = ()

    @property
    def view(self) -> View:
        state, piece = self.state, self._shown_piece
        change = state.player.fresh_change if state.player and piece is state.piece else None
        view = View(
            piece=piece.laid_out if piece else None,
            position=piece.navigator.position if piece else None,
            levels=state.monitor.levels,
            notice=state.feedback.notice,
            is_dark=state.is_dark,
            systems=self._systems,
            in_set=state.sets.view,
            reminders=self._reminders(),
            pedals=(state.overlay or state.transport).pedals,
            loop=piece.loop_stretch if piece else None,
            chosen=Stretch(change.bars, piece.places.lines_of(change.bars)) if piece and change else None,
            count=state.tempo.count,
            can_listen=bool(piece and piece.can_listen),
            is_playing=not state.transport.follows_player,
            is_recording=bool(state.takes and state.takes.recorder.is_recording),
        )
        return state.overlay.shown_on(view) if state.overlay else view

    @property
    def _shown_piece(self) -> OpenPiece | None:
        return self.state.sets.arriving or self.state.piece

    def handle(self, time_s: float, event: events.Event) -> list[Command]:
        state = self.state
        state.outbox.now_s = max(time_s, state.outbox.now_s)
        self._sounds.note_transport()
        if isinstance(event, events.Sound):
            self._sounds.handle(time_s, event)
        elif isinstance(event, events.PieceNews):
            self._hear_of_piece(event)
        elif isinstance(event, events.SetNews):
            state.sets.hear(event)
        else:
            self._handle_other(time_s, event)
        state.sets.settle(may_arrive=not self._pedals.may_be_joined(state.outbox.now_s))
        if self._new_edition or self._has_new_interpretation:
            self._renew()
        if state.accompanying:
            state.accompanying.settle(is_training=bool(state.trainer))
        if state.takes:
            if state.accompanying and state.accompanying.is_sounding:
                state.takes.recorder.prolong()
            state.takes.recorder.advance(by_foot=isinstance(event, events.Switch | events.Touched))
        self._advance_trainer()
        if shown := self._shown_piece:
            self._systems = shown.systems()
        self._presses.settle()
        if self._memory_updater:
            self._memory_updater.note_changes()
        return state.outbox.collect()

    def _advance_trainer(self) -> None:
        state = self.state
        if state.trainer and not (state.piece and state.piece.navigator is state.trainer.navigator):
            state.stop_trainer()
        elif state.trainer and not (state.takes and state.takes.playback):
            state.trainer.advance()

    def _handle_other(self, time_s: float, event: events.Event) -> None:
        state = self.state
        match event:
            case events.Switch():
                self._presses.switch(event, time_s)
            case events.Touched(zone):
                self._presses.touch(zone)
            case Reached() | Ended():
                state.transport.hear_playback(event)
            case PartnerReport():
                self._sounds.take_report(event)
            case events.Notice(text):
                state.feedback.warn(text)
            case Fault(text):
                state.routing.output_fault = text
                state.feedback.warn(text)
            case OutputOpened(name):
                state.routing.note_output(name)
            case events.DevicesListed(devices):
                state.routing.note_devices(devices)
            case events.Finding():
                state.hardware.note(event)
            case events.TakesListed():
                show_takes(state, event)
            case events.Stopping() if state.takes:
                state.takes.recorder.close()
            case _ if state.takes and isinstance(event, events.TakeNews):
                state.takes.handle(event)

    def _hear_of_piece(self, event: events.PieceNews) -> None:
        state = self.state
        match event:
            case events.PieceOpened(piece):
                self._new_edition, self._has_new_interpretation = None, False
                is_another = not state.piece or state.piece.request.path != piece.request.path
                state.sets.note_opened(piece)
                known = state.piece.score.warnings if state.piece and not is_another else ()
                if is_another and state.recent.has(piece.home):  # they were shown when it was first opened
                    known = piece.score.warnings
                state.begin(piece)
                if fresh := [warning for warning in piece.score.warnings if warning not in known]:
                    state.feedback.say(summary_of(fresh))
            case events.PieceReplaced() if event.old is state.piece:
                self._new_edition = event
            case events.InterpretationReplaced():
                self._has_new_interpretation = True
            case events.ShelfRead(catalogue) if catalogue is not state.shelf:
                state.shelf = catalogue
                state.sets.read_again()
                if not state.piece and isinstance(state.overlay, MenuOverlay) and state.overlay.menu.lists_pieces:
                    state.overlay = None
            case events.PlaybackPlanReady() if event.piece is state.piece:
                state.take_playback_plan(event)
            case events.PartnerReady() if state.accompanying:
                state.accompanying.take_up(event)

    def _renew(self) -> None:
        """Take up what was changed on the disk, but never under the player's hands."""
        state = self.state
        if self._new_edition and self._new_edition.old is not state.piece:  # the set has gone on
            self._new_edition = None
            return
        is_played = state.takes and state.outbox.now_s - state.takes.recorder.sounded_s < _PAUSE_S
        is_in_use = is_played or isinstance(state.overlay, MenuOverlay)
        if state.transport.is_playing or state.awaiting_player or (self._new_edition and is_in_use):
            return
        if replaced := self._new_edition:
            replaced.new.take_over_from(replaced.old, replaced.moved)
            state.begin(replaced.new)
            fresh = [warning for warning in replaced.new.score.warnings if warning not in replaced.old.score.warnings]
            state.feedback.say(f"This is a new edition of the piece. {summary_of(fresh)}".strip())
        else:
            state.forget_player()
            state.feedback.say("The piece has a new interpretation.")
        self._new_edition, self._has_new_interpretation = None, False

    def _reminders(self) -> tuple[str, ...]:
        state, piece = self.state, self.state.piece
        reminders = [piece.key_names.summary if piece else "", state.takes.reminder if state.takes else ""]
        if speaking := state.accompanying or state.player:
            reminders += speaking.reminders
        if state.trainer:
            reminders.append("Trainer")
        if bpm := state.tempo.metronome.bpm:
            percent = state.tempo.speed_percent
            reminders.append(f"Click {bpm} ({percent}%)" if state.trainer else f"Click {bpm}")
        if not piece:
            reminders.append(state.hardware.name_and_address)
        elif loop := piece.request.loop:
            reminders.append(f"Loop {piece.places.name(loop).removeprefix('bars ')}")
        return tuple(filter(None, reminders))
