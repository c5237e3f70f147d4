"""All the analysis of what is heard: levels, whether someone plays, the tuner's pitch, and the place in the score."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from leggio.accompany.cues import Findings
from leggio.audio.activity import Activity
from leggio.audio.channels import ChannelMixer
from leggio.audio.chord_meter import ChordMeter
from leggio.audio.onset_meter import OnsetMeter
from leggio.audio.pitch import PitchMeter
from leggio.base.arrays import Samples
from leggio.follow.score_follower import ScoreFollower
from leggio.follow.sequence import EventSequence
from leggio_device.messages.commands import FollowFrom, HearAudio, HearKey, HearOwn, ListenCommand
from leggio_device.messages.events import AudioHeard, CuesHeard, Event, Notice, PlaceHeard, Post
from leggio_device.workers.next_piece import NextPieceListener

if TYPE_CHECKING:
    from leggio.accompany.listening import CueListener

_log = logging.getLogger(__name__)
MOST_WAITING = 100  # commands: four seconds of one input, which a take's preroll can still make up
_LOWEST_TUNED_PITCH = 27  # below a bass guitar's E
_SETTLED_S = 4.0  # of digital silence, as from a piano's unused input, after which no measure changes
_STUCK_S = 60.0
_REPORT_PERIOD_S = 0.035  # of levels, while blocks are hurried for an accompanist


class _InputAnalysis:
    def __init__(self, channel: int | None, sample_rate_hz: float) -> None:
        self.mixer, self.sample_rate_hz = ChannelMixer(channel), sample_rate_hz
        self.activity, self.activity_epoch = Activity(sample_rate_hz), 0
        self.pitch_meter: PitchMeter | None = None
        self.chord_meter: ChordMeter | None = None
        self.onset_meter: OnsetMeter | None = None
        self.reported: object = None
        self.silent_s, self.reported_s = 0.0, -math.inf


class Analyser:
    def __init__(self, channel: int | None = None, method: str = "tracker") -> None:
        self._channel, self._method = channel, method
        self._inputs: dict[str, _InputAnalysis] = {}
        self._follower: ScoreFollower | None = None
        self._next: NextPieceListener | None = None
        self._cue_listener: tuple[EventSequence, CueListener] | None = None

    def obey(self, command: ListenCommand) -> Iterator[Event]:
        """Yield what is new. The place comes last, so that a failure to find it costs no take, unless it is urgent."""
        if isinstance(command, HearAudio):
            yield from self._hear_audio(command)
        elif isinstance(command, HearOwn):
            for note in command.notes:
                self._cue_listener_for(command.solo).hear_own(note, command.sent_s)
        elif command.follow_from.solo:
            listener = self._cue_listener_at(command.follow_from)
            yield from _news(command.follow_from, listener.hear_key(command.pitch, command.velocity, command.time_s))
        else:
            yield from self._hear_key(command)

    def _hear_key(self, command: HearKey) -> Iterator[Event]:
        follower = self._follower_at(start := command.follow_from, command.time_s)
        if estimates := follower.hear_key(command.pitch, command.time_s):
            yield PlaceHeard(start.sequence, start.move_count, estimates)
        if self._next and (heard := self._next.hear_key(command.pitch, command.time_s, follower)):
            yield heard

    def _hear_audio(self, command: HearAudio) -> Iterator[Event]:
        block, rate_hz, epoch = command.block, command.block.sample_rate_hz, command.activity_epoch
        source = self._inputs.get(block.device)
        if not source or source.sample_rate_hz != rate_hz:
            source = self._inputs[block.device] = _InputAnalysis(self._channel, rate_hz)
        source.silent_s = 0.0 if block.samples.any() else source.silent_s + len(block.samples) / rate_hz
        is_only_watched = not (command.follow_from or command.wants_pitch) and epoch in (None, source.activity_epoch)
        if is_only_watched and source.silent_s > _SETTLED_S:
            return
        samples = source.mixer.mix(block.samples, rate_hz)
        found = None
        if (start := command.follow_from) and start.solo:
            found = self._cue_listener_at(start).hear_audio(samples, rate_hz, command.end_s)
            yield from _news(start, found)
        yield from self._measure(command, source, samples, found)
        if start and not start.solo:
            follower = self._follower_at(start, command.end_s)
            if estimates := follower.hear_audio(samples, rate_hz, command.end_s):
                yield PlaceHeard(start.sequence, start.move_count, estimates)
            if self._next and (heard := self._next.hear_audio(samples, rate_hz, command.end_s, follower)):
                yield heard

    def _measure(
        self, command: HearAudio, source: _InputAnalysis, samples: Samples, found: Findings | None
    ) -> Iterator[AudioHeard]:
        block, rate_hz, epoch = command.block, command.block.sample_rate_hz, command.activity_epoch
        if epoch is not None:
            if epoch != source.activity_epoch:
                source.activity, source.activity_epoch, source.silent_s = Activity(rate_hz), epoch, 0.0
            source.activity.hear(samples)
        source.pitch_meter = (
            (source.pitch_meter or PitchMeter(rate_hz, _LOWEST_TUNED_PITCH)) if command.wants_pitch else None
        )
        frames = tuple(source.pitch_meter.feed(samples)) if source.pitch_meter else ()
        source.chord_meter = (source.chord_meter or ChordMeter(rate_hz)) if command.wants_chords else None
        chords = tuple(source.chord_meter.feed(samples)) if source.chord_meter else ()
        if command.wants_onsets and command.follow_from and not found:
            source.onset_meter = source.onset_meter or OnsetMeter(rate_hz, command.follow_from.a4_hz)
        else:
            source.onset_meter = None
        onsets = tuple(source.onset_meter.feed(samples)) if source.onset_meter else ()
        if command.wants_onsets and found:  # without the accompanist's own
            onsets = tuple(found.onsets)
        is_due = command.end_s >= source.reported_s + _REPORT_PERIOD_S
        goes_on, readings = epoch is not None and source.activity.goes_on, (source.mixer.levels, source.mixer.advice)
        if frames or chords or onsets or (is_due and (goes_on or readings != source.reported)):
            source.reported, source.reported_s = readings, command.end_s if found else -math.inf
            has_begun = goes_on and source.activity.has_begun
            yield AudioHeard(block.device, command.end_s, *readings, epoch, has_begun, goes_on, frames, chords, onsets)

    def _cue_listener_for(self, solo: EventSequence) -> "CueListener":
        if not self._cue_listener or self._cue_listener[0] is not solo:
            from leggio.accompany.listening import make_listener  # noqa: PLC0415 - a stand may never accompany

            self._cue_listener, self._follower = (solo, make_listener(solo)), None
        return self._cue_listener[1]

    def _cue_listener_at(self, start: FollowFrom) -> "CueListener":
        assert start.solo
        listener = self._cue_listener_for(start.solo)
        listener.a4_hz = start.a4_hz
        listener.note_place(start.step, start.move_count)
        return listener

    def _follower_at(self, start: FollowFrom, time_s: float) -> ScoreFollower:
        self._cue_listener = None
        if self._next and self._next.piece.sequence is start.sequence:
            self._follower = self._next.hand_over()
        if not self._follower or self._follower.sequence is not start.sequence:
            self._follower = ScoreFollower(start.sequence, self._method)
        if not self._next or self._next.piece != start.next_piece:
            self._next = NextPieceListener(start.next_piece, self._method, time_s) if start.next_piece else None
        self._follower.a4_hz = start.a4_hz
        self._follower.note_place(start.step, start.move_count)
        return self._follower


def _news(start: FollowFrom, found: Findings) -> Iterator[Event]:
    if found.cues and start.solo:
        yield CuesHeard(start.solo, start.move_count, tuple(found.cues))
    if found.estimates:
        yield PlaceHeard(start.sequence, start.move_count, found.estimates)


class AnalysisThread:
    """No pedal waits for the analysis. If that falls behind, the oldest input is skipped here, but not in a take."""

    def __init__(self, listener: Analyser, post: Post, pause_s: float = 0.0) -> None:
        """It pauses before it prepares for a new piece, whose first page is then being drawn."""
        self._listener, self._post, self._pause_s = listener, post, pause_s
        self._waiting: deque[ListenCommand | None] = deque(maxlen=MOST_WAITING)
        self._has_work = threading.Condition()
        self._busy_since_s: float | None = None
        self._has_dropped = False
        threading.Thread(target=self._work, name="listener", daemon=True).start()

    def is_stuck(self) -> bool:
        since_s = self._busy_since_s
        return since_s is not None and time.monotonic() - since_s > _STUCK_S

    def obey(self, command: ListenCommand | None) -> None:
        with self._has_work:
            if len(self._waiting) == MOST_WAITING and not self._has_dropped:
                self._has_dropped = True
                _log.warning("The listening has fallen behind, and skips some sound.")
            self._waiting.append(command)
            self._has_work.notify()

    def close(self) -> None:
        with self._has_work:
            self._waiting.clear()
            self.obey(None)

    def _work(self) -> None:
        sequence, failure = None, ""
        while command := self._next():
            if command.follow_from and command.follow_from.sequence is not sequence:
                sequence = command.follow_from.sequence
                time.sleep(self._pause_s)
            self._busy_since_s = time.monotonic()
            try:
                for event in self._listener.obey(command):
                    self._post(event)
            except Exception as error:  # noqa: BLE001 - the pedals still work
                if repr(error) != failure:
                    failure = repr(error)
                    _log.exception("The listening failed")
                    self._post(Notice("The stand cannot follow this. The pedals still work."))
            self._busy_since_s = None

    def _next(self) -> ListenCommand | None:
        with self._has_work:
            self._has_work.wait_for(lambda: self._waiting)
            return self._waiting.popleft()
