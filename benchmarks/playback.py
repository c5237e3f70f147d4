"""How soon a new marking is heard, how punctual the notes are while pages are drawn, and how fast a score renders.

The first two are taken from outside `leggio run`, by clients of JACK's dummy server.
"""

import argparse
import os
import subprocess
import tempfile
import time
from contextlib import ExitStack, closing
from itertools import groupby
from pathlib import Path

import mido
import numpy as np
import rtmidi

from benchmarks.targets import LEGGIO, Targets
from leggio.library.shelf import bundled_scores
from tests.support.heard import Heard
from tests.support.jack_players import Loudspeaker
from tests.support.notation import musicxml, part
from tests.support.running_stand import RunningStand
from tests.support.servers import jack_environment, jack_server, wait_until, x_server

PRELUDE = bundled_scores() / "Prelude in C, piano.musicxml"
DEAF = 'library = "."\n[midi]\nenabled = false\napi = "jack"\n[audio]\nenabled = false\n'


def start_stand(stack, folder, score, settings):
    (folder / "settings.toml").write_text(DEAF + settings)
    environment = {"DISPLAY": stack.enter_context(x_server("1920x1080")), "XDG_CACHE_HOME": str(folder)}
    stand = RunningStand(stack, folder, [score, "--screen", "--settings", folder / "settings.toml"], environment)
    stand.wait_for_log("Footswitches on")
    return stand


def marking_delays_s(folder):
    """From each press to the first block that is 3 dB louder or softer, as a held note goes between two markings."""
    score = folder / "held.musicxml"
    score.write_text(musicxml(part("A4:4(~ | A4~ | A4~ | A4:2 B4:1 A4)", name="Clarinet"), tempo=20))
    with jack_server(256, "--realtime"), ExitStack() as stack:
        loudspeaker = stack.enter_context(closing(Loudspeaker("loudspeaker")))
        stand = start_stand(stack, folder, score, 'output = "loudspeaker"')
        stand.stamp_on(23)
        wait_until(lambda: loudspeaker.blocks[-1][1].any(), "a sound")
        stand.stamp_on(17)
        delays_s = []
        for pin in (17, 27) * 10:
            time.sleep(0.6)
            count, pressed_s = len(loudspeaker.blocks), time.monotonic()
            stand.stamp_on(pin)
            times_s, blocks = zip(*loudspeaker.blocks[count - 10 :], strict=True)
            levels_db = 10 * np.log10(np.convolve(np.mean(np.square(blocks), axis=1), [0.5, 0.5])[:-1])
            changed = np.flatnonzero(np.abs(levels_db[10:] - levels_db[1:10].mean()) > 3)
            delays_s.append(times_s[10 + changed[0]] - pressed_s)
    return delays_s


def note_errors_s(folder):
    """Each note against the same rendering as a file, less the median delay. Also how often the page changed."""
    score = folder / "quick.musicxml"
    score.write_text(faster(PRELUDE.read_text(), 200))
    subprocess.run([LEGGIO, "express", score, "--auto", "-o", folder / "wanted.mid"], check=True, capture_output=True)
    wanted_s = np.array([note.start_s for note in Heard.in_file(folder / "wanted.mid").notes])
    with jack_server(32, "--realtime"), ExitStack() as stack:
        module = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, "module", queue_size_limit=100_000)  # it stamps them in C
        module.open_virtual_port("in")
        stack.callback(module.delete)
        stand = start_stand(stack, folder, score, '[screen]\nfullscreen = true\n[player]\nport = "module"')
        stand.stamp_on(23)
        stand.wait_for(playing=True)
        time.sleep(wanted_s[-1] + 4)
        messages, gaps_s = zip(*iter(module.get_message, None), strict=True)
        heard = Heard(zip(np.cumsum(gaps_s), map(mido.Message.from_bytes, messages), strict=True))
        page_count = len(list(groupby(row["page"] for row in stand.rows)))
    errors_s = np.array([note.start_s for note in heard.notes]) - wanted_s
    return np.abs(errors_s - np.median(errors_s)), page_count


def faster(text, tempo_qpm):
    head, _, tail = text.partition('<sound tempo="')
    return f'{head}<sound tempo="{tempo_qpm}{tail[tail.index(chr(34)) :]}'


def rendering_s(folder):
    head, opening, rest = faster(PRELUDE.read_text(), 82).partition('<measure number="2">')
    bars, end, tail = (opening + rest).rpartition("</part>")
    (folder / "long.musicxml").write_text(head + bars * 3 + end + tail)
    command = [LEGGIO, "express", folder / "long.musicxml", "--auto", "-o", folder / "long.mid"]
    times_s = []
    for _ in range(5):
        started_s = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times_s.append(time.perf_counter() - started_s)
    return np.median(times_s), Heard.in_file(folder / "long.mid").notes


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    os.environ.update(jack_environment())
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        took_s, notes = rendering_s(Path(name))
        targets.report(f"{notes[-1].end_s:.0f} s and {len(notes)} notes to MIDI, median of 5", took_s, "s", at_most=1)
        delays_s = marking_delays_s(Path(name))
        targets.report("pedal to a new marking's sound, median", 1e3 * np.median(delays_s), "ms")
        targets.report(f"the worst of {len(delays_s)}", 1e3 * max(delays_s), "ms", at_most=100)
        errors_s, page_count = note_errors_s(Path(name))
        label = f"of {len(errors_s)} notes over {page_count} pages, within 3 ms"
        targets.report(label, 100 * np.mean(errors_s <= 0.003), "%", at_least=99)
        targets.report("the worst", 1e3 * errors_s.max(), "ms")
    targets.finish()


if __name__ == "__main__":
    main()
