"""A process that copies one audio input to its standard output.

PortAudio lists devices only once, and can hang when one is unplugged, so it lives in a process that can
be replaced. The first line written is JSON that describes the stream, or the fault. Blocks follow, each a
`BLOCK_HEADER` and its float32 samples. It imports little, because it starts again after every loss.
"""

import json
import os
import struct
import sys
from queue import Empty, SimpleQueue
from typing import Any

BLOCK_HEADER = struct.Struct("<I?")  # the length in bytes, and whether input was lost before it
SILENCE_LIMIT_S = 1.0
_BLOCK_S = 0.04
_MOST_REAL_CHANNELS = 24  # ALSA's virtual devices claim 32 or more


def choose_device(devices: list[dict[str, Any]], fragment: str, default_index: int) -> dict[str, Any]:
    """The named input, or else a USB one, or else the system's default."""
    inputs = [device for device in devices if device["max_input_channels"]]
    named = [device for device in inputs if fragment.lower() in device["name"].lower()]
    if not inputs:
        raise LookupError("there is no audio input. Plug in an interface or a microphone")
    if not named:
        names = ", ".join(device["name"] for device in inputs)
        raise LookupError(f"no audio input is named like '{fragment}'. There are: {names}")
    return max(
        named,
        key=lambda d: (d["name"].lower() == fragment.lower(), "usb" in d["name"].lower(), d["index"] == default_index),
    )


def main(fragment: str, least_channels: int) -> None:
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # sound libraries print to stdout
    blocks: SimpleQueue[tuple[bytes, bool]] = SimpleQueue()

    def describe(**facts: object) -> None:
        output.write(json.dumps(facts).encode() + b"\n")
        output.flush()

    try:
        import sounddevice  # noqa: PLC0415 - its import starts PortAudio
    except OSError:
        describe(fault="PortAudio is missing. Install it with: sudo apt install libportaudio2")
        return
    try:
        device = choose_device(list(sounddevice.query_devices()), fragment, sounddevice.default.device[0])
        channels, rate_hz = device["max_input_channels"], device["default_samplerate"]
        stream = sounddevice.RawInputStream(
            device=device["index"],
            channels=channels if channels <= _MOST_REAL_CHANNELS else min(max(2, least_channels), channels),
            samplerate=rate_hz,
            dtype="float32",
            blocksize=round(_BLOCK_S * rate_hz),
            callback=lambda data, _frames, _time, status: blocks.put((bytes(data), status.input_overflow)),
        )
        stream.start()
    except LookupError as error:
        describe(fault=str(error))
        return
    except sounddevice.PortAudioError as error:
        describe(fault=f"the audio input does not open ({error}). Close other programs that use it")
        return
    describe(name=device["name"], rate_hz=stream.samplerate, channels=stream.channels)
    while True:
        data, has_overflowed = blocks.get(timeout=2 * SILENCE_LIMIT_S)
        output.write(BLOCK_HEADER.pack(len(data), has_overflowed) + data)
        output.flush()


if __name__ == "__main__":
    try:
        main(sys.argv[1], int(sys.argv[2]))
    except (BrokenPipeError, KeyboardInterrupt, Empty):
        os._exit(0)  # closing a stream whose device is gone may never return
