"""A recording in place of a live input."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from leggio.audio.frames import HOP_S
from leggio.base.errors import BadFileError
from leggio.formats.load import is_midi
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import AudioBlock, Post, Timed


def recorded_events(
    path: Path, warnings: list[str], channel: int | None = None, block_s: float = HOP_S
) -> Iterator[Timed]:
    """The events that the recording would cause if it were played into the stand.

    A file that does not open raises an error here. Faults found later are added to `warnings`.
    """
    events = _midi_events(path) if is_midi(path) else _audio_events(path, warnings, channel, block_s)
    first = next(events, None)
    if first is None:
        raise BadFileError(path, "the MIDI file has no notes", "Record or export it again")
    return chain([first], events)


def _midi_events(path: Path) -> Iterator[Timed]:
    from leggio.formats.midi.reader import read_midi_messages  # noqa: PLC0415 - each kind loads only its own library
    from leggio_device.inputs.midi_messages import MidiTranslator  # noqa: PLC0415

    translator = MidiTranslator()
    for time_s, message in read_midi_messages(path):
        for event in translator.translate(message):
            yield time_s, event


def _audio_events(path: Path, warnings: list[str], channel: int | None, block_s: float) -> Iterator[Timed]:
    from leggio.audio.sound_files import AudioFile  # noqa: PLC0415

    with AudioFile(path) as audio:
        if channel and channel > audio.channel_count:
            raise BadFileError(path, f"it has no channel {channel}", f"Choose one up to {audio.channel_count}")
        frame_count = 0
        for block in audio.blocks(round(block_s * audio.sample_rate_hz)):
            frame_count += len(block)
            yield frame_count / audio.sample_rate_hz, AudioBlock(block, audio.sample_rate_hz)
        warnings += audio.warnings


class PacedInput(ThreadedInput):
    """Posts recorded events in real time, and then calls `when_finished`."""

    def __init__(self, events: Iterable[Timed], when_finished: Callable[[], None]) -> None:
        super().__init__()
        self._events, self._when_finished = events, when_finished

    def _run(self, post: Post) -> None:
        start_s = time.monotonic()
        for time_s, event in self._events:
            if self._stopping.wait(max(start_s + time_s - time.monotonic(), 0)):
                return
            post(event)
        self._when_finished()
