"""A process that copies one audio input to its standard output.

PortAudio lists devices only once, and can hang when one is unplugged, so it lives in a process that can
be replaced. It writes a line of JSON with the devices, reads a line with the one to open, and writes a line that
describes the stream. Either line that it writes may hold a fault instead. Blocks follow, each a `BLOCK_HEADER` and
its float32 samples, until its standard input closes. Any further line there says whether to hurry.
It imports little, because it starts again after every loss.
"""

import json
import os
import struct
import threading
from dataclasses import asdict
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO

from leggio.base.errors import LeggioError
from leggio_device.system.audio_devices import list_devices, load_portaudio
from leggio_device.system.children import take_standard_input, take_standard_output

BLOCK_HEADER = struct.Struct("<I?")  # the length in bytes, and whether input was lost before it
SILENCE_LIMIT_S = 1.0
_BLOCK_S, _HURRIED_BLOCK_S, _HURRIED_BUFFER_S = 0.04, 0.01, 0.03
_MOST_REAL_CHANNELS = 24  # ALSA's virtual devices claim 32 or more


def main(source: BinaryIO, output: BinaryIO) -> None:
    jobs: SimpleQueue[tuple[bytes, bool] | bool | None] = SimpleQueue()  # a block, whether to hurry, or the end

    def describe(**facts: object) -> None:
        output.write(json.dumps(facts).encode() + b"\n")
        output.flush()

    try:
        sounddevice, devices = load_portaudio(), list_devices()
    except LeggioError as error:
        describe(fault=str(error))
        return
    describe(devices=[asdict(device) for device in devices])
    if not (line := source.readline()):
        return
    wanted = json.loads(line)
    device = devices[wanted["index"]]
    channel_count = device.input_count
    if channel_count > _MOST_REAL_CHANNELS:
        channel_count = min(max(2, wanted["least_channels"]), channel_count)

    def open_stream(*, is_hurried: bool) -> Any:  # noqa: ANN401 - sounddevice has no types
        stream = sounddevice.RawInputStream(
            device=device.index,
            channels=channel_count,
            samplerate=device.sample_rate_hz,
            dtype="float32",
            blocksize=round((_HURRIED_BLOCK_S if is_hurried else _BLOCK_S) * device.sample_rate_hz),
            latency=_HURRIED_BUFFER_S if is_hurried else "high",
            callback=lambda data, _frames, _time, status: jobs.put((bytes(data), status.input_overflow)),
        )
        stream.start()
        return stream

    try:
        stream = open_stream(is_hurried=False)
    except sounddevice.PortAudioError as error:
        describe(fault=f"{device.name} does not open ({error}). Close other programs that use it")
        return
    describe(rate_hz=stream.samplerate, channels=stream.channels)

    def read_wishes() -> None:
        for wish in source:
            jobs.put(bool(json.loads(wish)["is_hurried"]))
        jobs.put(None)

    threading.Thread(target=read_wishes, daemon=True).start()
    while (job := jobs.get(timeout=2 * SILENCE_LIMIT_S)) is not None:
        if isinstance(job, tuple):
            data, has_overflowed = job
            output.write(BLOCK_HEADER.pack(len(data), has_overflowed) + data)
            output.flush()
            continue
        stream.close()  # the size of a block is fixed while it is open
        try:
            stream = open_stream(is_hurried=job)
        except sounddevice.PortAudioError:
            stream = open_stream(is_hurried=False)
    stream.close()


if __name__ == "__main__":
    try:
        main(take_standard_input(), take_standard_output())
    except (OSError, KeyboardInterrupt, Empty):
        os._exit(0)  # closing a stream whose device is gone may never return
