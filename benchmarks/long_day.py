"""Eight hours on a simulated clock, with the real stand, recorder and drawing. Memory and file handles must stay flat.

Every five minutes the player opens another piece, plays it twice, talks to the pedals, hears the take and is played to.
"""

import argparse
import gc
import logging
import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path

import psutil

from benchmarks.targets import Targets
from leggio.library.shelf import bundled_scores, find_pieces
from leggio_device.config.settings import Settings
from leggio_device.messages.events import Connection
from leggio_device.pieces.open_piece import PieceRequest
from leggio_display.layout.geometry import Geometry
from leggio_display.screen.painter import Painter
from tests.support.guitar import Guitarist
from tests.support.player import BACK, FORWARD, PLAY, UNDO, RecordedPlayer
from tests.support.songs import WHOLE_SONG, midi_file, struck_keys


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=8)
    hours, targets, process = parser.parse_args().hours, Targets(), psutil.Process()
    logging.disable()
    guitar, keys = Guitarist().play(WHOLE_SONG).play(WHOLE_SONG).rest(20).samples, midi_file(struck_keys(WHOLE_SONG))
    pieces, measures = find_pieces(bundled_scores()), []
    with tempfile.TemporaryDirectory() as name, closing(RecordedPlayer(None, Settings(), Path(name))) as player:
        painter = Painter(Geometry())
        for number in count():
            player.state.open(PieceRequest(pieces[number % len(pieces)].path))
            player.settle()
            player.play([guitar])
            player.play_midi(keys)
            for pedal in (FORWARD, BACK, "gpio:25", UNDO, "key:k", PLAY, FORWARD, PLAY, *["key:d"] * (number % 2)):
                player.press(pedal)
                player.settle()
                player.wait(10)
                painter.paint(player.view)
            player.send(Connection("Audio", "USB", is_up=False))
            player.wait(300 * (number + 1) - player.now_s)
            player.settle()
            del player.orders[:], player.sound.sent[:]
            gc.collect()
            measures.append((process.memory_info().rss / 1e6, process.num_fds(), process.num_threads()))
            if player.now_s > hours * 3600:
                break
        targets.report("takes", len(player.takes), "")
    second_hour, last_hour = (list(map(max, zip(*part, strict=True))) for part in (measures[12:24], measures[-12:]))
    targets.report("memory in the last hour", last_hour[0], "MB")
    for index, (what, unit, limit) in enumerate((("memory", "MB", 10), ("file handles", "", 0), ("threads", "", 0))):
        targets.report(
            f"{what}: growth from the second hour to the last",
            last_hour[index] - second_hour[index],
            unit,
            at_most=limit,
        )
    targets.finish()


if __name__ == "__main__":
    main()
