"""The firmware, with a player who never leaves: python -m tests.support.endless_player LIBRARY SEED

The second channel and a controller carry the number of each block, so that a take says how far it reaches.
Each line of output is the number of the block just played, or `closing`. The stand logs each take that it saves.
"""

import logging
import random
import sys
import time
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from leggio_device.config.memory import Memory, MemoryFile
from leggio_device.config.settings import Settings
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import AudioBlock, MidiMessage, Switch
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.launch import Launch, run_stand
from leggio_device.runtime.loop import EventQueue
from tests.support.guitar import Guitarist

RATE_HZ, BLOCK_S, COUNTING_CONTROL = 16000, 0.05, 20


class EndlessPlayer(ThreadedInput):
    def __init__(self, seed):
        super().__init__()
        self._random = random.Random(seed)
        self._blocks = (
            Guitarist(RATE_HZ, now_s=0.3).play("G Em C").samples[: 6 * RATE_HZ].reshape(-1, round(BLOCK_S * RATE_HZ))
        )

    def _run(self, post):
        closing_at, start_s = self._random.randint(50, 90), time.monotonic()
        for number in count(1):
            time.sleep(max(start_s + number * BLOCK_S - time.monotonic(), 0))
            guitar = self._blocks[number % len(self._blocks)]
            post(AudioBlock(np.c_[guitar, np.full_like(guitar, number / 2**23)], RATE_HZ))
            for message in ((0x90, 60, 80), (0x80, 60, 0), (0xB0, COUNTING_CONTROL, number % 128)):
                post(MidiMessage(bytes(message)))
            print(number, flush=True)
            if number == closing_at:
                print("closing", flush=True)
                closing_at += self._random.randint(50, 90)
                for name in ("key:right", "key:left", "key:r", "again:r"):
                    post(Switch(name, is_down=True))
                    post(Switch(name, is_down=False))


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s", level=logging.INFO, stream=sys.stdout)
    settings = Settings(library=Path(sys.argv[1]), player_cues=False)
    settings = replace(settings, bindings=settings.bindings | {"again:r": settings.bindings["key:r"]})
    inputs = [EndlessPlayer(sys.argv[2])]
    memory_file = MemoryFile(settings)
    memory_file.memory = Memory(settings)  # the last kill may have come between switching recording off and on
    launch = Launch(settings, EventQueue(), inputs, None, lambda *_: None, memory_file=memory_file)
    run_stand(launch, PieceRequest(settings.library / "song.cho"))
