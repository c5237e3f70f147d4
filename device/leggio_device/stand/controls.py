"""What a pedal or a menu can do: turn, undo, go to a place, loop, and reach the player and the takes."""

from collections.abc import Callable

from leggio.expression.history import History
from leggio.library.catalogue import Catalogue
from leggio_device.config.bindings import Action
from leggio_device.config.settings import Settings
from leggio_device.messages import events
from leggio_device.messages.commands import LoadPiece, PreparePlayback, ShutDown, WatchPiece
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest
from leggio_device.stand import cues
from leggio_device.stand.modes.accompanying import Accompanying, PartnerChoices
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.recent_pieces import RecentPieces
from leggio_device.stand.set_controls import SetControls
from leggio_device.stand.state import StandState
from leggio_device.stand.take_controls import TakeControls
from leggio_device.stand.tempo import SLOW_PERCENT
from leggio_device.stand.trainer import Trainer

_NOWHERE_TO_TURN = {
    Action.FORWARD: "Last page. Press both pedals for the menu.",
    Action.BACK: "First page. Press both pedals for the menu.",
    Action.UNDO: "Nothing to undo.",
}
_TURN_CUES = {Action.FORWARD: cues.FORWARD, Action.BACK: cues.BACK, Action.UNDO: cues.UNDONE}


