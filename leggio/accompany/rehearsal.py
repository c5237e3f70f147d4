"""Both halves of an accompanist on the clock of a recording, as fast as they can go."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from leggio.accompany.cues import Arrival
from leggio.accompany.listening import make_listener
from leggio.accompany.manner import Manner
from leggio.accompany.partner import PartnerMusic
from leggio.accompany.tempo_shape import TimedEvent
from leggio.audio.attack_spectra import HOP_S
from leggio.audio.channels import ChannelMixer
from leggio.audio.own_sound import own_note_of
from leggio.base.arrays import Samples
from leggio.base.errors import BadFileError
from leggio.base.midi_numbers import DRUM_CHANNEL, NOTE_ON
from leggio.base.progress import Progress, no_progress
from leggio.follow.sequence import EventSequence
from leggio.formats.load import is_midi
from leggio.playback.rendering import Timed
from leggio.score.order import Step

_LONGEST_ENDING_S = 600.0


class RecordedKey(NamedTuple):
    time_s: float
    pitch: int
    velocity: int  # 0 as it is let go


class RecordedBlock(NamedTuple):
    end_s: float
    samples: Samples
    sample_rate_hz: float


def recorded_sounds(
    path: Path, warnings: list[str], progress: Progress = no_progress
) -> Iterator[RecordedKey | RecordedBlock]:
    """As the stand would be given them. Raises `BadFileError`."""
    if is_midi(path):
        from leggio.formats.midi.reader import read_midi_messages  # noqa: PLC0415 - each kind loads its own library

        keys = [
            RecordedKey(at_s, message.note, message.velocity if message.type == "note_on" else 0)
            for at_s, message in read_midi_messages(path)
            if message.type in ("note_on", "note_off") and message.channel != DRUM_CHANNEL
        ]
        if not any(key.velocity for key in keys):
            raise BadFileError(path, "the MIDI file has no notes", "Record or export it again")
        yield from keys
        return
    from leggio.audio.sound_files import AudioFile  # noqa: PLC0415

    with AudioFile(path) as audio:
        rate_hz, mixer, count = audio.sample_rate_hz, ChannelMixer(None), 0
        for block in audio.blocks(round(HOP_S * rate_hz)):
            count += len(block)
            yield RecordedBlock(count / rate_hz, mixer.mix(block, rate_hz), rate_hz)
            progress(count / rate_hz / max(audio.length_s, HOP_S))
        warnings += audio.warnings


class Rehearsal:
    def __init__(
        self, solo: EventSequence, music: PartnerMusic, manner: Manner, *, latency_s: float = 0.0, a4_hz: float = 440.0
    ) -> None:
        self.messages: list[Timed] = []  # each at the time of its sound
        self.arrivals: list[TimedEvent] = []
        self._solo, self._latency_s, self._now_s = solo, latency_s, 0.0
        self._listener = make_listener(solo)
        self._listener.a4_hz = a4_hz
        self._listener.note_place(Step(0), move_count=0)
        self._partner = music.partner(manner, self._send, latency_s)
        self._partner.begin(0, 0.0)
        self._due_s = 0.0

    @property
    def notes(self) -> list[RecordedKey]:
        """Those that the accompanist has begun."""
        return [RecordedKey(at_s, *message[1:]) for at_s, message in self.messages if message[0] & 0xF0 == NOTE_ON]

    def hear(self, sound: RecordedKey | RecordedBlock) -> None:
        self.run_until(sound[0])
        if isinstance(sound, RecordedKey):
            found = self._listener.hear_key(sound.pitch, sound.velocity, sound.time_s)
        else:
            found = self._listener.hear_audio(sound.samples, sound.sample_rate_hz, sound.end_s)
        for cue in found.cues:
            self._partner.hear(cue, self._now_s)
            if isinstance(cue, Arrival) and cue.is_as_written:
                self.arrivals.append(TimedEvent(self._solo.order[cue.step], cue.onset_s))
        if found.cues:
            self._due_s = self._partner.advance(self._now_s)

    def hear_all(self, sounds: Iterable[RecordedKey | RecordedBlock]) -> None:
        for sound in sounds:
            self.hear(sound)

    def run_until(self, time_s: float) -> None:
        while self._due_s <= time_s and self._due_s < math.inf:
            self._now_s = self._due_s
            self._due_s = self._partner.advance(self._now_s)
        self._now_s = time_s

    def finish(self) -> None:
        """The player has stopped, and the accompanist plays to the end of what it would."""
        self.run_until(self._now_s + _LONGEST_ENDING_S)
        self._partner.stop()

    def _send(self, message: bytes) -> None:
        self.messages.append((self._now_s + self._latency_s, message))
        if note := own_note_of(message, self._now_s + self._latency_s):
            self._listener.hear_own(note, self._now_s)
