"""Decides when a take begins and ends, and what belongs in it. The take writer does the writing."""

import math

from leggio.base.midi_numbers import CONTROL, NOTE_OFF, NOTE_ON, SILENCING_CONTROLS
from leggio.follow.paging.position import Position
from leggio.library.spool import Header
from leggio.score.key_choice import AS_WRITTEN
from leggio_device.messages.commands import AddToTake, BeginTake, CutTake, EndTake
from leggio_device.messages.events import AudioBlock, AudioHeard, Connection, Hardware
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.preroll import Entry, Preroll
from leggio_device.stand.state import StandState

LONGEST_TAKE_S = 3600.0
_LONGEST_HOLD_S = 60.0  # a key that is down for longer has lost its release


class Recorder:
    def __init__(self, state: StandState, silence_s: float, *, is_on: bool) -> None:
        self.is_on, self.has_room = is_on, True
        self.activity_epoch = 0  # a new one has the analyser forget whether someone was playing
        self.is_starred = False
        self.unfiled_count = 0
        self.sounded_s = -math.inf
        self._state, self._outbox, self._silence_s = state, state.outbox, silence_s
        self._preroll = Preroll()
        self._start_s: float | None = None
        self._first_sound_s = 0.0
        self._piece: OpenPiece | None = None
        self._position: Position | None = None
        self._format = self._take_format = (0, 0)  # the sample rate and the channels
        self._device = ""
        self._has_heard = self._has_failed = False
        self._held: set[tuple[int, int]] = set()

    @property
    def is_recording(self) -> bool:
        return self._start_s is not None

    def set_piece(self, piece: OpenPiece) -> None:
        if not self._piece or not piece.is_same_music(self._piece):
            self.close()
            self._preroll.forget_places()
            self._position = None
        self._piece = piece

    def cut(self, time_s: float, piece: OpenPiece) -> None:
        """What was played since that time was this other piece, and becomes a take of it."""
        if self._start_s is not None:
            is_all = time_s <= self._first_sound_s  # then the take is of nothing else, and moves whole
            from_s = 0.0 if is_all else round(time_s - self._start_s, 4)
            self._piece, self._position, self.is_starred = piece, None, False
            self._start_s += from_s
            self._first_sound_s = max(self._first_sound_s, time_s)
            self.unfiled_count += 1
            self._preroll.forget_places()
            self._outbox.send(CutTake(from_s, self._beginning()))
            self.note_place(self._start_s, by_foot=False)

    def hear_audio(self, block: AudioBlock, end_s: float) -> None:
        found = round(block.sample_rate_hz), block.samples.shape[1]
        if (found, block.device) != (self._format, self._device):
            self._device = block.device
            self._set_format(found)
        if block.follows_gap:
            self._note(end_s, "dropout", "the audio input overflowed")
        if not self.is_recording:
            self._preroll.add_audio(end_s, block)
        elif self._take_format == self._format:
            self._outbox.send(AddToTake(block.samples))

    def hear_activity(self, heard: AudioHeard) -> None:
        """It is not asked of the stand's own sound, which is kept in a take but neither begins nor prolongs one."""
        if heard.activity_epoch == self.activity_epoch and (heard.goes_on if self._has_heard else heard.has_begun):
            if self._take_format != self._format:
                self.close()
            self._sound(self._outbox.now_s)  # not when it sounded, or a late analysis would end the take at once
            if self.is_recording and not self._has_heard:
                self._has_heard = True
                self._note(heard.end_s, "heard")

    def hear_midi(self, message: bytes, time_s: float) -> None:
        kind, key = message[0] & 0xF0, (message[0] & 15, message[1])
        if kind == NOTE_ON and message[2]:
            self._held.add(key)
            self._sound(time_s)
        elif kind in (NOTE_ON, NOTE_OFF) and key in self._held:
            self._held.remove(key)
            self.sounded_s = time_s
        elif (
            kind == CONTROL
            and message[1] in SILENCING_CONTROLS
            and (ended := {k for k in self._held if k[0] == key[0]})
        ):
            self._held -= ended
            self.sounded_s = time_s
        self._note(time_s, "midi", *message)

    def lose(self, connection: Connection) -> None:
        if self.is_recording:
            self._note(self._outbox.now_s, "dropout", f"{connection.kind} input lost")
        if connection.kind == Hardware.AUDIO:
            self._set_format((0, 0))
        else:
            self._held.clear()

    def note_place(self, now_s: float, *, by_foot: bool) -> None:
        if self._piece and (position := self._piece.navigator.position) is not self._position:
            has_turned = self._position and self._position.page != position.page
            if position != self._position:
                turn = ("foot" if by_foot else "stand") if has_turned else ""
                self._note(now_s, "place", *self._piece.waypoint(turn)[1:])
            self._position = position

    def advance(self, *, by_foot: bool) -> None:
        """Call it after every event."""
        now_s = self._outbox.now_s
        self.note_place(now_s, by_foot=by_foot)
        if now_s - self.sounded_s > (_LONGEST_HOLD_S if self._held else self._silence_s):
            self._held.clear()
            self._has_failed = False
            self.close()
        elif self._start_s is not None and now_s - self._start_s > LONGEST_TAKE_S:
            self.close()
            self._sound(now_s)

    def prolong(self) -> None:
        """The player is resting, and not done."""
        if self.is_recording:
            self.sounded_s = self._outbox.now_s

    def toggle_star(self) -> None:
        self.is_starred = not self.is_starred
        self._note(self._outbox.now_s, "star", self.is_starred)

    def fail(self) -> None:
        """Nothing more is tried until the player has paused."""
        self._has_failed = True
        self.close()

    def interrupt(self) -> None:
        """Close the take at the player's wish. A chord that still rings begins no other."""
        self.close()
        self.activity_epoch += 1

    def close(self) -> None:
        if self._start_s is not None:
            self._note(min(self.sounded_s, self._outbox.now_s), "end")
            self._start_s, self._has_heard, self.is_starred = None, False, False
            self._preroll.begin_after(self._outbox.now_s)
            self.unfiled_count += 1
            self._outbox.send(EndTake())

    def switch(self, *, is_on: bool) -> None:
        """What was played while it was off is in no take."""
        self.interrupt()
        self.is_on = is_on
        self._preroll.begin_after(self._outbox.now_s)

    def _set_format(self, found: tuple[int, int]) -> None:
        if self._take_format != (0, 0):
            self.close()
        self._format, self.activity_epoch = found, self.activity_epoch + 1
        self._preroll.forget_audio()

    def _sound(self, time_s: float) -> None:
        self.sounded_s = time_s
        if self.is_recording or self._has_failed or not (self.is_on and self.has_room):
            return
        self._take_format, self._first_sound_s = self._format, time_s
        self._outbox.send(self._beginning())
        self._start_s, entries, blocks = self._preroll.take(time_s)
        for entry in entries:
            self._write(entry)
        for samples in blocks:
            self._outbox.send(AddToTake(samples))

    def _beginning(self) -> BeginTake:
        piece = self._piece
        title, part = (piece.score.title, piece.part.name) if piece else ("", "")
        key = str(piece.score.key_choice) if piece and piece.score.key_choice != AS_WRITTEN else ""
        header = Header(0, "", title, part, "", self._state.a4_hz, *self._take_format, key)
        return BeginTake(piece.edition if piece else None, header)

    def _note(self, time_s: float, kind: str, *values: object) -> None:
        self._preroll.add(entry := Entry(time_s, kind, values))
        self._write(entry)

    def _write(self, entry: Entry) -> None:
        if self._start_s is not None:
            self._outbox.send(AddToTake([round(max(entry.time_s - self._start_s, 0.0), 4), entry.kind, *entry.values]))