class Controls(StandState):
    def __init__(self, settings: Settings, *, keeps_takes: bool, is_appliance: bool) -> None:
        super().__init__(settings)
        self.is_appliance = is_appliance
        self.is_dark, self.scale = settings.screen_theme == "dark", settings.screen_text_scale
        self.diagrams = settings.screen_diagrams
        self.shelf, self.recent, self.sets = Catalogue(), RecentPieces(), SetControls(self, self.begin)
        self.takes = TakeControls(self, settings) if keeps_takes else None
        self.player: PiecePlayer | None = None  # made when it is first wanted
        self.trainer: Trainer | None = None
        self.partner_choices = PartnerChoices()
        self.awaiting_player: list[Callable[[PiecePlayer], None]] = []
        self._outdated_player: PiecePlayer | None = None
        self._history_at_turn: History | None = None

    def open(self, request: PieceRequest) -> None:
        self.outbox.send(LoadPiece(request))

    def begin(self, piece: OpenPiece) -> None:
        self.transport.stop()
        self.piece, self.player, self._outdated_player, self.awaiting_player = piece, None, None, []
        self.scale, self.take_back = piece.request.scale or self.scale, None
        self.tempo.set_piece(piece)
        self.close_passing_overlay()
        if self.takes:
            self.takes.stop()
            self.takes.recorder.set_piece(piece)
        self.recent.note(piece)
        self.outbox.send(WatchPiece(piece))

    def turn(self, action: Action) -> bool:
        if not self.piece:
            return False
        navigator = self.piece.navigator
        turns = {Action.FORWARD: navigator.forward, Action.BACK: navigator.back, Action.UNDO: navigator.undo}
        if has_turned := self.sets.cross(action) or turns[action](self.outbox.now_s) or self.sets.cross_end(action):
            self.feedback.cue(_TURN_CUES[action])
            self.note_turn()
        elif self.piece.request.loop and action is not Action.UNDO:
            self.feedback.say("This is a loop. Stop looping is in the menu.", cues.REFUSED)
        else:
            self.feedback.say(self.sets.why_not(action) or _NOWHERE_TO_TURN[action], cues.REFUSED)
        return has_turned

    def turn_by_foot(self, action: Action) -> None:
        """If it proves to be half of both pedals, a marking or a discard is still the next thing to undo."""
        history, is_discard_fresh = self._history_at_turn, bool(self.takes and self.takes.is_discard_fresh)

        def take_back() -> None:
            self.undo_turn()
            self._history_at_turn = history
            if self.takes:
                self.takes.is_discard_fresh = is_discard_fresh

        if self.turn(action):
            self.take_back = take_back

    def note_turn(self) -> None:
        self._history_at_turn = self.player.history if self.player else None
        if self.takes:
            self.takes.is_discard_fresh = False

    def undo_turn(self) -> None:
        self.turn(Action.UNDO)

    @property
    def has_marking_to_undo(self) -> bool:
        return bool(self.player and self.player.history.past and self.player.history != self._history_at_turn)

    def undo(self) -> None:
        """The last discard or the last marking chosen, until the pages are turned again."""
        if self.takes and self.takes.is_discard_fresh:
            self.takes.undo_discard()
        elif self.player and self.has_marking_to_undo:
            self.player.undo()
        else:
            self.undo_turn()

    def toggle_pause(self) -> None:
        if self.piece:
            self.piece.navigator.toggle_pause()

    def go_to_top(self) -> None:
        self.with_takes(TakeControls.stop)
        if self.piece:
            if self.piece.request.loop:
                self._set_loop(None)
            self.piece.navigator.go_to_top(self.outbox.now_s)
            self._play_from_here()

    def go_to_last_start(self) -> None:
        self.with_takes(TakeControls.stop)
        if self.piece:
            self.piece.go_to_last_start(self.outbox.now_s)
            self._play_from_here()

    def go_to_section(self, index: int) -> None:
        if piece := self.piece:
            section = piece.score.sections[index]
            self._leave_loop_for(section.first_bar if piece.score.sheet.has_staves else section.first_chord)
            piece.navigator.go_to_section(index, self.outbox.now_s)
            self._play_from_here()

    def go_to_bar(self, bar: int) -> None:
        if self.piece:
            self._leave_loop_for(bar)
            self.piece.navigator.go_to_bar(bar, self.outbox.now_s)
            self._play_from_here()

    def go_to_chord(self, chord: int) -> None:
        if self.piece:
            self._leave_loop_for(chord)
            self.piece.navigator.go_to_chord(chord, self.outbox.now_s)
            self._play_from_here()

    def loop(self, places: range | None) -> None:
        self._set_loop(places)
        if places:
            self.feedback.cue(cues.LOOP_ON)
            self._play_from_here()

    def toggle_loop(self) -> None:
        """In notation the player loops a phrase. A chart loops the section."""
        piece = self.piece
        if not piece or (piece.score.sheet.has_staves and not self.accompanying) or not piece.places.cells:
            self.with_player(PiecePlayer.toggle_loop)
        elif piece.request.loop:
            self.loop(None)
        else:
            self.loop_here()

    def loop_here(self) -> None:
        """The section that shows, or else the line."""
        if not (piece := self.piece):
            return
        if (place := piece.place_in_view) is None:
            self.feedback.say("There are no chords here for a loop to follow. The page stays.", cues.REFUSED)
        else:
            self.loop(piece.places.section_around(place) or piece.places.line_around(place))

    def hear_at(self, percent: int) -> None:
        self.set_speed(percent)
        self.with_player(PiecePlayer.play)

    def click_at(self, percent: int) -> None:
        self.transport.stop()
        if self.piece and self.piece.request.loop:
            self.piece.navigator.go_to_top(self.outbox.now_s)
        self.set_speed(percent)
        self.tempo.start_click()
        self.tempo.count_in()

    def train_with_click(self) -> None:
        self.click_at(self._training_percent)
        self._start_trainer()

    def train_with_playback(self) -> None:
        self.set_speed(self._training_percent)
        self.with_player(lambda player: player.play(counts_in=True))
        self._start_trainer()

    def train_with_accompanist(self, staff: int | None) -> None:
        if self.piece:
            self.piece.navigator.go_to_top(self.outbox.now_s)
        self.set_speed(self._training_percent)
        self.accompany(staff)
        self._start_trainer()

    @property
    def accompanying(self) -> Accompanying | None:
        return self.transport if isinstance(self.transport, Accompanying) else None

    def accompany(self, staff: int | None) -> None:
        """The player has that staff, or their whole part."""
        assert self.piece
        self.with_takes(TakeControls.stop)
        self.transport.stop()
        if self.piece.navigator.is_paused:
            self.toggle_pause()
        self.partner_choices.staff, by_chords = staff, self.piece.part.by_chords
        self.start(
            Accompanying(self, self.piece, self.partner_choices, staff, lambda: None if by_chords else self.player)
        )
        if not by_chords:
            self.with_player(lambda _: None)
        advice = "The bass and drums come in after a bar or two." if by_chords else "The accompanist is ready."
        self.feedback.say(f"{advice} Both pedals open its menu.", cues.ON)

    def stop_trainer(self) -> None:
        self.trainer = None

    def toggle_count_in(self) -> None:
        self.tempo.counts_in = not self.tempo.counts_in
        if self.tempo.counts_in:
            self.feedback.say("The stand counts in before it plays, and when you go to a place.")

    def toggle_theme(self) -> None:
        self.is_dark = not self.is_dark

    def shut_down(self) -> None:
        self.feedback.warn("Shutting down. Switch off when the green light has stopped.")
        self.outbox.send(ShutDown())

    def with_takes(self, act: Callable[[TakeControls], None]) -> None:
        if self.takes:
            act(self.takes)

    def with_player(self, act: Callable[[PiecePlayer], None]) -> None:
        """At once, or as soon as the piece is ready to be played."""
        self.with_takes(TakeControls.stop)
        if self.player:
            act(self.player)
        elif self.piece:
            if not self.awaiting_player:
                self.outbox.send(PreparePlayback(self.piece))
            self.awaiting_player.append(act)
        else:
            self.feedback.say("Choose a piece first.", cues.REFUSED)

    def take_playback_plan(self, ready: events.PlaybackPlanReady) -> None:
        awaiting, self.awaiting_player = self.awaiting_player, []
        if ready.plan:
            self.player = PiecePlayer(self, ready.piece, ready.plan)
            if outdated := self._outdated_player:
                self.player.is_muted = outdated.is_muted
            self._history_at_turn = ready.plan.history
            for act in awaiting:
                act(self.player)
        for fault in ready.faults:
            self.feedback.warn(fault, None if ready.plan else cues.REFUSED)

    def forget_player(self) -> None:
        """The next one keeps its muting."""
        self._outdated_player, self.player, self.take_back = self.player or self._outdated_player, None, None
        self.close_passing_overlay()

    @property
    def _training_percent(self) -> int:
        return self.tempo.speed_percent if self.tempo.speed_percent < 100 else SLOW_PERCENT

    def _start_trainer(self) -> None:
        if self.piece and self.piece.loop:
            self.trainer = Trainer(self, self.piece)
            self.feedback.say(f"Play at {self.tempo.speed_percent}%. Each clean pass makes it faster.")

    def _set_loop(self, places: range | None) -> None:
        self.trainer = None
        self.with_takes(TakeControls.stop)
        if self.piece:
            self.piece.set_loop(places)
        if self.player:
            self.player.follow_loop()

    def _play_from_here(self) -> None:
        self.note_turn()
        if self.player and self.transport is self.player:
            self.player.play(from_phrase=False, counts_in=bool(self.trainer))
        elif self.accompanying:
            self.accompanying.begin_here()
        elif self.tempo.counts_in or self.trainer:
            self.tempo.count_in()
        if self.trainer:
            self.trainer.start_again()

    def _leave_loop_for(self, place: int) -> None:
        self.with_takes(TakeControls.stop)
        if self.piece and self.piece.request.loop and place not in self.piece.request.loop:
            self._set_loop(None)
