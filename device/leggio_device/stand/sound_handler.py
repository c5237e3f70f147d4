"""Decides what each sound is listened to for, and takes up what the analyser found in it."""

from leggio.base.midi_numbers import CONTROL, NOTE_OFF, NOTE_ON, PROGRAM
from leggio.follow.paging.navigator import Navigator
from leggio.follow.sequence import Estimate
from leggio_device.messages import events
from leggio_device.messages.commands import FollowFrom, HearAudio, HearKey
from leggio_device.messages.orders import PartnerReport
from leggio_device.stand.controls import Controls
from leggio_device.stand.pedals import Pedals
from leggio_device.stand.set_following import SetFollowing

_RINGING_S = 0.6  # after playback, which the microphone may hear
_SOUNDING_CONTROLS = (2, 64, 66, 67)  # they belong in a take even when they are bound
_SWITCH_KINDS = {NOTE_ON: "note", NOTE_OFF: "note", CONTROL: "cc", PROGRAM: "program"}


class SoundHandler:
    def __init__(self, state: Controls, pedals: Pedals) -> None:
        self._state, self._pedals = state, pedals
        self._set_following = SetFollowing(state)
        self._unfollowed_until_s = self._masked_until_s = self._sounding_until_s = 0.0
        self._selector_epoch = -1  # of what only chooses the input; the recorder counts upwards for its own

    def note_transport(self) -> None:
        """Call it before every event."""
        transport, until_s = self._state.transport, self._state.outbox.now_s + _RINGING_S
        if not transport.follows_player:
            self._unfollowed_until_s = until_s
        if transport.is_sounding:
            self._sounding_until_s = until_s
        if transport.masks_player:
            self._masked_until_s = until_s

    def handle(self, time_s: float, event: events.Sound) -> None:
        state = self._state
        match event:
            case events.AudioBlock():
                self._take_audio(state.routing.receive(event), time_s)
            case events.AudioHeard():
                self._take_findings(event)
            case events.PlaceHeard() if state.piece and state.transport.follows_player:
                self._take_place(state.piece.navigator, event)
            case events.CuesHeard() if state.accompanying:
                state.accompanying.hear_cues(event)
            case events.KeyStruck():
                self._take_key(event, time_s)
            case events.NextPieceHeard():
                self._set_following.go_on(event)
            case events.MidiMessage(data, age_s) if not self._is_only_a_pedal(data):
                self._take_message(data, time_s - age_s)
            case events.Connection():
                is_in_use = event.kind != events.Hardware.AUDIO or state.routing.connect(event)
                state.monitor.connect(event, is_in_use=is_in_use)
                if state.takes and is_in_use and not event.is_up:
                    state.takes.recorder.lose(event)

    def take_report(self, report: PartnerReport) -> None:
        state = self._state
        if state.piece and state.accompanying and (estimates := state.accompanying.hear_report(report)):
            self._follow(state.piece.navigator, estimates)

    @property
    def _wants_pitch(self) -> bool:
        return bool(self._state.overlay and self._state.overlay.wants_pitch)

    def _take_place(self, navigator: Navigator, heard: events.PlaceHeard) -> None:
        if heard.sequence is navigator.sequence and heard.move_count == navigator.move_count:
            self._follow(navigator, heard.estimates)

    def _follow(self, navigator: Navigator, estimates: list[Estimate]) -> None:
        state, page = self._state, navigator.position.page
        navigator.follow(estimates)
        if state.trainer:
            state.trainer.hear_estimates(estimates)
        if navigator.position.page != page:
            state.note_turn()

    def _take_key(self, key: events.KeyStruck, time_s: float) -> None:
        state = self._state
        state.monitor.hear_key(key)
        if key.is_drum or self._pedals.is_bound(f"note:{key.pitch}") or self._wants_pitch:
            return
        self._note_playing(time_s)
        if state.trainer:
            state.trainer.hear_key(key.pitch, time_s)
        if state.transport.follows_player and (follow_from := self._follow_from()):
            state.outbox.send(HearKey(key.pitch, time_s, follow_from, key.velocity))

    def _take_message(self, message: bytes, time_s: float) -> None:
        state, kind = self._state, message[0] & 0xF0
        if state.takes:
            state.takes.recorder.hear_midi(message, time_s)
        is_release = kind == NOTE_OFF or (kind == NOTE_ON and not message[2])
        if is_release and state.accompanying and (follow_from := self._follow_from()) and follow_from.solo:
            state.outbox.send(HearKey(message[1], time_s, follow_from, velocity=0))

    def _take_audio(self, block: events.AudioBlock, end_s: float) -> None:
        state, selector = self._state, self._state.routing.selector
        if not block.device or block.device == selector.current:
            self._listen_to(block, end_s)
        elif end_s < self._sounding_until_s or state.feedback.is_sounding or state.monitor.has_keys_playing:
            # What another input hears now is the stand's own sound, or that of the piano whose keys it has.
            self._selector_epoch -= 1
            selector.backlogs[block.device].clear()
            state.outbox.send(HearAudio(block, end_s, None))
        else:
            selector.keep(block, end_s)
            state.outbox.send(HearAudio(block, end_s, self._selector_epoch))

    def _listen_to(self, block: events.AudioBlock, end_s: float) -> None:
        state = self._state
        state.monitor.device = block.device
        is_cue, is_unfollowed = state.feedback.is_sounding, end_s < self._unfollowed_until_s
        state.routing.listen_to(block, may_probe=not (is_cue or is_unfollowed))
        if state.takes:
            state.takes.recorder.hear_audio(block, end_s)
        if is_cue or end_s < self._masked_until_s or not (state.takes or block.device):
            epoch = None
        elif state.takes and not self._wants_pitch:
            epoch = state.takes.recorder.activity_epoch
        else:
            epoch = self._selector_epoch
        follow_from = None if is_cue or is_unfollowed or self._wants_pitch else self._follow_from()
        wants_pitch = self._wants_pitch or bool(state.trainer and state.trainer.wants_pitch)
        wants_chords = bool(state.trainer and state.trainer.wants_chords)
        wants_onsets = bool(state.trainer and state.trainer.wants_onsets)
        state.outbox.send(HearAudio(block, end_s, epoch, follow_from, wants_pitch, wants_chords, wants_onsets))

    def _take_findings(self, heard: events.AudioHeard) -> None:
        state = self._state
        state.monitor.hear_audio(heard)
        if heard.device == state.monitor.device:
            if state.takes:
                state.takes.recorder.hear_activity(heard)
            if state.overlay:
                state.overlay.hear(heard)
            if heard.goes_on and not self._wants_pitch:
                self._note_playing(heard.end_s)
            if state.trainer:
                state.trainer.hear_audio(heard)
        if backlog := state.routing.consider(heard):
            self._listen_to(backlog, state.outbox.now_s)

    def _note_playing(self, time_s: float) -> None:
        if (piece := self._state.piece) and self._state.transport.follows_player:
            piece.navigator.starts.hear_sound(time_s, piece.navigator.step)

    def _follow_from(self) -> FollowFrom | None:
        piece = self._state.piece
        if not piece or not piece.can_listen or piece.navigator.is_paused:
            return None
        here, solo = piece.navigator, self._state.accompanying.solo if self._state.accompanying else None
        following = None if solo else self._set_following.listened_for()
        return FollowFrom(here.sequence, here.step, here.move_count, self._state.a4_hz, following, solo)

    def _is_only_a_pedal(self, message: bytes) -> bool:
        kind = _SWITCH_KINDS.get(message[0] & 0xF0)
        return self._pedals.is_bound(f"{kind}:{message[1]}") and not (kind == "cc" and message[1] in _SOUNDING_CONTROLS)
