"""The stand's state, and what each event does to it. It touches no hardware, no disk and no clock."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from leggio.base.midi_numbers import CONTROL, NOTE_OFF, NOTE_ON, PROGRAM
from leggio.expression.history import History
from leggio.library.interpretations import InterpretationFile
from leggio.library.shelf import ShelvedPiece
from leggio_device.config.settings import Settings
from leggio_device.messages import events
from leggio_device.messages.orders import Ended, Fault, Metronome, OutputOpened, Reached, Sounder
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest
from leggio_device.stand import cues
from leggio_device.stand.checkup import Checkup
from leggio_device.stand.feedback import Feedback
from leggio_device.stand.input_monitor import InputMonitor
from leggio_device.stand.modes.metronome import Beat, beat_of
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.modes.tuner import Tuner
from leggio_device.stand.pedals import Action, Pedals
from leggio_device.stand.recorder import Recorder
from leggio_device.stand.routing import Routing
from leggio_device.stand.steering import Steering
from leggio_device.stand.take_controls import TakeControls
from leggio_device.workers.take_writer import TakeWriter
from leggio_display.view import View

_NOWHERE_TO_TURN = {
    Action.FORWARD: "Last page. Press both pedals for the menu.",
    Action.BACK: "First page. Press both pedals for the menu.",
    Action.UNDO: "Nothing to undo.",
}
_TURN_CUES = {Action.FORWARD: cues.FORWARD, Action.BACK: cues.BACK, Action.UNDO: cues.UNDONE}
_RINGING_S = 0.6  # after playback, which the microphone may hear
_PAUSE_S = 3.0  # in the playing, which a new edition waits for
_SOUNDING_CONTROLS = (2, 64, 66, 67)  # they belong in a take even when they are bound


class Librarian(Protocol):
    """Reads and writes the disk elsewhere, and answers with events."""

    def open(self, request: PieceRequest) -> None: ...

    def watch(self, reading: OpenPiece) -> None: ...

    def read_shelf(self) -> None: ...

    def prepare_programme(self, reading: OpenPiece) -> None: ...

    def save_history(self, file: InterpretationFile, history: History) -> None: ...


class Stand:
    def __init__(
        self,
        settings: Settings,
        librarian: Librarian | None = None,
        sounder: Sounder | None = None,
        scribe: TakeWriter | None = None,
    ) -> None:
        self.reading: OpenPiece | None = None
        self.player: PiecePlayer | None = None  # made when it is first wanted
        self.shelf: list[ShelvedPiece] = []
        self.beat: Beat | None = None
        self.is_dark = settings.screen_theme == "dark"
        self.voice = Feedback(sounder, has_cues=settings.player_cues is True)
        self.routing = Routing(settings, self.voice)
        self.checkup = Checkup(self.routing)
        self.steering = Steering(self)
        self.a4_hz, self.scale = settings.audio_a4_hz, settings.screen_text_scale
        self.shut_down: Callable[[], None] | None = None  # only an appliance can
        self.review: TakeControls | None = None
        self._recorder: Recorder | None = None
        if scribe:
            self._recorder = Recorder(scribe, settings.takes_silence_s, self.a4_hz, is_on=settings.takes_enabled)
            self.review = TakeControls(scribe, self._recorder, self.voice, may_record=settings.takes_enabled)
        self._librarian = librarian
        self._pedals = Pedals(settings.bindings)
        self._senses = InputMonitor(settings.audio_channel, self.voice)
        self._new_edition: events.PieceReplaced | None = None
        self._has_new_interpretation = False
        self._systems: tuple[int | None, ...] = ()
        self._outdated_player: PiecePlayer | None = None
        self._awaiting_player: list[Callable[[PiecePlayer], None]] = []
        self._history_at_turn: History | None = None
        self._deaf_until_s = 0.0

    @property
    def view(self) -> View:
        reading, steering = self.reading, self.steering
        reminders = self.review.reminders if self.review else []
        reminders += self.player.reminders if self.player else []
        reminders += [f"Click {self.beat.bpm}"] if self.beat else []
        if reading and reading.request.loop:
            first, last = (reading.piece.score.bars[reading.request.loop[end]].label for end in (0, -1))
            reminders.append(f"Loop {first}–{last}")
        if not reading and self.checkup.name_and_address:
            reminders.append(self.checkup.name_and_address)
        check = None
        if steering.is_checking or steering.is_unattended:
            check = self.checkup.view(self._senses.audio_levels, is_unasked=not steering.is_checking)
        return View(
            piece=reading.piece if reading else None,
            position=reading.follower.position if reading else None,
            levels=self._senses.levels,
            notice=self.voice.notice,
            menu=steering.menu.view if steering.menu else None,
            is_dark=self.is_dark,
            dial=steering.dial.view if steering.dial else None,
            systems=self._systems,
            reminders=tuple(reminders),
            can_listen=bool(reading and reading.follower.can_listen),
            is_playing=self.is_playing,
            is_recording=bool(self._recorder and self._recorder.is_recording),
            check=check,
        )

    @property
    def is_playing(self) -> bool:
        return bool((self.player and self.player.is_playing) or (self.review and self.review.listening))

    def handle(self, time_s: float, event: events.Event) -> None:
        self.voice.now_s = max(time_s, self.voice.now_s)
        if self.is_playing:
            self._deaf_until_s = self.voice.now_s + _RINGING_S
        match event:
            case events.AudioBlock():
                self._hear_audio(event, time_s)
            case events.KeyStruck():
                self._hear_key(event, time_s)
            case events.MidiMessage(data, age_s) if self._recorder and not self._is_only_a_pedal(data):
                self._recorder.hear_midi(data, time_s - age_s)
            case events.Switch():
                self._switch(event, time_s)
            case events.Touched(zone):
                self.steering.touch(zone)
            case events.Connection():
                self._connect(event)
            case events.Notice(text):
                self.voice.warn(text)
            case events.DevicesListed() | events.Finding() | OutputOpened() | Fault():
                self._hear_of_hardware(event)
            case Reached() | Ended():
                self._hear_playback(event)
            case _:
                self._hear_from_disk(event)
        if self._new_edition or self._has_new_interpretation:
            self._renew()
        if self._recorder:
            self._recorder.advance(self.voice.now_s, by_foot=isinstance(event, events.Switch | events.Touched))
        if self.reading:
            self._systems = self.reading.systems()
        self.steering.settle()

    def hear_take(self, *, is_grooved: bool = False) -> None:
        if self.review:
            if self.player:
                self.player.stop()
            self.review.hear(self.reading, is_grooved=is_grooved)

    def open(self, request: PieceRequest) -> None:
        if self._librarian:
            self._librarian.open(request)

    def read_shelf(self) -> None:
        if self._librarian:
            self._librarian.read_shelf()

    def with_player(self, act: Callable[[PiecePlayer], None]) -> None:
        """At once, or as soon as the piece is ready to be played."""
        if self.review:
            self.review.stop()
        if self.player:
            act(self.player)
        elif self.reading and self._librarian:
            if not self._awaiting_player:
                self._librarian.prepare_programme(self.reading)
            self._awaiting_player.append(act)
        else:
            self.voice.say("Choose a piece first.", cues.REFUSED)

    def turn(self, action: Action) -> bool:
        if not self.reading:
            return False
        follower = self.reading.follower
        turns = {Action.FORWARD: follower.forward, Action.BACK: follower.back, Action.UNDO: follower.undo}
        if has_turned := turns[action](self.voice.now_s):
            self.voice.cue(_TURN_CUES[action])
            self._note_turn()
        else:
            self.voice.say(_NOWHERE_TO_TURN[action], cues.REFUSED)
        return has_turned

    def undo(self) -> None:
        """The last discard or the last marking chosen, until the pages are turned again."""
        player = self.player
        if self.review and self.review.is_discard_fresh:
            self.review.undo_discard()
        elif player and player.history.past and player.history != self._history_at_turn:
            player.undo()
        else:
            self.turn(Action.UNDO)

    def toggle_pause(self) -> None:
        if self.reading:
            self.reading.follower.toggle_pause()

    def go_to_section(self, index: int) -> None:
        if self.reading:
            self._leave_loop_for(self.reading.piece.score.sections[index].first_bar)
            self.reading.follower.go_to_section(index, self.voice.now_s)
            self._play_from_here()

    def go_to_bar(self, bar: int) -> None:
        if self.reading:
            self._leave_loop_for(bar)
            self.reading.follower.go_to_bar(bar, self.voice.now_s)
            self._play_from_here()

    def loop(self, bars: range | None) -> None:
        if self.reading:
            self.reading.set_loop(bars)
        if self.player:
            self.player.follow_loop()
        if bars:
            self._play_from_here()

    def open_tuner(self) -> None:
        piece = self.reading.piece if self.reading else None
        self.steering.dial = Tuner(self.a4_hz, piece.score.parts[piece.part.index].transposition if piece else 0)

    def tune_to(self, a4_hz: float) -> None:
        self.a4_hz = a4_hz
        if self._recorder:
            self._recorder.a4_hz = a4_hz
        if self.reading:
            self.reading.tune_to(a4_hz)

    def open_metronome(self) -> None:
        reading = self.reading
        beat = beat_of(reading.piece.score, reading.follower.position.bar) if reading else beat_of(None, None)
        self.steering.dial = beat
        self.set_beat(beat)

    def set_beat(self, beat: Beat | None) -> None:
        self.beat = beat
        self.voice.order(Metronome(beat.bpm, beat.beats_in_bar) if beat else Metronome())

    def toggle_theme(self) -> None:
        self.is_dark = not self.is_dark

    def _hear_from_disk(self, event: events.Event) -> None:
        match event:
            case events.PieceOpened(reading):
                self._begin(reading)
            case events.PieceReplaced() if event.old is self.reading:
                self._new_edition = event
            case events.InterpretationReplaced():
                self._has_new_interpretation = True
            case events.ShelfRead(pieces) if pieces != self.shelf:
                self.shelf = pieces
                self.steering.renew_shelf()
            case events.ProgrammeReady() if event.reading is self.reading:
                self._take_programme(event)
            case _ if self.review and isinstance(event, events.TakeNews):
                self.review.handle(event, self.reading)

    def _hear_of_hardware(self, event: events.DevicesListed | events.Finding | OutputOpened | Fault) -> None:
        match event:
            case events.DevicesListed(devices):
                self.routing.note_devices(devices)
            case events.Finding():
                self.checkup.note(event)
            case OutputOpened(name):
                self.routing.note_output(name)
            case Fault(text):
                self.routing.output_fault = text
                self.voice.warn(text)

    def _hear_playback(self, report: Reached | Ended) -> None:
        if self.player:
            self.player.hear(report)
        if self.review and self.review.listening and not self.review.listening.goes_on_after(report):
            self.review.listening = None

    def _connect(self, change: events.Connection) -> None:
        earlier = self.routing.selector.current
        if change.kind == "Audio":
            self.routing.connect(change)
        is_in_use = change.kind != "Audio" or not earlier or change.name in (earlier, self.routing.selector.current)
        self._senses.connect(change, is_in_use=is_in_use)
        if self._recorder and is_in_use and not change.is_up:
            self._recorder.lose(change)

    def _begin(self, reading: OpenPiece) -> None:
        if self.player:
            self.player.stop()
        self.reading, self.player, self._outdated_player, self._awaiting_player = reading, None, None, []
        self.scale, self._new_edition, self._has_new_interpretation = reading.request.scale or self.scale, None, False
        self.steering.start_afresh()
        reading.tune_to(self.a4_hz)
        if self.review:
            self.review.stop()
            self.review.recorder.set_reading(reading)
        if self._librarian:
            self._librarian.watch(reading)

    def _renew(self) -> None:
        """Take up what was changed on the disk, but never under the player's hands."""
        is_played = self._recorder and self.voice.now_s - self._recorder.sounded_s < _PAUSE_S
        if self.is_playing or self._awaiting_player or (self._new_edition and (is_played or self.steering.menu)):
            return
        if replaced := self._new_edition:
            replaced.new.take_over_from(replaced.old, replaced.moved)
            self._begin(replaced.new)
            self.voice.say("This is a new edition of the piece.")
        else:
            self._outdated_player, self.player = self.player or self._outdated_player, None
            self._has_new_interpretation = False
            self.steering.start_afresh()
            self.voice.say("The piece has a new interpretation.")

    def _note_turn(self) -> None:
        self._history_at_turn = self.player.history if self.player else None
        if self.review:
            self.review.is_discard_fresh = False

    def _is_only_a_pedal(self, message: bytes) -> bool:
        kind = {NOTE_ON: "note", NOTE_OFF: "note", CONTROL: "cc", PROGRAM: "program"}.get(message[0] & 0xF0)
        return self._pedals.is_bound(f"{kind}:{message[1]}") and not (kind == "cc" and message[1] in _SOUNDING_CONTROLS)

    def _take_programme(self, ready: events.ProgrammeReady) -> None:
        programme, awaiting, self._awaiting_player = ready.programme, self._awaiting_player, []
        if programme and self._librarian:
            self.player = PiecePlayer(
                ready.reading, programme, self.voice, partial(self._librarian.save_history, programme.file)
            )
            if outdated := self._outdated_player:
                self.player.speed_percent, self.player.is_muted = outdated.speed_percent, outdated.is_muted
            self._history_at_turn = programme.history
            for act in awaiting:
                act(self.player)
        for fault in ready.faults:
            self.voice.warn(fault, None if programme else cues.REFUSED)

    def _play_from_here(self) -> None:
        if self.player and self.player.is_playing:
            self.player.play(from_phrase=False)

    def _leave_loop_for(self, bar: int) -> None:
        if self.reading and self.reading.request.loop and bar not in self.reading.request.loop:
            self.loop(None)

    def _switch(self, switch: events.Switch, time_s: float) -> None:
        kind, _, number = switch.name.partition(":")
        if switch.is_down:
            self.checkup.note_press(switch.name, self._pedals.action_of(switch.name))
        if self._pedals.is_bound(switch.name):
            if press := self._pedals.change(switch.name, switch.is_down, time_s):
                self.steering.press(press)
        # A piano also sends one when its voice is changed, so it counts only once the player is in use.
        elif kind == "program" and switch.is_down and (self.player or self._awaiting_player):
            self.with_player(lambda player: player.choose_marking(int(number)))

    def _hear_audio(self, offered: events.AudioBlock, time_s: float) -> None:
        is_explained = time_s < self._deaf_until_s or self.voice.is_sounding or self._senses.has_keys_playing
        if not (block := self.routing.admit(offered, time_s, may_switch=not is_explained)):
            return
        samples = self._senses.hear_audio(block)
        if self._recorder:
            is_played_to = time_s < self._deaf_until_s and not (self.player and self.player.is_muted)
            is_own_sound = is_played_to or self.voice.is_sounding or bool(self.review and self.review.listening)
            is_ignored = is_own_sound or isinstance(self.steering.dial, Tuner)
            self._recorder.hear_audio(block, samples, time_s, is_ignored=is_ignored)
        if isinstance(self.steering.dial, Tuner):
            self.steering.dial.hear(samples, block.sample_rate_hz)
        elif self.reading and time_s >= self._deaf_until_s and not self.voice.is_sounding:
            self._following(lambda reading: reading.follower.hear_audio(samples, block.sample_rate_hz, time_s))

    def _hear_key(self, key: events.KeyStruck, time_s: float) -> None:
        self._senses.hear_key(key)
        is_switch = self._pedals.is_bound(f"note:{key.pitch}")
        if not (key.is_drum or is_switch or self.is_playing or isinstance(self.steering.dial, Tuner)):
            self._following(lambda reading: reading.follower.hear_key(key.pitch, time_s))

    def _following(self, hear: Callable[[OpenPiece], None]) -> None:
        if not self.reading:
            return
        page = self.reading.follower.position.page
        hear(self.reading)
        if self.reading.follower.position.page != page:
            self._note_turn()
